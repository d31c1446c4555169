"""The linear rate that theory gives, from the curvatures at the minimum and from how the run moved."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ...problems.vectors import Matrix, Vector, norm
from ...solvers.events import Iteration

_MOVES = 6
"""How many of the first moves are looked at. The last ones are mostly rounding."""
_FITS = 1e-6


class Theory(NamedTuple):
    rate: float
    rule: Literal["fixed step", "momentum", "exact search", "other search", "conjugate"]
    """How the run moved. With a search the rate is a worst case, and with another than the exact one a yardstick."""
    condition: float
    t: float = math.nan
    beta: float = math.nan


def theory_for(iterates: Sequence[Iteration], curvatures: Vector) -> Theory | None:
    """The rule is read from the moves and not from the solver's name, so a student's own method gets it too."""
    if not curvatures.size or not curvatures[0] > 1e-10 * curvatures[-1] > 0:
        return None
    early = iterates[: _MOVES + 1]
    g = np.array([each.g for each in early if each.g is not None and each.g.size == curvatures.size])
    if len(early) < 3 or len(g) < len(early) or not np.isfinite(g).all():
        return None
    moves, kappa = np.diff([each.x for each in early], axis=0), float(curvatures[-1] / curvatures[0])
    before = np.vstack([np.zeros_like(moves[0]), moves[:-1]])
    if (weights := _mix(moves, -g[:-1])) is not None and _keeps_to(iterates, weights[0], 0.0):
        return Theory(float(np.abs(1 - weights[0] * curvatures).max()), "fixed step", kappa, weights[0])
    if moves.size > 2 and (weights := _mix(moves, -g[:-1], before)) is not None and _keeps_to(iterates, *weights):
        t, beta = weights
        rate = max(float(np.abs(np.roots([1, t * each - 1 - beta, beta])).max()) for each in curvatures[[0, -1]])
        return Theory(rate, "momentum", kappa, t, beta)
    if np.linalg.matrix_rank(moves, rtol=_FITS) < 2:  # on one line every method moves along the gradient
        return None
    exact = all(abs(new @ s) <= _FITS * abs(old @ s) for s, old, new in zip(moves[:2], g, g[1:], strict=False))
    if all(_mix(s, -old) is not None for s, old in zip(moves, g, strict=False)):
        falling = all(b.f <= a.f + 1e-12 * abs(a.f) for a, b in pairwise(iterates))
        return (
            Theory((kappa - 1) / (kappa + 1), "exact search" if exact else "other search", kappa) if falling else None
        )
    conjugate = all(_mix(s, -old, last) is not None for s, old, last in zip(moves, g, before, strict=False))
    if exact and conjugate and curvatures.size > 2:  # in a plane any move is such a mix
        return Theory((math.sqrt(kappa) - 1) / (math.sqrt(kappa) + 1), "conjugate", kappa)
    return None


def _mix(moves: Matrix, *parts: Matrix) -> list[float] | None:
    """The weights with which the parts add up to the moves, if any do."""
    columns, target = np.column_stack([part.ravel() for part in parts]), moves.ravel()
    weights = np.linalg.lstsq(columns, target)[0]
    return (
        list(weights.tolist()) if weights[0] > 0 and norm(columns @ weights - target) <= _FITS * norm(target) else None
    )


def _keeps_to(iterates: Sequence[Iteration], t: float, beta: float) -> bool:
    """Whether the last move still follows the rule of the first ones."""
    older, old, new = iterates[-3:]
    if old.g is None or not (older.x.size and old.x.size and new.x.size):
        return False
    expected = beta * (old.x - older.x) - t * old.g
    return norm(new.x - old.x - expected) <= 1e-3 * norm(expected) + 1e-14 * norm(new.x)
