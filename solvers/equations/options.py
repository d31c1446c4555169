"""The options of the three spectral residual methods."""

from dataclasses import dataclass

from ..options import inherited, option
from ..parts.filter import FilterOptions
from ..parts.reference import ReferenceOptions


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


@dataclass(frozen=True)
class DfsaneOptions(ResidualOptions):
    reference: str = inherited(ReferenceOptions, "reference", "max")


@dataclass(frozen=True)
class FilteredOptions(FilterOptions, ResidualOptions):
    pass
