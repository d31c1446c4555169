"""The textbook trust-region method with the exact Hessian."""

import math
from dataclasses import dataclass

import numpy as np

from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import Matrix, Vector, norm
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Iteration, Model, ParameterChange, Reason, Region, Safeguard, Steps, Trial, Verdict
from ..moments import Moment
from ..options import inherited, option
from ..parts.arithmetic import Point, finite, stalled, too_short
from ..parts.radius_cap import CAP, CAP_HELP, RadiusCap
from ..parts.reference import REFERENCE, ReferenceRule
from ..pseudocode import GRADIENT, WHILE_STEEP, Glossary, Pseudocode, Symbol
from .ratio import RATIO, RatioOptions, ratio_test
from .subproblem import SUBPROBLEMS, Step, exact

_CAUCHY_IN_A_ROW, _CAUCHY_IN_ALL = 20, 100


@dataclass(frozen=True)
class TrustRegionOptions(RatioOptions):
    subproblem: str = option(
        "exact",
        "How the model is minimised in the circle. exact: its true minimiser. dogleg: along a bent path to the "
        "Newton point. steihaug: by conjugate gradients. cauchy: along the gradient only.",
        choices=tuple(SUBPROBLEMS),
        label="Step",
        primary=True,
    )
    radius: float = option(1.0, "The radius at the start.", low=1e-8, high=1e12, label="First radius", primary=True)
    reference: str = inherited(RatioOptions, "reference", "monotone")
    memory: int = inherited(RatioOptions, "memory", 20, primary=False)
    shrink: float = inherited(RatioOptions, "shrink", 0.25)
    grow: float = inherited(RatioOptions, "grow", 2.0)
    max_radius: float = inherited(RatioOptions, "max_radius", 1000.0, help=CAP_HELP)

    def check(self, n: int) -> None:
        super().check(n)
        self._require_order("radius", "max_radius")


GLOSSARY = (
    GRADIENT
    | REFERENCE
    | RATIO
    | CAP
    | Glossary({"H": Symbol("the Hessian", "model.matrix")}, {"corners": "the bends of the path that the step lies on"})
)
PSEUDOCODE = Pseudocode(
    {
        "start": ("choose a start x and a radius Δ", "Δ, x"),
        "check": WHILE_STEEP,
        "reference": ("  R = the value to beat: f(x), or more", "R"),
        "model": ("  model m(d) = gᵀd + ½dᵀHd", "m, g, H, d"),
        "region": ("  trust it where ‖d‖ ≤ Δ", "Δ, d"),
        "trial": ("  d = a step that lowers m in that region", "m, d"),
        "ratio": ("  r = (R − f(x + d)) / −m(d)", "r, R, m"),
        "shrink": ("  if r < μ: reject, shrink Δ, find d again", "r, μ, Δ"),
        "move": ("  x = x + d", "x, d"),
        "resize": ("  shrink Δ if r < μ₁; grow it if r > μ₂ at the edge", "Δ, r, μ₁, μ₂"),
    },
    GLOSSARY,
)


def trust_region(problem: Counted, x: Vector, options: TrustRegionOptions) -> Events:
    here, radius = Point(x, problem.f(x), problem.grad(x)), options.radius
    rule, cap = ReferenceRule(options, here.f), RadiusCap(options, options.max_radius)
    subproblem = _Subproblem(options.subproblem)
    while True:
        yield Iteration("check", *here)
        yield rule.event("reference")
        H = problem.hess(here.x)
        if not np.isfinite(H).all():
            yield Safeguard("model", "no-hessian")
            H = np.zeros_like(H)
        H = H / 2 + H.T / 2
        yield Model("model", here.x, here.f, here.g, H)
        yield Region("region", here.x, radius)
        there, r, radius = yield from _step(problem, options, subproblem, here, H, rule.value, radius)
        length, old = norm(there.x - here.x), radius
        if r < options.poor_ratio:
            radius = options.shrink * length
            yield ParameterChange("resize", "radius", old, radius, "poor-ratio", facts={"ratio": r})
        elif r > options.good_ratio and length >= 0.999 * radius:
            radius = yield from cap.allow("resize", radius, options.grow * radius)
            if radius > old:
                yield ParameterChange("resize", "radius", old, radius, "good-ratio", facts={"ratio": r})
        here = there
        rule.feed(here.f)


class _Subproblem:
    """Where H is indefinite the dogleg falls back on steps down the gradient, which crawl if they go on."""

    def __init__(self, name: str) -> None:
        self._solve = SUBPROBLEMS[name]
        self._in_a_row = self._in_all = 0

    def step(self, here: Point, H: Matrix, radius: float) -> Steps[Step]:
        step = self._solve(here.g, H, radius)
        crawled = self._in_a_row >= _CAUCHY_IN_A_ROW or self._in_all >= _CAUCHY_IN_ALL
        if step.case != "indefinite":
            self._in_a_row *= crawled
            return step
        yield Safeguard("trial", "exact-for-dogleg" if crawled else "cauchy-for-dogleg")
        self._in_a_row, self._in_all = self._in_a_row + 1, self._in_all + 1
        return exact(here.g, H, radius) if crawled else step


def _step(
    problem: Counted,
    options: TrustRegionOptions,
    subproblem: _Subproblem,
    here: Point,
    H: Matrix,
    reference: float,
    radius: float,
) -> Steps[tuple[Point, float, float]]:
    """Shrink the region until a trial is accepted. Returns it, its ratio and the radius."""
    while True:
        radius = problem.chosen(radius)
        if too_short(np.full_like(here.x, radius), here.x):
            yield stalled("shrink")
        d, case, corners = yield from subproblem.step(here, H, radius)
        if too_short(d, here.x):
            yield stalled("trial")
        x = here.x + d
        f = problem.f(x)
        yield Trial("trial", x, f, facts={"case": case, "corners": np.array(corners)})
        reason = Reason.NOT_FINITE
        if math.isfinite(f):
            test = ratio_test(options, reference, f, -float(here.g @ d + d @ H @ d / 2))
            yield test
            if not test.passed:
                reason = Reason.POOR_RATIO
            elif finite(g := problem.grad(x)):
                yield Verdict("move", Reason.GOOD_RATIO)
                return Point(x, f, g), test.left, radius
        yield Verdict("shrink", reason)
        radius = options.shrink * min(radius, norm(d))  # from the step, so that the same trial is never made twice
        yield Region("shrink", here.x, radius)


TRUST_REGION = Solver(
    "trust-region",
    "Trust region",
    trust_region,
    PSEUDOCODE,
    TrustRegionOptions,
    family="trust-region",
    source="Nocedal and Wright, Numerical Optimization, 2nd edition (2006), chapter 4",
    when="The textbook method: reliable and fast when the Hessian is known and n is modest.",
    max_n=MAX_DENSE_N,
    examples=(
        Example(
            "A shrinking radius",
            "The model's ellipses fit the curved valley only nearby, so a long step fails and the circle shrinks.",
            "rosenbrock",
            moment=Moment("verdict", {"reason": "poor-ratio"}),
        ),
        Example(
            "A trial outside the domain",
            "The first step lands where the logarithm is undefined. That is just one more rejection.",
            "log-barrier",
            {"radius": 10.0},
            moment=Moment("verdict", {"reason": "not-finite"}),
        ),
        Example(
            "The hard case",
            "The gradient points along the ridge, yet the exact step finds the way down off it.",
            "saddle",
            moment=Moment("trial", {"case": "hard"}),
        ),
    ),
)
