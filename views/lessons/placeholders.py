"""Placeholders and claims: how a lesson's words stay true to its runs. Neither is ever run as code."""

import operator
import re
from collections.abc import Callable
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

import numpy as np

from ...problems.errors import InputError, quoted, unknown
from ..numbers import coordinates, num

Lookup = Callable[[str], Any]
"""The value of a dotted name."""

# Braces after _ or ^ are the player's subscripts and superscripts. Those round anything but a name are plain text.
_PLACEHOLDER = re.compile(r"\{\{([^{}]*)\}\}|(?<![_^])\{\s*([^\W\d][\w.-]*)\s*(?::\s*([^{}\s]*))?\}")
_RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    **dict.fromkeys(("<=", "≤"), operator.le),
    **dict.fromkeys((">=", "≥"), operator.ge),
    **dict.fromkeys(("==", "="), operator.eq),
    **dict.fromkeys(("!=", "≠"), operator.ne),
    "<": operator.lt,
    ">": operator.gt,
}


def named(name: str, values: Any) -> Any:
    """Follow a dotted name through nested tables and vectors. A callable entry is worked out only when asked for."""
    seen: list[str] = []
    for part in name.split("."):
        if isinstance(values, np.ndarray) and part.isdecimal() and 0 < int(part[:9]) <= values.size:
            values = {part: values.flat[int(part[:9]) - 1]}
        table = values if isinstance(values, dict) else {}
        if part not in table:
            raise unknown(f"value of {'.'.join(seen)}" if seen else "value", part, table)
        values = table[part]() if callable(table[part]) else table[part]
        seen.append(part)
    if isinstance(values, dict):
        raise InputError(f"{name} has several values. Choose one: {', '.join(f'{name}.{key}' for key in values)}.")
    return values


def filled(text: str, lookup: Lookup) -> str:
    def fill(found: re.Match[str]) -> str:
        return f"{{{found[1]}}}" if found[1] is not None else _shown(lookup(found[2]), found[3] or "")

    return _PLACEHOLDER.sub(fill, text)


def _shown(value: object, form: str = "") -> str:
    if form and not (re.fullmatch("[1-9%]", form) and isinstance(value, Real)):
        raise InputError(f"Only a number takes a form, and that is % or its digits from 1 to 9, not {quoted(form)}.")
    if isinstance(value, bool | np.bool_):
        return str(bool(value)).lower()
    if isinstance(value, np.ndarray):
        return coordinates(value.ravel().astype(float), 3)
    if not isinstance(value, Real):
        return str(value)
    if form == "%":
        return f"{float(value):.0%}"
    return f"{value:,}".replace("-", "−") if isinstance(value, Integral) else num(float(value), int(form or 3))


def doubt(claim: str, lookup: Lookup) -> str | None:
    """None if the claim holds, and else the same with its numbers. A claim reads "0 < r < 2 * NAME.f"."""
    parts = re.split(f"({'|'.join(_RELATIONS)})", claim)
    if len(parts) < 3:
        raise InputError(f"The claim {quoted(claim)} compares nothing. Use <, <=, ==, !=, >= or >.")
    values, signs = [_side(part.strip(), lookup) for part in parts[::2]], parts[1::2]
    holds = True
    for sign, (left, right) in zip(signs, pairwise(values), strict=True):
        words = isinstance(left, str) and isinstance(right, str) and _RELATIONS[sign] in (operator.eq, operator.ne)
        if not words and not all(isinstance(each, Real | np.bool_) for each in (left, right)):
            raise InputError(f"The claim {quoted(claim)} must compare two numbers, or two words with == or !=.")
        holds &= bool(_RELATIONS[sign](left, right))
    if holds:
        return None
    numbers = " ".join(f"{_shown(value)} {sign}" for value, sign in zip(values, [*signs, ""], strict=True))
    return f"{claim} would mean {numbers.strip()}"


def _side(text: str, lookup: Lookup) -> Any:
    if word := re.fullmatch("['\"‘](.*)['\"’]", text):
        return word[1]
    if "*" in text:
        factors = [_side(part.strip(), lookup) for part in text.split("*")]
        if not all(isinstance(factor, Real) for factor in factors):
            raise InputError(f"Only numbers can be multiplied, not {quoted(text)}.")
        return float(np.prod(factors, dtype=float))
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        return text == "true" if text in ("true", "false") else lookup(text)
