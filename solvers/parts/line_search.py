"""Backtracking and Wolfe searches. Each announces its line as a model of kind "line", then reports every trial."""

import math
from typing import NamedTuple

from ...problems.vectors import Vector, norm
from ..counted import Counted
from ..events import Fact, Model, Reason, Steps, Stop, Test, Trial, Verdict
from ..pseudocode import Glossary, Symbol
from ..status import Status
from .arithmetic import Point, finite, negligible, noise, stalled

MAX_WOLFE_TRIALS = 60
BACKTRACKING = Glossary(
    {
        "d": Symbol("the direction", "model[line].direction"),
        "t": Symbol("the step length", "trial.t"),
        "c₁": Symbol("the share of the slope's promise that f must keep", "model[line].c1"),
    },
    {"slope": "the slope of f along d", "level": "the value that trials are compared with"},
)
WOLFE = BACKTRACKING | Glossary(
    {"c₂": Symbol("the share of the first slope that may remain", "model[line].c2")},
    {"strong": "whether the slope is bounded on both sides", "reused": "the trial's value was known already"},
)


class Lines(NamedTuple):
    """The pseudocode lines of a search: where it is set up, tries a point, tests it, rejects it and accepts it."""

    setup: str
    trial: str
    test: str
    reject: str
    accept: str

    @classmethod
    def at(cls, line: str) -> "Lines":
        """For a search that is one line of the pseudocode."""
        return cls(line, line, line, line, line)


SEARCH = Lines("direction", "trial", "test", "reject", "move")
"""For a search that the pseudocode spells out."""


class Found(NamedTuple):
    point: Point
    t: float


class _End(NamedTuple):
    """One end of a bracket. The slope is NaN where it was not computed."""

    t: float
    f: float
    slope: float


def shorter(t: float, f: float, slope: float, trial: float) -> float:
    """The minimiser of the quadratic through f, its slope and the trial value at t, kept within [0.1t, 0.5t]."""
    bend = trial - f - slope * t
    if not (math.isfinite(trial) and math.isfinite(bend)):
        return 0.1 * t
    return min(max(-slope * t * t / (2 * bend), 0.1 * t), 0.5 * t) if bend > 0 else 0.5 * t


def backtrack(
    problem: Counted,
    lines: Lines,
    start: Point,
    d: Vector,
    *,
    c1: float = 1e-4,
    t: float = 1.0,
    reference: float | None = None,
    symbol: str = "R",
) -> Steps[Found]:
    """Shorten t until f(x + td) <= reference + c1 t g'd. The reference, written `symbol`, is f(x) if left out."""
    slope, length = float(start.g @ d), norm(d)
    level, formula = (start.f, "f(x)") if reference is None else (reference, symbol)
    yield _line(lines.setup, start, d, slope=slope, level=level, c1=c1)
    while True:
        if not math.isfinite(length) or negligible(t * length, start.x):
            yield stalled(lines.reject)
        x = start.x + t * d
        f = problem.f(x)
        yield Trial(lines.trial, x, f, t)
        if (yield from _decreases(lines, f, level + c1 * t * slope + noise(start.f), formula)):
            g = problem.grad(x)
            if finite(g):
                yield Verdict(lines.accept, Reason.ENOUGH_DECREASE)
                return Found(Point(x, f, g), t)
            yield Verdict(lines.reject, Reason.NOT_FINITE)
            f = math.nan
        t = shorter(t, start.f, slope, f)


def wolfe(
    problem: Counted,
    lines: Lines,
    start: Point,
    d: Vector,
    *,
    c1: float = 1e-4,
    c2: float = 0.9,
    strong: bool = False,
    t: float = 1.0,
    known: tuple[Vector, float] | None = None,
) -> Steps[Found]:
    """Find t with enough decrease and a flattened slope: expand by 4 to a bracket, then interpolate inside it.

    `known` is the point and value at the first t, if the caller already has them.
    """
    slope, length = float(start.g.dot(d)), norm(d)
    yield _line(lines.setup, start, d, slope=slope, level=start.f, c1=c1, c2=c2, strong=strong)
    low, high = _End(0.0, start.f, slope), _End(math.inf, math.nan, math.nan)
    tried = 0
    while True:
        if tried == MAX_WOLFE_TRIALS:
            yield Stop(lines.reject, Status.STALLED, f"The line search found no good step in {tried} trials.")
        if not math.isfinite(length) or (high.t < math.inf and negligible((high.t - low.t) * length, start.x)):
            yield stalled(lines.reject)
        if known and not tried:
            x, f = known
            yield Trial(lines.trial, x, f, t, facts={"reused": True})
        else:
            x = start.x + (d if t == 1 else t * d)
            f = problem.f(x)
            yield Trial(lines.trial, x, f, t)
        if not (yield from _decreases(lines, f, start.f + c1 * t * slope + noise(start.f), "f(x)")):
            high = _End(t, f, math.nan)
        elif not finite(g := problem.grad(x)):
            yield Verdict(lines.reject, Reason.NOT_FINITE)
            high = _End(t, math.nan, math.nan)
        else:
            here = _End(t, f, float(g.dot(d)))
            flat = _curvature_test(lines.test, here.slope, c2 * slope, strong)
            yield flat
            if flat.passed:
                yield Verdict(lines.accept, Reason.WOLFE)
                return Found(Point(x, f, g), t)
            yield Verdict(lines.reject, Reason.STILL_STEEP if here.slope < 0 else Reason.OVERSHOT)
            low, high = (here, high) if here.slope < 0 else (low, here)
        t = 4 * t if high.t == math.inf else _between(low, high)
        tried += 1


def _line(line: str, start: Point, d: Vector, **facts: Fact) -> Model:
    return Model(line, start.x, start.f, kind="line", facts={"direction": d, **facts})


def _decreases(lines: Lines, f: float, bound: float, level: str) -> Steps[bool]:
    """The sufficient-decrease test, with the verdict if it fails."""
    if not math.isfinite(f):
        yield Verdict(lines.reject, Reason.NOT_FINITE)
        return False
    test = Test(lines.test, "enough decrease", f, "<=", bound, f"f(x + td) ≤ {level} + c₁·t·gᵀd")
    yield test
    if f <= bound:
        return True
    yield Verdict(lines.reject, Reason.TOO_LITTLE_DECREASE)
    return False


def _curvature_test(line: str, slope: float, bound: float, strong: bool) -> Test:
    facts: dict[str, Fact] = {"slope": slope}
    if strong:
        return Test(line, "flatter slope", abs(slope), "<=", -bound, "|slope at t| ≤ c₂·|gᵀd|", facts=facts)
    return Test(line, "flatter slope", slope, ">=", bound, "slope at t ≥ c₂·gᵀd", facts=facts)


def _between(low: _End, high: _End) -> float:
    """The minimiser of the cubic or quadratic through what is known at both ends, kept away from them."""
    width = high.t - low.t
    if not (math.isfinite(high.f) and width > 0):
        return low.t + 0.1 * width
    secant = (high.f - low.f) / width
    if high.slope > 0:  # Nocedal and Wright (2006), equation 3.59
        d1 = low.slope + high.slope - 3 * secant
        d2 = math.sqrt(max(d1 * d1 - low.slope * high.slope, 0.0))
        share = 1 - (high.slope + d2 - d1) / (high.slope - low.slope + 2 * d2)
    else:
        share = -low.slope / (2 * (secant - low.slope)) if secant > low.slope else 0.5
    return low.t + (min(max(share, 0.1), 0.9) if math.isfinite(share) else 0.5) * width
