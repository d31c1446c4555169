"""Gradient flow and limited memory: HTSA, IMPBOT, L-BFGS and scaled Fletcher-Reeves."""

from ....solvers.engine.recording import Recording
from ...pictures.plane import PlaneChoice
from ...story import Story
from .frscg import FrscgStory
from .htsa import HtsaStory
from .impbot import ImpbotStory
from .lbfgs import LbfgsStory

_STORIES: dict[str, type[Story]] = {"htsa": HtsaStory, "impbot": ImpbotStory, "lbfgs": LbfgsStory, "frscg": FrscgStory}


def _story(run: Recording, choice: PlaneChoice) -> Story:
    return _STORIES.get(run.method.id, Story)(run, choice)


STORY = _story
