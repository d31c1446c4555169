"""The two subproblems of an SQP method: the best step that the linearised constraints allow, and the one that breaks
them least."""

import numpy as np

from ...problems.vectors import Matrix, Vector, norm
from .points import Iterate
from .quadratic_program import Solution, minimise

_FLATTEST = (1e-7, 1e-3)
"""The least curvature, against the slope over the radius. The second is for when rounding defeats the first."""
_SHORT = 1e-4
"""The curvature that makes the restoring step the shortest of those that are equally good."""
_ROUNDING = 1e-14


def best_step(here: Iterate, B: Matrix, c: Vector, equalities: int, radius: float) -> Solution | None:
    """Minimise gᵀd + ½dᵀBd with c + Jd = 0 or ≥ 0, and ‖d‖∞ ≤ radius. None if no step meets those constraints."""
    g, J, identity = here.gradient, here.J, np.eye(here.x.size)
    equal, reach = np.arange(c.size) < equalities, radius * np.abs(J).sum(axis=1)
    if (np.where(equal, np.abs(c), -c) > reach + here.rounding).any():
        return None
    rows = np.flatnonzero((reach > 0) & (equal | (c <= reach)))
    lengths = np.linalg.norm(J[rows], axis=1)
    A = np.vstack([J[rows] / lengths[:, None], identity, -identity])
    b = np.append(-c[rows] / lengths, np.full(2 * g.size, -radius))
    slack = _ROUNDING * float((np.abs(A[: rows.size]) @ np.abs(here.x)).max(initial=0))
    for flattest in _FLATTEST:
        H = B + identity * flattest * max(norm(g) / radius, float(np.diag(B).max()) * (flattest > _FLATTEST[0]))
        if found := minimise(H, g, A, b, int(equal[rows].sum()), slack):
            multipliers = np.zeros_like(c)
            multipliers[rows] = found.multipliers[: rows.size] / lengths
            return Solution(np.clip(found.d, *_walls(c, J, equalities, radius)), multipliers)
    return None


def restoring_step(W: Matrix, c: Vector, J: Matrix, equalities: int, radius: float) -> Solution | None:
    """Minimise ½dᵀWd plus the total violation of c + Jd, with ‖d‖∞ ≤ radius. The multipliers lie within ±1."""
    n, equal, reach = J.shape[1], np.arange(c.size) < equalities, radius * np.abs(J).sum(axis=1)
    # A row that cannot change sign within the region is a linear term, or nothing. The others get a slack each.
    kinked = np.flatnonzero(np.abs(c) < reach)
    multipliers = np.where(equal | (c < 0), -np.sign(c), 0.0)
    multipliers[kinked] = 0
    lengths, slope = np.linalg.norm(J[kinked], axis=1), -multipliers @ J
    height = max(norm(slope), lengths[(equal | (c < 0))[kinked]].max(initial=0.0))
    if not height > 0:
        return Solution(np.zeros(n), multipliers)
    A, b, slacks = J[kinked] / lengths[:, None], -c[kinked] / lengths / radius, np.eye(kinked.size)
    both, identity, (left, right) = equal[kinked], np.eye(n + kinked.size), _walls(c, J, equalities, radius)
    rows = np.vstack([np.block([[A, slacks], [-A[both], slacks[both]]]), identity, -identity[:n]])
    limits = np.concatenate([b, -b[both], left / radius, np.zeros_like(b), -right / radius])
    H = _SHORT * identity
    H[:n, :n] += W * (radius / height)
    if not (found := minimise(H, np.append(slope, lengths) / height, rows, limits, 0, 1e-11)):
        return None
    pulls = found.multipliers[: b.size]
    pulls[both] -= found.multipliers[b.size : b.size + both.sum()]
    multipliers[kinked] = height * pulls / lengths
    return Solution(np.clip(radius * found.d[:n], left, right), multipliers)


def _walls(c: Vector, J: Matrix, equalities: int, radius: float) -> tuple[Vector, Vector]:
    """The limits on each component of a step: the region's, and those of inequalities in one variable that hold.

    These are kept to exactly, since f is often undefined beyond a bound.
    """
    left, right = np.full(J.shape[1], -radius), np.full(J.shape[1], radius)
    rows = np.flatnonzero((np.count_nonzero(J, axis=1) == 1) & (c >= 0) & (np.arange(c.size) >= equalities))
    variables = np.abs(J[rows]).argmax(axis=1)
    slopes = J[rows, variables]
    limits = -c[rows] / slopes
    np.maximum.at(left, variables[slopes > 0], limits[slopes > 0])
    np.minimum.at(right, variables[slopes < 0], limits[slopes < 0])
    return left, right
