"""Central differences, for callables that come without derivatives.

The usual step suits a variable of size 1 or more and an f that is known to the last digit. Where that fails it gives
way: to a shorter one for a tiny variable or at the edge of the domain, to a longer one where rounding hides the slope.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from .errors import FunctionError
from .vectors import EPSILON, Matrix, Vector, norm

Function = Callable[[Vector], float | Vector]
HIDDEN = 1e-6
"""The slope that rounding may hide, unless a caller says otherwise."""
_STEP = EPSILON ** (1 / 3)  # balances truncation against rounding
_TINY = 1e-3
_RUNG = 20
"""The factor from one step to the next that is tried."""
_WIDER = _RUNG ** np.arange(1.0, 4.0)
_MOST_RUNGS_DOWN = 14
_SINGLE = float(np.finfo(np.float32).eps)


class Differences(NamedTuple):
    slopes: Matrix
    hidden: float
    """The norm of the slope that rounding in the values could hide."""


def central_differences(function: Function, x: Vector, start: Vector | None = None) -> Matrix:
    """The gradient of a scalar function, or the Jacobian of a vector one. It takes 2n calls if all is well."""
    return differences(function, x, x if start is None else start).slopes


def difference_hessian(gradient: Callable[[Vector], Vector], x: Vector, start: Vector | None = None) -> Matrix:
    """The symmetric Hessian, from differences of the gradient."""
    jacobian = central_differences(gradient, x, start)
    return (jacobian + jacobian.T) / 2


def differences(function: Function, x: Vector, start: Vector, tol: float = HIDDEN) -> Differences:
    """A variable counts as tiny if both x and the run's `start` say so. Slopes below `tol` need not be seen."""
    sizes, steps = np.maximum(np.abs(x), np.abs(start)), _STEP * np.maximum(1.0, np.abs(x))
    axes = [_Axis(function, x, i, step) for i, step in enumerate(steps.tolist())]
    values = np.array([value for axis in axes for value in axis.values])
    rounding = _rounding(function, x + _WIDER[-1] * steps, values)
    for axis, size in zip(axes, sizes.tolist(), strict=True):
        if 0 < size < _TINY:
            axis.narrow(_STEP * size, rounding, tol)
        axis.widen(rounding, tol / (2 * math.sqrt(x.size)))
    hidden = norm(np.array([axis.error(rounding) for axis in axes]))
    return Differences(np.array([axis.slope for axis in axes]).T, hidden)


def relative_rounding(values: Matrix) -> float:
    """That of single precision if the values, one point a row, vary and none has more digits."""
    return _SINGLE if _single(values) and (values != values[0]).any() else EPSILON


def _single(values: Matrix) -> bool:
    with np.errstate(over="ignore"):
        return bool((values.astype(np.float32) == values).all())


def _rounding(function: Function, aside: Vector, values: Matrix) -> float:
    """Equal values may just be round ones, so then one from further off decides."""
    if _single(values) and values.any() and (values == values[0]).all():
        with suppress(FunctionError):
            values = np.array([values[0], function(aside)])
    return relative_rounding(values)


def _largest(v: float | Vector) -> float:
    return abs(v) if isinstance(v, float) else float(np.abs(v).max(initial=0.0))


class _Axis:
    """The slope along one variable, with the step and the two values that gave it."""

    def __init__(self, function: Function, x: Vector, i: int, step: float) -> None:
        self._function, self._x, self._i, self._usual = function, x, i, step
        self._raised: FunctionError | None = None
        self.step, (self.slope, self.values) = step, self._central(step)
        if not math.isfinite(_largest(self.slope)):
            self._stay_inside()

    def error(self, rounding: float, step: float | None = None) -> float:
        """How far rounding may have moved the slope."""
        return rounding * _largest(self.values[0]) / (2 * (step or self.step))

    def narrow(self, shortest: float, rounding: float, tol: float) -> None:
        """Shorten the step for as long as that changes the slope."""
        for _ in range(_MOST_RUNGS_DOWN):
            if (step := self.step / _RUNG) < shortest:
                return
            slope, values = self._central(step)
            if not _largest(slope - self.slope) > max(4 * self.error(rounding, step), 1e-8 * _largest(slope), tol / 10):
                return
            self.step, self.slope, self.values = step, slope, values

    def widen(self, rounding: float, tol: float) -> None:
        """Lengthen the step while rounding blurs the slope, for as long as the new slope agrees with the old."""
        for factor in _WIDER.tolist() if self.step == self._usual else ():
            error = self.error(rounding)
            if not error > max(tol, 1e-3 * _largest(self.slope)):
                return
            step = factor * self._usual
            slope = (4 * self._central(step)[0] - self._central(2 * step)[0]) / 3  # exact up to quartics
            if not _largest(slope - self.slope) <= 2 * error:
                return
            self.step, self.slope = step, slope

    def _stay_inside(self) -> None:
        """The step left the domain: take one of the variable's own size, or else look to one side only."""
        own = _STEP * abs(float(self._x[self._i]))
        if 0 < own < self._usual and math.isfinite(_largest((found := self._central(own))[0])):
            self.step, (self.slope, self.values) = own, found
            return
        for side, near in zip((self.step, -self.step), self.values, strict=True):
            if math.isfinite(_largest(near)):
                here, far = self._at(0.0)[1], self._at(2 * side)[1]
                self.slope, self.values = (4 * near - 3 * here - far) / (2 * side), (near, here)
                break
        if self._raised and not math.isfinite(_largest(self.slope)):
            raise self._raised

    def _central(self, step: float) -> tuple[float | Vector, tuple[float | Vector, float | Vector]]:
        (right, ahead), (left, behind) = self._at(step), self._at(-step)
        return (ahead - behind) / (right - left) if right != left else math.nan, (ahead, behind)

    def _at(self, step: float) -> tuple[float, float | Vector]:
        """The variable and the value there. A function such as math.log raises outside its domain."""
        x = self._x.copy()
        x[self._i] += step
        try:
            return float(x[self._i]), self._function(x)
        except FunctionError as error:
            self._raised = error
            return float(x[self._i]), math.nan
