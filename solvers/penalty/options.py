"""The options of the exact penalty method."""

from dataclasses import dataclass

from ..constrained.stopping import KktOptions
from ..options import Options, inherited, option
from ..parts.search_options import DecreaseOptions

LEAST_WEIGHT = 1e-12
WIDE = {"weight": 1e-4, "wide_band": True}
"""The setting of the second pass, and the only one under which the paper's evaluation counts come out."""


@dataclass(frozen=True)
class PenaltyOptions(DecreaseOptions, KktOptions):
    weight: float = option(
        1.0,
        "The weight of f in the penalty function ψ = μf + V, where V is the total violation. The smaller it is, the "
        "more the constraints count. The method lowers it when it must.",
        low=LEAST_WEIGHT,
        high=1e6,
        label="First weight μ",
        primary=True,
    )
    band: float = option(
        0.1,
        "A constraint whose value is this close to 0 is active: the method slides along it. It is absolute, so scale "
        "the constraints sensibly.",
        low=1e-12,
        high=1e6,
        label="Band ε",
        primary=True,
    )
    structured: bool = option(
        True,
        "On: the curvature of a linear sum of squares is used exactly, and only that of the constraints is learnt. "
        "Off, or for any other f: all of it is learnt.",
        label="Structured curvature",
        primary=True,
    )
    wide_band: bool = option(
        False,
        "Start with ε at ten times the worst violation, and at least 10, so that every broken constraint is active.",
        label="Wide first band",
    )
    local_slope: float = option(
        0.1,
        "Once the relative slope ρ along the active constraints is this small, multipliers and Newton steps take over.",
        low=1e-8,
        high=0.99,
        label="Local below slope τ",
    )
    weight_factor: float = option(
        0.1, "The factor by which μ falls.", low=1e-4, high=0.9, label="Factor for the weight"
    )
    sufficient_decrease: float = inherited(
        DecreaseOptions,
        "sufficient_decrease",
        1e-4,
        help="A trial is accepted if ψ falls by this share of the predicted fall.",
        label="Sufficient decrease γ",
    )
    update_test: bool = option(
        True,
        "Learn curvature only from steps that ran mostly along the active constraints, as the paper does.",
        label="Test before learning",
    )
    update_slant: float = option(
        1.0,
        "In that test, how long the part of a step across the constraints may be, against the part along them. The "
        "allowance shrinks with every step.",
        low=1e-6,
        high=1e6,
        label="Allowed slant η",
    )
    second_pass: bool = option(
        True,
        "If the run finds no solution, run once more from the start with μ = 0.0001 and a wide band.",
        label="Second pass",
    )
    pass_iterations: int = option(
        1000, "A pass gives up after this many iterations.", low=1, high=1e9, label="Iterations in a pass"
    )
    tol: float = inherited(KktOptions, "tol", KktOptions.tol)
    max_evaluations: int = inherited(
        Options, "max_evaluations", 50_000, help="Give up after this many evaluations of the constraints."
    )

    def check(self, n: int) -> None:
        super().check(n)
        self._require_order("feasibility_tol", "band")
