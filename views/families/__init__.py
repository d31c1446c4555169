"""Each family's own pictures and sentences. The module named after a family exports its story as `STORY`."""

from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec

import numpy as np

from ...problems.errors import InputError
from ...solvers.declaration import FAMILIES
from ...solvers.engine.recording import Recording
from ..pictures.plane import PlaneChoice
from ..scene import Scene
from ..story import Story

MAX_STEPS = 40_000
"""A longer run is shown up to here, and then its last event."""


def scene_of(run: Recording, plane: PlaneChoice | None = None) -> Scene:
    if not run.events:
        raise InputError("This run was not recorded, so there is nothing to show. Solve it again with record=True.")
    shown = run
    if len(run.events) > MAX_STEPS:
        kept = slice(MAX_STEPS - 1)
        shown = replace(run, events=run.events[kept] + run.events[-1:], counts=run.counts[kept] + run.counts[-1:])
    module = f"{__name__}.{run.method.family.replace('-', '_')}"
    story: type[Story] = import_module(module).STORY if run.method.family in FAMILIES and find_spec(module) else Story
    with np.errstate(all="ignore"):
        scene = story(shown, plane or PlaneChoice()).tell()
    if shown is not run:
        scene.message += (
            f" The player shows the first {MAX_STEPS:,} of {len(run.events):,} events. "
            "To see a later part, solve again with record=range(first, last)."
        )
    return scene
