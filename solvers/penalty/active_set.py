"""What the method sees from one point: the active constraints, the directions along them, and their multipliers."""

import numpy as np

from ...problems.vectors import Matrix, Vector, norm
from ..constrained.points import Iterate
from ..events import Model, Test
from ..parts.optimality import violation, violations
from .merit import violation_slopes

_RANK = 1e-10
"""A singular value below this share of the largest counts as zero."""
_OUTSIDE = 1e-8
"""A multiplier is out of range only if it is further out than this, in the units of f."""
_ROUNDING = 1e-15
"""The relative error to expect in each term of ψ."""


class ActiveSet:
    """Near x, ψ is a smooth function with gradient `g`, plus a crease along each active constraint."""

    def __init__(self, here: Iterate, equalities: int, mu: float, epsilon: float, scales: Vector | float = 1.0) -> None:
        self.scales = scales
        """What the constraints have been multiplied by. The stopping test is in the problem's own units."""
        self.here, self.mu, self._equalities = here, mu, equalities
        self.active = np.flatnonzero(np.abs(here.c) <= epsilon)
        self.signs = np.where(np.abs(here.c) > epsilon, violation_slopes(here.c, equalities), 0.0)
        """Nonzero for the violated constraints: those that are broken by more than ε."""
        self.g = mu * here.gradient + here.J.T @ self.signs
        self.scale = mu * max(1.0, norm(here.gradient))
        self.reach = 2 * (1 + norm(here.x))
        """No step is longer than this."""

        self.A = here.J[self.active].T
        self.Y, self.Z, self.inverse = _bases(self.A)
        self.dependent = self.Y.shape[1] < self.active.size
        self.slope = norm(self.Z.T @ self.g) / max(1.0, norm(self.g))
        """ρ: how steep ψ is along the active constraints."""

        self._lowest = np.where(self.active < equalities, -1.0, 0.0)
        self.multipliers = self.inverse @ self.g
        self.bounded = np.clip(self.multipliers, self._lowest, 1.0)
        """The multipliers within their ranges that balance g best."""
        if self.dependent and self.excess.any():
            self.bounded = _bounded_multipliers(self.A, self.g, self._lowest)
        self.residual = self.g - self.A @ self.bounded

    @property
    def excess(self) -> Vector:
        """How far each multiplier is outside its range."""
        return np.abs(self.multipliers - np.clip(self.multipliers, self._lowest, 1.0))

    @property
    def gap(self) -> float:
        """What ψ would gain, to first order, if every active constraint were brought to 0."""
        c = self.here.c
        return float(violations(c, self._equalities)[self.active].sum() + self.bounded @ c[self.active])

    @property
    def imbalance(self) -> float:
        """The relative KKT residual: the share of the gradient that the constraints do not balance."""
        return norm(self.residual) / self.scale

    @property
    def worst_violation(self) -> float:
        return violation(self.here.c / self.scales, self._equalities)

    @property
    def total_violation(self) -> float:
        return float(violations(self.here.c / self.scales, self._equalities).sum())

    @property
    def offset(self) -> float:
        """The worst violation, or distance from 0 of a constraint that has a multiplier."""
        leaning = np.abs(self.here.c / self.scales)[self.active[self.bounded != 0]]
        return float(max(self.worst_violation, leaning.max(initial=0.0)))

    @property
    def noise(self) -> float:
        """How much of a change in ψ may be rounding."""
        here, counts = self.here, np.abs(self.signs)
        counts[self.active] = 1
        slopes = self.mu * np.abs(here.gradient) + counts @ np.abs(here.J)
        return _ROUNDING * (self.mu * abs(here.f) + here.violation + float(slopes @ np.abs(here.x)))

    def vertical(self, drift: Vector) -> Vector:
        """The shortest step that undoes, to first order, this change in the active constraints."""
        return -self.inverse.T @ drift[self.active]

    def spread(self, values: Vector) -> Vector:
        """From one value for each active constraint to one for each constraint, with 0 for the others."""
        full = np.zeros_like(self.here.c)
        full[self.active] = values
        return full

    def range_test(self, line: str) -> Test:
        """Whether a multiplier is out of its range. With dependent gradients, whether every set of them is."""
        if self.dependent:
            left = norm(self.Y.T @ self.residual) if self.excess.any() else 0.0
            return Test(line, "no multipliers fit", left, ">", _OUTSIDE * self.scale, "pull left over > rounding", None)
        j = np.argmax(self.excess)
        facts = {"constraint": int(self.active[j]), "multiplier": float(self.multipliers[j])}
        formula = "distance of λ from its range > rounding"
        return Test(line, "out of range", float(self.excess[j]), ">", _OUTSIDE * self.mu, formula, None, facts=facts)

    def event(self, line: str) -> Model:
        shown = self.bounded if self.dependent else self.multipliers
        facts = {
            "active": self.spread(np.ones(self.active.size)),
            "signs": self.signs,
            "multipliers": self.spread(shown),
        }
        counts = {"active_count": self.active.size, "violated_count": int(np.count_nonzero(self.signs))}
        return Model(
            line,
            self.here.x,
            self.here.f,
            self.g,
            kind="active-set",
            facts={**facts, **counts, "freedom": self.Z.shape[1], "dependent": self.dependent, "slope": self.slope},
        )


def _bases(A: Matrix) -> tuple[Matrix, Matrix, Matrix]:
    """Orthonormal bases across (Y) and along (Z) the constraints whose gradients are A's columns, and A⁺."""
    n, count = A.shape
    if not count:
        return np.empty((n, 0)), np.eye(n), np.empty((0, n))
    U, sizes, Vt = np.linalg.svd(A, full_matrices=count < n)
    rank = int(np.count_nonzero(sizes > max(_RANK * sizes[0], 1e-150)))
    Y = U[:, :rank]
    return Y, U[:, rank:], (Vt[:rank].T / sizes[:rank]) @ Y.T


def _bounded_multipliers(A: Matrix, g: Vector, lowest: Vector) -> Vector:
    """Dependent gradients allow many sets of multipliers, and another may be in range where the shortest is not."""
    from scipy.optimize import lsq_linear

    # SciPy's tolerances are absolute, so both sides are brought to unit size.
    size = norm(g)
    stretch = float(np.abs(A).max()) / size
    found = lsq_linear(A / (size * stretch), g / size, (lowest * stretch, stretch), method="bvls", tol=1e-14)
    return np.asarray(np.clip(found.x / stretch, lowest, 1.0))
