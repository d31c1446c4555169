"""What every kind of problem has: a start, a description, and functions with their derivatives."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ..about import About, Kind
from ..differences import central_differences
from ..errors import FunctionError, InputError
from ..vectors import Matrix, Vector, as_start
from .table import KINDS, Traits

Batch = Callable[[Matrix], Matrix]
"""A function of many points at once. It takes one point a row, and returns one value or one row for each."""


@dataclass(frozen=True)
class Functions:
    """A function and its derivatives as the solvers call them: float arrays in, new arrays out, x left alone."""

    value: Callable[[Vector], float] | Callable[[Vector], Vector]
    first: Callable[[Vector], Matrix] | None = None
    second: Callable[[Vector], Matrix] | None = None
    batch: Batch | None = None
    """`value` at many points, for pictures."""
    first_batch: Batch | None = None
    """The gradient of a scalar `value` at many points."""


class BaseProblem:
    kind: ClassVar[Kind]
    x0: Vector
    about: About
    functions: Functions

    @classmethod
    def _of(cls, functions: Functions, x0: ArrayLike | str, about: About) -> Self:
        """From our own functions, which need no guards."""
        problem = cls.__new__(cls)
        problem.functions, problem.x0, problem.about = functions, as_start(x0), about
        return problem

    @property
    def n(self) -> int:
        """The number of variables."""
        return self.x0.size

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the variables, in order."""
        return tuple(map(self.about.name, range(self.n)))

    @property
    def traits(self) -> Traits:
        return KINDS[self.kind]

    @property
    def title(self) -> str:
        return self.about.title

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.title!r}, n = {self.n}>"

    def vanishing(self, x: ArrayLike) -> Vector:
        """The vector that is zero at a solution. Under constraints there is none."""
        raise NotImplementedError

    def _point(self, x: ArrayLike) -> Vector:
        point = np.asarray(x, dtype=np.float64)
        if point.shape != self.x0.shape and (point := np.atleast_1d(point)).shape != self.x0.shape:
            raise InputError(f"x must hold {self.n} numbers, but it has shape {point.shape}.")
        return point

    @np.errstate(all="ignore")
    def _value(self, x: ArrayLike) -> Any:
        return self.functions.value(self._point(x))

    @np.errstate(all="ignore")
    def _first(self, x: ArrayLike) -> Matrix:
        first, point = self.functions.first, self._point(x)
        return first(point) if first else central_differences(self.functions.value, point, self.x0)

    def _sample(self, points: Matrix, shape: tuple[int, ...]) -> Matrix:
        """Values for a picture. A picture strays where the run never went, so a failure there is just a blank."""
        with np.errstate(all="ignore"):
            if self.functions.batch:
                return self.functions.batch(points)
            values = np.full((len(points), *shape), math.nan)
            for row, point in enumerate(points):
                try:
                    values[row] = self.functions.value(point)
                except FunctionError:
                    continue
            return values


def half_squares(rows: Matrix) -> Vector:
    with np.errstate(all="ignore"):
        return np.asarray(0.5 * np.einsum("...i,...i", rows, rows))
