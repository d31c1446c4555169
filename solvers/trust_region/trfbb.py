"""TRFBB: a watchdog with a filter, around the steps of the adaptive trust region."""

from dataclasses import dataclass
from itertools import count

from ...problems.vectors import Vector
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Iteration, Reason, Verdict
from ..moments import Moment
from ..options import option
from ..parts.arithmetic import Point
from ..parts.filter import Filter
from ..parts.reference import ReferenceRule
from ..pseudocode import GRADIENT, WHILE_STEEP, Pseudocode
from .adaptive import ADAPTIVE, SOURCE, AdaptiveOptions, trust_region_step, update_curvature, update_radius_scale
from .watchdog import WATCHDOG, Watchdog, WatchdogOptions


@dataclass(frozen=True)
class TrfbbOptions(WatchdogOptions, AdaptiveOptions):
    filter_sees_rejected: bool = option(
        False,
        "Stepscope's extension, not in the paper: a trial that fails the ratio test is offered to the filter, and "
        "becomes the next iterate if the filter accepts it.",
        label="Filter sees rejected trials (our extension)",
        primary=True,
    )


PSEUDOCODE = Pseudocode(
    {
        "start": ("choose a start x; γ = 1, ν = ν₀, empty filter", "γ, ν, ν₀, filter"),
        "check": WHILE_STEEP,
        "reference": ("  R = the value to beat; T = (1 + η)R; z = x", "R, T, η, z"),
        "model": ("  up to N times, with m(d) = gᵀd + ½γ‖d‖²:", "N, m, g, γ"),
        "region": ("    Δ = min(ν‖g‖/γ, Δ_{max})", "Δ, ν, g, γ"),
        "trial": ("    d = the model's best step with ‖d‖ ≤ Δ", "Δ, d"),
        "ratio": ("    r = (R − f(z + d)) / −m(d)", "r, R, z, m"),
        "rescue": ("    if r < μ, optionally let the filter take it", "v, w, L, U"),
        "shrink": ("    if r < μ: reject, shrink Δ, find d again", "r, μ, Δ"),
        "move": ("    z = z + d", "z, d"),
        "update": ("    update γ from the step, and ν from r", "γ, ν, r"),
        "filter": ("    if the filter accepts g(z): x = z, done", "v, w, L, U"),
        "watchdog": ("    if f(z) ≤ T − c·distance: x = z, done", "z, T, c, x"),
        "fallback": ("  if no z was kept: backtrack along −g/γ, as at x", "z, g, γ, x"),
    },
    GRADIENT | ADAPTIVE | WATCHDOG,
)


def trfbb(problem: Counted, x: Vector, options: TrfbbOptions) -> Events:
    here, gamma, nu = Point(x, problem.f(x), problem.grad(x)), 1.0, options.radius_scale
    rule, gradient_filter = ReferenceRule(options, here.f), Filter(options, problem.n, here.f)
    rescuer = gradient_filter if options.filter_sees_rejected else None
    for k in count():
        yield Iteration("check", *here)
        watchdog, z, gamma_at_x = Watchdog(options, here, rule, k), here, gamma
        yield rule.event("reference", relaxed=watchdog.T)
        for _ in range(options.inner_steps):
            step = yield from trust_region_step(problem, options, z, watchdog.R, gamma, nu, rescuer)
            if not step.rescued:
                yield Verdict("move", Reason.INNER_STEP)
            gamma = yield from update_curvature("update", options, gamma, z, step.point, step.d)
            nu = yield from update_radius_scale(options, nu, step.r)
            z = step.point
            if step.rescued or (yield from watchdog.keeps(z, gradient_filter)):
                break
        else:  # no z was kept
            z, s = yield from watchdog.go_back(problem, -here.g / gamma_at_x)
            gamma = yield from update_curvature("fallback", options, gamma, here, z, s)
        here = z
        rule.feed(here.f)


TRFBB = Solver(
    "trfbb",
    "TRFBB",
    trfbb,
    PSEUDOCODE,
    TrfbbOptions,
    family="trust-region",
    source=SOURCE,
    when="A trust region with no Hessian, a memory and a filter. Each step is cheap, so it suits large n.",
    presets={"paper": {"max_curvature": 1e6}},
    examples=(
        Example(
            "TRFBB in a valley",
            "The trial climbs the valley's wall and is rejected. Step on (→) to see a smaller circle succeed.",
            "rosenbrock",
            moment=Moment("verdict", {"reason": "poor-ratio"}, nth=8),
        ),
        Example(
            "A trial that the filter rescues",
            "The ratio test fails, but the gradient there is new to the filter, so the point is kept. This needs our "
            "extension: in the paper the filter only sees points that have already passed.",
            "rosenbrock",
            {"filter_sees_rejected": True, "memory": 0},
            moment=Moment("verdict", {"reason": "filter", "line": "rescue"}),
        ),
        Example(
            "No inner point is kept",
            "Near the minimum f has less left to fall than the watchdog asks for. With one inner step and no memory "
            "no z is kept, so the method goes back to x and searches along −g.",
            "himmelblau",
            {"inner_steps": 1, "memory": 0},
            moment=Moment("model", {"line": "fallback"}),
        ),
    ),
)
