"""The jobs behind Explore's "what if" and "Start from here"."""

from typing import Any

import numpy as np

from ...problems.errors import InputError
from ...solvers.engine.experiment import Experiment
from ...solvers.engine.variables import Variables
from .. import links
from ..pictures.plane import PlaneChoice
from ..scene import checked_step
from ..story.supposition import answer
from .explore_jobs import APP_LIMITS, record


def suppose(experiment: Experiment, plane: PlaneChoice, step: int, size: float) -> dict[str, Any]:
    return answer(record(experiment), lambda: experiment.start(APP_LIMITS), plane, step, size)


def point_at(experiment: Experiment, step: int) -> str:
    """The x of a step, to the last digit, as a link's start."""
    run = record(experiment)
    x = Variables(run).at(checked_step(step, len(run.events))).get("x")
    if not (isinstance(x, np.ndarray) and np.isfinite(x).all()):
        raise InputError("The point of this step was not kept, or is not finite. Try a step nearby.")
    return ", ".join(map(links.as_text, x.tolist()))
