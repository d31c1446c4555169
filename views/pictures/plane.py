"""The plane on which the map lies. In two dimensions it is the whole space."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...problems.errors import InputError
from ...problems.vectors import Matrix, Vector, norm
from ...solvers.engine.recording import Recording
from ...solvers.events import Iteration, Trial
from ..numbers import variable

_MAX_ROWS = 150


@dataclass(frozen=True)
class PlaneChoice:
    axes: tuple[int, int] | None = None
    """Two coordinates, counted from 1. None takes the path's two principal directions."""
    through: int | None = None
    """The step whose point the plane goes through. None takes the end of the run."""

    def checked(self, n: int) -> Self:
        if self.axes and (self.axes[0] == self.axes[1] or not 1 <= min(self.axes) <= max(self.axes) <= n):
            raise InputError(
                "The plane needs two different coordinates from 1 to {}, not {} and {}.".format(n, *self.axes)
            )
        return self


@dataclass(frozen=True)
class Plane:
    """The points `origin + (u, v) @ basis`. The rows of `basis` are orthonormal."""

    origin: Vector
    basis: Matrix
    labels: tuple[str, str]
    caption: str = ""
    key: str = ""
    anchor: Vector | None = None
    """The point that the user asked to centre on."""

    def project(self, points: Matrix) -> Matrix:
        return (points - self.origin) @ self.basis.T


def iterates(run: Recording) -> list[Vector]:
    """The start and the finite iterates that have kept their vectors."""
    found = [event.x for event in run.events if type(event) is Iteration and event.x.size]
    return [run.x0, *(x for x in found if norm(x) < 1e150)]


def plane_of(run: Recording, choice: PlaneChoice) -> Plane:
    n = run.n
    if n <= 2:
        across, up = [*(run.about.names or ("x", "y")[:n]), "f"][:2]
        return Plane(np.zeros(n), np.eye(2, n), (across, up))
    path, choice = iterates(run), choice.checked(n)
    anchor, where = path[-1], "the last iterate"
    if choice.through is not None:
        places = (e.x for e in run.events[: choice.through + 1][::-1] if isinstance(e, Iteration | Trial))
        anchor = next((x for x in places if x.size and norm(x) < 1e150), run.x0)
        where = f"the point of step {choice.through}"
    rows = np.unique(np.linspace(0, len(path) - 1, max(6, min(_MAX_ROWS, 10_000_000 // n))).astype(int))
    spread = np.array([path[row] for row in rows]) - path[-1]
    if choice.axes:
        i, j = choice.axes
        basis = np.zeros((2, n))
        basis[0, i - 1] = basis[1, j - 1] = 1
        origin, labels = anchor - anchor @ basis.T @ basis, (variable(run.about, i - 1), variable(run.about, j - 1))
        what = " and ".join(labels)
    else:
        # Kept with the contours that lie on it: another machine or release might find slightly other directions.
        name = "principal directions"
        kept = run.samples.get(name) or run.samples.setdefault(name, {"basis": _principal(spread)})
        origin, basis = anchor, kept["basis"]
        labels, what = ("direction 1", "direction 2"), "the path's two principal directions"
    total = float(np.sum(spread**2))
    share = float(np.sum((spread @ basis.T) ** 2)) / total if total else 1.0
    held = "all" if share > 1 - 1e-9 else "over 99.9%" if share > 0.999 else f"{share:.1%}"
    caption = (
        f"{n:,} variables, projected on {what}, which hold {held} of the path's spread. "
        f"Contours are true on the plane through {where}."
    )
    key = "" if choice == PlaneChoice() else f"on {choice.axes} through {choice.through}"
    return Plane(origin, basis, labels, caption, key, None if choice.through is None else anchor)


def _principal(spread: Matrix) -> Matrix:
    """The two directions that hold most of the rows. Coordinate axes fill in if the rows span less."""
    _, vectors = np.linalg.eigh(spread @ spread.T)
    candidates = [*(vectors[:, ::-1][:, :2].T @ spread), *np.eye(3, spread.shape[1])]
    largest = norm(candidates[0])
    basis: list[Vector] = []
    for rank, candidate in enumerate(candidates):
        rest = candidate - sum((candidate @ b) * b for b in basis)
        if len(basis) < 2 and norm(rest) > (1e-7 * largest if rank < len(candidates) - 3 else 0.1):
            basis.append(rest / norm(rest) * (1 if rest[np.argmax(np.abs(rest))] > 0 else -1))
    return np.array(basis)
