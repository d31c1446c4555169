"""Which steps of a long run are told first: those around the iteration at which someone is looking."""

from bisect import bisect_left
from operator import itemgetter
from typing import NamedTuple

from ...solvers.engine.recording import Recording

_BEFORE, _AFTER = 8, 30
"""The fewest steps that a part holds before the iteration's first, and after it."""
_WORTH = 2
"""A run is told in part only if it has over this many times the steps that telling the part takes."""


class Part(NamedTuple):
    shown: range
    told: range
    """It begins an iteration earlier, since a slice or a model stays on show into the next iteration."""


def part_around(run: Recording, iteration: int) -> Part | None:
    """Whole iterations. One past the run's end stands for its last. None if the run is too short to be worth it,
    or if some iterations have lost their vectors, so that the one before the part may not tell enough.
    """
    if run.stride > 1:
        return None
    last = len(run.counts) - 1

    def start_of(k: int) -> int:
        return bisect_left(run.counts, k, key=itemgetter(0))

    def iteration_at(step: int) -> int:
        return run.counts[min(max(step, 0), last)][0]

    here = start_of(min(iteration, iteration_at(last)))
    first, stop = start_of(iteration_at(here - _BEFORE)), start_of(iteration_at(here + _AFTER) + 1)
    told = range(start_of(iteration_at(first - 1)), stop)
    return Part(range(first, stop), told) if last > _WORTH * max(len(told), _BEFORE + _AFTER) else None
