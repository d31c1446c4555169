"""A user's vector function whose length is not known beforehand: residuals, equalities or inequalities."""

import numpy as np

from ..callables import UserFunction, array_function
from ..errors import InputError
from ..vectors import Matrix, Vector


class Rows:
    """The first call fixes how many there are. With no function there are none."""

    def __init__(
        self, name: str, value: UserFunction | None, jacobian_name: str, jacobian: UserFunction | None
    ) -> None:
        if value is None and jacobian is not None:
            raise InputError(f"{jacobian_name} was given without {name}.")
        self.differentiable = value is None or jacobian is not None
        self._name, self._value, self._jacobian_name, self._jacobian = name, value, jacobian_name, jacobian
        self._guarded = None if value is None else array_function(value, name, None)
        self._count: int | None = None
        if jacobian is not None:
            array_function(jacobian, jacobian_name, None)  # refuses at once what is not a function

    def values(self, x: Vector) -> Vector:
        if self._value is None or self._guarded is None:
            return np.empty(0)
        values = self._guarded(x)
        if self._count is None:
            self._count = values.size
            self._guarded = array_function(self._value, self._name, values.shape)
        return values

    def jacobian(self, x: Vector) -> Matrix:
        if self._jacobian is None:
            return np.empty((0, x.size))
        count = self.values(x).size if self._count is None else self._count
        return array_function(self._jacobian, self._jacobian_name, (count, x.size))(x)
