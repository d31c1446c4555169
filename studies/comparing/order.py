"""The order of convergence that a run shows, if it shows one."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...problems.kinds import KINDS
from ...problems.vectors import EPSILON, Vector, norm
from .course import Course, Whole

_FEWEST_STEADY = 8
_LEAST_FALL = math.log(30)


@dataclass(frozen=True)
class Order:
    """In the end the next error is about `rate` times this one to the power `order`."""

    kind: Literal["linear", "superlinear", "short", "unsteady", "unfinished"]
    """The last three say why the run supports no order."""
    order: float = math.nan
    """NaN also for a superlinear run whose estimates do not agree."""
    rate: float = math.nan
    """Only a linear run has one."""


def errors_of(course: Course) -> Vector:
    """The run's errors, up to where they can be trusted.

    They are the distances from a known solution; else the norms of the gradient, which shrink at the same order;
    else the distances from the last point.
    """
    rounding = 50 * EPSILON * max(1.0, norm(course.outcome.x))
    if course.solution_known:
        errors, floor = course.distance, rounding
    elif np.isfinite(course.g_norm).all() and not KINDS[course.kind].constrained:
        errors, floor = course.g_norm, rounding
    else:  # the last point is off by about as much as the last move was long
        errors = course.distance
        floor = max(rounding, 10 * float(errors[errors > 0][-1:].sum()))
    trusted = np.flatnonzero(errors > floor)
    return errors[: trusted[-1] + 1 if trusted.size else 0]


def order_of(course: Course) -> Order:
    if course.outcome.success:
        return observed_order(errors_of(course))
    # A run that was cut short may have settled into a linear rate. It cannot have shown a faster ending.
    settled = course.outcome.status.out_of_budget and (course.solution_known or KINDS[course.kind].goal == "minimum")
    found = observed_order(errors_of(course))
    return found if settled and found.kind == "linear" else Order("unfinished")


def observed_order(errors: Vector) -> Order:
    """From the errors of successive iterates. NaN stands for one that is not known."""
    k = np.flatnonzero((errors > 0) & np.isfinite(errors))
    logs = np.log(errors[k])
    falls = -np.diff(logs)
    falls = falls[falls != 0]  # a method may spend an iteration where it stands
    if falls.size < 3:
        return Order("short")
    unbroken = k[-1] - k[-4] == 3
    if unbroken and (order := _agreed_order(falls, 1) or _agreed_order(falls, 2)):
        return Order("superlinear", order)
    for first in (k.size // 3, k.size // 2):
        if rate := _steady_rate(k[first:], logs[first:]):
            return Order("linear", 1.0, rate)
    if unbroken and _speeds_up(falls):
        return Order("superlinear")
    return Order("short" if falls.size < _FEWEST_STEADY else "unsteady")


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
