"""The exact line search: the first local minimiser of f along d, found as a zero of the slope."""

import math
from typing import NamedTuple

import numpy as np

from ...problems.vectors import EPSILON, Vector, norm
from .arithmetic import Point, finite
from .line_search import DOUBT, Slope, Surface

_FARTHEST = 1e40
"""A line along which f still falls at this many times the size of x has no minimum."""
_MOST_PROBES = 400


class _Probe(NamedTuple):
    t: float
    point: Point
    slope: float
    """NaN where f or its slope is not finite."""


def first_minimum(problem: Surface, start: Point, d: Vector, slope_at: Slope) -> tuple[float, Point] | None:
    """The step length and the point, or None if f falls all along the line. d must lead downhill.

    If the line leaves the domain while f still falls, the answer is the last point inside.
    """

    def probe(t: float) -> _Probe:
        x = start.x + t * d
        if not (math.isfinite(f := problem.f(x)) and finite(g := problem.grad(x))):
            return _Probe(t, start, math.nan)
        slope = slope_at(point := Point(x, f, g), d)
        return _Probe(t, point, slope if math.isfinite(slope) else math.nan)

    # From a short step outwards, so that a near minimum is not jumped over.
    low, unit = _Probe(0.0, start, slope_at(start, d)), (norm(start.x) or 1.0) / norm(d)
    t = max(min(1 / 16, unit / 1000), 100 * EPSILON * unit)
    for _ in range(_MOST_PROBES):
        new = probe(t)
        if _hides_a_dip(low, new):
            t = (low.t + new.t) / 2
        elif _beyond(low, new):
            break
        elif t > _FARTHEST * max(unit, 1 / norm(d)):
            return None
        else:
            low, t = new, _further(low, new)
    else:
        return low.t, low.point
    known = {low.t: low, new.t: new}

    def signed(t: float) -> float:
        at = known[t] = known.get(t) or probe(t)
        return at.slope if at.slope >= 0 or not _beyond(low, at) else -low.slope

    from scipy.optimize import brentq  # slow to import, and most runs never need it

    resolution = EPSILON * float(np.min(np.abs(start.x[d != 0] / d[d != 0])))
    found = known[brentq(signed, low.t, new.t, xtol=max(resolution, 1e-300), rtol=1e-12, disp=False)]
    if math.isnan(found.slope) or _higher(low, found):
        found = max((at for at in known.values() if not _beyond(low, at)), key=lambda at: at.t)
    return found.t, found.point


def _higher(low: _Probe, new: _Probe) -> bool:
    return new.point.f > low.point.f + DOUBT * max(abs(low.point.f), abs(low.slope) * (new.t - low.t))


def _beyond(low: _Probe, new: _Probe) -> bool:
    """Whether a minimum, or the edge of the domain, lies between the two."""
    return not new.slope < 0 or _higher(low, new)


def _hides_a_dip(low: _Probe, new: _Probe) -> bool:
    """Whether f falls at both, but by so little from one to the other that a cubic through them has a minimum."""
    width = new.t - low.t
    if not (new.slope < 0 and -low.slope * width > 1e-6 * abs(low.point.f) and width > 1e-3 * low.t > 0):
        return False
    secant = (new.point.f - low.point.f) / width
    return 3 * secant - low.slope - new.slope > math.sqrt(low.slope * new.slope)


def _further(low: _Probe, new: _Probe) -> float:
    """Twice as far, or more while the slope hardly changes, but not far past the zero that the slopes point to."""
    flattening = new.slope - low.slope
    t = new.t * (8 if abs(flattening) < -1e-3 * new.slope else 2)
    if flattening > 0:
        return min(t, 1.1 * (new.t - new.slope * (new.t - low.t) / flattening))
    return t
