"""The operations of a compiled formula.

A value is a number or an array with one row for each term of a sum. To evaluate many points at once, every value
gets one more axis at the end, so NumPy's broadcasting lines them all up.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Place = int | slice | NDArray[np.intp]
"""Where in an array to read or to write."""


def whole_power(base: Array, exponent: int) -> Array:
    """A power by repeated squaring, which is many times quicker than `**`."""
    if exponent == 1:
        return base
    half = whole_power(base * base, exponent // 2)
    return half * base if exponent % 2 else half


def behind(terms: Array, width: int) -> Array:
    """Row k is the sum of the `width` rows that end at k, or of as many as there are."""
    if width >= len(terms):
        return np.cumsum(terms, axis=0)
    # Differences of one running sum would lose digits, so windows are built up by doubling their width.
    total, covered = terms.copy(), 1
    for bit in bin(width)[3:]:
        total[covered:] = total[covered:] + total[:-covered]
        covered *= 2
        if bit == "1":
            total[covered:] += terms[:-covered]
            covered += 1
    return total


def ahead(terms: Array, width: int) -> Array:
    """Row k is the sum of the `width` rows that start at k: the transpose of `behind`."""
    return behind(terms[::-1], width)[::-1]


def spread(value: Array, size: int) -> Array:
    return np.broadcast_to(value, (size, *np.shape(value)))


def guard(value: Array, outside: Array) -> Array:
    """NaN at the points that lie outside the domain."""
    if outside.ndim:
        return np.where(outside, math.nan, value)
    return value * math.nan if outside else value


INFIX = {
    "add": "+",
    "subtract": "-",
    "multiply": "*",
    "divide": "/",
    "less": "<",
    "at_most": "<=",
    "equal": "==",
    "either": "|",
}

ELEMENTWISE: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "subtract": np.subtract,
    "multiply": np.multiply,
    "divide": np.divide,
    "less": operator.lt,
    "at_most": operator.le,
    "equal": operator.eq,
    "either": operator.or_,
    "power": np.power,
    "max": np.maximum,
    "min": np.minimum,
    "guard": guard,
    "mod": np.mod,
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan", "atan2")},
    **{name: getattr(np, name) for name in ("sinh", "cosh", "tanh", "asinh", "acosh", "atanh")},
    **{name: getattr(np, name) for name in ("exp", "log", "log2", "log10", "sqrt", "cbrt")},
    **{name: getattr(np, name) for name in ("abs", "sign", "floor", "ceil")},
}

WITH_COUNT: dict[str, Callable[[Array, int], Array]] = {
    "whole_power": whole_power,
    "behind": behind,
    "ahead": ahead,
    "spread": spread,
}
