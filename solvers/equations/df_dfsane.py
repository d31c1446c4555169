"""DF-DFSANE: a spectral residual method whose filter sees both trials before the decrease tests do."""

import math
from dataclasses import dataclass

from ...problems.vectors import Vector
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Model, Steps
from ..moments import Moment
from ..parts.arithmetic import Point
from ..parts.filter import FILTER, Filter, FilterOptions
from ..parts.reference import ReferenceRule
from ..pseudocode import Glossary, Pseudocode, Symbol
from .spectral import SOURCE, SPECTRAL, ResidualOptions, evaluate, iteration, update_sigma
from .two_sided import falls_enough, shorten, step, try_point


@dataclass(frozen=True)
class FilteredOptions(FilterOptions, ResidualOptions):
    pass


GLOSSARY = (
    SPECTRAL
    | FILTER
    | Glossary({"filter": Symbol("past residuals that a new one must improve on", "filter-change.vectors")})
)
PSEUDOCODE = Pseudocode(
    {
        "start": ("choose a start x and σ; empty filter", "σ, filter, x"),
        "check": ("while ‖F‖ > tol, with merit f = ½‖F‖²:", "F, f, tol"),
        "reference": ("  R = the value to beat: f(x), or more", "R"),
        "direction": ("  d = −σF; t = 1 on each side", "σ, F, t, d"),
        "plus": ("  try x + td; take it if the filter accepts", "v, w, L, U"),
        "minus": ("  try x − td; take it if the filter accepts", "v, w, L, U"),
        "test-plus": ("  take x + td if f there ≤ R − γt²f(x)", "R, γ, t"),
        "test-minus": ("  take x − td if f there ≤ R − γt²f(x)", "R, γ, t"),
        "shorten": ("  if none was taken: shorten each t; try again", "t"),
        "update": ("  σ = sᵀs/sᵀy (s: the step, y: the change in F)", "σ, s, y, F"),
    },
    GLOSSARY,
)


def df_dfsane(problem: Counted, x: Vector, options: FilteredOptions) -> Events:
    here, sigma = evaluate(problem, x), options.first_step
    rule, residual_filter = ReferenceRule(options, here.f), Filter(options, problem.n, here.f)
    while True:
        x, f, F = here
        yield iteration(x, f, F)
        yield rule.event("reference")
        d = -sigma * F
        yield Model(
            "direction", x, f, kind="two-sided-line", facts={"sigma": sigma, "level": rule.value, "direction": d}
        )
        new, t = yield from _search(problem, here, d, rule.value, options.sufficient_decrease, residual_filter)
        old, here = here, new
        s, y = step(t, d), here.g - old.g
        sigma = yield from update_sigma(options, sigma, s, y, here)
        rule.feed(here.f)


def _search(
    problem: Counted, here: Point, d: Vector, R: float, gamma: float, residual_filter: Filter
) -> Steps[tuple[Point, float]]:
    """The lines from `plus` to `shorten`: the point taken, and its signed t."""
    t_plus = t_minus = 1.0
    while True:
        t_plus = problem.chosen(t_plus)
        plus = yield from try_point(problem, "plus", here.x, t_plus, d)
        if math.isfinite(plus.f) and (yield from residual_filter.offer("plus", plus)):
            return plus, t_plus
        t_minus = problem.chosen(t_minus)
        minus = yield from try_point(problem, "minus", here.x, -t_minus, d)
        if math.isfinite(minus.f) and (yield from residual_filter.offer("minus", minus)):
            return minus, -t_minus
        bound = R - gamma * t_plus * t_plus * here.f
        if (yield from falls_enough("test-plus", plus, bound, "f(x + td) ≤ R − γt²f(x)", trial=-2)):
            return plus, t_plus
        bound = R - gamma * t_minus * t_minus * here.f
        if (yield from falls_enough("test-minus", minus, bound, "f(x − td) ≤ R − γt²f(x)")):
            return minus, -t_minus
        t_plus, t_minus = yield from shorten(here, d, t_plus, plus, t_minus, minus)


DF_DFSANE = Solver(
    "df-dfsane",
    "DF-DFSANE",
    df_dfsane,
    PSEUDOCODE,
    FilteredOptions,
    kind="system",
    family="equations",
    source=SOURCE,
    when="Large systems with no Jacobian. Its filter keeps trials that a line search would throw away.",
    presets={"paper": {}},
    examples=(
        Example(
            "The filter finds a way",
            "This trial is far above the value to beat, but its residual is new to the filter, so it is kept. "
            "Without the filter the method finds no root from here.",
            "valley-system",
            moment=Moment("verdict", {"reason": "filter", "uphill": True}, nth=2),
        ),
        Example(
            "With no memory, the filter pays",
            "With M = 0 the line search lets f only fall, which cuts spectral steps short. The filter keeps them "
            "whole: compare NF-DFSANE with the same memory.",
            "bowl",
            {"memory": 0},
            moment=Moment("verdict", {"reason": "filter", "uphill": True}),
        ),
        Example(
            "All four tests",
            "The filter refuses both trials, so the two decrease tests decide.",
            "four-roots",
            moment=Moment("verdict", {"line": "test-minus", "reason": "enough-decrease"}),
        ),
    ),
)
