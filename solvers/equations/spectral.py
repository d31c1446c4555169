"""The loop of the spectral residual methods, which solve F(x) = 0 with no Jacobian. The merit is f = ‖F‖²/2."""

import math
from itertools import count

from ...problems.vectors import Vector, norm
from ..counted import Counted
from ..events import Events, Iteration, Model, ParameterChange, Reason, Safeguard, Steps, Test, Trial, Verdict
from ..parts.arithmetic import Point, negligible, slack_sequence, stalled
from ..parts.filter import Filter, FilterOptions
from ..parts.line_search import Found, shorter
from ..parts.reference import ReferenceRule
from .options import ResidualOptions

_SIDES = ("plus", "minus")


def spectral_residual(problem: Counted, x: Vector, options: ResidualOptions, *, slack: bool = False) -> Events:
    """With the filter's options this is DF-DFSANE, with `slack` DF-SANE, and with neither NF-DFSANE."""
    here, sigma = _evaluate(problem, x), options.first_step
    rule = ReferenceRule(options, here.f)
    kept = Filter(options, problem.n, here.f) if isinstance(options, FilterOptions) else None
    search = _Search(problem, options.sufficient_decrease, "R + η" if slack else "R", kept)
    for k in count():
        x, f, F = here
        size = math.sqrt(2 * f) if f > 1e-280 else norm(F)
        yield Iteration("check", x, f, F, size)
        level = rule.value + slack_sequence(k) if slack else rule.value
        yield rule.event("reference", relaxed=level) if slack else rule.event("reference")
        yield Model("direction", x, f, kind="two-sided-line", facts={"sigma": sigma, "level": level})
        new, t = yield from search.run(here, sigma, level)
        estimate = _quotient(here, new, t * sigma)
        if not (math.isfinite(estimate) and options.min_step <= abs(estimate) <= options.max_step):
            sigma = yield from _repair(options, here, new, sigma, estimate)
        else:
            yield ParameterChange("update", "sigma", sigma, estimate)
            sigma = estimate
        here = new
        rule.feed(here.f)


def _evaluate(problem: Counted, x: Vector) -> Point:
    F = problem.F(x)
    return Point(x, float(F.dot(F)) / 2, F)


class _Search:
    """Tries x + td and x - td, with d = -σF, and shortens both until one is accepted."""

    def __init__(self, problem: Counted, gamma: float, symbol: str, kept: Filter | None) -> None:
        self._problem, self._gamma, self._filter = problem, gamma, kept
        self._formulas = [f"f(x{sign}) ≤ {symbol} − γ·t²·f(x)" for sign in "₊₋"]

    def run(self, here: Point, sigma: float, level: float) -> Steps[Found]:
        """The accepted point and its signed step length."""
        lengths = [1.0, -1.0]
        while True:
            trials: list[Point] = []
            for side, t in enumerate(lengths):
                x = here.g * (-t * sigma)  # d itself is never formed, which saves a pass over n numbers
                x += here.x
                trial = _evaluate(self._problem, x)
                trials.append(trial)
                yield Trial(_SIDES[side], x, trial.f, t)
                if not math.isfinite(trial.f):
                    yield Verdict(_SIDES[side], Reason.NOT_FINITE)
                elif self._filter is None:
                    test = self._decrease(side, here.f, trial.f, level, t, -1)
                    yield test
                    yield _verdict(test)
                    if test.left <= test.right:
                        return Found(trial, t)
                elif admission := (yield from self._filter.consider(_SIDES[side], trial)):
                    yield Verdict(_SIDES[side], Reason.FILTER)
                    yield self._filter.admit(_SIDES[side], admission)
                    return Found(trial, t)
            for side, (t, trial) in enumerate(zip(lengths, trials, strict=True)):
                if self._filter is not None and math.isfinite(trial.f):
                    test = self._decrease(side, here.f, trial.f, level, t, side - 2)
                    yield test
                    yield _verdict(test)
                    if test.passed:
                        return Found(trial, t)
            lengths = yield from _shorten(here, sigma, lengths, trials)

    def _decrease(self, side: int, f: float, trial: float, level: float, t: float, back: int) -> Test:
        bound = level - self._gamma * t * t * f
        return Test(
            ("test-plus", "test-minus")[side], "enough decrease", trial, "<=", bound, self._formulas[side], back
        )


def _verdict(test: Test) -> Verdict:
    return Verdict(test.line, Reason.ENOUGH_DECREASE if test.passed else Reason.TOO_LITTLE_DECREASE, test.trial or -1)


def _shorten(here: Point, sigma: float, lengths: list[float], trials: list[Point]) -> Steps[list[float]]:
    """Interpolate on each side as if the merit's slope there were -2f, as it is along a Newton step."""
    plus, minus = (shorter(abs(t), here.f, -2 * here.f, trial.f) for t, trial in zip(lengths, trials, strict=True))
    if negligible(max(plus, minus) * abs(sigma) * math.sqrt(2 * here.f), here.x):
        yield stalled("shorten")
    yield ParameterChange("shorten", "t", lengths[0], plus, facts={"old_minus": -lengths[1], "new_minus": minus})
    return [plus, -minus]


def _quotient(old: Point, new: Point, multiple: float) -> float:
    """s's/s'y for the step s = -multiple·F and the change y in F. NaN if s'y = 0."""
    square = 2 * old.f
    change = square - float(old.g.dot(new.g))  # -F'y in one pass, good unless the difference cancels
    if abs(change) > 1e-3 * square:
        return multiple * square / change
    s = new.x - old.x
    bend = float(s.dot(new.g - old.g))
    return float(s.dot(s)) / bend if bend else math.nan


def _repair(options: ResidualOptions, old: Point, new: Point, sigma: float, estimate: float) -> Steps[float]:
    """A usable σ where s's/s'y is undefined or out of range."""
    cause = "clip"
    if math.isnan(estimate):
        if negligible(norm(new.x - old.x), old.x):
            yield stalled("update")
        yield Safeguard("update", "no-curvature")
        cause, estimate = "fallback", 1 / min(max(norm(new.g), 1e-5), 1.0)
    repaired = math.copysign(min(max(abs(estimate), options.min_step), options.max_step), estimate)
    yield ParameterChange("update", "sigma", sigma, repaired, cause, facts={"estimate": estimate})
    return repaired
