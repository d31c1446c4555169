"""What a limited-memory method remembers: its last few moves, and how the gradient changed along each."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple, Self

from ...problems.vectors import Vector, norm
from ..events import Safeguard, Steps
from ..options import Options, option
from ..parts.arithmetic import Point
from ..pseudocode import SECANT, Glossary, Symbol

_LEAST_COSINE = 1e-10
PAIRS = SECANT | Glossary(
    {"pairs": Symbol("moves, each with its change in the gradient", "model.pairs")},
    {"sy": "sᵀy of a pair that was refused", "dropped": "how many pairs were forgotten"},
)


@dataclass(frozen=True)
class PairOptions(Options):
    pairs: int = option(
        5,
        "How many of the latest moves the matrix B is built from. Each is a pair: the step s and the change y of the "
        "gradient.",
        low=1,
        high=50,
        label="Stored pairs m",
        primary=True,
    )


class Pair(NamedTuple):
    s: Vector
    y: Vector
    sy: float
    s_norm: float
    y_norm: float

    @classmethod
    def of(cls, s: Vector, y: Vector) -> Self:
        return cls(s, y, float(s.dot(y)), norm(s), norm(y))

    @property
    def curves_up(self) -> bool:
        """Whether f curves upwards along the move, as a positive definite B with Bs = y needs."""
        return self.sy > _LEAST_COSINE * self.s_norm * self.y_norm


def remember(line: str, pairs: deque[Pair], old: Point, new: Point) -> Steps[bool]:
    """Store the pair of a move, if it can be used. The oldest pair leaves a full store."""
    pair = Pair.of(new.x - old.x, new.g - old.g)
    if not pair.curves_up:
        yield Safeguard(line, "pair-refused", facts={"sy": pair.sy})
        return False
    pairs.append(pair)
    return True
