"""Backtracking and Wolfe searches. Each announces its line as a model of kind "line", then reports every trial."""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

from ...problems.vectors import Vector, norm
from ..events import Fact, Model, Reason, Steps, Stop, Test, Trial, Verdict
from ..pseudocode import Glossary, Symbol
from ..status import Status
from .arithmetic import Point, finite, negligible, noise, stalled, too_short

MAX_WOLFE_TRIALS = 60
DOUBT = 1e-10
"""Cancellation inside f, as in a close fit to data, can make this share of its value noise."""
_FLATTER = 0.9
"""Where slopes stand in for values, backtracking asks that the slope has fallen to this share: a wrong one has not."""
LINE = Glossary(
    {"d": Symbol("the direction", "model[line].direction"), "t": Symbol("the step length", "trial.t")},
    {"slope": "the slope of f along d"},
)
BACKTRACKING = LINE | Glossary(
    {"c₁": Symbol("the share of the slope's promise that f must keep", "model[line].c1")},
    {"level": "the value that trials are compared with", "c1": "the share c₁ that this search asks for"},
)
WOLFE = BACKTRACKING | Glossary(
    {"c₂": Symbol("the share of the first slope that may remain", "model[line].c2")},
    {"strong": "whether the slope is bounded on both sides", "reused": "the trial's value was known already"},
)
Slope = Callable[[Point, Vector], float]
"""The slope of f at a point, along a direction."""


class Surface(Protocol):
    """What is searched: the counted problem, or a sum of squares made from it. `grad` gives a point's `g`."""

    def f(self, x: Vector) -> float: ...
    def grad(self, x: Vector) -> Vector: ...
    def chosen(self, value: float, /) -> float: ...


def gradient_slope(point: Point, d: Vector) -> float:
    return float(point.g.dot(d))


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
    problem: Surface,
    lines: Lines,
    start: Point,
    d: Vector,
    *,
    c1: float = 1e-4,
    t: float = 1.0,
    reference: float | None = None,
    symbol: str = "R",
    factor: float | None = None,
    shortest: float = 0.0,
    slope_at: Slope = gradient_slope,
) -> Steps[Found]:
    """Shorten t until f(x + td) <= reference + c1 t g'd. The reference, written `symbol`, is f(x) if left out.

    t is multiplied by `factor`, or else goes to the bottom of a parabola. The search gives up below `shortest`.
    """
    slope, length = slope_at(start, d), norm(d)
    level, formula = (start.f, "f(x)") if reference is None else (reference, symbol)
    yield line_model(lines.setup, start, d, slope=slope, level=level, c1=c1)
    # Steps that rounding hides from the larger components pass the test by themselves, so only a first one is tried.
    hidden = too_short(t * d, start.x)
    while True:
        if hidden or not math.isfinite(length):
            yield stalled(lines.reject)
        t = problem.chosen(t)
        x = start.x + t * d
        f = problem.f(x)
        yield Trial(lines.trial, x, f, t)
        test, g = _decrease_test(lines.test, f, level + c1 * t * slope + noise(start.f), formula), None
        if not test.passed and _in_doubt(start.f, t * slope, f):
            there = slope_at(Point(x, f, g := problem.grad(x)), d)
            if _FLATTER * slope <= there <= (2 * c1 - 1) * slope:
                test = _slope_test(lines.test, there, slope, c1)
        if (yield from _decreases(lines, f, test)):
            if finite(g := problem.grad(x) if g is None else g):
                yield Verdict(lines.accept, Reason.ENOUGH_DECREASE)
                return Found(Point(x, f, g), t)
            yield Verdict(lines.reject, Reason.NOT_FINITE)
            f = math.nan
        t = factor * t if factor else shorter(t, start.f, slope, f)
        hidden = t < shortest or negligible(t * length, start.x)


def wolfe(
    problem: Surface,
    lines: Lines,
    start: Point,
    d: Vector,
    *,
    c1: float = 1e-4,
    c2: float = 0.9,
    strong: bool = False,
    t: float = 1.0,
    known: tuple[Vector, float] | None = None,
    slope_at: Slope = gradient_slope,
) -> Steps[Found]:
    """Find t with enough decrease and a flattened slope: expand by 4 to a bracket, then interpolate inside it.

    `known` is the point and value at the first t, if the caller already has them.
    """
    slope, length = slope_at(start, d), norm(d)
    yield line_model(lines.setup, start, d, slope=slope, level=start.f, c1=c1, c2=c2, strong=strong)
    low, high = _End(0.0, start.f, slope), _End(math.inf, math.nan, math.nan)
    tried = 0
    while True:
        if tried == MAX_WOLFE_TRIALS:
            yield Stop(lines.reject, Status.STALLED, f"The line search found no good step in {tried} trials.")
        if not math.isfinite(length) or (high.t < math.inf and too_short((high.t - low.t) * d, start.x)):
            yield stalled(lines.reject)
        own, t = t, problem.chosen(t)
        if known and not tried and t == own:
            x, f = known
            yield Trial(lines.trial, x, f, t, facts={"reused": True})
        else:
            x = start.x + (d if t == 1 else t * d)
            f = problem.f(x)
            yield Trial(lines.trial, x, f, t)
        test, g = _decrease_test(lines.test, f, start.f + c1 * t * slope + noise(start.f), "f(x)"), None
        if not test.passed and _in_doubt(start.f, t * slope, f):
            there = slope_at(Point(x, f, g := problem.grad(x)), d)
            if there <= (2 * c1 - 1) * slope:
                test = _slope_test(lines.test, there, slope, c1)
        if not (yield from _decreases(lines, f, test)):
            high = _End(t, f, math.nan)
        elif not finite(g := problem.grad(x) if g is None else g):
            yield Verdict(lines.reject, Reason.NOT_FINITE)
            high = _End(t, math.nan, math.nan)
        else:
            here = _End(t, f, slope_at(point := Point(x, f, g), d))
            flat = _curvature_test(lines.test, here.slope, c2 * slope, strong)
            yield flat
            if flat.passed:
                yield Verdict(lines.accept, Reason.WOLFE)
                return Found(point, t)
            yield Verdict(lines.reject, Reason.STILL_STEEP if here.slope < 0 else Reason.OVERSHOT)
            low, high = (here, high) if here.slope < 0 else (low, here)
        t = 4 * t if high.t == math.inf else _between(low, high)
        tried += 1


def line_model(line: str, start: Point, d: Vector, **facts: Fact) -> Model:
    return Model(line, start.x, start.f, kind="line", facts={"direction": d, **facts})


def _decrease_test(line: str, f: float, bound: float, level: str) -> Test:
    return Test(line, "enough decrease", f, "<=", bound, f"f(x + td) ≤ {level} + c₁·t·gᵀd")


def _in_doubt(f: float, promised: float, trial: float) -> bool:
    """Whether the promised change and the real one are both so small that rounding inside f could hide a fall."""
    return -promised <= DOUBT * abs(f) and abs(trial - f) <= DOUBT * abs(f)


def _slope_test(line: str, slope: float, first: float, c1: float) -> Test:
    """The decrease test for the parabola that has both slopes (Hager and Zhang 2005), which needs no value of f."""
    bound, formula = (2 * c1 - 1) * first, "slope at t ≤ (2·c₁ − 1)·gᵀd"
    return Test(line, "slope shows a fall", slope, "<=", bound, formula, facts={"slope": slope})


def _decreases(lines: Lines, f: float, test: Test) -> Steps[bool]:
    """Report the test, and the verdict if it fails."""
    if not math.isfinite(f):
        yield Verdict(lines.reject, Reason.NOT_FINITE)
        return False
    yield test
    if test.passed:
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
