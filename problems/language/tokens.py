"""Text to tokens. Plain, Unicode, LaTeX, NumPy and MATLAB spellings all end as the same few kinds of token."""

import re
import unicodedata
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import pairwise
from typing import NamedTuple

from ..errors import FormulaError, quoted
from .heading import read_heading
from .vocabulary import CLOSERS, FRACTIONS, FUNCTION_SPELLINGS, LETTERS, REFUSED, SIGNS, SUBSCRIPTS, SUPERSCRIPTS, WORDS

MAX_LENGTH = 4000
MAX_NESTING = 50


class Token(NamedTuple):
    kind: str
    value: str
    start: int
    end: int


_SIGNS = sorted((s for s in (*SIGNS, *REFUSED) if not s[-1].isalpha() or len(s) == 1), key=len, reverse=True)
_SUBJECT = r"(?i:subject[\s~]+to|such\s+that|s\.\s?t\b\.?|st\b)"
_PIECE = re.compile(
    rf"""(?P<newline>[\n\r\u2028])
    |(?P<subject>\\(?:text|textrm|mathrm|mbox)\s*\{{\s*{_SUBJECT}\s*:?\s*\}}|{_SUBJECT}:?)
    |(?P<blank>[\s$\u00ad\u200b-\u200f\u2060-\u2062\ufeff]|&(?!&)|~(?!=)
        |\#[^\n\r]*|(?:\\|\.\.\.)[\ \t]*\r?\n|(?<!\.)\.[\s$]*\Z  # a comment, a continued line, a full stop
        |\\[,;:!\ ()\[\]]|\\(?:begin|end)\{{[a-z]+\*?\}}
        |\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle|limits)(?![a-zA-Z]))
    |\\(?:operatorname|mathrm|text|mathit|mathbf|boldsymbol)\s*\{{\s*(?P<upright>[a-zA-Z][a-zA-Z0-9]*)\s*\}}
    |(?P<command>\\[a-zA-Z]+)
    |(?P<module>(?:np|numpy|math|jnp|torch|sympy|sp)\.(?:linalg\.)?(?=[a-zA-Z]))
    |(?P<number>(?:[0-9]+(?:\.(?![.*/^])[0-9]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)
    |(?P<word>[a-zA-Z][a-zA-Z0-9]*|__\w+)
    |(?P<raised>[{"".join(SUPERSCRIPTS)}]+)
    |(?P<lowered>[{"".join(SUBSCRIPTS)}]+)
    |(?P<sign>{"|".join(map(re.escape, _SIGNS))})""",
    re.VERBOSE,
)
# The parts of a word such as 2xy, x1x2 or xsinx, the longest first.
_PART = re.compile("|".join([*sorted(FUNCTION_SPELLINGS, key=len, reverse=True), "pi", "[xX][0-9]+", "[xyzXYZeijkn]"]))
_TWO_NORM = re.compile(r"_2(?![0-9.])|_\{2\}|₂(?![₀-₉])")
_MATLAB_INDEX = re.compile(r"\(\s*(?:[0-9]+\s*|(?=[^()]*[a-df-w])(?:end|[0-9a-df-w\s+*-])+)\)")
_SLICE = re.compile(r"\[[^\[\]]*:[^\[\]]*\]|\([^()]*:[^()]*\)")
OPENERS = ("OPEN", "INDEX", "DEGREE")
_OPERAND_ENDS = ("NUMBER", "NAME", "CLOSE")


class Scanner:
    """Reads `text` into `tokens`. `declared` holds the variables that a heading such as `f(x, y) =` lists."""

    def __init__(self, text: str) -> None:
        if len(text) > MAX_LENGTH:
            raise FormulaError(f"The formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}.", MAX_LENGTH)
        # Letters copied from a PDF are often italic or wide. Each stays one character, so offsets hold.
        self.text = re.sub(
            "[\U0001d400-\U0001d7ffℯℎ\uff01-\uff5e]", lambda m: unicodedata.normalize("NFKC", m[0])[0], text
        )
        self.tokens: list[Token] = []
        self._open: list[Token] = []
        start, self.declared, self._python = read_heading(self.text)
        self._scan(self.text, start, 0)
        if self._open:
            raise FormulaError(f"This ‘{self._open[-1].value}’ is never closed.", self._open[-1].start)
        if self._python and (index := next((t for t in self.tokens if t.kind == "INDEX" and t.value == "["), None)):
            raise FormulaError(
                "This looks like Python, where indices start at 0, but ours start at 1. "
                "Write the variables as x1, x2, … or x_i, so that x[0] becomes x1.",
                index.start,
            )
        self.tokens = list(_with_breaks(self.tokens))

    def _scan(self, text: str, position: int, offset: int) -> None:
        while position < len(text):
            match = _PIECE.match(text, position)
            start = position + offset
            if not match:
                self._stray(text[position], start)
                position += 1
                continue
            kind, piece, position = match.lastgroup, match[0], match.end()
            if kind == "number" and (digits := self._digits_wanted(piece)):
                piece, position = piece[:digits], match.start() + digits
            end = position + offset
            if piece in REFUSED:
                raise FormulaError(REFUSED[piece], start)
            if kind == "number":
                self._add("NUMBER", piece.replace("−", "-").lower(), start, end)
            elif kind in ("sign", "command") and piece in SIGNS:
                self._add(*SIGNS[piece], start, end)
                if self.tokens[-1][:2] == ("CLOSE", "‖") and (subscript := _TWO_NORM.match(text, position)):
                    position = subscript.end()
            elif kind == "command":
                if piece[1:] not in FUNCTION_SPELLINGS:
                    raise FormulaError(f"The LaTeX command {quoted(piece[1:], 30)} is not part of the language.", start)
                self._add(*WORDS[piece[1:]], start, end)
            elif kind in ("word", "upright"):
                self._word(match[kind], start, end)
            elif kind in ("raised", "lowered"):
                self._add(*SIGNS["^" if kind == "raised" else "_"], start, start)
                self._add("OPEN", "{", start, start)
                self._scan("".join(SUPERSCRIPTS.get(c) or SUBSCRIPTS[c] for c in piece), 0, start)
                self._add("CLOSE", "}", end, end)
            elif kind == "module":
                self._python = True
            elif kind == "subject" or (kind == "newline" and not self._open):
                self._add(kind.upper(), piece, start, end)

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
        elif character.isalpha():
            raise unknown_symbol(character, start)
        else:
            raise FormulaError(f"The character {quoted(character)} has no meaning here.", start)

    def _word(self, word: str, start: int, end: int) -> None:
        if word.lower() in WORDS:
            kind, value = WORDS[word.lower()]
            self._add("TOTAL" if kind == "BIG" and self.text[end:].lstrip()[:1] == "(" else kind, value, start, end)
            return
        parts = [word] if len(word) == 1 else _PART.findall(word)
        if "".join(parts) != word:
            raise unknown_symbol(word, start)
        self._check_digits(word, parts, start, end)
        after_script = bool(self.tokens) and self.tokens[-1].kind in ("SUB", "POWER")
        if not after_script and (joined := re.search("[xX]([ijkn])", word)) and joined[1] in parts:
            raise FormulaError(f"‘{joined[0]}’ is ambiguous. Write x[{joined[1]}] or x*{joined[1]}.", start)
        for part in parts:
            if part in WORDS:
                self._add(*WORDS[part], start, start + len(part))
            elif len(part) > 1:
                self._add("NAME", "x", start, start + 1)
                self._add("SUB", "_", start + 1, start + 1)
                self._add("NUMBER", part[1:], start + 1, start + len(part))
            else:
                name = part.lower() if part.lower() in LETTERS else part
                self._add("NAME", name, start, end if len(parts) == 1 else start + 1)
            start += len(part)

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
        last = self.tokens[-1] if self.tokens else Token("", "", 0, 0)
        if kind == "BAR":
            kind = self._bar(value, last, start, end)
        if kind == "OPEN" and last[:2] == ("NAME", "x") and self._indexes(value, last, start):
            kind = "INDEX"
        elif kind == "OPEN" and value == "[" and last.kind == "NAME" and last.value in LETTERS and last.end == start:
            raise FormulaError(f"Only x takes an index. For a product, write {last.value}*(…).", start)
        elif kind == "OPEN" and last[:2] == ("CLOSE", "]") and re.match(r"\[[\s0-9ijkn]+\]", self.text[start:]):
            raise FormulaError("x takes one index, not two. For a product, write x[1]*2.", start)
        elif kind == "OPEN" and value == "[" and self.text.endswith("\\sqrt", 0, start):
            kind = "DEGREE"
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
        """Whether the bracket after an x holds its index, as in x[i] and MATLAB's x(2), and not a factor."""
        if _SLICE.match(self.text, start) and name.end == start:
            raise FormulaError("Slices are not part of the language. Write sum(x[i]^2, i = 1..n-1).", start)
        if bracket == "[":
            return name.end == start or bool(re.match(r"\[[\s0-9ijkn+*-]+\]", self.text[start:]))
        index = _MATLAB_INDEX.match(self.text, start)
        if index and name.end != start and self.text[name.end : start].isspace():
            inner = index[0][1:-1].strip()[:30]
            raise FormulaError(f"This is ambiguous. Write x[{inner}] or x*({inner}).", name.start)
        return bool(index)


def unknown_symbol(word: str, position: int) -> FormulaError:
    close = get_close_matches(word[:30].lower(), [*FUNCTION_SPELLINGS, "sum", "prod", "pi", "e"], n=1, cutoff=0.8)
    hint = (
        f"Did you mean {close[0]}?" if close else "The variables are x, y, z or x1, x2, …, and the constants e and pi."
    )
    return FormulaError(f"The symbol {quoted(word, 30)} is unknown. {hint}", position)


def _with_breaks(tokens: list[Token]) -> Iterator[Token]:
    """Decide which line ends separate two statements and which only wrap a long one, and drop idle separators."""
    last: Token | None = None
    gap: Token | None = None
    related, depth = False, 0
    for place, token in enumerate(tokens):
        following = tokens[place + 1].kind if place + 1 < len(tokens) else "NEWLINE"
        if token.kind in ("NEWLINE", "BREAK") or (
            token.kind == "COMMA" and following in ("NEWLINE", "BREAK", "SUBJECT")
        ):
            gap = gap if gap and token.kind == "NEWLINE" else token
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
