"""Text to tokens. Plain, Unicode, LaTeX, NumPy and MATLAB spellings all end as the same few kinds of token."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ..errors import FormulaError, quoted
from .heading import FILLER
from .literals import NUMBER
from .names import FONTS, GREEK_LETTERS, LATIN, NAME, Words, canonical, numbered
from .tree import MAX_NESTING
from .vocabulary import (
    CALLED,
    CLOSERS,
    FRACTIONS,
    FUNCTION_SPELLINGS,
    GREEK,
    LETTERS,
    REFUSED,
    SIGNS,
    SUBJECT,
    SUBSCRIPTS,
    SUPERSCRIPTS,
    WORDS,
)


class Token(NamedTuple):
    kind: str
    value: str
    start: int
    end: int


class Known:
    """What the whole text says of its names, which decides how each part of it is split."""

    def __init__(self, text: str, declared: tuple[str, ...], defined: set[str]) -> None:
        self.declared, self.defined, self.names = declared, defined, {*declared, *defined}
        self.words = Words(text, self.names)
        self.indices = {*re.findall(r"(?<![a-zA-Z])([a-z])\s*+(?:=|in\b)", text), *"ijk"} - self.names
        self.sums = bool(re.search("(?i)sum|prod|norm|[∑Σ∏Π‖∥]", text))
        self.shapes: dict[str, tuple[int, ...]] = {}
        """Those of the lists and matrices."""
        self.functions: set[str] = set()
        """The definitions that take arguments."""
        self.python = False


_SIGNS = sorted((s for s in (*SIGNS, *REFUSED) if not s[-1].isalpha() or len(s) == 1), key=len, reverse=True)
_DOTS = r"(?:\.\.\.?|…|\\[lc]?dots)"
_PIECE = re.compile(
    rf"""(?P<newline>[\n\r\u2028])
    |(?P<subject>{SUBJECT}+)
    |(?P<column>\\(?:begin|end)\{{[pb]matrix\}})
    |(?P<blank>[\ \t]+|[\s$\u00ad\u200b-\u200f\u2060-\u2062\ufeff]|&(?!&)|~(?!=)
        |(?<!\.)\.(?=(?:{FILLER})*+(?:\Z|{SUBJECT}))  # a full stop
        |\\[,;:!\ ()\[\]]|\\(?:begin|end)\{{[a-z]+\*?\}}|(?:(?:as)?array|float)(?=\()
        |\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle|limits)(?![a-zA-Z]))
    |(?P<transpose>\^\s*+(?:T(?![a-z]{{3}})|\\(?:top|intercal)|\{{\s*+(?:T|\\top|\\intercal|\\math[a-z]+\s*+\{{?T\}}?)\s*+\}})|\.T\b)
    |(?P<method>\.dot(?=\())
    |(?P<member>in\b(?=\s*+(?:range\b|\[[^\[\]]*,)))
    |{FONTS}\s*+(?:\{{\s*+(?P<upright>\\?[{LATIN}][{LATIN}0-9]*+)\s*+\}}|(?<![a-zA-Z])(?=[a-zA-Z\\]))
    |(?P<command>\\[a-zA-Z]+)
    |(?P<module>(?:np|numpy|math|jnp|torch|sympy|sp)\.(?:linalg\.)?(?=[a-zA-Z]))
    |(?P<number>(?:[0-9]+(?:\.(?![.*/^])[0-9]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)
    |(?P<word>[{LATIN}][{LATIN}0-9]*|[{GREEK_LETTERS}][0-9]*)
    |(?P<raised>[{"".join(SUPERSCRIPTS)}]+)
    |(?P<lowered>[{"".join(SUBSCRIPTS)}]+)
    |(?P<sign>{"|".join(map(re.escape, _SIGNS))})""",
    re.VERBOSE,
)
_NAME = re.compile(NAME)
_ROW = rf"\[\s*+{NUMBER}(?:[\s,;]++{NUMBER})*+\s*+\]"
_ARRAY = re.compile(
    rf"(?=[^\]]*[,;]){_ROW}|\[(?:\s*+{_ROW}\s*+,?)++\s*+\]"
    rf"|\\begin\{{[pb]matrix\}}\s*+{NUMBER}(?:[\s&\\]++{NUMBER})++[\s\\]*?\\end\{{[pb]matrix\}}"
)
_COLUMN = re.compile(r"\\begin\{[pb]matrix\}(?=[^=&]*?\\\\[^=&]*?\\end)")
_COUNTING = re.compile(
    rf"(?P<first>[01])\s*+,\s*+(?:(?:[0-9]\s*+,\s*+)*+(?:{_DOTS}\s*+,?|(?=[0-9]\s*+(?![\w*+(^-]|\.[0-9]))))"
)
_INTERVAL = re.compile(r"(?:on|over|(?<=\s)in(?=\s++the))(?:\s++the\s++interval)?\s++(?=\[[^\[\]]*,)")
_ANGLE = re.compile(r"\\langle|[⟨〈]")
_TWO_NORM = re.compile(r"_2(?![0-9.])|_\{2\}|₂(?![₀-₉])")
_MATLAB_INDEX = re.compile(r"\(\s*(?:[0-9]+\s*|(?=[^()]*[a-df-w])(?:end|[0-9a-df-w\s+*-])+)\)")
_PLACE = re.compile(r"[(\[]((?:end|[0-9a-zN\s+*:,-])++)[)\]]")
_SLICE = re.compile(r"\[[^\[\]]*:[^\[\]]*\]|\([^()]*:[^()]*\)")
_SAMPLE = re.compile(r"\^\{\(([ijk])\)\}|\^\(\(([ijk])\)\)|⁽([ⁱʲᵏ])⁾")
OPENERS = ("OPEN", "INDEX", "DEGREE")
_OPERAND_ENDS = ("NUMBER", "NAME", "CLOSE", "TRANSPOSE")
_KINDS = {"subject": "SUBJECT", "newline": "NEWLINE", "transpose": "TRANSPOSE", "method": "DOT", "member": "IN"}
_NOTHING = Token("", "", 0, 0)


class Scanner:
    """Reads `text`, from `start` on, into `tokens`. A list of numbers is one name, which starts with its bracket."""

    def __init__(self, text: str, start: int, known: Known) -> None:
        self.text, self._known = text, known
        self.tokens: list[Token] = []
        self._open: list[Token] = []
        self._scan(text, start, 0)
        if self._open:
            raise FormulaError(f"This ‘{self._open[-1].value}’ is never closed.", self._open[-1].start)
        self.tokens = list(_with_breaks(self.tokens))

    @property
    def _last(self) -> Token:
        return self.tokens[-1] if self.tokens else _NOTHING

    def _scan(self, text: str, position: int, offset: int) -> None:
        while position < len(text):
            if not offset and (end := self._in_context(position)):
                position = end
                continue
            match = _PIECE.match(text, position)
            start = position + offset
            if not match:
                self._stray(text[position], start)
                position += 1
                continue
            kind, piece, position = match.lastgroup, match[0], match.end()
            if kind == "number" and (digits := self._digits_wanted(piece)):
                piece, position = piece[:digits], match.start() + digits
            elif kind == "transpose" and piece[-1] in "T}" and "\\" not in piece and self._raises_to_t():
                kind, piece, position = "sign", "^", match.start() + 1
            end = position + offset
            if piece in REFUSED:
                raise FormulaError(REFUSED[piece], start)
            if kind == "number":
                self._add("NUMBER", piece.replace("−", "-").lower(), start, end)
            elif kind in ("sign", "command") and piece in SIGNS:
                self._add(*SIGNS[piece], start, end)
                double = [token[:2] for token in self.tokens[-2:]] == [("CLOSE", "|")] * 2
                if (double or self._last[:2] == ("CLOSE", "‖")) and (subscript := _TWO_NORM.match(text, position)):
                    position = subscript.end()
            elif kind in ("word", "upright", "command"):
                self._word(match[kind], start, end)
            elif kind in ("raised", "lowered"):
                self._add(*SIGNS["^" if kind == "raised" else "_"], start, start)
                self._add("OPEN", "{", start, start)
                self._scan("".join(SUPERSCRIPTS.get(c) or SUBSCRIPTS[c] for c in piece), 0, start)
                self._add("CLOSE", "}", end, end)
            elif kind == "column" and _COLUMN.match(text, start):
                self._add("OPEN", "[", start, end)
            elif kind == "column" and self._open and text.startswith("\\begin", self._open[-1].start):
                self._add("CLOSE", "]", start, end)
            elif kind == "module":
                self._known.python = True
            elif kind in _KINDS and (kind != "newline" or not self._open):
                self._add(_KINDS[kind], piece, start, end)

    def _in_context(self, start: int) -> int:
        """Read what only the text around it tells apart. Returns its end, or 0 if there is no such thing here."""
        text, last, known = self.text, self._last, self._known
        if text[start].isspace():
            return 0
        touching = last.kind == "NAME" and last.end == start
        if not (touching and last.value[0] != "[") and (array := _ARRAY.match(text, start)):
            self._add("NAME", "[" + array[0].removeprefix("["), *array.span())
            return array.end()
        if touching and last.value in known.shapes and (sample := _SAMPLE.match(text, start)):
            self._add("SUB", "_", start, start)
            self._add("NAME", canonical(sample[sample.lastindex or 0]), *sample.span())
            return sample.end()
        if angle := _ANGLE.match(text, start):
            self._add("FUNCTION", "dot", start, start)
            self._add("OPEN", "(", *angle.span())
            return angle.end()
        if not self._open and (interval := _INTERVAL.match(text, start)):
            for kind, value in (("BREAK", ";"), ("NAME", (*known.declared, "x")[0]), ("IN", "∈")):
                self._add(kind, value, *interval.span())
            return interval.end()
        if text.startswith("][", start) and self._open and len(self._indexed()) == 2:
            self._add("COMMA", ",", start, start + 2)
            return start + 2
        if last.kind == "EQUALS" and self.tokens[-2:][0].value in (*"ijk",) and (count := _COUNTING.match(text, start)):
            self._add("NUMBER", count["first"], start, start + 1)
            self._add("TO", "..", start + 1, count.end())
            return count.end()
        if last.kind != "SUB" and (found := _NAME.match(text, start)):
            name = canonical(found[0])
            stem, _, below = name.partition("_")
            worded = len(below) > 1 and below.isalpha() and below[0] not in "ijkn" and stem.lower() not in (*WORDS, "x")
            worded = worded and stem not in known.shapes and "\\" + stem not in SIGNS
            if name in known.shapes or name in known.functions or (below and name in known.names) or worded:
                self._add("NAME", name, *found.span())
                return found.end()
        return 0

    def _indexed(self) -> tuple[int, ...]:
        """The shape of the list in whose index we are."""
        opener = next((token for token in reversed(self._open) if token.kind == "INDEX"), None)
        return self._known.shapes.get(self.tokens[self.tokens.index(opener) - 1].value, ()) if opener else ()

    def _raises_to_t(self) -> bool:
        return "T" in self._known.names or self._last.kind == "NUMBER" or self._last.value == "e"

    def _digits_wanted(self, number: str) -> int:
        """In \\frac12 each digit is an argument, and in x_1e-3 the subscript is the 1 alone. 0 leaves it whole."""
        kinds = [token.kind for token in self.tokens[-2:]]
        if number[0].isdigit() and (kinds[-1:] == ["FRAC"] or kinds == ["FRAC", "NUMBER"]):
            return 1
        return len(number.lower().partition("e")[0]) if kinds[-1:] == ["SUB"] else 0

    def _stray(self, character: str, start: int) -> None:
        if character in FRACTIONS:
            self._add("FRAC", "frac", start, start + 1)
            for digit in FRACTIONS[character]:
                self._add("NUMBER", digit, start, start + 1)
        else:
            raise FormulaError(f"The character {quoted(character)} has no meaning here.", start)

    def _word(self, word: str, start: int, end: int) -> None:
        known, called = self._known, self.text[end : end + 6].startswith(("(", "\\left("))
        known.words.check(word, start)
        if word[0] == "\\":
            if word[1:] not in FUNCTION_SPELLINGS and word[1:] not in GREEK:
                raise FormulaError(f"The LaTeX command {quoted(word[1:], 30)} is not part of the language.", start)
            self._add(*WORDS.get(word[1:]) or ("NAME", GREEK[word[1:]]), start, end)
        elif word == "end" and self._indexed():
            self._add("NUMBER", str(self._indexed()[0]), start, end)
        elif word not in known.names and (meant := WORDS.get(word.lower()) or (CALLED.get(word) if called else None)):
            total = meant[0] == "BIG" and self.text[end:].lstrip()[:1] == "("
            self._add("TOTAL" if total else meant[0], meant[1], start, end)
        else:
            turned = known.shapes and "T" not in known.names and re.fullmatch("[a-zA-Z]?T[a-zA-Z]{0,2}", word)
            parts = list(word) if turned else known.words.parts(word, called, start)
            self._check_digits(word, parts, start, end)
            after_script = self._last.kind in ("SUB", "POWER")
            for before, part in pairwise(["", *parts]):
                stop = end if len(parts) == 1 else start + len(part)
                if turned and part == "T" and self._last.kind in ("NAME", "CLOSE"):
                    self._add("TRANSPOSE", "'", start, stop)
                else:
                    self._part(before, part, start, stop, after_script)
                start = stop

    def _part(self, before: str, part: str, start: int, end: int, after_script: bool) -> None:
        known = self._known
        if part in ("i", "j", "k", "n") and part not in known.names and not after_script:
            if before in known.shapes:  # a subscript that was lost in pasting
                self._add("SUB", "_", start, start)
            elif before in ("x", "X"):
                raise FormulaError(f"‘{before}{part}’ is ambiguous. Write x[{part}] or x*{part}.", start - 1)
        if part in WORDS and part not in known.names:
            self._add(*WORDS[part], start, end)
            return
        stem, digits = (part, "") if part in known.shapes else numbered(canonical(part))
        stem = stem.lower() if stem.lower() in LETTERS and not {stem, stem + digits} & known.names else stem
        self._add("NAME", stem, start, end - len(digits))
        if digits:
            self._add("SUB", "_", end - len(digits), end - len(digits))
            self._add("NUMBER", digits, end - len(digits), end)

    def _check_digits(self, word: str, parts: list[str], start: int, end: int) -> None:
        """Digits in a word that may be no part of a name: log2x, and the x of 1.5x10^3."""
        for part, following in pairwise(parts):
            if part in ("log2", "log10"):
                readings = f"log({part[3:]}*{following}) or {part}({following})"
                raise FormulaError(f"{quoted(word, 30)} is ambiguous. Write {readings}.", start)
        times = word.lower() == "x10" and self.tokens and self.tokens[-1].kind == "NUMBER"
        if times and re.match(r"\^|\*\*|[⁰¹²³⁴-⁹⁻]", self.text[end:]) and "x9" not in self.text.lower():
            raise FormulaError("This x10 is ambiguous. Write *10 for times ten, or x[10] for the variable.", start)

    def _add(self, kind: str, value: str, start: int, end: int) -> None:
        last = self._last
        if kind == "BAR":
            kind = self._bar(value, last, start, end)
        if kind == "OPEN" and value in "([" and last.kind == "NAME" and self._indexes(value, last, start):
            kind = "INDEX"
        elif kind == "OPEN" and last[:2] == ("CLOSE", "]") and re.match(r"\[[\s0-9ijkn]+\]", self.text[start:]):
            raise FormulaError("A vector takes one index, not two. For a product, write x[1]*2.", start)
        elif kind == "OPEN" and value == "[" and self.text.endswith("\\sqrt", 0, start):
            kind = "DEGREE"
        elif kind == "BREAK" and self._open and self._open[-1].value == "[":
            kind = "COMMA"
        token = Token(kind, value, start, end)
        if kind in OPENERS:
            self._open.append(token)
            if len(self._open) > MAX_NESTING:
                raise FormulaError(f"The brackets are nested too deeply; the limit is {MAX_NESTING}.", start)
        elif kind == "CLOSE":
            if not self._open:
                raise FormulaError(f"This ‘{value}’ closes nothing.", start)
            opener = self._open.pop()
            if CLOSERS[opener.value] != value:
                raise FormulaError(f"This ‘{value}’ does not match the ‘{opener.value}’ before it.", start)
            if value == "]" and last.kind == "COMMA":
                self.tokens.pop()
        self.tokens.append(token)

    def _bar(self, bar: str, last: Token, start: int, end: int) -> str:
        """Whether a bar opens or closes."""
        follows_operand = last.kind in _OPERAND_ENDS
        if self.text.endswith(("\\left", "\\lvert", "\\lVert"), 0, start) or self.text.startswith("\\l", start):
            return "OPEN"
        if follows_operand and self._open and self._open[-1].value == bar:
            return "CLOSE"
        if follows_operand and self.text[end:].lstrip()[:1] in ("+", "-", "−"):
            raise FormulaError("It is ambiguous which of these bars belong together. Write abs(…).", start)
        return "OPEN"

    def _indexes(self, bracket: str, name: Token, start: int) -> bool:
        """Whether the bracket after a name holds its index, as in x[i] and MATLAB's x(2), and not a factor."""
        known, touching = self._known, name.end == start
        if name.value in known.functions:
            return True
        if name.value in known.defined and name.value not in known.shapes:
            return False
        if name.value == "x" and "x" not in known.shapes:
            return self._indexes_x(bracket, name, start)
        place = _PLACE.match(self.text, start)
        letters = set(re.findall("[a-zN]", place[1].replace("end", ""))) if place else set()
        indexing = bool(place) and letters <= known.indices | ({"n", "N", "m"} if name.value in known.shapes else set())
        if name.value in known.shapes:
            return touching and (bracket == "[" or indexing)
        if not touching or name.value in ("e", "pi", "n", *known.indices) or name.value[0] == "[":
            return False
        if bracket == "[":
            return bool(place) and letters <= known.indices | {"n"}
        vector = name.value in known.declared[:1] or name.value not in (*LETTERS, *known.declared)
        return vector and indexing and (known.sums or not letters)

    def _indexes_x(self, bracket: str, name: Token, start: int) -> bool:
        if _SLICE.match(self.text, start) and name.end == start:
            return True
        if bracket == "[":
            return name.end == start or bool(re.match(r"\[[\s0-9ijkn+*-]+\]", self.text[start:]))
        index = _MATLAB_INDEX.match(self.text, start)
        letters = set(re.findall("[a-z]", index[0].replace("end", ""))) if index else set()
        counted = not letters & self._known.names - {"n"} and (self._known.sums or letters <= {*"ijkn"})
        if index and counted and name.end != start and self.text[name.end : start].isspace():
            inner = index[0][1:-1].strip()[:30]
            raise FormulaError(f"This is ambiguous. Write x[{inner}] or x*({inner}).", name.start)
        return bool(index) and counted


def _with_breaks(tokens: list[Token]) -> Iterator[Token]:
    """Decide which line ends separate two statements and which only wrap a long one, and drop idle separators."""
    last: Token | None = None
    gap: Token | None = None
    related, depth = False, 0
    for place, token in enumerate(tokens):
        following = tokens[place + 1].kind if place + 1 < len(tokens) else "NEWLINE"
        if token.kind in ("NEWLINE", "BREAK") or (
            token.kind == "COMMA" and following in ("NEWLINE", "BREAK", "SUBJECT", "COMMA") and not depth
        ):
            gap = gap if gap and token.kind == "NEWLINE" else token
            continue
        if token.kind == "COMMA" and (gap or not last or last.kind == "SUBJECT") and not depth:
            gap = token._replace(kind="BREAK")
            continue
        if gap and last and "SUBJECT" not in (last.kind, token.kind):
            continues = token.kind in ("TIMES", "POWER", "EQUALS", "ORDER") or (token.kind == "SIGN" and not related)
            if gap.kind != "NEWLINE" or (last.kind in _OPERAND_ENDS and not continues):
                related = False
                yield gap._replace(kind="BREAK")
        depth += (token.kind in OPENERS) - (token.kind == "CLOSE")
        related = related or (token.kind in ("EQUALS", "ORDER") and not depth)
        last, gap = token, None
        yield token
