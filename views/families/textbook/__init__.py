"""The textbook methods. Those that search a line and the one that moves a simplex have little in common to show."""

from ....solvers.engine.recording import Recording
from ...pictures.plane import PlaneChoice
from ...story import Story
from .descent import DescentStory
from .simplex import SimplexStory


def _story(run: Recording, choice: PlaneChoice) -> Story:
    return (SimplexStory if run.method.id == "nelder-mead" else DescentStory)(run, choice)


STORY = _story
