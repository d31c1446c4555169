"""A look around the point where a run ended, by values of f, in steps that follow each variable's own size."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...problems.differences import relative_rounding
from ...problems.errors import FunctionError
from ...problems.kinds import LeastSquares, Objective, System
from ...problems.vectors import EPSILON, Matrix, Vector, norm, sizes_of
from ...solvers.counted import BudgetSpent, Counted
from ...solvers.engine.stationary import Curvature

MOST_CALLS = 1000
_MOST_AXES = 8
_MOST_DERIVED = 100
"""The most calls that one derivative may take, and the most variables of a matrix."""
_ROUNDS = 6
_FIRST_STEP = 2.0**-20


class Ray(NamedTuple):
    """What f does along a line, until it first rises."""

    x: Vector
    f: float
    """The lowest point on it."""
    t: float
    level: float
    """How far f stays as it was, to within its noise."""
    slopes: list[float]
    """The steepness of each stretch on which it fell."""
    open: bool
    """Whether it was followed to the end without a rise or a steep drop."""


@dataclass
class Descent:
    """Where a few rays lead."""

    x: Vector
    f: float
    uneven: bool = False
    """Whether the slope on the way changed far more than a bowl's does."""
    endless: bool = False
    level: float = 0.0
    level_along: int | None = None
    """The furthest that f stayed level around the end of the run, in the variables' sizes, and along which one."""


class Survey:
    """For equations, f is the merit."""

    def __init__(self, problem: Objective | System, x: Vector, x0: Vector) -> None:
        self.problem, self.x, self._x0 = problem, x, x0
        self._calls = Counted.of(problem, MOST_CALLS)
        self._of_squares = isinstance(problem, System) or (isinstance(problem, LeastSquares) and problem.from_residuals)
        self.sizes, self.f = sizes_of(x, x0), self.value(x)

    def value(self, x: Vector) -> float:
        try:
            if isinstance(self.problem, System):
                return float(norm(self._calls.F(x)) ** 2 / 2)
            return self._calls.f(x)
        except (FunctionError, OverflowError):
            return math.nan

    @cached_property
    def noise(self) -> float:
        """The rounding in f near x: what is left of fourth differences, at the finest spacing at which f changes."""
        d = self.sizes * np.random.default_rng(0).uniform(0.5, 1, self.x.size)
        for spacing in (1e-11, 1e-8, 1e-6, 1e-4, 1e-3, 1e-2):
            values = np.array([self.value(self.x + k * spacing * d) for k in (1, 8)])
            if np.isfinite(values).all() and values[0] != values[1]:
                values = np.insert(values, 1, [self.value(self.x + k * spacing * d) for k in range(2, 8)])
                rough = float(np.nan_to_num(np.abs(np.diff(values, 4))).max()) / 4
                return max(rough, self._relative_rounding(values, spacing * d) * abs(self.f))
        return EPSILON * abs(self.f)

    def _relative_rounding(self, values: Vector, step: Vector) -> float:
        """A sum of squares has all its digits even where its terms have few."""
        if self._of_squares:
            with suppress(FunctionError):
                return 2 * relative_rounding(np.array([self._calls.F(self.x + k * step) for k in (1, 8)]))
        return relative_rounding(values)

    @cached_property
    def jacobian(self) -> Matrix | None:
        return self._jacobian(self.x)

    @cached_property
    def model(self) -> tuple[Vector | None, Curvature | None]:
        return self._model(self.x)

    @property
    def axes(self) -> list[int]:
        """Of many variables, some from all over."""
        return sorted(set(np.linspace(0, self.x.size - 1, _MOST_AXES).round().astype(int).tolist()))

    def along(self, i: int) -> Vector:
        d = np.zeros_like(self.x)
        d[i] = self.sizes[i]
        return d

    def descend(self, far: Callable[[Vector, float], bool]) -> Descent:
        """Go down the best ray, again and again, until that is far enough or gains no more."""
        found = Descent(self.x, self.f)
        try:
            for done in range(_ROUNDS):
                x, f = found.x, found.f
                for name, d, first in self._directions(x, around=not done):
                    ray = self.ray(x, f, d, first)
                    if not done and name != "newton" and ray.level > found.level:
                        found.level, found.level_along = ray.level, name if isinstance(name, int) else None
                    if ray.f < found.f:
                        found.x, found.f, found.endless = ray.x, ray.f, ray.open
                        found.uneven = _uneven(ray) or (name == "newton" and ray.t > 3)
                if far(found.x, found.f) or not (np.abs(found.x - x) > 1e-4 * np.abs(found.x)).any():
                    break
        except BudgetSpent:
            pass
        return found

    def ray(self, x: Vector, f: float, d: Vector, t: float) -> Ray:
        """Longer and longer steps along d. It never crosses a rise, so it stays in the basin that x is in."""
        noise = 4 * max(self.noise, EPSILON * abs(f))
        best, lowest, at, level = x, f, 0.0, 0.0
        slopes: list[float] = []
        for _ in range(40):
            value = self.value(x + t * d)
            if not -math.inf < value <= lowest + noise:
                return Ray(best, lowest, at, level, slopes, open=False)
            if value < lowest - noise:
                slopes.append((lowest - value) / (t - at))
                best, lowest, at = x + t * d, value, t
            elif not slopes:
                level = t
            if t >= 1 and slopes and slopes[-1] > 100 * slopes[0]:
                return Ray(best, lowest, at, level, slopes, open=False)
            if t > 16 * max(at, 1.0) or t > 1e12:
                break
            t *= 2 if 0.01 < t < 8 else 4
        return Ray(best, lowest, at, level, slopes, open=True)

    def _directions(self, x: Vector, around: bool) -> Iterator[tuple[str | int, Vector, float]]:
        """Each with its name and its first step."""
        g, curvature = self.model if around else self._model(x)
        if g is not None and curvature:
            yield "newton", curvature.newton_step(g), 2.0**-6
        if g is not None and (length := norm(g * self.sizes)) > 0:
            yield "gradient", -g * self.sizes / length * self.sizes, _FIRST_STEP
        lines: list[tuple[str | int, Vector]] = [(i, self.along(i)) for i in self.axes if around]
        if around and curvature and x.size > 1:
            weakest = curvature.units * curvature.vectors[:, 0]
            lines.append(("valley", weakest / np.abs(weakest / self.sizes).max()))
        for name, d in lines:
            yield from ((name, side * d, _FIRST_STEP) for side in (1, -1))

    def _jacobian(self, x: Vector) -> Matrix | None:
        if not isinstance(self.problem, System | LeastSquares) or x.size > _MOST_DERIVED // 2:
            return None
        try:
            return J if np.isfinite(J := self._calls.jac(x)).all() else None
        except FunctionError:
            return None

    def _model(self, x: Vector) -> tuple[Vector | None, Curvature | None]:
        """The gradient and the curvature, as far as they are cheap to have."""
        problem, calls = self.problem, self._calls
        try:
            if self._of_squares:
                J = self.jacobian if x is self.x else self._jacobian(x)
                return (None, None) if J is None else (calls.F(x) @ J, Curvature.of(J.T @ J))
            cost = 1 if problem.functions.first else 2 * x.size
            if cost > _MOST_DERIVED or not np.isfinite(g := calls.grad(x)).all():
                return None, None
            cheap = x.size <= _MOST_DERIVED if problem.functions.second else 2 * x.size * cost <= _MOST_DERIVED
            return g, Curvature.of(calls.hess(x)) if cheap else None
        except FunctionError:
            return None, None

    def mattered(self, i: int) -> bool:
        """Whether f depended on this variable at the start."""
        return self.value(self._x0) != self.value(self._x0 + self.along(i) / 100)

    def underflows(self) -> bool:
        """Whether f, which is 0 here, is so only for lack of digits: on the way from the start it fades out."""
        near, far, value = 0.0, 1.0, 1.0
        for _ in range(16):
            middle = (near + far) / 2
            if found := self.value(self.x + middle * (self._x0 - self.x)):
                far, value = middle, found
            else:
                near = middle
        return abs(value) < 1e-100

    def kink_along(self, d: Vector) -> bool:
        """Close in on the sharpest bend near x. The jump in slope stays at a kink, and else halves each time."""
        centre, half = 0.0, 1e-3
        values = [self.value(self.x - half * d), self.f, self.value(self.x + half * d)]
        first = abs(values[0] - 2 * values[1] + values[2]) / half
        for halvings in range(22):
            if not first * half > 100 * max(self.noise, EPSILON * abs(self.f)):
                return halvings > 12
            half /= 2
            inner = [self.value(self.x + (centre + side * half) * d) for side in (-1, 1)]
            five = [values[0], inner[0], values[1], inner[1], values[2]]
            jumps = np.abs(np.diff(five, 2)) / half
            k = int(jumps.argmax())
            if not first / 8 < jumps[k] < 4 * first * 1.5**halvings:  # across a rounding step it doubles
                return False
            centre, values = centre + (k - 1) * half, five[k : k + 3]
        return True


def _uneven(ray: Ray) -> bool:
    first = ray.slopes[0]
    return max(ray.slopes) > 100 * first or ray.level >= 0.01 or (ray.open and ray.slopes[-1] < first / 100)
