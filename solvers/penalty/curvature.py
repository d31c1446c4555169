"""The curvature of ψ along the active constraints: μGᵀG is known, and BFGS learns the constraints' share."""

from typing import NamedTuple

import numpy as np

from ...problems.vectors import Matrix, Vector, norm
from ..events import Events, Fact, Model, Safeguard
from .active_set import ActiveSet
from .merit import Iterate
from .options import PenaltyOptions

_DECAY = 1.01  # 1 + ν in the paper's test (18)
_LEAST_CURVATURE = 0.2
"""Powell's damping keeps at least this share of the curvature that B had along the step."""
_CONDITION = 1e-12
"""No eigenvalue of B stays below this share of the largest."""


class Horizontal(NamedTuple):
    """The step h to the minimum of the quadratic model along the active constraints, and how the model came about."""

    h: Vector
    facts: dict[str, Fact]
    safeguards: list[str]

    def events(self, line: str, sets: ActiveSet) -> Events:
        for name in self.safeguards:
            yield Safeguard(line, name)
        yield Model(line, sets.here.x, sets.here.f, kind="horizontal", facts={"h": self.h, **self.facts})


class Curvature:
    """The learnt part W is kept in the full space, so that it outlives a change of the active set."""

    def __init__(self, G: Matrix, options: PenaltyOptions) -> None:
        self._options, self._gram = options, G.T @ G
        n = G.shape[1]
        self.W = np.eye(n) * (0.0 if options.structured else options.weight * np.trace(self._gram) / n)

    def horizontal(self, sets: ActiveSet, before: Iterate | None, local: bool, steps: int) -> Horizontal:
        """Learn from the step that came from `before`, if there was one, and minimise the model."""
        Z, slope = sets.Z, sets.Z.T @ sets.g
        facts: dict[str, Fact] = {"update": "none"}
        if not Z.size:
            return Horizontal(np.zeros_like(sets.g), facts, [])
        exact = sets.mu * Z.T @ self._gram @ Z
        stored = Z.T @ self.W @ Z + (exact if self._options.structured else 0.0)
        floor = norm(slope) / sets.reach
        B, safeguards = repair(stored, floor), []
        if before is not None:
            step = sets.here.x - before.x
            s, across = Z.T @ step, norm(sets.Y.T @ step)
            allowed = self._options.update_slant * norm(s) / (steps + 1) ** _DECAY
            facts = {"update": "skipped", "across": across, "allowed": allowed}
            if (across < allowed or not self._options.update_test) and s @ B.matrix @ s > 0:
                weights = sets.signs - sets.spread(sets.bounded) if local else sets.signs
                y = Z.T @ ((sets.here.J - before.J).T @ weights) + exact @ s
                updated, damped = damped_bfgs(B.matrix, s, y)
                if np.isfinite(updated).all():
                    self.W = self.W + Z @ (updated - stored) @ Z.T
                    B, facts["update"] = repair(updated, floor), "learnt"
                    safeguards += ["damped-update"] * damped
        return Horizontal(-Z @ B.solve(slope), facts, safeguards + ["repaired-curvature"] * B.changed)


class Repaired(NamedTuple):
    """A positive definite matrix, by its eigenvalues and eigenvectors."""

    values: Vector
    vectors: Matrix
    changed: bool

    @property
    def matrix(self) -> Matrix:
        return (self.vectors * self.values) @ self.vectors.T

    def solve(self, right: Vector) -> Vector:
        return self.vectors @ (self.vectors.T @ right / self.values)


def repair(B: Matrix, floor: float) -> Repaired:
    """B with its eigenvalues made positive and at least `floor`, which bounds the length of the step."""
    values, vectors = np.linalg.eigh(B if np.isfinite(B).all() else np.zeros_like(B))
    raised = np.maximum(np.abs(values), max(floor, _CONDITION * np.abs(values).max(), 1e-30))
    return Repaired(raised, vectors, bool((raised != values).any()))


def damped_bfgs(B: Matrix, s: Vector, y: Vector) -> tuple[Matrix, bool]:
    """The BFGS update, and whether y had to be blended with Bs (Powell's damping) to keep it positive definite."""
    Bs = B @ s
    expected, seen = s @ Bs, s @ y
    damped = bool(seen < _LEAST_CURVATURE * expected)
    if damped:
        theta = (1 - _LEAST_CURVATURE) * expected / (expected - seen)
        y = theta * y + (1 - theta) * Bs
    return B - np.outer(Bs, Bs / expected) + np.outer(y, y / (s @ y)), damped
