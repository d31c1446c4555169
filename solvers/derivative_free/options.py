"""The options of ORBIT and SORT-ORBIT, which differ only in two switches."""

from dataclasses import dataclass

from ..options import Options, conflict, inherited, option
from ..parts.radius_cap import CAP_HELP
from ..trust_region.ratio import RatioOptions
from .kernels import KERNELS


@dataclass(frozen=True)
class SortOrbitOptions(Options):
    order_by_value: bool = option(
        True,
        "Offer the bank's points to the model lowest f first, as SORT-ORBIT does. Off: newest first, as ORBIT does.",
        label="Lowest points first",
        primary=True,
    )
    recentre: bool = option(
        True,
        "Move the centre to the best point evaluated so far, as SORT-ORBIT does. Off: only an accepted trial moves it.",
        label="Re-centre on the best point",
        primary=True,
    )
    kernel: str = option(
        "gaussian",
        "The shape φ of the bump that the model puts on each of its points.",
        choices=tuple(KERNELS),
        label="Kernel φ",
        primary=True,
    )
    model_size: str = option(
        "rich",
        "How many points the model may use. rich: 10 for two variables, and 4n + 2 for n of them. lean: 2n + 1, as in "
        "the paper.",
        choices=("rich", "lean"),
        label="Model size",
        primary=True,
    )
    radius: float | None = option(
        None,
        "The radius at the start. auto: the size of the start's largest coordinate, but at least 1.",
        low=1e-8,
        high=1e12,
        label="First radius",
        primary=True,
    )
    scaling: bool = option(
        False,
        "Measure each variable in units of its size at the start, so that the region is an ellipse. Use it where the "
        "variables differ much in size. It is not in the papers.",
        label="Scale by the start",
    )
    max_points: int | None = option(
        None,
        "The most points that the model may use, at least n + 1. auto: the model size decides.",
        low=2,
        high=500,
        label="Most model points",
        whole=True,
    )
    shape: float = option(
        0.1,
        "Each bump is about 1/ε radii wide. The cubic kernel has no width, and ignores this.",
        low=1e-3,
        high=100,
        label="Shape ε",
    )
    accept_ratio: float = option(
        0.0,
        "With a fully linear model, a trial is accepted if f falls by more than this share of what was predicted.",
        low=0,
        high=0.99,
        label="Accept above ratio η₀",
    )
    poor_ratio: float = inherited(
        RatioOptions,
        "poor_ratio",
        0.2,
        help="From this ratio on a trial is a success. Below it the region shrinks, or the model gets a new point.",
        label="Success at ratio η₁",
    )
    shrink: float = inherited(RatioOptions, "shrink", 0.5)
    grow: float = inherited(RatioOptions, "grow", 2.0)
    max_radius: float = inherited(RatioOptions, "max_radius", 50.0, help=CAP_HELP)
    lift_cap: bool = option(
        True, "Let the default largest radius give way. Off: it always holds, as in the paper.", label="Lift the cap"
    )
    min_radius: float = option(
        1e-10,
        "Give up when the radius is below this, times ‖x‖ held between 1 and 1,000, or is lost in the rounding of x.",
        low=1e-14,
        high=1,
        label="Smallest radius",
    )
    nearby: float = option(
        10.0, "A point within this many radii of the centre counts as near.", low=1, high=1000, label="Near within θ₀"
    )
    affine_pivot: float = option(
        1e-3,
        "A point gives a new direction if it lies at least θ₀θ₁ radii off the directions found before it.",
        low=1e-8,
        high=1,
        label="Direction threshold θ₁",
    )
    extra_pivot: float = option(
        1e-7,
        "An extra point joins the model only if it adds at least this much that is new. Larger is choosier.",
        low=1e-12,
        high=1,
        label="Extra-point threshold θ₂",
    )
    backtrack_factor: float = option(
        0.9,
        "The search on the model shortens its first step by this factor until the model falls enough.",
        low=0.1,
        high=0.95,
        label="Backtracking factor α",
    )
    sufficient_decrease: float = option(
        1e-4,
        "The share of the fall that the model's slope promises which that first step must reach.",
        low=1e-12,
        high=0.5,
        label="Sufficient decrease c",
    )
    criticality: float = option(
        1.0,
        "A flat model is believed only in a radius of at most tol/(2κ).",
        low=1e-6,
        high=1e6,
        label="Criticality constant κ",
    )
    tol: float = inherited(
        Options, "tol", 1e-5, help="Stop when a fully linear model in a tiny region has a slope of at most half this."
    )
    max_iterations: int = inherited(Options, "max_iterations", 600)

    def capacity(self, n: int) -> int:
        """The most points of a model."""
        return self.max_points or (2 * n + 1 if self.model_size == "lean" else 4 * n + 2)

    def check(self, n: int) -> None:
        self._require_order("accept_ratio", "poor_ratio")
        self._require_order("min_radius", "radius", "max_radius")
        self._require_order("min_radius", "max_radius")
        if self.capacity(n) <= n:
            raise conflict(f"max_points ({self.max_points}) must be at least n + 1 = {n + 1}.", "max_points")
        if self.nearby * self.affine_pivot > 0.5:
            raise conflict(
                f"nearby ({self.nearby:g}) times affine_pivot ({self.affine_pivot:g}) must be at most 0.5, or a point "
                "on the edge of the region might not count as a new direction.",
                "nearby",
                "affine_pivot",
            )


@dataclass(frozen=True)
class OrbitOptions(SortOrbitOptions):
    order_by_value: bool = inherited(SortOrbitOptions, "order_by_value", False)
    recentre: bool = inherited(SortOrbitOptions, "recentre", False)
