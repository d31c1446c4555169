"""The adaptive trust region of Saeidian and Peyghami: the model's Hessian is one number, and the radius follows ‖g‖."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ...problems.vectors import EPSILON, Vector, norm
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Iteration, Model, ParameterChange, Reason, Region, Safeguard, Steps, Trial, Verdict
from ..moments import Moment
from ..options import option
from ..parts.arithmetic import Point, finite, negligible, stalled
from ..parts.reference import ReferenceRule
from .ratio import RatioOptions, ratio_test

SOURCE = (
    "Z. Saeidian and F. Arzani (2019), Solving unconstrained optimization problems by combining a nonmonotone "
    "trust-region algorithm with the filter technique (in Persian)"
)
MIN_CURVATURE = 1e-6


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


class AdaptiveStep:
    """The inner method. Its state, `curvature` (γ) and `scale` (ν), lasts for the whole run."""

    def __init__(self, problem: Counted, options: AdaptiveOptions, accept: Reason) -> None:
        self.curvature, self.scale = 1.0, options.radius_scale
        self._problem, self._options, self._accept = problem, options, accept

    def take(
        self, z: Point, reference: float, rescue: Callable[[Point], Steps[bool]] | None = None
    ) -> Steps[tuple[Point, bool]]:
        """Shrink the region until a trial passes the ratio test or `rescue` takes it. Returns it, and if rescued."""
        problem, options, gamma, size = self._problem, self._options, self.curvature, norm(z.g)
        yield Model("model", z.x, z.f, z.g, gamma)
        radius = min(self.scale * size / gamma, options.max_radius)
        yield Region("region", z.x, radius, facts={"scale": self.scale, "full_step": size / gamma})
        while True:
            length = min(size / gamma, radius)
            if negligible(length, z.x):
                yield stalled("shrink")
            d = -(length / size) * z.g
            x = z.x + d
            f = problem.f(x)
            yield Trial("trial", x, f, facts={"case": "boundary" if length == radius else "interior"})
            reason = Reason.NOT_FINITE
            if math.isfinite(f):
                test = ratio_test(options, reference, f, length * (size - gamma * length / 2))
                yield test
                if not (test.passed or rescue):
                    reason = Reason.POOR_RATIO
                elif finite(g := problem.grad(x)):
                    new, reason = Point(x, f, g), Reason.POOR_RATIO
                    if test.passed:
                        yield Verdict("move", self._accept)
                    if test.passed or (rescue and (yield from rescue(new))):
                        yield from self.learn("update", z, new, d)
                        yield from self._rescale(test.left)
                        return new, not test.passed
            yield Verdict("shrink", reason)
            shrinks = 0
            while radius >= length:  # a radius that leaves d as it was would only repeat the trial
                radius, shrinks = options.shrink * radius, shrinks + 1
            yield Region("shrink", z.x, radius, facts={"shrinks": shrinks})

    def learn(self, line: str, old: Point, new: Point, d: Vector) -> Steps[None]:
        """Estimate the curvature along the step d from the values and slopes at both its ends."""
        options, square = self._options, max(float(d @ d), 1e-300)
        if abs(old.f - new.f) <= 1e4 * EPSILON * abs(new.f):
            yield Safeguard(line, "values-are-noise")
            q = float((new.g - old.g) @ d)
        else:
            q = 4 * (old.f - new.f) + 3 * float(new.g @ d) + float(old.g @ d)
        if not q > 0:
            yield Safeguard(line, "no-upward-curvature", facts={"estimate": q / square})
            q = options.fallback_curvature
        before, self.curvature = self.curvature, min(max(MIN_CURVATURE, q / square), options.max_curvature)
        yield ParameterChange(line, "curvature", before, self.curvature, "" if self.curvature == q / square else "clip")

    def _rescale(self, r: float) -> Steps[None]:
        options, old = self._options, self.scale
        if r < options.poor_ratio:
            self.scale, cause = options.shrink * old, "poor-ratio"
        elif r > options.good_ratio and old < options.max_radius_scale:
            self.scale, cause = min(options.grow * old, options.max_radius_scale), "good-ratio"
        else:
            return
        yield ParameterChange("update", "radius_scale", old, self.scale, cause, facts={"ratio": r})


PSEUDOCODE = {
    "start": "choose a start x; γ = 1, ν = ν₀",
    "check": "while ‖g‖ > tol:",
    "reference": "  R = the value to beat, from recent f",
    "model": "  model m(d) = gᵀd + ½γ‖d‖²",
    "region": "  Δ = min(ν‖g‖/γ, Δ_{max})",
    "trial": "  d = the model's best step with ‖d‖ ≤ Δ",
    "ratio": "  r = (R − f(x + d)) / −m(d)",
    "shrink": "  if r < μ: reject, shrink Δ, find d again",
    "move": "  x = x + d",
    "update": "  update γ from the step, and ν from r",
}


def adaptive_tr(problem: Counted, x: Vector, options: AdaptiveOptions) -> Events:
    here = Point(x, problem.f(x), problem.grad(x))
    rule, inner = ReferenceRule(options, here.f), AdaptiveStep(problem, options, Reason.GOOD_RATIO)
    while True:
        yield Iteration("check", *here)
        yield rule.event("reference")
        here, _ = yield from inner.take(here, rule.value)
        rule.feed(here.f)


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
