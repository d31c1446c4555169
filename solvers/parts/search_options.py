"""The options of the line searches, so that they have the same names in every solver."""

from dataclasses import dataclass

from ..options import Options, conflict, option


@dataclass(frozen=True)
class DecreaseOptions(Options):
    sufficient_decrease: float = option(
        1e-4,
        "A step must lower f by at least this share of what the slope at its start promises.",
        low=1e-12,
        high=0.5,
        label="Sufficient decrease c₁",
    )


@dataclass(frozen=True)
class WolfeOptions(DecreaseOptions):
    slope_ratio: float = option(
        0.9,
        "A line search ends once the slope has flattened to this share of the slope at its start. "
        "A smaller value asks for a more exact search.",
        low=1e-4,
        high=0.999,
        label="Slope ratio c₂",
    )

    def check(self, n: int) -> None:
        super().check(n)
        if self.sufficient_decrease >= self.slope_ratio:
            raise conflict(
                f"sufficient_decrease ({self.sufficient_decrease:g}) must be smaller than "
                f"slope_ratio ({self.slope_ratio:g}), or no step may pass both tests.",
                "sufficient_decrease",
                "slope_ratio",
            )
