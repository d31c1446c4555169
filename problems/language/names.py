"""Names: their many spellings, their natural order, and which words are one name and which a product."""

import re
import unicodedata
from collections.abc import Collection
from difflib import get_close_matches

from ..errors import FormulaError, quoted
from .vocabulary import FUNCTION_SPELLINGS, GREEK, LETTERS, WORDS

LATIN = "a-zA-ZÀ-ÖØ-öø-ɏА-я"
GREEK_LETTERS = "Α-ΟΡΤ-Ωα-ορ-ω"
_L = LATIN + GREEK_LETTERS
FONTS = r"\\(?:operatorname|math(?:rm|it|bf|cal|sf)|text(?:it|bf|rm)?|boldsymbol|bm|vec)"
_STEM = rf"(?:\\[a-zA-Z]++|Σ|[{_L}π][{_L}0-9]*+)"
NAME = (
    rf"(?:{FONTS}\s*+(?:\{{\s*+{_STEM}\s*+\}}|{_STEM})|{_STEM})"
    rf"(?:(?:_(?:\{{[\w\s\\]++\}}|[{_L}0-9]++))++|[₀-₉ₙᵢⱼₖ]++|_(?![\w{{(]))?"
)
"""A pattern for one name, as a heading or a definition may write it."""

_FUNCTIONS = sorted(FUNCTION_SPELLINGS, key=len, reverse=True)
_PLAIN_PART = re.compile("|".join([*_FUNCTIONS, "pi", "[xX][0-9]+", "[xyzXYZeijkn]"]))
_COMMANDS = {letter: word for word, letter in reversed(GREEK.items())}


def numbered(name: str) -> tuple[str, str]:
    """The stem of a name, and the digits that end it."""
    stem = name.rstrip("0123456789")
    return stem, name[len(stem) :]


def canonical(typed: str) -> str:
    """One spelling for each name: \\theta_{1}, theta_1 and θ₁ are all θ1."""
    name = re.sub("(?<![₀-₉ₙᵢⱼₖ])(?=[₀-₉ₙᵢⱼₖ])", "_", re.sub(FONTS, "", typed))
    name = re.sub(r"_(?=[0-9]+$)", "", re.sub(r"[\s{}]", "", unicodedata.normalize("NFKC", name)))
    head, bar, rest = name.partition("_")
    stem, digits = numbered(head.removeprefix("\\"))
    return (stem if head[:2] == "xi" else GREEK.get(stem, stem)) + digits + bar + rest.replace("\\", "")


def as_typed(name: str, text: str) -> str:
    """A name with its Greek letter spelt out, if the text spells it out."""
    words = [word for word, letter in GREEK.items() if letter == name[0] and word != "xi"]
    return next((word + name[1:] for word in words if re.search(rf"(?<![\\a-zA-Z]){word}", text)), name)


def natural(name: str) -> tuple[int, str, str, int]:
    """The order of variables that no heading lists: x, y, z, other Latin names, Greek ones; w2 before w10."""
    stem, digits = numbered(name)
    return (stem not in LETTERS) + (stem[0] in _COMMANDS), stem.lower(), stem, int(digits[:9] or -1)


def name_latex(name: str) -> str:
    stem, _, below = name.partition("_")
    if not below:
        stem, below = numbered(stem)
    if stem == "pi" or stem in _COMMANDS:
        stem = f"\\{_COMMANDS.get(stem, stem)} "
    elif len(stem) > 1 or not stem.isascii():
        stem = rf"\mathit{{{stem}}}" if stem.isascii() else rf"\textit{{{stem}}}"
    return stem.rstrip() + "_{" + below.replace("_", r"\_") + "}" if below else stem


def plain_parts(word: str) -> list[str] | None:
    """The parts of a word such as xy, x1x2 or xsinx, which needs no name of the user's."""
    parts = [word.lower()] if word.lower() in WORDS else _PLAIN_PART.findall(word)
    return parts if "".join(parts).lower() == word.lower() else None


def lone_letters(text: str) -> set[str]:
    return set(re.findall(rf"(?<![{LATIN}\\])[{LATIN}](?![{LATIN}])", text))


class Words:
    """Splits the words of `text` into names and functions. `known` are the names that it declares or defines."""

    def __init__(self, text: str, known: Collection[str]) -> None:
        self._known = {*known, *(numbered(name)[0] for name in known)}
        self._seen = lone_letters(text) | self._known
        pairs = re.findall(rf"(?<![{LATIN}\\])[a-z]{{2}}(?![{LATIN}])", text)
        self._paired = set("".join(pair for pair in pairs if pair not in WORDS and pair not in GREEK))
        self._coefficient = "a" in self._known or bool(re.search(r"(?<![a-zA-Z])b(sin|cos)", text))
        self._long = [name for name in self._known if len(name) > 1 and name.isalpha()]
        stems = sorted([*self._long, *(word for word in GREEK if len(word) > 2), *_FUNCTIONS, "pi"], key=len)
        numberable = (stem if stem in WORDS else f"{stem}[0-9]*" for stem in reversed(stems))
        self._part = re.compile("|".join([*numberable, f"[{LATIN}][0-9]*"]))

    def check(self, word: str, position: int) -> None:
        if self._coefficient and re.fullmatch("a(sin|cos|tan)h?", word):
            raise FormulaError(f"‘{word}’ is ambiguous. Write a*{word[1:]} or arc{word[1:]}.", position)

    def parts(self, word: str, called: bool, position: int) -> list[str]:
        """`called` says that a bracket follows."""
        stem = numbered(word)[0]
        if stem in self._known or (stem in GREEK and stem != "xi") or len(stem) == 1:
            return [word]
        if not any(name in word for name in self._long) and (plain := plain_parts(word)):
            return plain
        parts = self._part.findall(word)
        if "".join(parts) == word and self._is_product(parts, called):
            return parts
        if called or stem.lower() in ("inf", "infinity", "nan") or len(word) > 30:
            raise unknown_word(word, position)
        if parts[0] in FUNCTION_SPELLINGS and (rest := word.removeprefix(parts[0]))[:1].isdigit():
            raise FormulaError(
                f"‘{word}’ is ambiguous. Write {parts[0]}({rest}), or a power as {parts[0]}(x)^2.", position
            )
        if len(parts) == 2 and parts[0] in WORDS:
            cause = f"‘{word}’ is ambiguous. Write {parts[0]}({parts[1]}), or list {word} in a heading: f({word}) = …"
            raise FormulaError(cause, position)
        return [word]

    def _is_product(self, parts: list[str], called: bool) -> bool:
        """A word is a product if its letters are met elsewhere, or if it is too short to be anything else."""
        names = [part for part in parts if part not in WORDS or len(part) == 1]
        new = [
            name
            for name in names
            if len(stem := numbered(name)[0]) == 1 and stem == name and name not in self._seen | set(LETTERS)
        ]
        if len(names) < len(parts):
            ends_in_function = parts[-1] in FUNCTION_SPELLINGS
            return (called and len(new) <= 2) if ends_in_function else not set(new) - {"e"}
        if len(parts) == 2 and len(new) == 2:
            return not (parts[0].isupper() and parts[1].islower())  # as in Km
        short = len(parts) <= 3 and len(new) <= 1 and not (called and len(parts) == 3 and new)
        return short or set(new) <= self._paired | {"e"}


def unknown_word(word: str, position: int) -> FormulaError:
    close = get_close_matches(word[:30].lower(), [*FUNCTION_SPELLINGS, "sum", "prod", "pi"], n=1, cutoff=0.8)
    hint = f"Did you mean {close[0]}?" if close else "The functions include exp, log, sqrt, sin, cos, abs and sum."
    return FormulaError(f"The symbol {quoted(word, 30)} is unknown. {hint}", position)
