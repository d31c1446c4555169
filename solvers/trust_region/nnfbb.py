"""NNFBB: TRFBB's watchdog and filter, around unchecked Barzilai-Borwein steps."""

import math
from itertools import count

from ...problems.vectors import Vector, norm
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Iteration, Model, Reason, Safeguard, Steps, Trial, Verdict
from ..moments import Moment
from ..parts.arithmetic import Point, finite, stalled, too_short
from ..parts.filter import Filter
from ..parts.reference import ReferenceRule
from ..pseudocode import GRADIENT, WHILE_STEEP, Pseudocode
from .adaptive import ROUND_MODEL, SOURCE, clip_curvature, squared_length
from .watchdog import WATCHDOG, Watchdog, WatchdogOptions

MAX_CURVATURE = 1e6

PSEUDOCODE = Pseudocode(
    {
        "start": ("choose a start x; γ = 1, empty filter", "γ, filter, x"),
        "check": WHILE_STEEP,
        "reference": ("  R = the value to beat; T = (1 + η)R; z = x", "R, T, η, z"),
        "model": ("  up to N times, with m(d) = gᵀd + ½γ‖d‖²:", "N, m, g, γ"),
        "trial": ("    z = z − g/γ, with no test", "z, g, γ"),
        "update": ("    γ = the curvature seen along that step", "γ"),
        "filter": ("    if the filter accepts g(z): x = z, done", "v, w, L, U"),
        "watchdog": ("    if f(z) ≤ T − c·distance: x = z, done", "z, T, c, x"),
        "fallback": ("  if no z was kept: backtrack along −g/γ, as at x", "z, g, γ, x"),
    },
    GRADIENT | ROUND_MODEL | WATCHDOG,
)


def nnfbb(problem: Counted, x: Vector, options: WatchdogOptions) -> Events:
    here, gamma = Point(x, problem.f(x), problem.grad(x)), 1.0
    rule, gradient_filter = ReferenceRule(options, here.f), Filter(options, problem.n, here.f)
    for k in count():
        yield Iteration("check", *here)
        watchdog, z, gamma_at_x, done = Watchdog(options, here, rule, k), here, gamma, False
        yield rule.event("reference", relaxed=watchdog.T)
        for _ in range(options.inner_steps):
            yield Model("model", z.x, z.f, z.g, gamma)
            d = -z.g / gamma
            new = yield from _unchecked_step(problem, z, d)
            if new is None:
                break
            gamma = yield from _update_curvature("update", gamma, d, new.g - z.g)
            z = new
            if done := (yield from watchdog.keeps(z, gradient_filter)):
                break
        if not done:
            z, s = yield from watchdog.go_back(problem, -here.g / gamma_at_x)
            gamma = yield from _update_curvature("fallback", gamma, s, z.g - here.g)
        here = z
        rule.feed(here.f)


def _unchecked_step(problem: Counted, z: Point, d: Vector) -> Steps[Point | None]:
    """The point z + d, or None if f or its gradient is not defined there."""
    if too_short(d, z.x):
        yield stalled("trial")
    x = z.x + d
    f = problem.f(x)
    yield Trial("trial", x, f, facts={"case": "unchecked"})
    if math.isfinite(f) and finite(g := problem.grad(x)):
        return Point(x, f, g)
    yield Verdict("trial", Reason.NOT_FINITE)
    return None


def _update_curvature(line: str, gamma: float, s: Vector, y: Vector) -> Steps[float]:
    """γ = sᵀy/sᵀs for the step s and the change y in g, or ‖y‖/‖s‖ where f does not curve up."""
    square = squared_length(s)
    estimate = float(s @ y) / square
    if not estimate > 0:
        yield Safeguard(line, "size-of-curvature", facts={"estimate": estimate})
        estimate = norm(y) / math.sqrt(square)
    return (yield from clip_curvature(line, gamma, estimate, MAX_CURVATURE))


NNFBB = Solver(
    "nnfbb",
    "NNFBB",
    nnfbb,
    PSEUDOCODE,
    WatchdogOptions,
    family="trust-region",
    source=SOURCE,
    when="TRFBB's watchdog and filter around bold, unchecked steps. It shows what the outer loop is for.",
    presets={"paper": {}},
    examples=(
        Example(
            "The watchdog goes back",
            "The unchecked inner points wander off and none is kept, so the method returns to x and searches a line.",
            "rosenbrock",
            moment=Moment("model", {"line": "fallback"}),
        ),
    ),
)
