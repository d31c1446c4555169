"""From a run's events to a scene. `Story` tells any run; a family of solvers adds its own marks and sentences."""

from .state import Tried
from .story import Story

__all__ = ["Story", "Tried"]
