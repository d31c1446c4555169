"""Where each start of a 2-D problem ends. Starts are taken coarse to fine, so that a map exists early."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ...problems.about import Window
from ...problems.vectors import Matrix, Vector
from ...solvers.engine.experiment import Experiment
from ...solvers.engine.outcome import Outcome
from ...solvers.engine.recording import Recording
from ...solvers.engine.runner import Limits, Run
from ...solvers.status import Status
from .course import Whole

SIDES = (3, 5, 9, 17, 33, 65)
"""The starts along a side of each grid. Each grid holds the one before."""
MAIN_ENDS = 6
_SAME_END = 0.01
"""Ends within this share of the window's size count as one."""


@cache
def _cells() -> list[tuple[int, int]]:
    """The row and column of each start in the finest grid, in the order in which they are taken."""
    last = SIDES[-1] - 1
    strides = [range(0, last + 1, last // (side - 1)) for side in SIDES]
    return list(dict.fromkeys((row, column) for stride in strides for row in stride for column in stride))


def _start(window: Window, across: float, up: float) -> tuple[float, float]:
    """The point at these shares of the window, without the digits that rounding adds."""
    left, right, bottom, top = window
    digits = 7 - math.floor(math.log10(min(right - left, top - bottom)))
    return round(left + across * (right - left), digits) + 0.0, round(bottom + up * (top - bottom), digits) + 0.0


def nearest_start(window: Window, side: int, x: float, y: float) -> tuple[float, float]:
    """The start whose cell holds this point."""
    shares = ((x - window[0]) / (window[1] - window[0]), (y - window[2]) / (window[3] - window[2]))
    across, up = (round(min(max(share, 0), 1) * (side - 1)) / (side - 1) for share in shares)
    return _start(window, across, up)


def outcomes(experiment: Experiment, window: Window, first: int, limits: Limits) -> Iterator[Outcome]:
    """The run from each start in turn, from number `first` on."""
    model, last = experiment.start(limits), SIDES[-1] - 1
    for row, column in _cells()[first:]:
        x0 = np.array(_start(window, column / last, row / last))
        run = Run(model.solver, model.problem, x0, model.options, limits)
        yield replace(Recording.of(run, record=False).outcome, message="")


@dataclass(frozen=True, eq=False)
class End:
    """A point at which runs met their stopping test."""

    x: Vector
    status: Status


@dataclass(frozen=True, eq=False)
class Basins:
    window: Window
    side: int
    outcomes: Sequence[Outcome]
    """Row by row, from the bottom left."""
    ends: Sequence[End]
    """The `MAIN_ENDS` that most starts reach come first, from left to right, so that two maps number them alike."""
    reached: Whole
    """For each start its end's number, or -1 if the run did not converge."""

    def grid(self, values: Vector) -> Matrix:
        return np.reshape(values, (self.side, self.side)).astype(float)


def finest_side(done: int) -> int:
    """The side of the finest grid that this many outcomes fill; 0 if there is none."""
    return max((side for side in SIDES if side**2 <= done), default=0)


def basins_of(window: Window, taken: Sequence[Outcome]) -> Basins:
    """The finest complete grid in what `outcomes` has given so far."""
    side = finest_side(len(taken))
    ordered = [outcome for _, outcome in sorted(zip(_cells(), taken[: side**2], strict=False), key=lambda row: row[0])]
    points = np.array([outcome.x for outcome in ordered])
    statuses = np.array([outcome.status.value for outcome in ordered])
    waiting = np.array([outcome.success for outcome in ordered])
    reach = _SAME_END * max(window[1] - window[0], window[3] - window[2])
    groups = []
    while waiting.any():
        seed = int(np.argmax(waiting))
        with np.errstate(all="ignore"):
            near = np.hypot(*(points - points[seed]).T) <= reach
        near[seed] = True
        groups.append(members := np.flatnonzero(waiting & near & (statuses == statuses[seed])))
        waiting[members] = False
    groups.sort(key=len, reverse=True)
    groups[:MAIN_ENDS] = sorted(groups[:MAIN_ENDS], key=lambda members: (points[members[0]] / reach).round().tolist())
    reached = np.full(side**2, -1)
    for number, members in enumerate(groups):
        reached[members] = number
    ends = [End(np.median(points[members], axis=0), ordered[members[0]].status) for members in groups]
    return Basins(window, side, ordered, ends, reached)
