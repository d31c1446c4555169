"""The ratio test and its thresholds, which the trust-region methods share."""

import math
from dataclasses import dataclass

from ..events import Test
from ..options import option
from ..parts.arithmetic import reduction_ratio
from ..parts.reference import ReferenceOptions
from ..pseudocode import Glossary, Symbol

RATIO = Glossary(
    {
        "m": "the model of f",
        "Δ": Symbol("the radius of the trust region", "region.radius, parameter-change[radius].new"),
        "d": Symbol("the step", "trial[step].step"),
        "r": Symbol("actual over predicted fall", "test[ratio].left"),
        "μ": Symbol("the least ratio accepted", "option.accept_ratio"),
        "μ₁": Symbol("a poor ratio", "option.poor_ratio"),
        "μ₂": Symbol("a very good ratio", "option.good_ratio"),
    },
    {
        "actual": "the fall from the reference to the trial",
        "predicted": "the fall that the model predicts",
        "ratio": "the ratio that caused a change",
        "case": "where the step lies in the region, or how it was found",
    },
)


@dataclass(frozen=True)
class RatioOptions(ReferenceOptions):
    accept_ratio: float = option(
        0.1,
        "A trial is rejected if f falls by less than this share of what the model predicted.",
        low=1e-8,
        high=0.99,
        label="Accept at ratio μ",
        primary=True,
    )
    poor_ratio: float = option(
        0.25, "Below this ratio the region shrinks.", low=1e-8, high=0.99, label="Shrink below ratio μ₁"
    )
    good_ratio: float = option(
        0.75, "Above this ratio the region may grow.", low=1e-8, high=0.999, label="Grow above ratio μ₂"
    )
    shrink: float = option(0.5, "The factor by which the region shrinks.", low=0.01, high=0.95, label="Shrink factor")
    grow: float = option(4.0, "The factor by which the region grows.", low=1, high=100, label="Growth factor")
    max_radius: float = option(100.0, "The radius never exceeds this.", low=1e-8, high=1e12, label="Largest radius")

    def check(self, n: int) -> None:
        super().check(n)
        self._require_order("poor_ratio", "good_ratio")


def ratio_test(options: RatioOptions, reference: float, f: float, predicted: float) -> Test:
    """Whether the fall from the reference to f is enough of the predicted one. `left` is the ratio."""
    r = reduction_ratio(reference, f, predicted)
    actual = reference - f if math.isfinite(f) else math.nan
    return Test(
        "ratio", "ratio", r, ">=", options.accept_ratio, "r ≥ μ", facts={"actual": actual, "predicted": predicted}
    )
