"""From the bytes of a lesson file, however an editor saved them, to its tables."""

import re
import tomllib
import unicodedata
from contextlib import suppress
from typing import Any

from ...problems.errors import InputError, quoted
from ...studies.tables.sheet import decoded
from .lesson import place

MAX_BYTES = 200_000
_SPACES = str.maketrans("\xa0\u202f", "  ")
_QUOTES = str.maketrans("“”„", '"""')
_INVISIBLE = re.compile("[\ufeff\u200b\u2060\x1a]")
_CURLY_VALUE = re.compile(r"^[\w\s.-]+=[\s\[]*[“”„‘’]")
# In double quotes TOML takes the \t of \tau for a tab, without a word of warning.
_LATEX = re.compile(r"\\(?:bar|beta|frac|nabla|rho|right|tau|text|theta|times)\b")
_ESCAPES = {"b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t"}
_BACKSLASH = "Inside double quotes a backslash has a meaning of its own. Type symbols as they are, such as τ."


def tables_of(data: bytes) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The tables, and what had to be assumed in reading them."""
    if len(data) > MAX_BYTES:
        raise InputError(f"The file is larger than a lesson's limit of {MAX_BYTES // 1000} kB.")
    text, notes = decoded(data, "Save it as plain text in UTF-8.")
    text = re.sub("\r+\n?", "\n", _INVISIBLE.sub("", unicodedata.normalize("NFC", text)))
    try:
        tables = _parsed(text)
    except (RecursionError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError("The file nests its brackets too deeply, or holds a number that is too long.") from None
    for found in _LATEX.finditer(text):
        if _holds(tables, _ESCAPES[found[0][1]] + found[0][2:]):
            with place(f"line {text.count(chr(10), 0, found.start()) + 1}"):
                raise InputError(f"{found[0]} would be misread. {_BACKSLASH}")
    return tables, notes


def _parsed(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        for retyped in (_SPACES, _SPACES | _QUOTES):  # by a word processor
            with suppress(tomllib.TOMLDecodeError):
                return tomllib.loads(text.translate(retyped))
        cause, _, where = str(error).rpartition(" (at ")
    lines = text.rstrip().split("\n")
    number = min(int(found[1]) if (found := re.match(r"line (\d+)", where)) else len(lines), len(lines))
    line = lines[number - 1].strip()
    with place(f"line {number}"):
        raise InputError(f"{cause}, in {quoted(line, 80)}. {_advice(cause, line)}".strip())


def _advice(cause: str, line: str) -> str:
    if _CURLY_VALUE.match(line):
        return 'Put straight quotes, ", round a text, not curly ones.'
    if "\\" in cause and "\\" in line:
        return _BACKSLASH
    if "Illegal character" in cause or "Unterminated" in cause:
        return 'A closing quote is missing. A text of several lines needs """ at both ends.'
    if "twice" in cause or "overwrite" in cause:
        return "Each key may stand once, and each stop begins with [[stops]] in double brackets."
    return "A text needs quotes, and a number a decimal point." if "Invalid value" in cause or "," in line else ""


def _holds(value: object, part: str) -> bool:
    if isinstance(value, dict | list):
        return any(_holds(each, part) for each in (value.values() if isinstance(value, dict) else value))
    return isinstance(value, str) and part in value
