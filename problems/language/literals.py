"""Lists and matrices of numbers, as books, LaTeX, NumPy and MATLAB write them."""

import math
import re
from collections.abc import Callable

import numpy as np

from ..errors import FormulaError, counted
from .operations import Array

MAX_ENTRIES = 10_000
NUMBER = r"[-+−–]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+−]?[0-9]++)?"
DECIMAL_COMMA = "Use a decimal point, as in 0.5, and not a comma."
_TURNED = r"(?P<turned>\.?['′’]|\.T|ᵀ|T|\^\{?(?:T|\\top|\\intercal)\}?)?"
_MADE = re.compile(
    r"(?:(?:np|numpy)\.)?(?P<maker>(?:as)?array|[mM]atrix|linspace|a?range|diag|eye)\s*+\((?P<inner>.*)\)", re.DOTALL
)
_FRAMED = re.compile(
    r"(?:\\begin\{[pb]matrix\}(?P<latex>.*)\\end\{[pb]matrix\}|(?:\\left)?\\?(?P<open>[\[({])(?P<inner>.*?)"
    rf"(?:\\right)?\\?[\])}}]){_TURNED}",
    re.DOTALL,
)
_INNER = re.compile(r"\[[^\[\]]*+\]|\([^()]*+\)|\{[^{}]*+\}")
_RANGE = re.compile(r"[-\w.]++\s*+:\s*+[-\w.]++(?:\s*+:\s*+[-\w.]++)?")
_SEVERAL = re.compile(rf"{NUMBER}(?:[\s,;]++{NUMBER})++")

Evaluate = Callable[[int, int], float]
"""The value of the constant between two offsets of the text."""


def is_array(typed: str) -> bool:
    """Whether the value of a definition is a list or a matrix, and not a formula."""
    typed = typed.strip()
    if made := _MADE.match(typed):
        return not re.search(r"[a-zA-Z]\w*[\[(][0-9]\W|\*\*", made["inner"])
    if _RANGE.fullmatch(typed) or (_SEVERAL.fullmatch(typed) and re.search(r"[,;]|\s[0-9.]", typed)):
        return True
    framed = _FRAMED.fullmatch(typed)
    if not framed or framed["latex"]:
        return bool(framed)
    outer = re.sub(r"\([^()]*\)|\[[^\[\]]*\]|\{[^{}]*\}", "0", framed["inner"])
    if re.search(r"[\])}]", outer.partition("(")[0]) or re.search(r"(?<![a-zA-Z])[xyz](?![a-zA-Z])", framed["inner"]):
        return False
    return (
        framed["open"] == "["
        or "," in outer
        or ";" in outer
        or bool(_SEVERAL.fullmatch(outer.strip()) and " -" not in outer)
    )


def read_array(text: str, start: int, end: int, evaluate: Evaluate) -> Array:
    """A list has one axis, however it stands, and a matrix two."""
    start, end = _stripped(text, start, end)
    if made := _MADE.fullmatch(text, start, end - 2 * text.endswith(").T", start, end)):
        if len(re.findall("array|atrix|eye|diag|range|linspace", made[0])) > 3:
            raise FormulaError("Write the rows as plain lists: [[4, 1], [1, 3]].", start)
        dtype = re.compile(r",\s*+dtype\s*+=").search(text, *made.span("inner"))
        inner = read_array(text, made.start("inner"), dtype.start() if dtype else made.end("inner"), evaluate)
        array = _made(made["maker"], inner, start)
        return array.T if made.end() < end else array
    framed = _FRAMED.fullmatch(text, start, end)
    if framed:
        start, end = _stripped(text, *framed.span("latex" if framed["latex"] else "inner"))
    if _RANGE.fullmatch(text, start, end):
        first, *step, last = (evaluate(*span) for span in _split(text, start, end, ":"))
        by = step[0] if step else 1.0
        return _steps(first, by, (last - first) / by + 1 + 1e-9 if by else 0, start)
    if not framed and re.fullmatch("-?[0-9]+,[0-9]+", text[start:end]) and text[start - 1] != "(":
        raise FormulaError(f"{DECIMAL_COMMA} A list goes in brackets: [1, 2].", text.index(",", start))
    nested = [] if _INNER.sub("", text[start:end]).strip(" \t\r\n,;") else list(_INNER.finditer(text, start, end))
    if nested:
        spans = [(row.start() + 1, row.end() - 1) for row in nested]
    else:
        spans = _split(text, start, end, r";|\\\\|(?<![,\s])[\ \t]*+\r?\n")
    rows = [_row(text, *span, evaluate) for span in spans]
    if not any(rows):
        raise FormulaError("This list is empty.", start)
    wrapped = not nested and not re.search(r";|\\\\", text[start:end])
    for row, span in zip(rows, spans, strict=True):
        if len(row) != len(rows[0]) and wrapped:
            return np.concatenate(rows)
        if len(row) != len(rows[0]):
            raise FormulaError(
                f"This row has {counted(len(row), 'number')}, but the first has {len(rows[0])}.", span[0]
            )
    array = np.array(rows)
    if array.shape[1] == 1 or (len(rows) == 1 and not nested):
        return array.ravel()
    return array.T if framed and framed["turned"] else array


def _made(maker: str, given: Array, position: int) -> Array:
    if maker == "linspace" and given.shape == (3,):
        return np.linspace(given[0], given[1], _steps(0, 1, given[2], position).size)
    if maker.endswith("range") and given.ndim == 1 and given.size <= 3:
        first, last, step = (0, given[0], 1) if given.size == 1 else (*given.tolist(), 1)[:3]
        return _steps(first, step, np.ceil((last - first) / step) if step else 0, position)
    if maker == "diag" and given.ndim == 1 and given.size <= 500:
        return np.diag(given)
    if maker == "eye" and given.size == 1 and given[0] in range(1, 501):
        return np.eye(int(given[0]))
    if maker in ("linspace", "range", "arange", "diag", "eye"):
        raise FormulaError("Write this as linspace(0, 1, 11), arange(0, 1, 0.1), eye(2) or diag([1, 10]).", position)
    return given


def _steps(first: float, step: float, count: float, position: int) -> Array:
    if not 1 <= count < MAX_ENTRIES + 1:
        raise FormulaError(f"A range must have from 1 to {MAX_ENTRIES:,} numbers.", position)
    return first + step * np.arange(math.floor(count), dtype=np.float64)


def _row(text: str, start: int, end: int, evaluate: Evaluate) -> list[float]:
    typed = text[start:end]
    squeezed = len(re.findall(r"(?<![\d,])\d++,\d++(?!,\d)", typed))
    # As in 0,5 1,5. Where commas alone part the numbers, or one stands before a sign, they are no decimal marks.
    if "." not in typed and squeezed > 1 and not re.search(r"\d,\d++,\S|\d,[-+−–]", typed):
        raise FormulaError(DECIMAL_COMMA, start + typed.index(","))
    if gap := re.search(r",\s*+,|^\s*+,|\.\.\.|…|dots", typed):
        raise FormulaError("A number is missing here. Write every number of the list.", start + gap.start())
    # A space parts two numbers, unless it stands beside a sign that joins them.
    gaps = r"[,&]|(?<![-+*/^\s])\s++(?![*/^]|[-+]\s)"
    return [evaluate(*span) for span in _split(text, start, end, gaps)]


def _split(text: str, start: int, end: int, gap: str) -> list[tuple[int, int]]:
    edges = [start, *(edge for found in re.compile(gap).finditer(text, start, end) for edge in found.span()), end]
    spans = (_stripped(text, *span) for span in zip(edges[::2], edges[1::2], strict=True))
    return [(first, last) for first, last in spans if first < last]


def _stripped(text: str, start: int, end: int) -> tuple[int, int]:
    typed = text[start:end]
    return end - len(typed.lstrip()), start + len(typed.rstrip())
