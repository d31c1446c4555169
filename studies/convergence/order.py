"""The order of convergence that a sequence of errors shows, if it shows one."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...problems.vectors import Vector

Whole = NDArray[np.intp]
_FEWEST_STEADY = 8
_FEWEST_SUBLINEAR = 12
_LEAST_FALL = math.log(30)


@dataclass(frozen=True)
class Order:
    """In the end the next error is about `rate` times this one to the power `order`."""

    kind: Literal["sublinear", "linear", "superlinear", "short", "unsteady", "unfinished"]
    """The last three say why the run supports no order."""
    order: float = math.nan
    """NaN also for a superlinear run whose estimates do not agree."""
    rate: float = math.nan
    """Only a linear run has one."""
    power: float = math.nan
    """The error of a sublinear run falls like 1/k to this power."""
    landed: bool = False
    """Whether the last step hit the solution, which the steps before it did not promise."""

    @property
    def shown(self) -> bool:
        return self.kind in ("sublinear", "linear", "superlinear")


def observed_order(errors: Vector, floor: float = 0.0) -> Order:
    """From the errors of successive iterates. NaN stands for one that is not known. Up to `floor` they are rounding."""
    k = np.flatnonzero((errors > floor) & np.isfinite(errors))
    logs = np.log(errors[k])
    falls = -np.diff(logs)
    falls = falls[falls != 0]  # a method may spend an iteration where it stands
    arrived = bool(k.size and k[-1] + 1 < errors.size and errors[k[-1] + 1] <= floor)
    if k.size and _lands(np.append(falls, logs[-1] - math.log(max(floor, 1e-300))) if arrived else falls, arrived):
        return Order("short" if falls.size < _FEWEST_STEADY else "unsteady", landed=True)
    if falls.size < 3:
        return Order("short")
    unbroken = k[-1] - k[-4] == 3
    if unbroken and (order := _agreed_order(falls, 1) or _agreed_order(falls, 2)):
        return Order("superlinear", order)
    if power := _sublinear_power(k, logs):
        return Order("sublinear", 1.0, power=power)
    if rate := _exact_rate(k, logs):
        return Order("linear", 1.0, rate)
    for first in (k.size // 3, k.size // 2):
        if rate := _steady_rate(k[first:], logs[first:]):
            return Order("linear", 1.0, rate)
    if unbroken and _speeds_up(falls):
        return Order("superlinear")
    return Order("short" if falls.size < _FEWEST_STEADY else "unsteady")


def _lands(falls: Vector, arrived: bool) -> bool:
    """Whether the last fall is over five digits, and more than even cubic convergence would make of those before."""
    if not falls.size or falls[-1] < 5 * math.log(10):
        return False
    return bool(falls[-1] > 4 * falls[-3:-1].max()) if falls.size > 1 else arrived


def _sublinear_power(k: Whole, logs: Vector) -> float | None:
    """If the error is C/(k + k₀)^p, one over its fall in an iteration grows steadily, by 1/p each time."""
    if k.size < _FEWEST_SUBLINEAR:
        return None
    ends = k.size - 1 - 2 * max(1, k.size // 9) * np.arange(3, -1, -1)  # even gaps, so that a zigzag cancels
    falls = -np.diff(logs[ends]) / np.diff(k[ends])
    if not (falls > 0).all():
        return None
    early, late = np.diff(1 / falls) / np.diff(k[ends[1:]] + k[ends[:-1]]) * 2
    steady = falls[0] > 1.1 * falls[2] and 0.75 * early < late < 1.33 * early and late > 0.1
    return 1 / float(late) if steady and (np.diff(logs[ends[0] :: 2]) < 0).all() else None


def _exact_rate(k: Whole, logs: Vector) -> float | None:
    """The rate of a run, however short or slow, whose falls have settled: one by one, or in a zigzag two by two."""
    for span in (1, 2):
        first = max(0, min(k.size // 2, k.size - 3 - span))
        falls = (logs[first:-span] - logs[first + span :]) / (k[first + span :] - k[first:-span])
        if falls.size >= 3 and falls.min() > 0.98 * falls.max() > 1e-9:
            return math.exp(-falls[-1])
    return None


def _agreed_order(falls: Vector, span: int) -> float | None:
    """If e' = C e^p, each fall of log e is p times the one before. The last two estimates of p must agree.

    Along a curved valley long and short falls alternate, and a `span` of 2 takes them in pairs.
    """
    last = falls[-2 * span - 1 :]
    if last.size <= 2 * span or (last <= 0).any() or last[-1] < math.log(10):
        return None
    sums = np.convolve(last, np.ones(span), "valid")
    before, latest = (sums[span:] / sums[:-span]) ** (1 / span)
    return float(latest) if min(before, latest) > 1.25 and abs(latest - before) < 0.2 / span * latest else None


def _steady_rate(k: Whole, logs: Vector) -> float | None:
    """The factor by which the error falls in an iteration, if one straight line fits its logarithm."""
    if k.size < _FEWEST_STEADY:
        return None
    half = k.size // 2
    slope, level = np.polyfit(k, logs, 1)
    early, late = (np.polyfit(k[part], logs[part], 1)[0] for part in (slice(half + 1), slice(half, None)))
    fall = -slope * (k[-1] - k[0])
    straight = abs(late - early) < 0.25 * abs(slope) and np.abs(logs - level - slope * k).max() < 0.15 * fall
    return math.exp(slope) if straight and fall > _LEAST_FALL else None


def _speeds_up(falls: Vector) -> bool:
    """Whether the last two iterations gain over a digit each, more than the two before, and twice the earlier ones."""
    if falls.size < 5 or (falls[-3:] <= 0).any():
        return False
    return bool(falls[-2:].mean() > max(math.log(10), 1.15 * falls[-4:-2].mean(), 2 * falls[-9:-3].mean()))
