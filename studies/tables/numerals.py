"""Numbers as people and spreadsheets write them. A mark that could mean two things is settled by the whole table."""

import math
import re
from collections.abc import Iterable

FAILURES = frozenset(
    {"", "-", "--", "---", "–", "—", "−", "*", "f", "x", "inf", "+inf", "infinity", "∞", "nan", "na", "n/a", "n.a."}
    | {"#n/a", "null", "none", "fail", "failed", "failure", "dnf", "timeout"}
)
_GAPS = "'’ \u00a0\u202f\u2009"
_FORMS = {
    decimal: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{group}{_GAPS}]\d{{3}})+|[1-9]\d?(?:{re.escape(group)}\d\d)+{re.escape(group)}\d{{3}}|\d+)"
        rf"(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[ed][+-]?\d+)?",
        re.ASCII,
    )
    for decimal, group in (".,", ",.")
}
_PLAIN = {
    decimal: str.maketrans({decimal: ".", "d": "e"} | dict.fromkeys(group + _GAPS)) for decimal, group in (".,", ",.")
}


def read_number(cell: str, decimal: str) -> float | None:
    """The number under this decimal mark; infinity for a failure, None for anything else."""
    text = cell.casefold()
    if text in FAILURES:
        return math.inf
    text = text.replace("−", "-")
    return float(text.translate(_PLAIN[decimal])) if len(text) < 100 and _FORMS[decimal].fullmatch(text) else None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some of these cells cannot be read without."""
    marks: set[str] = set()
    for cell in cells:
        if "." in cell or "," in cell:
            readable = [mark for mark in ".," if read_number(cell, mark) is not None]
            marks.update(readable if len(readable) == 1 else ())
    return marks


def two_faced(cell: str) -> bool:
    """Whether it is like 1,234: a little over one, or over a thousand."""
    if "." not in cell and "," not in cell:
        return False
    point, comma = read_number(cell, "."), read_number(cell, ",")
    return point is not None and comma is not None and point != comma
