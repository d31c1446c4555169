"""Four ways to minimise m(d) = g'd + d'Hd/2 within a radius (Nocedal and Wright 2006, chapters 4 and 7)."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...problems.vectors import EPSILON, Matrix, Vector, norm


class Step(NamedTuple):
    d: Vector
    case: str
    """Where the step ended and why: interior, boundary, negative-curvature, hard, or indefinite."""
    corners: tuple[Vector, ...] = ()
    """The path that the method followed from the centre, where it has one."""


def cauchy(g: Vector, H: Matrix, radius: float) -> Step:
    """The best step along the negative gradient."""
    size = norm(g)
    u = -g / size
    curvature = float(u @ H @ u)
    if curvature > 0 and size / curvature < radius:
        return Step(size / curvature * u, "interior")
    return Step(radius * u, "boundary")


def dogleg(g: Vector, H: Matrix, radius: float) -> Step:
    """Down the gradient to the model's lowest point on that line, then straight towards the Newton point."""
    try:
        lower = np.linalg.cholesky(H)
        newton = -np.linalg.solve(lower.T, np.linalg.solve(lower, g))
    except np.linalg.LinAlgError:
        return Step(cauchy(g, H, radius).d, "indefinite")
    knee = cauchy(g, H, math.inf).d
    if not math.isfinite(norm(newton) + norm(knee)):
        return Step(cauchy(g, H, radius).d, "indefinite")
    if norm(newton) <= radius:
        return Step(newton, "interior", (knee, newton))
    if norm(knee) >= radius:
        return Step(radius / norm(knee) * knee, "boundary", (knee, newton))
    return Step(_to_boundary(knee, newton - knee, radius), "boundary", (knee, newton))


def steihaug(g: Vector, H: Matrix, radius: float) -> Step:
    """Conjugate gradients, cut short at the boundary or at a direction of negative curvature."""
    size = norm(g)
    enough = min(0.5, math.sqrt(size))
    d, residual, direction = np.zeros_like(g), g / size, -g / size  # scaled, so that no square overflows
    corners: list[Vector] = []
    for _ in range(2 * g.size):
        bent = H @ direction
        curvature, square = float(direction @ bent), float(residual @ residual)
        if not curvature > 0:
            d = _to_boundary(d, direction, radius)
            return Step(d, "negative-curvature", (*corners, d))
        ahead = d + size * square / curvature * direction
        if not norm(ahead) < radius:
            d = _to_boundary(d, direction, radius)
            return Step(d, "boundary", (*corners, d))
        d, residual = ahead, residual + square / curvature * bent
        corners.append(d)
        if norm(residual) < enough:
            break
        direction = -residual + float(residual @ residual) / square * direction
    return Step(d, "interior", tuple(corners))


def exact(g: Vector, H: Matrix, radius: float) -> Step:
    """The global minimiser: (H + λI)d = -g with H + λI positive semidefinite (Moré and Sorensen 1983)."""
    values, vectors = np.linalg.eigh(H)
    a = vectors.T @ g
    if values[0] > 0 and norm(a / values) <= radius:
        return Step(-vectors @ (a / values), "interior")
    # The unknown is the shift beyond the least allowed one, so a root very near that pole keeps its digits.
    gaps = values - min(values[0], 0.0)
    a = np.where((gaps <= EPSILON * gaps[-1]) & (np.abs(a) <= EPSILON * norm(a)), 0.0, a)
    shift = max(float(np.max(np.abs(a) / radius - gaps)), 0.0)

    def step(shift: float) -> Vector:
        return np.asarray(np.divide(-a, gaps + shift, out=np.zeros_like(a), where=(a != 0) & (gaps + shift > 0)))

    d = step(shift)
    if shift == 0 and norm(d) < radius:
        # The hard case: g has no part along the lowest eigenvector, which must make up the length.
        d[0] = math.sqrt(radius - norm(d)) * math.sqrt(radius + norm(d))
        return Step(vectors @ d, "hard")
    for _ in range(100):  # Newton's method on 1/‖d‖ = 1/radius rises to the root from the left
        length = norm(d)
        if length <= radius * (1 + 1e-13):
            break
        u = d / length
        rate = float(np.sum(np.divide(u * u, gaps + shift, out=np.zeros_like(u), where=u != 0)))
        if not 0 < rate < math.inf:
            break
        shift += (length / radius - 1) / rate
        d = step(shift)
    # A part along the lowest eigenvector that is only rounding chooses the side, but it is still the hard case.
    hard = gaps[0] == 0 and shift <= 1e-10 * norm(a) / radius
    return Step(vectors @ d * (radius / max(norm(d), radius)), "hard" if hard else "boundary")


def _to_boundary(d: Vector, direction: Vector, radius: float) -> Vector:
    """The point where the ray from d, inside the ball, leaves it."""
    u, inside = direction / norm(direction), d / radius
    along = float(inside @ u)
    return d + radius * (math.sqrt(max(along * along + 1 - float(inside @ inside), 0.0)) - along) * u


SUBPROBLEMS: dict[str, Callable[[Vector, Matrix, float], Step]] = {
    "exact": exact,
    "dogleg": dogleg,
    "steihaug": steihaug,
    "cauchy": cauchy,
}
