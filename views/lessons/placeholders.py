"""Placeholders and claims: how a lesson's words stay true to its runs. Neither is ever run as code."""

import math
import operator
import re
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

import numpy as np

from ...problems.errors import InputError, quoted, unknown
from ..numbers import coordinates, num
from .lesson import place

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
# Loosest first. A name may hold a hyphen and a number a sign, so + and − need a space on each side.
_SUMS, _PRODUCTS = re.compile(r"(.*\S)\s+([-−+])\s+(.+)"), re.compile(r"(.+)([*/])(.+)")
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    **dict.fromkeys("-−", operator.sub),
    "+": operator.add,
    "*": operator.mul,
    "/": lambda above, below: above / below if below else math.nan,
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


def worded(key: str, text: str, lookup: Lookup) -> str:
    """The text of a key, with its placeholders filled in."""

    def fill(found: re.Match[str]) -> str:
        return f"{{{found[1]}}}" if found[1] is not None else _formed(lookup(found[2]), found[3] or "")

    with place(key):
        return _PLACEHOLDER.sub(fill, text)


def _formed(value: Any, form: str) -> str:
    if form and not (re.fullmatch("[1-9%]", form) and isinstance(value, Real)):
        raise InputError(f"Only a number takes a form, and that is % or its digits from 1 to 9, not {quoted(form)}.")
    return f"{float(value):.0%}" if form == "%" else shown(value, int(form or 3))


def shown(value: object, digits: int = 3) -> str:
    if isinstance(value, bool | np.bool_):
        return str(bool(value)).lower()
    if isinstance(value, np.ndarray):
        return coordinates(value.ravel().astype(float), 3)
    if not isinstance(value, Real):
        return str(value)
    return f"{value:,}".replace("-", "−") if isinstance(value, Integral) else num(float(value), digits)


def doubt(claim: str, lookup: Lookup) -> str | None:
    """None if the claim holds, and else the same with its numbers. A claim reads "0 < r < 2 * NAME.f"."""
    parts = re.split(f"({'|'.join(_RELATIONS)})", claim)
    if len(parts) < 3:
        raise InputError(f"The claim {quoted(claim)} compares nothing. Use <, <=, ==, !=, >= or >.")
    values, signs = [value_of(part, lookup) for part in parts[::2]], parts[1::2]
    holds = True
    for sign, (left, right) in zip(signs, pairwise(values), strict=True):
        words = isinstance(left, str) and isinstance(right, str) and _RELATIONS[sign] in (operator.eq, operator.ne)
        if not words and not all(isinstance(each, Real | np.bool_) for each in (left, right)):
            raise InputError(f"The claim {quoted(claim)} must compare two numbers, or two words with == or !=.")
        holds &= bool(_RELATIONS[sign](left, right))
    if holds:
        return None
    numbers = " ".join(f"{shown(value)} {sign}" for value, sign in zip(values, [*signs, ""], strict=True))
    return f"{claim} would mean {numbers.strip()}"


def value_of(text: str, lookup: Lookup) -> Any:
    """A name, a number or a quoted word; or a sum of products of names and numbers."""
    text = text.strip()
    if word := re.fullmatch("['\"‘](.*)['\"’]", text):
        return word[1]
    if found := _SUMS.fullmatch(text) or _PRODUCTS.fullmatch(text):
        left, right = value_of(found[1], lookup), value_of(found[3], lookup)
        if not (isinstance(left, Real) and isinstance(right, Real)):
            raise InputError(f"Only numbers can be added or multiplied, not {quoted(text)}.")
        with np.errstate(all="ignore"):
            return _ARITHMETIC[found[2]](left, right)
    with suppress(ValueError):
        number = float(text.replace("−", "-"))
        return int(number) if re.fullmatch(r"[-−]?\d{1,9}", text) else number
    return text == "true" if text in ("true", "false") else lookup(text.removeprefix("{").removesuffix("}"))
