"""The line search of the spectral residual methods. Without a Jacobian, downhill may be either way along the line."""

import math
from typing import NamedTuple

from ...problems.vectors import Vector
from ..counted import Counted
from ..events import ParameterChange, Reason, Steps, Test, Trial, Verdict
from ..parts.arithmetic import Point, negligible, stalled
from ..parts.filter import Filter
from ..parts.line_search import shorter

_Found = tuple[Vector, float, Vector, float]
"""A point, its merit, its residual and its signed step length."""


class _Side(NamedTuple):
    """The pseudocode lines, the formula and the verdicts of one side. Events are frozen, so they can be made once."""

    line: str
    test_line: str
    formula: str
    back: int
    accept: Verdict
    reject: Verdict


def _side(line: str, formula: str, back: int) -> _Side:
    at = f"test-{line}"
    return _Side(
        line,
        at,
        formula,
        back,
        Verdict(at, Reason.ENOUGH_DECREASE, back),
        Verdict(at, Reason.TOO_LITTLE_DECREASE, back),
    )


class TwoSidedSearch:
    """Tries x + td and x - td, with d = -σF, and shortens both until one is accepted."""

    def __init__(self, problem: Counted, gamma: float, symbol: str, kept: Filter | None) -> None:
        self._problem, self._gamma, self._filter = problem, gamma, kept
        self._plus = _side("plus", f"f(x + td) ≤ {symbol} − γt²f(x)", -1 if kept is None else -2)
        self._minus = _side("minus", f"f(x − td) ≤ {symbol} − γt²f(x)", -1)

    def run(self, x: Vector, f: float, F: Vector, sigma: float, level: float) -> Steps[_Found]:
        kept, plus, minus = self._filter, 1.0, 1.0
        while True:
            merits, refused = [], []
            for side, t in (self._plus, plus), (self._minus, -minus):
                z = F * (-t * sigma)  # d itself is never formed, which saves a pass over n numbers
                z += x
                residual = self._problem.F(z)
                merit = float(residual.dot(residual)) / 2
                yield Trial(side.line, z, merit, t)
                if not merit < math.inf:
                    yield Verdict(side.line, Reason.NOT_FINITE)
                elif kept is None:
                    yield (test := self._decrease(side, merit, level, t, f))
                    if merit <= test.right:
                        yield side.accept
                        return z, merit, residual, t
                    yield side.reject
                elif admission := (yield from kept.consider(side.line, Point(z, merit, residual))):
                    yield Verdict(side.line, Reason.FILTER)
                    yield kept.admit(side.line, admission)
                    return z, merit, residual, t
                else:
                    refused.append((side, (z, merit, residual, t)))
                merits.append(merit)
            if refused and (taken := (yield from self._after_the_filter(refused, level, f))):
                return taken
            # Interpolate as if the merit's slope were -2f on both sides, as it is along a Newton step.
            before, plus, minus = plus, shorter(plus, f, -2 * f, merits[0]), shorter(minus, f, -2 * f, merits[1])
            if negligible(max(plus, minus) * abs(sigma) * math.sqrt(2 * f), x):
                yield stalled("shorten")
            yield ParameterChange("shorten", "t", before, plus, facts={"minus": minus})

    def _after_the_filter(self, refused: list[tuple[_Side, _Found]], level: float, f: float) -> Steps[_Found | None]:
        """The decrease tests, once the filter has taken neither trial."""
        for side, found in refused:
            _, merit, _, t = found
            yield (test := self._decrease(side, merit, level, t, f))
            yield side.accept if test.passed else side.reject
            if test.passed:
                return found
        return None

    def _decrease(self, side: _Side, merit: float, level: float, t: float, f: float) -> Test:
        bound = level - self._gamma * t * t * f
        return Test(side.test_line, "enough decrease", merit, "<=", bound, side.formula, side.back)
