"""What the spectral residual methods share. They solve F(x) = 0 with no Jacobian, and their merit is f = ½‖F‖²."""

import math
from dataclasses import dataclass

from ...problems.vectors import Vector, norm
from ..counted import Counted
from ..events import Iteration, ParameterChange, Safeguard, Steps
from ..options import option
from ..parts.arithmetic import Point, stalled, too_short
from ..parts.reference import REFERENCE, ReferenceOptions
from ..pseudocode import RESIDUAL, SECANT, Glossary, Symbol

SOURCE = (
    "F. Arzani and M. R. Peyghami (2016), A filter nonmonotone method for solving systems of nonlinear equations "
    "(in Persian), Journal of Operational Research in Its Applications 13(2), 85-99"
)

_UNDERFLOW = 1e-280
"""Below this, f has lost the digits of ‖F‖."""
SPECTRAL = (
    RESIDUAL
    | REFERENCE
    | SECANT
    | Glossary(
        {
            "σ": Symbol(
                "the spectral step: 1 over the curvature seen", "option.first_step, parameter-change[sigma].new"
            ),
            "d": Symbol("the direction", "model.direction"),
            "t": Symbol("the step length, negative on the backward side", "trial.t, test.t"),
            "y": Symbol("the change in F", "verdict.change"),
            "γ": Symbol("a small constant", "option.sufficient_decrease"),
        },
        {
            "sigma": "the σ of this line",
            "level": "the value that trials are compared with",
            "minus": "the backward side's next t",
            "estimate": "σ before it was brought into range",
        },
    )
)


@dataclass(frozen=True)
class ResidualOptions(ReferenceOptions):
    first_step: float = option(
        1.0, "The first trial is x − σF. This is σ at the start.", low=1e-12, high=1e12, label="First step size σ"
    )
    sufficient_decrease: float = option(
        1e-4,
        "A trial at step length t must be below the reference by this share of t²·f.",
        low=1e-12,
        high=0.5,
        label="Sufficient decrease γ",
    )
    min_step: float = option(
        1e-6, "The size of σ is never below this.", low=1e-30, high=1e12, label="Smallest step size"
    )
    max_step: float = option(1e6, "The size of σ never exceeds this.", low=1e-12, high=1e30, label="Largest step size")

    def check(self, n: int) -> None:
        super().check(n)
        self._require_order("min_step", "first_step", "max_step")


def evaluate(problem: Counted, x: Vector) -> Point:
    """x with its merit f, and its residual F in the place of a gradient."""
    F = problem.F(x)
    return Point(x, float(F.dot(F)) / 2, F)


def iteration(x: Vector, f: float, F: Vector) -> Iteration:
    return Iteration("check", x, f, F, math.sqrt(2 * f) if f > _UNDERFLOW else norm(F))


def update_sigma(options: ResidualOptions, sigma: float, s: Vector, y: Vector, new: Point) -> Steps[float]:
    """σ = sᵀs/sᵀy, with its size kept in range and its sign kept as it is."""
    s_s, s_y = float(s.dot(s)), float(s.dot(y))
    estimate, cause = s_s / s_y if s_y else math.nan, "clip"
    if options.min_step <= abs(estimate) <= options.max_step:
        yield ParameterChange("update", "sigma", sigma, estimate)
        return estimate
    if math.isnan(estimate):
        if too_short(s, new.x):
            yield stalled("update")
        yield Safeguard("update", "no-curvature")
        estimate, cause = 1 / min(max(norm(new.g), 1e-5), 1.0), "fallback"  # La Cruz, Martínez and Raydan's rule
    repaired = math.copysign(min(max(abs(estimate), options.min_step), options.max_step), estimate)
    yield ParameterChange("update", "sigma", sigma, repaired, cause, facts={"estimate": estimate})
    return repaired
