"""How a run's lowest value fell as work was spent: what a data profile needs, small enough for one cell."""

import math
from dataclasses import dataclass
from typing import Self

_ALL_UP_TO = 150
_LEVELS_A_DECADE = 16
_DECADES = 9


def work(n: int, f_evals: int, g_evals: int, h_evals: int) -> int:
    """Evaluations of f, with each derivative charged one for every distinct number in it."""
    return f_evals + n * g_evals + n * (n + 1) // 2 * h_evals


@dataclass(frozen=True)
class History:
    """Each new lowest value, with the work until then. The first is the value at the start."""

    points: tuple[tuple[int, float], ...]

    @property
    def first(self) -> float:
        return self.points[0][1]

    @property
    def best(self) -> float:
        return self.points[-1][1]

    def work_to_reach(self, target: float) -> float:
        return next((spent for spent, f in self.points if f <= target), math.inf)

    def thinned(self) -> Self:
        """A long history keeps the points that first pass each of a geometric series of gaps above its best value."""
        if len(self.points) <= _ALL_UP_TO:
            return self
        kept: dict[int, tuple[int, float]] = {}
        for spent, f in self.points[:-1]:
            decades = math.log10(self.first - self.best) - math.log10(f - self.best)
            kept.setdefault(int(_LEVELS_A_DECADE * min(decades, _DECADES)), (spent, f))
        return type(self)((*kept.values(), self.points[-1]))

    def __str__(self) -> str:
        """The best value, then `work:gap` pairs. Gaps above the best value need few digits."""
        pairs = [f"{spent}:{f - self.best:{'.5g' if k else '.17g'}}" for k, (spent, f) in enumerate(self.points)]
        return " ".join([f"best:{self.best!r}", *pairs])

    @classmethod
    def read(cls, text: str) -> Self | None:
        """The history that `str` wrote; None for any other text."""
        try:
            (name, best), *pairs = (part.split(":") for part in text.split())
            points = tuple((int(spent), float(best) + float(gap)) for spent, gap in pairs)
        except ValueError:
            return None
        sound = name == "best" and points and all(0 <= spent < 2**63 and math.isfinite(f) for spent, f in points)
        return cls(points) if sound else None
