"""Bidabadi's exact penalty method. `method` holds its pseudocode and loop."""
