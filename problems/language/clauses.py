"""The parts of a typed text: its heading, the formula, the definitions around it, and a start.

A part that is taken out leaves spaces behind, so every offset stays that of the text as typed.
"""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import FormulaError
from .heading import CALL, FILLER, IN_REALS, NAMELESS, REALS, USUAL_NAMES, listed_names, read_aim, read_heading
from .literals import is_array
from .names import NAME, canonical, lone_letters, plain_parts
from .vocabulary import SUBJECT, WORDS

MAX_LENGTH = 4000
MAX_WITH_DATA = 20_000
_HIDDEN = "\ue001"

_LOOKALIKES = re.compile("[\U0001d400-\U0001d7ffℯℎµϑϕϖϱϵ\uff01-\uff5e]")
_WORDS = r"(?i:subject|such|s\.\s?t|st\b|where|with|given|and|for|start|from|under|m(?:in|ax)[i\s}]|solve|arg[\s\\,]*m)"
_SPOKEN = re.compile(
    rf"(?<!_)(?<!_\{{)\\(?:text|textrm|textbf|mathrm|mbox|operatorname\*?)\s*+\{{(\s*+(?={_WORDS})[^{{}}]*+)\}}"
)
_ASIDES = re.compile(
    r"""\#[^\n\r]*|(?:^|(?<=;))[\ \t]{0,40}%[^\n\r]*|```\w*|\"\"\"(?s:.*?)\"\"\"  # comments
    |^(?:import|from\ [\w.]+\ import|syms)\ [^\n\r]*|^>>>?|(?:\\(?<!\\\\)|\.\.\.)[\ \t]*\r?\n
    |(?<=\\begin\{array\})\{[lcr]+\}|\\left\\\{(?=\s*+\\begin\{(?:array|aligned))|\\right\.
    |\\nonumber|\\(?:label|tag)\{[^{}]*\}|(?:\bfor\s++(?:all|each|every)\b|∀|\\forall)\s*+[ijk]\b(?!\s*+=)""",
    re.VERBOSE | re.MULTILINE,
)
_DOMAINS = re.compile(
    rf"(?:[,;]|\b(?:over|for|on|where)\b)\s*+(?:all\s++)?(?:\w(?:\s*+,\s*+\w)*+|\([\w\s,]++\))\s*+(?>{IN_REALS})(?![\w}}])"
    rf"|^(?:let|consider)(?:\s++the\s++function)?\b|\b\w\s*+:\s*+{REALS}\s*+(?:->|→|\\to)\s*+{REALS}\s*+,?",
    re.IGNORECASE,
)
_SCRIPTS = re.compile(r"(\^(?:[0-9]|\{[^{}]*+\}))(_(?:[^\W_]|\{[^{}]*+\}))")
_UNDERSET = re.compile(r"\\underset\s*+(\{(?:[^{}]|\{[^{}]*+\})*+\})\s*+\{\s*+(\\?[a-zA-Z]++)\s*+\}")
_ARRAY = re.compile(
    r"\\left[(\[]\s*+\\begin\{array\}\{[lcr]++\}((?:[^\\=]|\\(?!end|begin))*+)\\end\{array\}\s*+\\right[)\]]"
)
_COMPREHENSION = re.compile(r"(?<=sum\()\[((?:[^\[\]]|\[[^\[\]]*+\])*?\bfor\b[^\[\]]*+)\](?=\))")
_SUBJECT = re.compile(
    r"(?<![a-zA-Z\\_])(?:(?:subject[\s~]++to|under)(?:\s++the)?(?:\s++(?:in)?equality)?\s++(?:constraint|condition)s?"
    r"|subject[\s~]++to|such\s++that|s\.\s?t\b\.?|(?P<bare>st\b))(?:\s*+:)?",
    re.IGNORECASE,
)
_WHERE = re.compile(r"(?<![a-zA-Z\\_])(?:where|with|given)\b(?:\s++(?:that|(?:the\s++)?data)\b)?:?", re.IGNORECASE)
_START = re.compile(
    r"(?:\b(?:with|using)\s++(?:the\s++|an?\s++)?)?\b(?:(?:start(?:ing)?|initial)\s++(?:point|guess)"
    r"|(?:start(?:ing)?\s++(?:at|from|with)|from)(?:\s++the(?:\s++(?:initial|starting))?\s++(?:point|guess))?)\b"
    r"(?:[^=\n]{0,24}=|\s*+:)?",
    re.IGNORECASE,
)
_ARROW = re.compile(r"(?:->|→|\\to\b|\\rightarrow)\s*+\\?(min|max)\b!?")
_DEF = re.compile(r"\bdef\s++\w++\s*+\((?P<listed>[^()]*+)\)\s*+(?:->[^:\n]*+)?:")
_FUNCTION = re.compile(r"\bfunction\s++(?P<result>\w++)\s*+=\s*+\w++\s*+\((?P<listed>[\w\s,]*+)\)")
_UNPACKING = re.compile(r"^[\ \t]*+(?P<listed>\w++(?:\s*+,\s*+\w++)++)\s*+=\s*+(?P<of>\w++)[\ \t;]*+\r?$", re.MULTILINE)
_BRACKET = re.compile(r"(?P<open>[(\[{]|\\begin\{[pb]matrix\})|[)\]}]|\\end\{[pb]matrix\}")
_SEPARATOR = r"[;,\n\r]|\\\\|\band\b"
_ASSIGNED = re.compile(CALL)
_RELATION = re.compile(r"[<>≤≥⩽⩾∈]|==?|\\(?:[lg]eq?|[lg]eqslant|in)(?![a-zA-Z])")


class Definition(NamedTuple):
    """`name(parameters) =` stands at `position`, and its value runs from `start` to `end`."""

    name: str
    parameters: tuple[str, ...]
    position: int
    start: int
    end: int


class Clauses:
    """`source` is the whole text in plain letters, and `formula` the same with all else taken out."""

    def __init__(self, text: str) -> None:
        if len(text) > MAX_WITH_DATA:
            raise _too_long(len(text))
        # Letters copied from a PDF are often italic or wide.
        text = _LOOKALIKES.sub(lambda m: unicodedata.normalize("NFKC", m[0])[0], text)
        text = _SPOKEN.sub(lambda m: (m[1] + " " * (m.string[m.end() : m.end() + 1] != "_")).rjust(len(m[0])), text)
        text = _UNDERSET.sub(lambda m: f"{m[2]}_{m[1]}".ljust(len(m[0])), _SCRIPTS.sub(r"\2\1", text))
        text = _ARRAY.sub(lambda m: f"[{m[1].rjust(m.end(1) - m.start() - 1)}]".ljust(len(m[0])), text)
        text = _COMPREHENSION.sub(r" \1 ", text)
        self.source = self.formula = _blanked(_DOMAINS, _blanked(_ASIDES, text))
        self.definitions: list[Definition] = []
        self.start: tuple[int, int] | None = None
        self.labelled = False
        """Whether several lines each name a function, as the equations of a system often do."""
        self._mark_subjects()
        self._take_start()
        self._take_where()
        declared, result = self._take_program()
        self._take_assignments(declared, result)
        if arrow := _ARROW.search(self.formula):
            self._put(*arrow.span())
        data = sum(end - start for *_, start, end in self.definitions if is_array(self.source[start:end]))
        if len(text) - data > MAX_LENGTH:
            raise _too_long(len(text) - data)
        self._take_labels()
        lone = len(_RELATION.findall(_outside(self.formula).partition(SUBJECT)[0])) <= 1
        heading = read_heading(self.formula, lone, {each.name for each in self.definitions})
        self._put(0, heading.end)
        self.heading = heading._replace(
            declared=heading.declared or declared or (),
            aim=arrow[1] if arrow else heading.aim,
            named=heading.named or declared is not None,
            python=heading.python or (declared is not None and not result),
        )

    def _put(self, start: int, end: int, text: str = "") -> None:
        self.formula = self.formula[:start] + text.ljust(end - start) + self.formula[end:]

    def _mark_subjects(self) -> None:
        products = {"s", "t"} <= lone_letters(_SUBJECT.sub(" ", self.formula))
        for word in _SUBJECT.finditer(self.source):
            spaced = re.fullmatch(r"[^-+*/=]\s+st:?\s+[^-+*/=]", self.source[max(word.start() - 2, 0) : word.end() + 2])
            if spaced or not (word["bare"] and products):
                self._put(*word.span(), SUBJECT * len(word[0]))

    def _clause_end(self, position: int) -> int:
        following = re.compile(f"{SUBJECT}|{_WHERE.pattern}", re.IGNORECASE).search(self.formula, position)
        return following.start() if following else len(self.formula)

    def _take_start(self) -> None:
        if word := _START.search(self.formula):
            end = self._clause_end(word.end())
            self.start = _trimmed(_outside(self.formula), word.end(), end)
            self._put(word.start(), end)

    def _take_where(self) -> None:
        """What defines a name is taken out. A relation stays, as a constraint."""
        flat = ""
        while word := _WHERE.search(self.formula):
            if len(_WHERE.findall(self.formula)) > 20:
                raise FormulaError("Write ‘where’ once, with commas between its definitions.", word.start())
            flat, end = _outside(self.formula), self._clause_end(word.end())
            pieces = list(_pieces(flat, word.end(), end, rf"|(?<=[\d{_HIDDEN}])\s(?={NAME}\s*+=)"))
            kept = [span for span in pieces if not self._define(flat, *span)]
            if not pieces or (kept and not _RELATION.search(flat, *kept[-1])):
                cause = f"After ‘{word[0]}’, give each name its value, as in: where a = 10, b = [1, 2]."
                raise FormulaError(cause, kept[-1][0] if kept else word.end())
            self._put(word.start(), end)
            for start, stop in kept:
                self._put(start - 1, stop, "," + self.source[start:stop])
            if kept and SUBJECT not in self.formula:
                self._put(word.start(), kept[0][0], SUBJECT)

    def _define(self, flat: str, start: int, end: int) -> bool:
        head = _ASSIGNED.match(self.source, start, end)
        if not head or re.search(r"[<>≤≥]|\\[lg]e", flat[head.end() : end]) or canonical(head["name"]) in ("i", "j"):
            return False
        name, parameters = canonical(head["name"]), listed_names(head["listed"] or "", start)
        if indexed := re.fullmatch("(.+)_([ijk])", name):
            name, parameters = indexed[1], (indexed[2],)
        if not name:
            return False
        if flat.count("=", start, end) < 20 and self._define(flat, *_trimmed(flat, head.end(), end)):  # a = b = 1
            self.definitions.append(self.definitions[-1]._replace(name=name, position=start))
        else:
            self.definitions.append(Definition(name, parameters, start, *_trimmed(flat, head.end(), end)))
        return True

    def _take_program(self) -> tuple[tuple[str, ...] | None, str]:
        """The arguments of a Python or MATLAB function, and the name of MATLAB's result."""
        if head := _FUNCTION.search(self.formula):
            self.formula = _blanked(re.compile(r"\bend(?:function)?\s*+\Z"), self.formula)
            self._put(*head.span())
            return listed_names(head["listed"], head.start("listed")), head["result"]
        declared: tuple[str, ...] | None = None
        if head := _DEF.search(self.formula):
            self._put(*head.span())
            for argument in re.compile(r"(\w++)(?:\s*+:[^,=]*+)?(?:\s*+=([^,]++))?").finditer(
                self.source, *head.span("listed")
            ):
                if argument[2]:
                    self.definitions.append(Definition(canonical(argument[1]), (), argument.start(), *argument.span(2)))
            declared = listed_names(re.sub("[:=][^,]*", "", head["listed"]), head.start("listed"))
            if (unpacking := _UNPACKING.search(self.formula)) and canonical(unpacking["of"]) in declared:
                self._put(*unpacking.span())
                rest = (name for name in declared if name != canonical(unpacking["of"]))
                declared = (*listed_names(unpacking["listed"], unpacking.start()), *rest)
        if returned := re.search(r"\breturn\b", self.formula):
            self._put(*returned.span())
        return declared, ""

    def _take_assignments(self, declared: tuple[str, ...] | None, result: str) -> None:
        """Lines such as `a = 2` around a function define names. Among equations, only those of lists do."""
        flat = _outside(self.formula)
        pieces = list(_pieces(flat, 0, len(flat.partition(SUBJECT)[0])))
        heads = {span: head for span in pieces if (head := _ASSIGNED.match(self.formula, *span)) and not head["listed"]}
        heads = {span: head for span, head in heads.items() if not NAMELESS.match(self.formula, span[0])}
        taken = [span for span, head in heads.items() if is_array(self.source[head.end() : span[1]])]
        if len(re.findall(r"x[_{\[(]*[0-9₀-₉]", self.formula)) == 1:  # then a lone x0 = 2 is the start
            taken += [span for span, head in heads.items() if canonical(head["name"]) == "x0" and span not in taken]
        named = [span for span, head in heads.items() if head["name"] in ((result,) if result else USUAL_NAMES)]
        others = [span for span in pieces if span not in heads] or named[-1:]
        if result and others:
            self._put(others[-1][0], heads[others[-1]].end() if others[-1] in heads else others[-1][0])
        if others and (declared is not None or self._is_function(flat, others)):
            free = (span for span, head in heads.items() if head["name"] == "n" or not plain_parts(head["name"]))
            taken = sorted({*taken, *(free if declared is None else heads)} - set(others))
        for start, end in taken if len(pieces) > 1 else ():
            if self._define(flat, start, end):
                following = re.compile(rf"\s*+(?:{_SEPARATOR})").match(flat, end)
                self._put(start, following.end() if following else end)

    def _is_function(self, flat: str, spans: list[tuple[int, int]]) -> bool:
        """Whether these pieces hold no relation but the = of a heading."""
        start, end = spans[0][0], spans[-1][1]
        start += read_aim(self.formula[start:end]).end
        if NAMELESS.match(self.formula, start):
            return True
        head = _ASSIGNED.match(self.formula, _trimmed(flat, start, end)[0])
        headed = head and (head["listed"] or head["name"] in USUAL_NAMES or start > spans[0][0])
        headed = headed and head and not (plain_parts(canonical(head["name"])) and start == spans[0][0])
        return sum(len(_RELATION.findall(flat, *span)) for span in spans) <= bool(headed)

    def _take_labels(self) -> None:
        """The `g(x) =` before a constraint or before a later equation says nothing."""
        flat, defined = _outside(self.formula), {each.name for each in self.definitions}
        for start, end in list(_pieces(flat, 0, len(flat), f"|{SUBJECT}+"))[1:]:
            head = _ASSIGNED.match(self.formula, start, end)
            name = canonical(head["name"]) if head and head["listed"] else ""
            if (
                head
                and name
                and name not in defined
                and (re.fullmatch("[cfghFG][0-9]*", name) or ("," in head["listed"] and name.lower() not in WORDS))
            ):
                self._put(start, head.end())
                self.labelled = True


def _too_long(length: int) -> FormulaError:
    limits = f"the limit is {MAX_LENGTH:,}, or {MAX_WITH_DATA:,} with the lists of numbers after ‘where’"
    return FormulaError(f"The formula has {length:,} characters; {limits}.", MAX_LENGTH)


def _blanked(pattern: re.Pattern[str], text: str) -> str:
    return pattern.sub(lambda found: " " * len(found[0]), text)


def _outside(text: str) -> str:
    """The text with brackets and what is in them hidden, and with plain spaces for all that only spaces it."""
    text = re.sub(rf"\\\\|{FILLER}", lambda m: m[0] if m[0] in ("\\\\", "\n", "\r") else " " * len(m[0]), text)
    parts, depth, done = [], 0, 0
    for bracket in _BRACKET.finditer(text):
        parts += [
            _HIDDEN * (bracket.start() - done) if depth else text[done : bracket.start()],
            _HIDDEN * len(bracket[0]),
        ]
        depth, done = max(depth + (1 if bracket["open"] else -1), 0), bracket.end()
    return "".join(parts) + (_HIDDEN * (len(text) - done) if depth else text[done:])


def _trimmed(flat: str, start: int, end: int) -> tuple[int, int]:
    piece = flat[start:end]
    return start + len(piece) - len(piece.lstrip()), start + len(piece.rstrip(" \n\r,;\\").removesuffix(".").rstrip())


def _pieces(flat: str, start: int, end: int, more: str = "") -> Iterator[tuple[int, int]]:
    """The statements between two offsets. A wrapped line is one, and so is a list of numbers with no brackets."""
    held: tuple[int, int] | None = None
    for gap in [*re.compile(_SEPARATOR + more).finditer(flat, start, end), None]:
        first, last = _trimmed(flat, start, gap.start() if gap else end)
        start = gap.end() if gap else end
        if first >= last:
            continue
        wrapped = (
            held and flat[held[1] : first].isspace() and (flat[held[1] - 1] in "+-−*/^=·" or flat[first] in "+-−*/^=·")
        )
        if held and (wrapped or (flat[held[1] - 1].isdigit() and re.fullmatch(r"[-−+\d\s.eE]*\d", flat[first:last]))):
            held = held[0], last
            continue
        if held:
            yield held
        held = first, last
    if held:
        yield held
