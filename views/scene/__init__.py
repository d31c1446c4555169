"""What the player draws: panels of marks, each with the steps in which it shows, and a text for each step."""

from .panel import Panel
from .scene import Check, Question, Scene, checked_step
from .styles import Style

__all__ = ["Check", "Panel", "Question", "Scene", "Style", "checked_step"]
