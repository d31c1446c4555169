"""The `bounds` and `constraints` of `scipy.optimize.minimize`, in all their forms, as a `Constrained` problem."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...problems.callables import UserFunction, array_function
from ...problems.errors import FunctionError, InputError, quoted
from ...problems.kinds import Constrained
from ...problems.kinds.bounds import limits_of
from ...problems.vectors import Matrix, Vector, as_start


class _Range:
    """low ≤ function(x) ≤ high. The equalities and the inequalities share each call of the function."""

    def __init__(self, name: str, function: Any, jacobian: Any, low: ArrayLike, high: ArrayLike) -> None:
        self._name, self._function, self._limits = name, array_function(function, name, None), (low, high)
        self.jacobian = jacobian if callable(jacobian) else None
        self._latest: dict[bool, tuple[bytes, Matrix]] = {}

    def _once(self, slopes: bool, function: Callable[[Vector], Matrix], x: Vector) -> Matrix:
        if self._latest.get(slopes, (None,))[0] != (key := x.tobytes()):
            self._latest[slopes] = key, function(x)
        return self._latest[slopes][1]

    def _rows(self, size: int, equal: bool) -> tuple[NDArray[np.intp], Vector, Vector]:
        """Which values make a row, with its sign and its limit. Of a value's two sides, the lower comes first."""
        try:
            limits = np.column_stack([np.broadcast_to(np.asarray(side, dtype=float), size) for side in self._limits])
        except (TypeError, ValueError):
            raise InputError(f"{self._name} has {size} values, and lb and ub must be numbers that match.") from None
        if not (limits[:, 0] <= limits[:, 1]).all():
            raise InputError(f"In {self._name}, lb must not be larger than ub.")
        fixed = (limits[:, 0] == limits[:, 1])[:, None]
        values, sides = np.nonzero(np.isfinite(limits) & (fixed & [True, False] if equal else ~fixed))
        return values, np.where(sides, -1.0, 1.0), limits[values, sides]

    def values(self, x: Vector, equal: bool) -> Vector:
        found = self._once(False, self._function, x)
        rows, signs, limits = self._rows(found.size, equal)
        return np.asarray(signs * (found[rows] - limits))

    def slopes(self, x: Vector, equal: bool) -> Matrix:
        size = (self._latest[False][1] if self._latest else self._once(False, self._function, x)).size
        jacobian: Any = self.jacobian
        rows, signs, _ = self._rows(size, equal)
        found = self._once(True, array_function(jacobian, f"the jac of {self._name}", (size, x.size)), x)
        return np.asarray(signs[:, None] * found[rows])


def _range(name: str, given: Any, n: int) -> _Range:
    from scipy.optimize import LinearConstraint, NonlinearConstraint

    if np.any(getattr(given, "keep_feasible", False)):
        warnings.warn(f"keep_feasible is ignored in {name}.", RuntimeWarning, 6)
    if isinstance(given, NonlinearConstraint):
        return _Range(name, given.fun, given.jac, given.lb, given.ub)
    if isinstance(given, LinearConstraint):
        A: Any = given.A
        if A.shape[1] != n:
            raise InputError(f"The matrix of {name} has {A.shape[1]} columns, but x has {n} numbers.")
        return _Range(name, lambda x: A @ x, lambda x: A, given.lb, given.ub)
    kind = str(given.get("type")).lower() if isinstance(given, Mapping) else ""
    if kind not in ("eq", "ineq") or not callable(given.get("fun")):
        raise InputError(
            f'{name} must be a LinearConstraint, a NonlinearConstraint, or a dictionary with a "type" ("eq" or "ineq") '
            f'and a function "fun", not {quoted(given)}.'
        )
    fun, jac, args = given["fun"], given.get("jac"), given.get("args", ())
    jacobian = (lambda x: jac(x, *args)) if callable(jac) else None
    return _Range(name, lambda x: fun(x, *args), jacobian, 0, 0 if kind == "eq" else np.inf)


def constrained(
    f: UserFunction, x0: Vector, grad: UserFunction | None, hess: UserFunction | None, bounds: Any, constraints: Any
) -> Constrained:
    """As in SLSQP, a start outside the bounds is moved onto them."""
    x0 = as_start(x0)
    several = isinstance(constraints, Iterable) and not isinstance(constraints, Mapping | str)
    listed = constraints if several else [] if constraints is None else [constraints]
    ranges = [_range(f"constraints[{i}]", each, x0.size) for i, each in enumerate(listed)]
    if isinstance(bounds, list | tuple | np.ndarray) and len(bounds) < 2:  # SciPy repeats a lone pair
        bounds = list(bounds) * x0.size or None
    limits, parts = limits_of(bounds, x0.size), {}
    for name, equal in (("eq", True), ("ineq", False)) if ranges else ():
        parts[name] = _joined(ranges, _Range.values, equal)
        if all(each.jacobian for each in ranges):
            parts[f"{name}_jac"] = _joined(ranges, _Range.slopes, equal)
    return Constrained(f, np.clip(x0, *limits.T), grad, hess, bounds=limits, **parts)  # type: ignore[arg-type]


def _joined(ranges: list[_Range], part: Callable[[_Range, Vector, bool], Matrix], equal: bool) -> UserFunction:
    return lambda x: np.concatenate([part(each, x, equal) for each in ranges])


def own_error(error: BaseException) -> BaseException:
    """What the user's function raised, from under our guards."""
    while isinstance(error, FunctionError) and error.__cause__:
        error = error.__cause__
    return error
