"""What each field of each event may hold. Events from a file and from a user's solver are both held to it."""

from collections.abc import Callable, Mapping
from enum import StrEnum
from numbers import Integral, Real
from typing import Any

import numpy as np

from ...problems.errors import InputError, quoted
from ..events import EVENT_TYPES, RELATIONS, Event, Fact, Reason
from ..status import Remark, Status

FIELDS: dict[str, dict[str, str]] = {
    "start": {"x": "point"},
    "iteration": {"x": "point", "f": "number", "g": "point?", "g_norm": "number"},
    "model": {
        "centre": "point",
        "f": "number",
        "gradient": "point?",
        "curvature": "curvature?",
        "directions": "rows?",
        "weights": "vector?",
        "kind": "text",
    },
    "region": {"centre": "point", "radius": "number"},
    "reference": {"value": "number", "rule": "text", "remembered": "whole"},
    "trial": {"x": "point", "f": "number", "t": "number?", "origin": "point?", "role": "text"},
    "test": {
        "name": "text",
        "left": "number",
        "relation": "relation",
        "right": "number",
        "formula": "text",
        "trial": "whole?",
    },
    "verdict": {"reason": "reason", "trial": "whole"},
    "filter-change": {"entry": "whole", "x": "point", "vector": "point", "removed": "wholes"},
    "parameter-change": {"name": "text", "old": "number", "new": "number", "cause": "text"},
    "safeguard": {"name": "text"},
    "stop": {"status": "status", "detail": "text", "x": "point?", "f": "number"},
}
"""Besides `line` and `facts`. A question mark allows None. Saved traces use these names, so none may change."""
_LARGEST_WHOLE = 2**63 - 1


class Mismatch(InputError):
    """A value is not what its place asks for."""

    def __init__(self, wanted: str, value: object, place: str = "it") -> None:
        self.wanted, self.value = wanted, value
        found = f"an array of shape {value.shape}" if isinstance(value, np.ndarray) else quoted(value)
        super().__init__(f"{place} must be {wanted}, not {found}", keys=[place])


def placed(place: str, read: Callable[[Any], Any], value: object) -> Any:
    """`read(value)`, with the place named in its complaint."""
    try:
        return read(value)
    except Mismatch as fault:
        raise Mismatch(fault.wanted, fault.value, place) from None


class Fields:
    """Checks values for a problem with n variables. Each method returns the value in its plain form."""

    def __init__(self, n: int, thinned: bool = False) -> None:
        self.n = n
        self._thinned = thinned
        """Whether an empty array may stand for any other."""

    def event(self, name: str, values: Mapping[str, Any]) -> Event:
        checked = {"line": placed("line", self.text, values.get("line"))}
        for field, holds in FIELDS[name].items():
            checked[field] = self.read(field, holds, values.get(field))
        facts = values.get("facts", {})
        if not isinstance(facts, Mapping) or not all(isinstance(key, str) for key in facts):
            raise Mismatch("a dictionary of names and values", facts, "facts")
        checked["facts"] = {key: placed(f"the fact {quoted(key)}", self.fact, fact) for key, fact in facts.items()}
        rows, weights = checked.get("directions"), checked.get("weights")
        if rows is not None and weights is not None and rows.size and weights.size and len(rows) != weights.size:
            raise Mismatch("one number for each row of directions", weights, "weights")
        return EVENT_TYPES[name](**checked)

    def read(self, place: str, holds: str, value: object) -> Any:
        """`holds` is a method's name, as in `FIELDS`."""
        if value is None and holds[-1] == "?":
            return None
        return placed(place, getattr(self, holds.rstrip("?")), value)

    def text(self, value: object) -> str:
        if not isinstance(value, str):
            raise Mismatch("text", value)
        return str(value)

    def truth(self, value: object) -> bool:
        if not isinstance(value, bool):
            raise Mismatch("true or false", value)
        return value

    def number(self, value: Any) -> float:
        if type(value) is float:
            return value
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.item()
        if not isinstance(value, Real) or isinstance(value, bool):
            raise Mismatch("one real number", value)
        return self.whole(value) if isinstance(value, Integral) else float(value)

    def whole(self, value: object) -> int:
        if not isinstance(value, Integral) or isinstance(value, bool) or abs(int(value)) > _LARGEST_WHOLE:
            raise Mismatch("a whole number of at most 18 digits", value)
        return int(value)

    def wholes(self, value: object) -> tuple[int, ...]:
        if not isinstance(value, list | tuple):
            raise Mismatch("a list of whole numbers", value)
        return tuple(map(self.whole, value))

    def fact(self, value: object) -> Fact:
        if isinstance(value, np.ndarray | list | tuple):
            array = self._numeric(value, "an array of numbers")
            return self.kept(array) if array.ndim else self.fact(array.item())
        if isinstance(value, bool | np.bool_):
            return bool(value)
        if not isinstance(value, str | Real):
            raise Mismatch("a number, text, True, False or an array", value)
        return str(value) if isinstance(value, str) else self.number(value)

    def relation(self, value: object) -> str:
        if not isinstance(value, str) or value not in RELATIONS:
            raise Mismatch('"<", "<=", ">" or ">="', value)
        return value

    def reason(self, value: object) -> StrEnum:
        return _member(Reason, value)

    def status(self, value: object) -> StrEnum:
        return _member(Status, value)

    def remark(self, value: object) -> StrEnum:
        return _member(Remark, value)

    def point(self, value: object) -> Any:
        return self._shaped(value, (self.n,), f"a flat array of n = {self.n} numbers")

    def vector(self, value: object) -> Any:
        return self._shaped(value, (None,), "a flat array of numbers")

    def rows(self, value: object) -> Any:
        return self._shaped(value, (None, self.n), f"a matrix with n = {self.n} columns")

    def curvature(self, value: object) -> Any:
        if isinstance(value, Real):
            return float(self.number(value))
        return self._shaped(value, (self.n, self.n), f"a number or a {self.n} by {self.n} matrix")

    def kept(self, array: Any) -> Any:
        """The array that the event will hold."""
        return array

    def _shaped(self, value: object, shape: tuple[int | None, ...], wanted: str) -> Any:
        array = self._numeric(value, wanted)
        if self.n == 1 and not array.ndim:
            array = array.reshape(1)
        fits = array.shape == shape or (
            array.ndim == len(shape) and all(a in (None, b) for a, b in zip(shape, array.shape, strict=True))
        )
        if not fits and not (self._thinned and array.shape == (0,)):
            raise Mismatch(wanted, value)
        return self.kept(array.astype(np.float64, copy=False))

    def _numeric(self, value: object, wanted: str) -> Any:
        try:
            array = np.asarray(value)
        except ValueError:
            raise Mismatch(wanted, value) from None
        if array.dtype.kind not in "fiub":
            raise Mismatch(f"{wanted}, all of them real", value)
        return array


def _member(choices: type[StrEnum], value: object) -> StrEnum:
    try:
        return choices(value if isinstance(value, str) else "")
    except ValueError:
        raise Mismatch(f"a {choices.__name__}, such as {choices.__name__}.{next(iter(choices)).name}", value) from None
