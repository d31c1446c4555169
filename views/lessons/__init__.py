"""Guided lessons: reading their files, and turning one into scenes and stops for the player."""
