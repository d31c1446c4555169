"""What the black boxes share: their pseudocode, their ending, and a memory of the latest evaluations."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np

from ...problems.vectors import Vector
from ..events import Stop
from ..pseudocode import Glossary, Pseudocode
from ..status import Status

NO_LIMIT = 2**31 - 1
"""SciPy's own budgets are set to this, so that only the runner's apply."""

_Value = TypeVar("_Value")


def pseudocode(
    name: str, until: str, evaluates: str, glossary: Glossary, moves: str = "SciPy moves to a new point x"
) -> Pseudocode:
    lines = {
        "start": f"hand the start x to SciPy's {name}",
        "evaluate": f"SciPy asks for {evaluates} at a point; we cannot see why",
        "iterate": f"{moves}; stop if {until}",
    }
    return Pseudocode(lines, glossary)


def remembering(function: Callable[[Vector], _Value]) -> Callable[[Vector], _Value]:
    """The function, called once for a point that SciPy and our stopping test both ask about.

    It gets a read-only copy of the point, which is safe to keep in an event: SciPy changes its arrays in place.
    """
    cached = lru_cache(maxsize=4)(lambda key: function(np.frombuffer(key)))
    return lambda x: cached(np.asarray(x, dtype=np.float64).tobytes())


def gave_up(result: Any) -> Stop:
    """SciPy ended by itself, before our stopping test was met."""
    if result.success:
        return Stop("iterate", Status.STALLED, "SciPy could lower f no further.")
    return Stop("iterate", Status.STALLED, f"SciPy stopped with the words “{str(result.message).strip(' .:')}”.")
