"""What may stand before a formula: `maximise`, `f(u, v) =`, `cost =`, `lambda x:`, `(a, b) ->` or `@(x)`."""

import re
from collections.abc import Container
from typing import NamedTuple

from ..errors import FormulaError
from .names import NAME, canonical, lone_letters, numbered, plain_parts
from .vocabulary import FUNCTION_SPELLINGS, LETTERS

FILLER = r"[\s$\u200b\ufeff]|&(?!&)|\\[\[\](),;:!\ ]|\\q?quad|\\displaystyle|\\(?:begin|end)\{(?![pb]matrix)[a-z]+\*?\}"
"""A pattern for what only spaces or frames a formula."""
_LEAD = rf"(?:{FILLER})*+"
REALS = r"(?:\\mathbb\s*+\{?R\}?|I?R|ℝ)(?:\^\{?\w\}?|[23n²³ⁿ])?"
IN_REALS = rf"(?:\\in|∈|\bin\b)\s*+{REALS}"
_ASKED = r"(?:(?:find|determine|compute|locate)\s++)?(?:(?:the|a|an)\s++)?(?:(?:local|global)\s++)?"
_AIM = re.compile(
    rf"{_LEAD}(?P<asked>{_ASKED})(?:\\?arg\s*+(?:\\[,!])?)?\\?(?P<aim>min|max)"
    r"(?:(?P<word>imi[sz](?:er?|ing)(?![a-z])|im(?:um|a)(?:\s++(?:value|point))?\s++of\b|imum(?=\s++[a-z]))|(?![a-z]))"
    r"(?:\\limits)?(?P<over>_\{(?:[^{}]|\{[^{}]*\})*+\}|_[^\W_]|_\\[a-z]+)?"
    rf"(?:\s++\w\s*+{IN_REALS})?(?:\s++the(?:\s++\w++)?\s++function\b)?(?P<gap>\s*+:?)",
    re.IGNORECASE,
)
_EXTREMUM = re.compile(rf"{_LEAD}\\?m(?:in|ax)\s*+[(\[{{_\\]", re.IGNORECASE)
"""After a heading, this is the function min or max."""
_SOLVE = re.compile(
    rf"{_LEAD}(?:solve|find\s++(?:the|a)\s++(?:root|zero|solution)s?\s++of)\b"
    r"(?:\s++the(?:\s++(?:non-?)?linear)?\s++(?:system(?:\s++of\s++equations)?|equations?))?\s*+:?",
    re.IGNORECASE,
)
_LIST = r"(?:[\w\s,;{}]|\\(?!right)[a-zA-Z]++|\\[,;\ ]|\.\.\.|…)*+"
CALL = rf"(?P<name>{NAME})\s*+(?:(?:\\left)?\((?P<listed>{_LIST})(?:\\right)?\))?{_LEAD}(?::?=(?![=<>])|≔)"
"""A pattern for `name =` and `name(u, v) =`."""
_NAMED = re.compile(_LEAD + CALL)
NAMELESS = re.compile(
    rf"""{_LEAD}(?:\w++\s*+(?::=|[=:])\s*+)?
    (?:lambda\s(?P<python>[\w\s,]++):|@\s*+\((?P<matlab>[\w\s,]*+)\)
    |(?:\((?P<several>{_LIST})\)|(?P<one>{NAME}))\s*+(?:->|=>|↦|→|\\mapsto|\\to\b)(?!\s*+\\?m(?:in|ax)\s*+\Z))""",
    re.VERBOSE,
)
USUAL_NAMES = ("f", "g", "h", "F", "J", "φ", "fun", "obj")


class Heading(NamedTuple):
    end: int = 0
    declared: tuple[str, ...] = ()
    """The variables that it lists."""
    aim: str = ""
    """min, max, solve or nothing."""
    named: bool = False
    python: bool = False


def read_heading(text: str, lone: bool, defined: Container[str]) -> Heading:
    """`lone` says that at most one = stands before the constraints. A name that is `defined` heads nothing."""
    heading = read_aim(text)
    if head := NAMELESS.match(text, heading.end):
        declared = listed_names(head[head.lastgroup or 0], head.start(head.lastgroup or 0))
        return Heading(head.end(), declared, heading.aim, True, bool(head["python"]))
    head = _NAMED.match(text, heading.end)
    if (
        not head
        or canonical(head["name"]) in defined
        or not _heads(head, text[head.end() :], lone, heading.aim, defined)
    ):
        return heading
    declared = listed_names(head["listed"] or "", head.start("listed"))
    rest = text[head.end() :]
    late = Heading() if heading.aim or _EXTREMUM.match(rest) else read_aim(rest)
    if late.aim in ("min", "max"):  # as in f(x, h) = minimise …
        return Heading(head.end() + late.end, declared, late.aim, True)
    return Heading(head.end(), declared or heading.declared, heading.aim, True)


def _heads(head: re.Match[str], rest: str, lone: bool, aim: str, defined: Container[str]) -> bool:
    """Whether `name =` or `name(…) =` names the function, and is not the left side of an equation."""
    name, listed = canonical(head["name"]), head["listed"]
    if name.lower() in FUNCTION_SPELLINGS or re.search(r"(?:^|,)\s*[0-9]", listed or ""):
        return False
    if lone and aim in ("min", "max") and (aim == "max" or name.lower() != "x") and not listed:
        return name not in lone_letters(rest) and (len(name) == 1 or not plain_parts(name) or aim == "max")
    if re.search(rf"(?<![a-zA-Z\\]){re.escape(name)}(?![a-zA-Z0-9_(])", rest) and not (listed and name in USUAL_NAMES):
        return False
    plain = name in ("π", "Σ") or plain_parts(name)
    if listed:
        return not plain or not plain_parts(canonical(listed)) or (lone and name in ("y", "z", "Y", "Z"))
    product = set(name) <= lone_letters(rest) or (len(name) <= 3 and any(letter in defined for letter in name))
    word = len(numbered(name)[0]) > 1 and not (plain or product)
    return name in USUAL_NAMES or (lone and word and bool(re.search(r"[^\W\d]", rest)))


def listed_names(listed: str, position: int) -> tuple[str, ...]:
    """`w1, …, wn` lists the one vector w."""
    typed = [part for part in re.split("[,;]", re.sub(r"\\[,;\ ]", " ", listed)) if part.strip()]
    names = [canonical(part) for part in typed]
    if {"...", "ldots", "dots"} & set(names):
        stem, first = numbered(names[0])
        last = numbered(names[-1])[1]
        return tuple(f"{stem}{k}" for k in range(int(first), int(last) + 1)) if first and 0 < len(last) < 4 else (stem,)
    for part, name in zip(typed, names, strict=True):
        if not re.fullmatch(NAME, "".join(part.split()) if "\\" in part else part.strip()) or not name:
            raise FormulaError("A heading lists names with commas between, as in f(u, v) = u^2 + v^2.", position)
        if names.count(name) > 1:
            raise FormulaError(f"The heading lists {name[:30]} twice.", position)
    return tuple(names)


def read_aim(text: str) -> Heading:
    if solve := _SOLVE.match(text):
        return Heading(solve.end(), aim="solve")
    aim = _AIM.match(text)
    spoken = aim and (aim["word"] or aim["over"] or aim["asked"])
    if not aim or (not spoken and _lists_arguments(text[aim.end() :], bool(aim["gap"]))):
        return Heading()
    over = re.sub(IN_REALS + r"\s*(?=[,}]|$)|[()]", "", aim["over"] or "_")[1:].removeprefix("{").removesuffix("}")
    if not re.fullmatch(_LIST, over) or re.search(r"\\(?:[lg]eq?|in)\b|\d\s*$(?<![\w{]\d)", over):
        cause = f"Only variables may stand under {aim['aim'].lower()}. Put constraints after ‘subject to’."
        raise FormulaError(cause, aim.start("over"))
    usual = re.fullmatch(r"[\s,xyz_0-9{}]*", over)
    declared = () if usual else listed_names(over, aim.start("over"))
    return Heading(aim.end(), () if set(declared) <= {LETTERS[0]} else declared, aim["aim"].lower())


def _lists_arguments(rest: str, spaced: bool) -> bool:
    """Whether a leading min is the function, as in min (x, y) and min(x.^2), and not the aim, as in min (x - 2)^2."""
    opening = re.match(r"(?:\\left|\\[bB]igg?l?)?\\?[(\[{]", rest)
    if not opening:
        return not spaced and rest[:1] in ("^", "²")
    depth = 1
    for mark in re.finditer(r"[(\[{}\])]|(?<!\\),", rest[opening.end() :]):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if depth == 0 or (depth == 1 and mark[0] == ","):
            inner = mark.string[: mark.start()]
            return depth == 1 or (not spaced and (".^" in inner or inner.isalpha()))
    return not spaced
