"""What kind of point a run without constraints has reached, from one call of the Hessian and the last iterates."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ...problems.errors import FunctionError
from ...problems.kinds import LeastSquares, Objective
from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import Matrix, Vector, norm, sizes_of
from ..parts.arithmetic import noise
from ..status import Remark, Status
from .history import History
from .outcome import Sense

_CLOSE = 1e-2
"""A solution within this share of each variable's size counts as reached."""
_VERY_CLOSE = 1e-5
_STEADY = 0.2
"""Kantorovich's number is 0 on a quadratic, and at least 0.5 where the curvature vanishes, as on x³ or exp(−x)."""


class Place(NamedTuple):
    status: Status
    remark: Remark
    words: str


@dataclass(frozen=True)
class Curvature:
    """A Hessian, and its eigenvalues in units that make its diagonal ±1. Their signs do not depend on the units."""

    hessian: Matrix
    units: Vector
    values: Vector
    vectors: Matrix

    @classmethod
    def of(cls, hessian: Matrix) -> Self | None:
        hessian = hessian / 2 + hessian.T / 2
        diagonal = np.abs(hessian.diagonal())
        units = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
        scaled = hessian * units * units[:, None]
        return cls(hessian, units, *np.linalg.eigh(scaled)) if np.isfinite(scaled).all() else None

    @classmethod
    def at(cls, objective: Objective, x: Vector) -> Self | None:
        """If it is cheap to have. The call is not counted."""
        if objective.functions.second is None or x.size > MAX_DENSE_N:
            return None
        try:
            return cls.of(objective.hess(x))
        except FunctionError:
            return None

    @property
    def regular(self) -> bool:
        return bool(self._clear.all())

    @property
    def convex(self) -> bool:
        return self.regular and bool(self.values[0] > 0)

    @property
    def _clear(self) -> NDArray[np.bool_]:
        return np.asarray(np.abs(self.values) > 1e-13 * np.abs(self.values).max())

    def least(self, sizes: Vector) -> float:
        """The lowest curvature, with each variable measured in its own size."""
        bend = self.hessian * sizes * sizes[:, None]
        return float(np.linalg.eigvalsh(bend)[0]) if self.regular and np.isfinite(bend).all() else 0.0

    def newton_step(self, g: Vector) -> Vector:
        """It does not move where there is no curvature, and goes downhill where that is negative."""
        parts = np.divide(
            self.vectors.T @ (self.units * g), np.abs(self.values), out=np.zeros_like(g), where=self._clear
        )
        return -self.units * (self.vectors @ parts)

    def kantorovich(self, history: History) -> float:
        """By what share the curvature may change over a Newton step, judged by an earlier gradient. NaN if unknown."""
        *earlier, here = history.recent
        if here.g is None or not self.regular:
            return math.nan
        roots = np.sqrt(np.abs(self.values))
        to_go, found = norm(self.vectors.T @ (self.units * here.g) / roots), math.nan
        for there in reversed(earlier):
            s = there.x - here.x
            away = norm(self.vectors.T @ (s / self.units) * roots)
            if there.g is not None and away > to_go / 4:
                surprise = norm(self.vectors.T @ (self.units * (there.g - here.g - self.hessian @ s)) / roots)
                found = 2 * (surprise / away) * (to_go / away)
                if away > 4 * to_go:  # a nearer iterate would magnify rounding
                    break
        return found


def within(share: float, x: Vector, goal: Vector, x0: Vector) -> bool:
    """Whether each variable is within this share of its size of the goal. If that is 0, the start gives the size."""
    moves = np.abs(goal - x)
    sizes = np.maximum(sizes_of(x, x0), np.where(np.abs(goal) <= moves / 100, np.abs(x0), np.abs(goal)))
    return bool((moves <= share * sizes).all())


def classify(objective: Objective, x: Vector, f: float, x0: Vector, history: History) -> Place:
    """The point where a stopping test was met. f is NaN if the run did not see the objective's own values."""
    sense, g = Sense.of(objective.about.maximise), history.recent[-1].g if history.recent else None
    curvature = Curvature.at(objective, x)
    if curvature is None and levels_off(x0, history):
        words = f"The steps were still long when the slope gave out, so this may be no {sense.best}."
        return Place(Status.CONVERGED, Remark.FLAT, words)
    if curvature is None:
        unchecked = Place(Status.CONVERGED, Remark.NONE, "Curvature was not checked, so this could be a saddle.")
        return _at_floor(objective, f, history) or unchecked
    eigenvalues = np.linalg.eigvalsh(curvature.hessian)
    lowest, highest = eigenvalues[0], eigenvalues[-1]
    # x is only near the stationary point, so an eigenvalue within about sqrt(‖g‖) of zero could have either sign.
    doubt = max(1e-3 if g is None else math.sqrt(norm(g)), 1e-12 * max(-lowest, highest))
    change = math.nan if g is None else curvature.kantorovich(history)
    steady, fickle = change < _STEADY, change >= _STEADY
    step = np.zeros_like(x) if g is None else curvature.newton_step(g)
    close = within(_CLOSE, x, x + step, x0)
    # Beside a curved floor of minima, f has a negative curvature about as large as the gradient.
    sizes = sizes_of(x, x0)
    sags = g is not None and steady and close and curvature.least(sizes) < -1e3 * norm(g * sizes)
    if (highest < -doubt and not fickle) or (sags and curvature.values[-1] < 0):
        words = f"This is a {sense.worst}, not a {sense.best}: f curves {sense.down} in every direction."
        return Place(Status.MAXIMUM, Remark.NONE, f"{words} Try another start.")
    if lowest < -doubt <= highest or sags:
        words = f"This is a saddle, not a {sense.best}: f curves {sense.down} in some direction. Try another start."
        return Place(Status.SADDLE, Remark.NONE, words)
    bowl = f"f curves {sense.up} in every direction"
    if g is None and (lowest > 10 * doubt or curvature.least(sizes) > 1e-3 * (history.first_f - f) > 0):
        return Place(Status.CONVERGED, Remark.NONE, f"{bowl}, as it does near a {sense.best}.")
    if g is None and history.recent and _steep(history):
        return Place(Status.CONVERGED, Remark.NONE, "f is steep right next to x, as it is at a kink.")
    if (lowest > 10 * doubt and not fickle) or (steady and close and curvature.convex):
        return Place(Status.CONVERGED, Remark.NONE, f"{bowl}, so this is a local {sense.best}.")
    if steady and curvature.convex:
        words = f"{bowl}, but so gently that the {sense.best} is still about {norm(step):.2g} away."
        return Place(Status.CONVERGED, Remark.SHORT, f"{words} A smaller tolerance would go on.")
    if close and (floor := _at_floor(objective, f, history)):
        return floor
    if math.isfinite(f) and g is not None and _sudden(curvature, history):
        words = f"The slope did not fade but dropped, as on a kink, where curvature cannot show a {sense.best}."
        return Place(Status.CONVERGED, Remark.NONE, words)
    words = f"f is almost flat in some direction, so its curvature does not show that this is a {sense.best}."
    return Place(Status.CONVERGED, Remark.FLAT, words)


def _steep(history: History) -> bool:
    """Whether the last move, however short, still lowered f in proportion."""
    *earlier, here = history.recent
    before = next((each for each in reversed(earlier) if each.f > here.f), None)
    if before is None:
        return False
    length = norm(before.x - here.x)
    return 0 < length < 1e-4 * max(1.0, norm(here.x)) and before.f - here.f > 1e-3 * length + noise(here.f)


def _sudden(curvature: Curvature, history: History) -> bool:
    """Whether every variable without curvature landed on a kink: f fell as its slope promised, and then had none.

    Where a smooth f flattens out, it falls by less than half of that promise.
    """
    *earlier, here = history.recent
    straight = curvature.hessian.diagonal() == 0
    if here.g is None or not straight.any() or here.g[straight].any():
        return False
    before = next((each for each in reversed(earlier) if each.g is not None and each.g[straight].any()), None)
    if before is None or before.g is None:
        return False
    promised = float(before.g @ (before.x - here.x))
    return 0.49 * promised < before.f - here.f < 1.001 * promised


def _at_floor(objective: Objective, f: float, history: History) -> Place | None:
    """Where the least value is known, the curvature need not show it."""
    least = objective.about.minimum
    if least is None and isinstance(objective, LeastSquares):
        least = 0.0
    if least is None or not abs(f - least) <= 1e-7 * min(max(1.0, abs(least)), history.first_f - least):
        return None
    return Place(Status.CONVERGED, Remark.NONE, "That is as good as f can be, to several digits.")


def levels_off(x0: Vector, history: History) -> bool:
    """On a slope that levels off, the gradient or residual dies away while the steps do not."""
    if len(history.recent) < 3:
        return False
    before, here = history.recent[-2], history.recent[-1]
    if before.g is None or here.g is None:
        return False
    to_go = np.abs(here.x - before.x) * here.g_norm / max(norm(here.g - before.g), 1e-300)
    return bool((to_go > _CLOSE * np.maximum(sizes_of(here.x, x0), np.abs(x0))).any())


def near_solution(objective: Objective | None, x0: Vector, history: History) -> bool:
    """Whether a run that failed has come very near a minimum or, with no objective, a root."""
    here = history.recent[-1]
    if here.g is None:
        return False
    if objective and (curvature := Curvature.at(objective, here.x)):
        step, size = curvature.newton_step(here.g), np.abs(here.x)
        at_zero = np.abs(here.x + step) <= np.abs(step) / 2
        allowed = _VERY_CLOSE * np.where(at_zero, sizes_of(here.x, x0), size) + 1e-14 * size.max()
        return curvature.convex and bool((np.abs(step) <= allowed).all())
    if objective is None or history.first_g is None:
        return here.g_norm <= min(1e-3, 1e-12 * history.first_g_norm)
    # A variable that began at 0 and is still there has shown no size, so its slope may lead a long way.
    if norm(here.g[(x0 == 0) & (np.abs(here.x) < _CLOSE)]) > here.g_norm / 2:
        return False
    # The relative gradient of Dennis and Schnabel (1983), made blind to a constant in f.
    pull, first = np.abs(here.g * sizes_of(here.x, x0)).max(), np.abs(history.first_g * sizes_of(x0, x0)).max()
    gone = pull <= 1e-12 * first and here.g_norm <= 1e-3
    return bool(gone or pull <= 1e-8 * min(abs(here.f), history.first_f - here.f))
