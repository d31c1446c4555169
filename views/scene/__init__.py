"""What the player draws: panels of marks, each with the steps in which it shows, and a text for each step."""

from .panel import Panel
from .readings import Check, Choice, Form, Question, Track
from .scene import Scene, checked_step
from .styles import Style

__all__ = ["Check", "Choice", "Form", "Panel", "Question", "Scene", "Style", "Track", "checked_step"]
