"""What may stand before a formula: `minimise`, `f(x, y) =`, `lambda x:`, `def f(x): return` or `@(x)`."""

import re
import unicodedata
from typing import NamedTuple

from ..errors import FormulaError

_LEAD = r"(?:[\s$&\u200b\ufeff]|\\[\[(,;\ ]|\\q?quad|\\displaystyle|\\begin\{[a-z]+\*?\})*+"
_AIM = re.compile(
    rf"{_LEAD}(?P<upright>\\text\{{\s*)?\\?(?P<aim>min|max)(?:(?P<word>imi[sz]e)\b|(?![a-z]))(?(upright)\s*\}})"
    r"(?:\\limits)?(?P<over>_\{(?:[^{}]|\{[^{}]*\})*+\}|_[a-z])?(?P<gap>\s*:?)",
    re.IGNORECASE,
)
_OVER = re.compile(r"_x|_\{[\s,()xyz_0-9{}]*(?:(?:\\in|∈)\s*(?:\\mathbb\s*\{?R\}?|R|ℝ)(?:\^\{?\w\}?|[²³ⁿ])?\s*)?\}")
_VARIABLES = r"(?:[\w\s,{}]|\\mathbf|\\boldsymbol|\\l?dots|\.\.\.|…)*+"
_HEAD = re.compile(
    rf"""{_LEAD}(?:
        (?:[a-zA-Z]\w*+\s*+=\s*+)?(?:(?P<python>lambda)\s(?P<a>[\w\s,]++):|@\s*\((?P<b>[\w\s,]*)\))
        |(?P<def>def\s+\w+\s*\((?P<c>[\w\s,]*)\)\s*:\s*return|return)\b
        |(?:[fghFJφ]|\\phi|fun|obj)\s*+(?:(?:\\left)?\((?P<d>{_VARIABLES})(?:\\right)?\)\s*)?&?:?=(?!=)
    )""",
    re.VERBOSE,
)


class Heading(NamedTuple):
    end: int
    declared: tuple[str, ...] = ()
    """The variables that it lists."""
    python: bool = False


def read_heading(text: str) -> Heading:
    position = _after_aim(text)
    head = _HEAD.match(text, position)
    if not head:
        return Heading(position)
    listed = re.sub(r"[\s_{}]|\\mathbf|\\boldsymbol", "", head["a"] or head["b"] or head["c"] or head["d"] or "")
    listed = unicodedata.normalize("NFKC", listed).lower()
    any_n = re.fullmatch(r"x1,(x2,)?(\\l?dots|\.\.\.),xn", listed)
    return Heading(
        head.end(), tuple(listed.split(",")) if listed and not any_n else (), bool(head["python"] or head["def"])
    )


def _after_aim(text: str) -> int:
    aim = _AIM.match(text)
    if not aim or (not (aim["word"] or aim["over"]) and _lists_arguments(text[aim.end() :], bool(aim["gap"]))):
        return 0
    if aim["aim"].lower() == "max":
        raise FormulaError("Stepscope minimises. To maximise f, minimise -(f).", aim.start("aim"))
    if aim["over"] and not _OVER.fullmatch(aim["over"]):
        raise FormulaError("Only variables may stand under min. Put constraints after ‘subject to’.", aim.start("over"))
    return aim.end()


def _lists_arguments(rest: str, spaced: bool) -> bool:
    """Whether a leading min is the function, as in min (x, y) and min(x.^2), and not the aim, as in min (x - 2)^2."""
    opening = re.match(r"(?:\\left|\\[bB]igg?l?)?\\?[(\[{]", rest)
    if not opening or not spaced:
        return bool(opening)
    depth = 1
    for mark in re.findall(r"[(\[{}\])]|(?<!\\),", rest[opening.end() :]):
        depth += (mark in "([{") - (mark in ")]}")
        if depth == 0 or (depth == 1 and mark == ","):
            return depth == 1
    return False
