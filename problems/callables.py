"""Guards around a user's Python functions: they get their own copy of x, and what they return is checked."""

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from .errors import FunctionError, InputError, quoted
from .vectors import Matrix, Vector

UserFunction = Callable[..., Any]
_FLOAT = np.dtype(np.float64)
_OUR_REFERENCES = 2 if sys.version_info < (3, 14) else 1
"""What `sys.getrefcount` says of an object that only one local variable holds."""


def _point(x: Vector) -> str:
    return "(" + ", ".join(f"{v:.6g}" for v in x[:4]) + (", …)" if x.size > 4 else ")")


def _require_callable(function: object, name: str) -> None:
    if not callable(function):
        raise InputError(f"{name} must be a function of x, not {quoted(function)}.")


def _raised(name: str, x: Vector, error: Exception) -> FunctionError:
    return FunctionError(f"{name} raised {type(error).__name__} at x = {_point(x)}: {error}")


def _real_array(result: object, name: str) -> Matrix:
    """A fresh float array. A complex value means that x left the real domain, so it becomes NaN."""
    if type(result) is np.ndarray and result.dtype == np.float64:
        return result.copy()
    try:
        array = np.asarray(result.toarray() if hasattr(result, "toarray") else result)
        if result is None or array.dtype.kind in "USV":
            raise TypeError
        if array.dtype.kind == "c":
            array = np.where(array.imag == 0, array.real, math.nan)
        return np.array(array, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise FunctionError(f"{name} must return numbers, but it returned {quoted(result)}.") from None


def scalar_function(function: UserFunction, name: str) -> Callable[[Vector], float]:
    """`function` as one that returns a float."""
    _require_callable(function, name)

    def call(x: Vector) -> float:
        try:
            result = function(x.copy())
        except OverflowError:
            return math.inf
        except Exception as error:
            raise _raised(name, x, error) from error
        if isinstance(result, float):
            return float(result)
        array = _real_array(result, name)
        if array.size != 1:
            raise FunctionError(
                f"{name} must return one number, but it returned an array of shape {array.shape}. "
                "For equations F(x) = 0, use System."
            )
        return float(array.item())

    return call


def array_function(function: UserFunction, name: str, shape: tuple[int, ...] | None) -> Callable[[Vector], Matrix]:
    """`function` as one that returns a new array of this shape, or a vector of any length if `shape` is None."""
    _require_callable(function, name)

    def call(x: Vector) -> Matrix:
        try:
            result = function(x.copy())
        except Exception as error:
            if isinstance(error, OverflowError) and shape is not None:
                return np.full(shape, math.inf)
            raise _raised(name, x, error) from error
        # A function may hand back a buffer that it will fill again. An array that nothing else holds needs no copy.
        alone = type(result) is np.ndarray and sys.getrefcount(result) <= _OUR_REFERENCES and result.flags.owndata
        array: Matrix = result if alone and result.dtype is _FLOAT else _real_array(result, name)
        if array.shape == shape:
            return array
        if shape is None:
            return array.ravel()
        if array.squeeze().shape == tuple(size for size in shape if size != 1):
            return array.reshape(shape)
        wanted = f"{shape[0]} numbers" if len(shape) == 1 else f"a {shape[0]} by {shape[1]} matrix"
        raise FunctionError(f"{name} must return {wanted}, but it returned an array of shape {array.shape}.")

    return call
