"""The limited-memory symmetric rank-one matrix of HTSA and IMPBOT. It is always positive definite."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from ...problems.vectors import EPSILON, Matrix, Vector, norm
from ..events import Safeguard, Steps
from ..parts.arithmetic import Point
from ..pseudocode import Glossary, Symbol
from .curvature import Curvature
from .pairs import PAIRS, Pair, remember

SR1 = PAIRS | Glossary(
    {
        "B": Symbol("an estimate of the Hessian", "model.matrix"),
        "γ": "a scale from the newest pair, which keeps its update positive definite",
        "SR1": "the symmetric rank-one update",
        "I": "the identity matrix",
    },
    {
        "eigenvalues": "those of B",
        "parts": "the part of g along each eigenvector",
        "lowest": "the lowest eigenvalue",
        "skipped": "how many pairs could not be used",
        "newest": "whether the newest pair is among them",
    },
)


class LimitedSR1:
    def __init__(self, size: int, n: int) -> None:
        self.pairs: deque[Pair] = deque(maxlen=size)
        self.matrix = Curvature.uniform(1.0, n)

    def learn(self, update: str, restart: str, old: Point, new: Point) -> Steps[None]:
        """Take in a move and build B afresh. `update` and `restart` are the pseudocode lines to report at."""
        if not (yield from remember(update, self.pairs, old, new)):
            return
        B, skipped = sr1(self.pairs)
        if skipped:
            facts = {"skipped": len(skipped), "newest": len(self.pairs) - 1 in skipped, "pairs": len(self.pairs)}
            yield Safeguard(update, "pair-skipped", facts=facts)
        if not _definite(B) and (dropped := len(self.pairs) - 1):
            yield Safeguard(restart, "restart", facts={"lowest": float(B.spectrum.min()), "dropped": dropped})
            self.pairs = deque([self.pairs[-1]], self.pairs.maxlen)
            B, _ = sr1(self.pairs)
        if not _definite(B):  # one pair gives a positive definite B, but rounding or overflow can spoil it
            yield Safeguard(restart, "plain-matrix")
            pair = self.pairs.pop()
            size = pair.y_norm / pair.s_norm
            B = Curvature.uniform(size if 0 < size < math.inf else 1.0, new.x.size)
        self.matrix = B


def first_curvature(pair: Pair) -> float:
    """1/γ for the paper's γ = t - √(t² - p), where t = s's/s'y and p = s's/y'y, in a form that cannot cancel."""
    cosine = pair.sy / pair.s_norm / pair.y_norm
    return pair.y_norm / pair.s_norm * (1 + math.sqrt(max(1 - cosine * cosine, 0.0))) / cosine


def sr1(pairs: Sequence[Pair]) -> tuple[Curvature, list[int]]:
    """I/γ updated with each pair, oldest first, and the places of the pairs that had to be skipped.

    B is kept as I/γ + Q'CQ, where the orthonormal rows of Q span the corrections so far. The eigenvalues of the
    small matrix C then give those of B.
    """
    base, n = first_curvature(pairs[-1]), pairs[-1].s.size
    room = min(len(pairs), n)
    basis, core, rank, skipped = np.empty((room, n)), np.zeros((room, room)), 0, []
    for place, pair in enumerate(pairs):
        Q = basis[:rank]
        w = pair.y - base * pair.s - (core[:rank, :rank] @ (Q @ pair.s)) @ Q
        ws, size = float(w @ pair.s), norm(w)
        if not (abs(ws) > 1e-8 * size * pair.s_norm and size > 1e-12 * pair.y_norm):
            skipped.append(place)
            continue
        along, rest = _split(Q, w)
        if rank < room and (length := norm(rest)) > 1e-13 * size:
            basis[rank], along, rank = rest / length, np.append(along, length), rank + 1
        core[:rank, :rank] += np.outer(along / ws, along)
    if not (math.isfinite(base) and np.isfinite(core).all()):
        return Curvature.uniform(math.nan, n), skipped
    values, vectors = np.linalg.eigh(core[:rank, :rank])
    return Curvature(base, vectors.T @ basis[:rank], base + values), skipped


def _split(Q: Matrix, w: Vector) -> tuple[Vector, Vector]:
    """The coordinates of w along the rows of Q, and what is left. The second pass removes the first one's rounding."""
    along = Q @ w
    rest = w - along @ Q
    again = Q @ rest
    return along + again, rest - again @ Q


def _definite(B: Curvature) -> bool:
    """An eigenvalue is `base` plus a correction, so one below the rounding of `base` has no reliable sign."""
    return bool(B.spectrum.min() > 4 * EPSILON * B.base)
