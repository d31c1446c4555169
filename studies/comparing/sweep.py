"""The values that a sweep of one parameter tries."""

import math
import re

import numpy as np

from ...problems.errors import InputError, quoted
from ...solvers.options import Option, Value

MOST_VALUES = 60
_IN_A_RANGE = 21


def usual_values(option: Option, current: Value) -> str:
    """A range around the value in use, or every choice, written as `values_of` reads it."""
    if option.choices or option.type is bool:
        return ", ".join(option.choices or ("false", "true"))
    middle = float(current or 1)
    low, high = (0, max(10, 2 * middle)) if option.type is int else (middle / 100, middle * 100)
    return f"{max(low, option.low):.12g}..{min(high, option.high):.12g}"


def values_of(option: Option, text: str) -> list[Value]:
    """From a list such as `1, 2, 5` or a range such as `0..20`. A range over two decades or more is geometric."""
    ends = re.split(r"\.{2,3}|…", text)
    numeric = not option.choices and option.type is not bool
    if numeric and len(ends) == 2:
        low, high = sorted(_number(option, end) for end in ends)
        if low > 0 and high >= 100 * low:
            inner = np.geomspace(low, high, _IN_A_RANGE).tolist()
        else:
            every = option.type is int and high - low <= 40
            inner = np.linspace(low, high, int(high - low) + 1 if every else _IN_A_RANGE).tolist()
        digits = 3 + max(0, int(math.log10(max(abs(low), abs(high)) / (high - low)))) if high > low else 17
        rounded = [round(x) if option.type is int else float(f"{x:.{digits}g}") for x in inner[1:-1]]
        values = [option.read(x) for x in (low, *(x for x in rounded if low < x < high), high)]
    else:
        parts = [part for part in re.split(r"[,;\s]+", text) if part]
        if len(parts) > MOST_VALUES:
            raise InputError(f"A sweep takes at most {MOST_VALUES} values, not {len(parts)}.")
        values = [option.read(x) for x in (sorted(_number(option, part) for part in parts) if numeric else parts)]
    values = list(dict.fromkeys(values))
    if len(values) < 2:
        raise InputError(f"A sweep needs two values or more, such as 1, 2, 5 or 1..20, not {quoted(text)}.")
    return values


def _number(option: Option, text: str) -> float:
    value = option.read(text)
    if not isinstance(value, int | float) or not math.isfinite(value):
        raise InputError(f"To sweep {option.name}, give numbers, not {quoted(text)}.")
    return value
