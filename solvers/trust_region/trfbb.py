"""TRFBB and NNFBB: a watchdog with a filter, around an adaptive trust region or plain Barzilai-Borwein steps."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

from ...problems.vectors import Vector, norm
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Iteration, Reason, Steps, Test, Verdict
from ..moments import Moment
from ..options import option
from ..parts.arithmetic import Point, noise, slack_sequence
from ..parts.filter import Filter, FilterOptions
from ..parts.line_search import Lines, backtrack
from ..parts.reference import ReferenceOptions, ReferenceRule
from .adaptive import SOURCE, AdaptiveOptions, AdaptiveStep
from .barzilai_borwein import SpectralStep

InnerStep = Callable[[Point, float, Filter], Steps[tuple[Point | None, bool]]]
"""From a point, with its reference: the next inner point if there is one, and whether the filter has taken it."""


@dataclass(frozen=True)
class WatchdogOptions(FilterOptions, ReferenceOptions):
    inner_steps: int = option(
        5,
        "How many inner steps may pass without a new iterate before the method goes back to x.",
        low=1,
        high=100,
        label="Inner steps N",
    )
    sufficient_decrease: float = option(
        1e-4,
        "How far below the relaxed reference T a point must be, for each unit of distance or slope.",
        low=1e-12,
        high=0.5,
        label="Sufficient decrease c",
    )


@dataclass(frozen=True)
class TrfbbOptions(WatchdogOptions, AdaptiveOptions):
    filter_sees_rejected: bool = option(
        False,
        "Stepscope's extension, not in the paper: a trial that fails the ratio test is offered to the filter, and "
        "becomes the next iterate if the filter accepts it.",
        label="Filter sees rejected trials (our extension)",
        primary=True,
    )


_OPENING = {
    "check": "while ‖g‖ > tol:",
    "reference": "  R = the value to beat; T = (1 + η)R; z = x",
}
_CLOSING = {
    "filter": "    if the filter accepts g(z): x = z, done",
    "watchdog": "    if f(z) ≤ T − c·distance: x = z, done",
    "fallback": "  if no z was kept: backtrack from x along −g",
}
TRFBB_PSEUDOCODE = {
    "start": "choose a start x; γ = 1, ν = ν₀, empty filter",
    **_OPENING,
    "model": "  up to N times, with m(d) = gᵀd + ½γ‖d‖²:",
    "region": "    Δ = min(ν‖g‖/γ, Δ_{max})",
    "trial": "    d = the model's best step with ‖d‖ ≤ Δ",
    "ratio": "    r = (R − f(z + d)) / −m(d)",
    "rescue": "    if r < μ, optionally let the filter take it",
    "shrink": "    if r < μ: reject, shrink Δ, find d again",
    "move": "    z = z + d",
    "update": "    update γ from the step, and ν from r",
    **_CLOSING,
}
NNFBB_PSEUDOCODE = {
    "start": "choose a start x; γ = 1, empty filter",
    **_OPENING,
    "model": "  up to N times, with m(d) = gᵀd + ½γ‖d‖²:",
    "trial": "    z = z − g/γ, with no test",
    "update": "    γ = the curvature seen along that step",
    **_CLOSING,
}


def trfbb(problem: Counted, x: Vector, options: TrfbbOptions) -> Events:
    inner = AdaptiveStep(problem, options, Reason.INNER_STEP)

    def step(z: Point, reference: float, kept: Filter) -> Steps[tuple[Point | None, bool]]:
        rescue = (lambda trial: _offer("rescue", kept, trial)) if options.filter_sees_rejected else None
        return inner.take(z, reference, rescue)

    return _watchdog(problem, x, options, inner, step)


def nnfbb(problem: Counted, x: Vector, options: WatchdogOptions) -> Events:
    inner = SpectralStep(problem)

    def step(z: Point, reference: float, kept: Filter) -> Steps[tuple[Point | None, bool]]:
        return (yield from inner.take(z)), False

    return _watchdog(problem, x, options, inner, step)


def _watchdog(
    problem: Counted, x: Vector, options: WatchdogOptions, inner: AdaptiveStep | SpectralStep, step: InnerStep
) -> Events:
    here = Point(x, problem.f(x), problem.grad(x))
    rule, kept = ReferenceRule(options, here.f), Filter(options, problem.n, here.f)
    for k in count():
        yield Iteration("check", *here)
        relaxed = (1 + slack_sequence(k)) * rule.value if rule.value > 0 else rule.value
        yield rule.event("reference", relaxed=relaxed)
        curvature = inner.curvature
        new = yield from _inner_points(options, here, rule, relaxed, kept, step)
        if new is None:
            d, c = -here.g / curvature, options.sufficient_decrease
            new, t = yield from backtrack(problem, Lines.at("fallback"), here, d, c1=c, reference=relaxed, symbol="T")
            yield from inner.learn("fallback", here, new, t * d)
        here = new
        rule.feed(here.f)


def _inner_points(
    options: WatchdogOptions, here: Point, rule: ReferenceRule, relaxed: float, kept: Filter, step: InnerStep
) -> Steps[Point | None]:
    """The first of up to N inner points that the filter or the watchdog test accepts."""
    z, distance = here, 0.0
    for i in range(1, options.inner_steps + 1):
        new, rescued = yield from step(z, rule.value, kept)
        if new is None or rescued:
            return new
        z, distance = new, max(distance, norm(new.x - here.x))
        if z.f <= kept.ceiling and (size := norm(z.g)) <= options.tol:
            yield Test("filter", "small gradient", size, "<=", options.tol, "‖g(z)‖ ≤ tol")
            yield Verdict("filter", Reason.STATIONARY)
            return z
        if (yield from _offer("filter", kept, z)):
            return z
        bound = relaxed - options.sufficient_decrease * distance + noise(here.f)
        test = Test("watchdog", "watchdog", z.f, "<=", bound, "f(z) ≤ T − c·distance")
        yield test
        if test.passed:
            yield Verdict("watchdog", Reason.ENOUGH_DECREASE)
            return z
        yield Verdict("watchdog", Reason.NOT_KEPT, facts={"inner": i})
        rule = rule.fork()
        rule.feed(z.f)
    return None


def _offer(line: str, kept: Filter, point: Point) -> Steps[bool]:
    admission = yield from kept.consider(line, point)
    if admission:
        yield Verdict(line, Reason.FILTER)
        yield kept.admit(line, admission)
    return admission is not None


TRFBB = Solver(
    "trfbb",
    "TRFBB",
    trfbb,
    TRFBB_PSEUDOCODE,
    TrfbbOptions,
    family="trust-region",
    source=SOURCE,
    when="A trust region with no Hessian, a memory and a filter. Each step is cheap, so it suits large n.",
    presets={"paper": {"max_curvature": 1e6}},
    examples=(
        Example(
            "TRFBB in a valley",
            "The trial climbs the valley's wall and is rejected. At the next step (→) the circle shrinks.",
            "rosenbrock",
            moment=Moment("verdict", {"reason": "poor-ratio"}, nth=21),
        ),
        Example(
            "A trial that the filter rescues",
            "The ratio test fails, but the gradient there is new to the filter, so the point is kept. This needs our "
            "extension: in the paper the filter only sees points that have already passed.",
            "rosenbrock",
            {"filter_sees_rejected": True, "memory": 0},
            moment=Moment("verdict", {"reason": "filter", "line": "rescue"}),
        ),
    ),
)
NNFBB = Solver(
    "nnfbb",
    "NNFBB",
    nnfbb,
    NNFBB_PSEUDOCODE,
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
