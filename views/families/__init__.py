"""Each solver's own pictures and sentences, and the scene that they make of a run."""

from dataclasses import replace

import numpy as np

from ...problems.errors import InputError
from ...problems.kinds import KINDS
from ...solvers.engine.recording import Recording
from ..pictures.plane import PlaneChoice
from ..scene import Scene
from ..story.part import part_around
from .constrained.general import ConstrainedStory
from .stories import STORIES, GeneralStory

MAX_STEPS = 40_000
"""A longer run is shown up to here, and then its last event."""


def scene_of(run: Recording, plane: PlaneChoice | None = None, around: int | None = None) -> Scene:
    """With `around`, a long run's scene holds only the steps near that iteration."""
    if not run.events:
        raise InputError("This run was not recorded, so there is nothing to show. Solve it again with record=True.")
    shown = run
    if len(run.events) > MAX_STEPS:
        kept = slice(MAX_STEPS - 1)
        shown = replace(run, events=run.events[kept] + run.events[-1:], counts=run.counts[kept] + run.counts[-1:])
    if part := None if around is None else part_around(shown, around):
        shown = replace(shown, samples=dict(run.samples))  # a part's samples would not serve the whole
    story = STORIES.get(run.method.id, ConstrainedStory if KINDS[run.kind].constrained else GeneralStory)
    with np.errstate(all="ignore"):
        scene = story(shown, plane or PlaneChoice()).tell(part)
    if len(run.events) > MAX_STEPS:
        scene.message += (
            f" The player shows the first {MAX_STEPS:,} of {len(run.events):,} events. "
            "To see a later part, solve again with record=range(first, last)."
        )
    return scene
