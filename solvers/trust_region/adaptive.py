"""The adaptive trust region of Saeidian and Peyghami: the model's Hessian is one number, and the radius follows ‖g‖."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ...problems.vectors import EPSILON, Vector, norm
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Iteration, Model, ParameterChange, Reason, Region, Safeguard, Steps, Trial, Verdict
from ..moments import Moment
from ..options import option
from ..parts.arithmetic import Point, finite, stalled, too_short
from ..parts.filter import Filter
from ..parts.reference import REFERENCE, ReferenceRule
from ..pseudocode import GRADIENT, WHILE_STEEP, Glossary, Pseudocode, Symbol
from .ratio import RATIO, RatioOptions, ratio_test

SOURCE = (
    "Z. Saeidian and F. Arzani (2019), Solving unconstrained optimization problems by combining a nonmonotone "
    "trust-region algorithm with the filter technique (in Persian)"
)
MIN_CURVATURE = 1e-6
_NOISE = 1e4 * EPSILON
"""A change of f below this share of f is too near rounding to give a curvature."""
ROUND_MODEL = Glossary(
    {"m": "the model of f", "γ": Symbol("the model's curvature", "model.curvature, parameter-change[curvature].new")},
    {"estimate": "a curvature that is not positive", "case": "how the step was found"},
)
ADAPTIVE = (
    RATIO
    | ROUND_MODEL
    | Glossary(
        {
            "ν": Symbol(
                "the radius as a multiple of the model's best step",
                "option.radius_scale, parameter-change[radius_scale].new",
            ),
            "ν₀": "its first value",
        },
        {
            "scale": "the ν of this region",
            "full_step": "the length of the model's best step",
            "shrinks": "how often Δ was cut",
        },
    )
)


@dataclass(frozen=True)
class AdaptiveOptions(RatioOptions):
    radius_scale: float = option(
        0.25,
        "The radius is ν times the length of the model's own best step. This is ν at the start.",
        low=1e-6,
        high=1e6,
        label="First radius scale ν",
        primary=True,
    )
    max_radius_scale: float = option(256.0, "ν never exceeds this.", low=1e-6, high=1e6, label="Largest radius scale")
    max_curvature: float = option(
        1e12, "The model's curvature γ never exceeds this.", low=1, high=1e30, label="Largest curvature"
    )
    fallback_curvature: float = option(
        1e-6,
        "Where f does not curve up along the step d, γ becomes this over ‖d‖².",
        low=1e-12,
        high=1e3,
        label="Fallback curvature δ",
    )

    def check(self, n: int) -> None:
        super().check(n)
        self._require_order("radius_scale", "max_radius_scale")


PSEUDOCODE = Pseudocode(
    {
        "start": ("choose a start x; γ = 1, ν = ν₀", "γ, ν, ν₀, x"),
        "check": WHILE_STEEP,
        "reference": ("  R = the value to beat, from recent f", "R"),
        "model": ("  model m(d) = gᵀd + ½γ‖d‖²", "m, g, γ, d"),
        "region": ("  Δ = min(ν‖g‖/γ, Δ_{max})", "Δ, ν, g, γ"),
        "trial": ("  d = the model's best step with ‖d‖ ≤ Δ", "Δ, d"),
        "ratio": ("  r = (R − f(x + d)) / −m(d)", "r, R, m"),
        "shrink": ("  if r < μ: reject, shrink Δ, find d again", "r, μ, Δ"),
        "move": ("  x = x + d", "x, d"),
        "update": ("  update γ from the step, and ν from r", "γ, ν, r"),
    },
    GRADIENT | REFERENCE | ADAPTIVE,
)


class Step(NamedTuple):
    """The step d that led to `point`, with its ratio r. `rescued` says that it failed and the filter took it."""

    point: Point
    d: Vector
    r: float
    rescued: bool = False


def adaptive_tr(problem: Counted, x: Vector, options: AdaptiveOptions) -> Events:
    here, gamma, nu = Point(x, problem.f(x), problem.grad(x)), 1.0, options.radius_scale
    rule = ReferenceRule(options, here.f)
    while True:
        yield Iteration("check", *here)
        yield rule.event("reference")
        step = yield from trust_region_step(problem, options, here, rule.value, gamma, nu)
        yield Verdict("move", Reason.GOOD_RATIO)
        gamma = yield from update_curvature("update", options, gamma, here, step.point, step.d)
        nu = yield from update_radius_scale(options, nu, step.r)
        here = step.point
        rule.feed(here.f)


def trust_region_step(
    problem: Counted,
    options: AdaptiveOptions,
    z: Point,
    R: float,
    gamma: float,
    nu: float,
    rescuer: Filter | None = None,
) -> Steps[Step]:
    """The lines from `model` to `shrink`: shrink the region until a trial passes, or the `rescuer` takes it."""
    yield Model("model", z.x, z.f, z.g, gamma)
    g_norm = norm(z.g)
    full_step, radius = g_norm / gamma, min(nu * g_norm / gamma, options.max_radius)
    yield Region("region", z.x, radius, facts={"scale": nu, "full_step": full_step})
    while True:
        radius = problem.chosen(radius)
        length = min(full_step, radius)
        d = -(length / g_norm) * z.g
        if too_short(d, z.x):
            yield stalled("shrink")
        x = z.x + d
        f = problem.f(x)
        yield Trial("trial", x, f, facts={"case": "boundary" if length == radius else "interior"})
        reason = Reason.NOT_FINITE
        if math.isfinite(f):
            test = ratio_test(options, R, f, predicted=length * (g_norm - gamma * length / 2))
            yield test
            if not test.passed and rescuer is None:
                reason = Reason.POOR_RATIO
            elif finite(g := problem.grad(x)):
                new, reason = Point(x, f, g), Reason.POOR_RATIO
                if test.passed:
                    return Step(new, d, test.left)
                if rescuer and (yield from rescuer.offer("rescue", new)):
                    return Step(new, d, test.left, rescued=True)
        yield Verdict("shrink", reason)
        shrinks = 0
        while radius >= length:  # a radius that leaves d as it was would only repeat the trial
            radius, shrinks = options.shrink * radius, shrinks + 1
        yield Region("shrink", z.x, radius, facts={"shrinks": shrinks})


def update_curvature(
    line: str, options: AdaptiveOptions, gamma: float, old: Point, new: Point, d: Vector
) -> Steps[float]:
    """γ = q/dᵀd, where q estimates dᵀ∇²f d from the values and slopes at both ends of the step d."""
    if abs(old.f - new.f) <= _NOISE * abs(new.f):
        yield Safeguard(line, "values-are-noise")
        q = float((new.g - old.g) @ d)
    else:
        q = 4 * (old.f - new.f) + 3 * float(new.g @ d) + float(old.g @ d)
    square = squared_length(d)
    if not q > 0:
        yield Safeguard(line, "no-upward-curvature", facts={"estimate": q / square})
        q = options.fallback_curvature
    return (yield from clip_curvature(line, gamma, q / square, options.max_curvature))


def squared_length(d: Vector) -> float:
    """dᵀd, kept from underflowing so that it can divide."""
    return max(float(d @ d), 1e-300)


def clip_curvature(line: str, gamma: float, estimate: float, highest: float) -> Steps[float]:
    clipped = min(max(MIN_CURVATURE, estimate), highest)
    yield ParameterChange(line, "curvature", gamma, clipped, "" if clipped == estimate else "clip")
    return clipped


def update_radius_scale(options: AdaptiveOptions, nu: float, r: float) -> Steps[float]:
    """ν shrinks after a poor ratio and grows after a good one."""
    if r < options.poor_ratio:
        changed, cause = options.shrink * nu, "poor-ratio"
    elif r > options.good_ratio and nu < options.max_radius_scale:
        changed, cause = min(options.grow * nu, options.max_radius_scale), "good-ratio"
    else:
        return nu
    yield ParameterChange("update", "radius_scale", nu, changed, cause, facts={"ratio": r})
    return changed


ADAPTIVE_TR = Solver(
    "adaptive-tr",
    "Adaptive trust region",
    adaptive_tr,
    PSEUDOCODE,
    AdaptiveOptions,
    family="trust-region",
    source=SOURCE,
    when="TRFBB's inner method alone: a trust region that needs no Hessian and suits any n.",
    presets={"paper": {"max_curvature": 1e6}},
    examples=(
        Example(
            "An uphill step that pays",
            "f rises but stays under the reference, so the step stands. Set the reference rule to monotone and "
            "watch the counts grow.",
            "rosenbrock",
            moment=Moment("verdict", {"accepted": True, "uphill": True}),
        ),
    ),
)
