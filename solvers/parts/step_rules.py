"""The four rules that choose t in x + td: their options, their pseudocode and their events."""

import math
from dataclasses import dataclass

from ...problems.vectors import Vector, norm
from ..events import Reason, Steps, Stop, Trial, Verdict
from ..options import inherited, option
from ..pseudocode import Glossary, Lines, Symbol
from ..status import Status
from .arithmetic import Point, finite, stalled, too_short
from .exact_search import first_minimum
from .line_search import SEARCH, WOLFE, Found, Slope, Surface, backtrack, line_model, wolfe
from .search_options import DecreaseOptions, WolfeOptions


@dataclass(frozen=True)
class StepOptions(WolfeOptions):
    line_search: str = option(
        "backtracking",
        "How the step length t is chosen. backtracking: shorten it until f falls enough (the Armijo condition). "
        "wolfe: the slope must also flatten. exact: the first minimum along the line. fixed: always t₀, with no test.",
        choices=("backtracking", "wolfe", "exact", "fixed"),
        label="Line search",
        primary=True,
    )
    first_step: float = option(
        1.0,
        "The t that a line search tries first, or the fixed step (the learning rate).",
        low=1e-12,
        high=1e12,
        label="Step length t₀",
        primary=True,
        needs=("line_search", "backtracking", "wolfe", "fixed"),
    )
    backtrack_factor: float | None = option(
        None,
        "After a failed trial, t is multiplied by this. Left automatic, t goes to the bottom of a fitted parabola.",
        low=0.001,
        high=0.99,
        label="Backtracking factor ρ",
        needs=("line_search", "backtracking"),
    )
    sufficient_decrease: float = inherited(
        DecreaseOptions, "sufficient_decrease", 1e-4, needs=("line_search", "backtracking", "wolfe")
    )
    slope_ratio: float = inherited(WolfeOptions, "slope_ratio", 0.9, needs=("line_search", "wolfe"))

    def check(self, n: int) -> None:
        if self.line_search == "wolfe":
            super().check(n)


STEP = WOLFE | Glossary(
    {
        "t₀": "the first step length, or the fixed one",
        "ρ": Symbol("the backtracking factor", "option.backtrack_factor"),
    }
)
_MOVE: Lines = {"move": ("  x = x + td", "t, x, d")}


def backtracking_lines(level: str = "f(x)", factor: float | None = None) -> Lines:
    """The pseudocode of a backtracking search, under the keys of `line_search.SEARCH`."""
    return {
        "trial": ("  try x + td", "t, x, d"),
        "test": (f"  is f(x + td) ≤ {level} + c₁·t·gᵀd?", "t, c₁, g, d" if level == "f(x)" else f"{level}, t, c₁, g"),
        "reject": ("  if not: t = ρt and try again", "t, ρ") if factor else ("  if not: shorten t and try again", "t"),
        **_MOVE,
    }


def step_lines(options: StepOptions, direction: str, symbols: str, first: str = "t₀") -> Lines:
    """The pseudocode from the line that gives d, with its symbols, to the move. A search starts at t = `first`."""
    named: Lines = {"direction": (f"  {direction}", symbols)}
    if options.line_search == "exact":
        return {**named, "trial": ("  t = the first minimiser of f(x + td)", "t, x, d"), **_MOVE}
    if options.line_search == "fixed":
        return {**named, "trial": ("  t = t₀, with no test", "t, t₀"), **_MOVE}
    lines = {
        "direction": (f"  {direction}; t = {first}", f"{symbols}, t, t₀"),
        **backtracking_lines(factor=options.backtrack_factor),
    }
    if options.line_search == "wolfe":
        lines["test"] = ("  is f low enough, and the slope flatter?", "c₁, c₂")
        lines["reject"] = ("  if not: move t and try again", "t")
    return lines


def step(
    problem: Surface, here: Point, d: Vector, options: StepOptions, t: float, slope_at: Slope, shortest: float
) -> Steps[Found]:
    """Move along d by the options' rule, from the step length t. Backtracking gives up below `shortest` times t."""
    rule, c1 = options.line_search, options.sufficient_decrease
    if rule == "fixed":
        yield line_model("direction", here, d, slope=slope_at(here, d))
        t = problem.chosen(t)
        return Found((yield from leap(problem, here, t * d, t)), t)
    slope = slope_at(here, d)
    if slope > 0 or math.isnan(slope) or not norm(d):
        yield line_model("direction", here, d, slope=slope)
        yield Stop("direction", Status.STALLED, "The direction does not lead downhill, so a line search cannot use it.")
    if rule == "exact":
        yield line_model("direction", here, d, slope=slope)
        return (yield from _exact(problem, here, d, slope_at))
    if rule == "wolfe":
        c2 = options.slope_ratio
        return (yield from wolfe(problem, SEARCH, here, d, c1=c1, c2=c2, strong=True, t=t, slope_at=slope_at))
    factor, shortest = options.backtrack_factor, shortest * t
    return (
        yield from backtrack(problem, SEARCH, here, d, c1=c1, t=t, factor=factor, shortest=shortest, slope_at=slope_at)
    )


def leap(problem: Surface, here: Point, move: Vector, t: float | None = None) -> Steps[Point]:
    """Make the move with no test, on the lines "trial" and "move". Where f is not finite, the run ends."""
    x = here.x + move
    yield Trial("trial", x, f := problem.f(x), t)
    if not (math.isfinite(f) and finite(g := problem.grad(x))):
        yield Verdict("move", Reason.NOT_FINITE)
        yield Stop("move", Status.UNDEFINED, "With no test, a step landed where f or its slope is not a finite number.")
    if (x == here.x).all():
        yield stalled("move")
    yield Verdict("move", Reason.UNCHECKED)
    return Point(x, f, g)


def _exact(problem: Surface, here: Point, d: Vector, slope_at: Slope) -> Steps[Found]:
    """Its many evaluations are counted, but only the last is an event."""
    found = first_minimum(problem, here, d, slope_at) if finite(d) and slope_at(here, d) < 0 else (0.0, here)
    if found is None:
        yield Stop("trial", Status.STALLED, "f falls all along this line, so an exact search finds no minimum on it.")
    assert found
    t, point = found
    if too_short(t * d, here.x):
        yield stalled("trial")
    if (wanted := problem.chosen(t)) != t:
        return Found((yield from leap(problem, here, wanted * d, wanted)), wanted)
    yield Trial("trial", point.x, point.f, t)
    yield Verdict("move", Reason.EXACT_SEARCH)
    return Found(point, t)
