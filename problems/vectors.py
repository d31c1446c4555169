"""Points: the array type, and reading one from numbers or from typed text."""

import math
import re
import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError, counted, quoted

Vector = NDArray[np.float64]
Matrix = NDArray[np.float64]

MAX_N = 1_000_000
EPSILON = float(np.finfo(np.float64).eps)

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_BRACKETS = {"(": ")", "[": "]", "{": "}"}


def norm(v: Vector) -> float:
    """The Euclidean norm, without the overhead of `np.linalg.norm`, and safe from overflow and underflow."""
    square = float(v.dot(v))
    if 1e-280 < square < math.inf or not v.size:
        return math.sqrt(square)
    largest = float(np.abs(v).max())
    if not 0 < largest < math.inf:
        return largest
    scaled = v / largest
    return largest * math.sqrt(scaled.dot(scaled))


def sizes_of(x: Vector, start: Vector) -> Vector:
    """Each variable's own size. Near 0 its value says little, so its start stands in, up to 1; a start of 0 means 1."""
    return np.maximum(np.abs(x), np.where(start == 0, 1.0, np.minimum(np.abs(start), 1.0)))


def parse_point(text: str) -> list[float]:
    """Read `-1.2, 1`, `(-1.2, 1)`, `[-1.2 1]` or `-1.2; 1`."""
    inner = text.strip().replace("−", "-").replace("–", "-")
    if inner[:1] in _BRACKETS and inner[-1:] == _BRACKETS[inner[0]]:
        inner = inner[1:-1].strip()
    inner = inner.removesuffix(",").removesuffix(";").strip()
    if not inner:
        raise InputError("The start is empty. Type one number for each variable, such as -1.2, 1.")
    other_separator = re.search(r";|[\d.]\s+[-+\d.]", inner) or (re.search(r"\d, ", inner) and "." not in inner)
    if re.search(r"\d,\d", inner) and other_separator:
        raise InputError(f"The start {quoted(text)} seems to have a decimal comma. Use a point: -1.2, 1.")
    parts = re.split(r"\s*[,;]\s*|\s+", inner)
    for part in parts:
        if not _NUMBER.fullmatch(part):
            fault = f"{quoted(part)} is not a number" if part else "a number is missing"
            raise InputError(f"In the start, {fault}. Type it like -1.2, 1.")
    return [float(part) for part in parts]


def as_start(x0: ArrayLike | str, n: int | None = None) -> Vector:
    """A checked, read-only copy of a start point, of length `n` if that is given."""
    given: Any = parse_point(x0) if isinstance(x0, str) else x0
    if isinstance(given, range | np.ndarray):  # a range or a view may be far too large to copy
        _require_within_limit(given.size if isinstance(given, np.ndarray) else len(given[: sys.maxsize]))
    try:
        if np.iscomplexobj(given):
            raise TypeError
        x = np.atleast_1d(np.squeeze(np.array(given, dtype=np.float64)))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"The start must be a list of real numbers, not {quoted(x0)}.") from None
    if x.ndim != 1 or x.size == 0:
        raise InputError(f"The start must be a flat list of numbers, but it has shape {x.shape}.")
    _require_within_limit(x.size)
    if n is not None and x.size != n:
        raise InputError(f"The start has {counted(x.size, 'number')}, but the problem has {counted(n, 'variable')}.")
    if not np.isfinite(x).all():
        raise InputError("Every number of the start must be finite.")
    x.flags.writeable = False
    return x


def _require_within_limit(size: int) -> None:
    if size > MAX_N:
        raise InputError(f"The start has {size:,} numbers; the limit is n = {MAX_N:,}.")
