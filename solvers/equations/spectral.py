"""The loop of the spectral residual methods, which solve F(x) = 0 with no Jacobian. The merit is f = ‖F‖²/2."""

import math
from itertools import count

from ...problems.vectors import Vector, norm
from ..counted import Counted
from ..events import Events, Iteration, Model, ParameterChange, Safeguard, Steps
from ..parts.arithmetic import negligible, slack_sequence, stalled
from ..parts.filter import Filter, FilterOptions
from ..parts.reference import ReferenceRule
from .options import ResidualOptions
from .two_sided import TwoSidedSearch


def spectral_residual(problem: Counted, x: Vector, options: ResidualOptions, *, slack: bool = False) -> Events:
    """With the filter's options this is DF-DFSANE, with `slack` DF-SANE, and with neither NF-DFSANE."""
    F, sigma = problem.F(x), options.first_step
    f = float(F.dot(F)) / 2
    rule = ReferenceRule(options, f)
    kept = Filter(options, problem.n, f) if isinstance(options, FilterOptions) else None
    search = TwoSidedSearch(problem, options.sufficient_decrease, "R + η" if slack else "R", kept)
    for k in count():
        yield Iteration("check", x, f, F, math.sqrt(2 * f) if f > 1e-280 else norm(F))
        yield rule.event("reference")
        level = rule.value + slack_sequence(k) if slack else rule.value
        yield Model("direction", x, f, kind="two-sided-line", facts={"sigma": sigma, "level": level})
        x_new, f_new, F_new, t = yield from search.run(x, f, F, sigma, level)
        # The step is s = -tσF, so s's/s'y takes one pass over the n numbers, unless the difference cancels.
        change = 2 * f - float(F.dot(F_new))
        estimate = t * sigma * 2 * f / change if abs(change) > 2e-3 * f else _quotient(x_new - x, F_new - F)
        if options.min_step <= abs(estimate) <= options.max_step:
            yield ParameterChange("update", "sigma", sigma, estimate)
        else:
            estimate = yield from _repair(options, x, x_new, f_new, sigma, estimate)
        x, f, F, sigma = x_new, f_new, F_new, estimate
        rule.feed(f)


def _quotient(s: Vector, y: Vector) -> float:
    """s's/s'y, or NaN if s'y = 0."""
    bend = float(s.dot(y))
    return float(s.dot(s)) / bend if bend else math.nan


def _repair(options: ResidualOptions, old: Vector, x: Vector, f: float, sigma: float, estimate: float) -> Steps[float]:
    """A usable σ at the new point x, where s's/s'y is undefined or out of range."""
    cause = "clip"
    if math.isnan(estimate):
        if negligible(norm(x - old), old):
            yield stalled("update")
        yield Safeguard("update", "no-curvature")
        cause, estimate = "fallback", 1 / min(max(math.sqrt(2 * f), 1e-5), 1.0)
    repaired = math.copysign(min(max(abs(estimate), options.min_step), options.max_step), estimate)
    yield ParameterChange("update", "sigma", sigma, repaired, cause, facts={"estimate": estimate})
    return repaired
