"""Arithmetic as pseudocode writes it, such as R − γt²f(x), read so that its numbers can be put in."""

import operator
import re
from collections.abc import Callable, Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

_Value = Callable[[Sequence[float]], float]
_OPERATIONS = {"+": operator.add, "−": operator.sub, "·": operator.mul, "/": operator.truediv}
_SPELLINGS = str.maketrans({"-": "−", "*": "·", "×": "·"})
_NUMBERS = {"½": 0.5} | {f"10{digit}": 10.0**power for power, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_LONGEST = 120


class Expression(NamedTuple):
    text: str
    terms: tuple[str, ...]
    """The symbols and values in it, such as f(x) or gᵀd, in order."""
    template: str
    """The same arithmetic, with `{}` for each term."""
    value: _Value
    """From the terms' values."""


@lru_cache(maxsize=512)
def expression(text: str, names: Collection[str]) -> Expression | None:
    """None unless all of the text is arithmetic on numbers, the `names`, calls such as f(x), ‖a‖ and aᵀb."""
    if len(text) > _LONGEST:
        return None
    name = "|".join(map(re.escape, sorted(filter(None, names), key=len, reverse=True))) or "(?!)"
    term = rf"−m\(\w\)|[fm]\([^()]*\)|‖[^‖]+‖|(?:{name})ᵀ(?:{name})|(?:{name})(?:\(x\))?"
    token = re.compile(rf"\s*(?:({term})|(10[⁰¹²³⁴-⁹]|\d+(?:\.\d+)?(?:e−?\d+)?|½)|([+−·/²|()]))", re.ASCII)
    spelt, tokens, at = text.strip().translate(_SPELLINGS), [], 0
    while match := token.match(spelt, at):
        tokens.append((("term", "number", match[3])[(match.lastindex or 1) - 1], match[0].strip()))
        at = match.end()
    reader = _Reader(tokens)
    try:
        template, value = reader.sum()
    except ValueError:
        return None
    whole = at == len(spelt) and not reader.coming
    return Expression(text.strip(), tuple(reader.terms), template, value) if whole else None


class _Reader:
    """Recursive descent. Each method returns the template of what it read, and the function that works it out."""

    def __init__(self, tokens: list[tuple[str, str]]) -> None:
        self._tokens, self._bars = tokens[::-1], 0
        self.terms: list[str] = []

    @property
    def coming(self) -> str:
        return self._tokens[-1][0] if self._tokens else ""

    def sum(self) -> tuple[str, _Value]:
        text, value = self._product()
        while (sign := self.coming) in ("+", "−"):
            self._tokens.pop()
            more, other = self._product()
            text, value = f"{text} {sign} {more}", _joined(sign, value, other)
        return text, value

    def _product(self) -> tuple[str, _Value]:
        text, value = self._factor()
        while self.coming in ("·", "/", "term", "number", "(") or (self.coming == "|" and not self._bars):
            sign = self._tokens.pop()[0] if self.coming in ("·", "/") else "·"
            more, other = self._factor()
            text, value = f"{text}{' / ' if sign == '/' else '·'}{more}", _joined(sign, value, other)
        return text, value

    def _factor(self) -> tuple[str, _Value]:
        if self.coming == "−":
            self._tokens.pop()
            text, inner = self._factor()
            return f"−{text}", lambda values: -inner(values)
        text, value = self._atom()
        if self.coming == "²":
            self._tokens.pop()
            return f"{text}²", _joined("·", value, value)
        return text, value

    def _atom(self) -> tuple[str, _Value]:
        kind, text = self._tokens.pop() if self._tokens else ("", "")
        if kind == "term":
            self.terms.append(text)
            return "{}", operator.itemgetter(len(self.terms) - 1)
        if kind == "number":
            number = _NUMBERS.get(text) or float(text.replace("−", "-"))
            return text, lambda _: number
        if kind not in ("(", "|"):
            raise ValueError(text)
        self._bars += kind == "|"
        text, inner = self.sum()
        self._bars -= kind == "|"
        if self.coming != (closing := ")" if kind == "(" else "|"):
            raise ValueError(text)
        self._tokens.pop()
        return kind + text + closing, inner if kind == "(" else lambda values: abs(inner(values))


def _joined(sign: str, left: _Value, right: _Value) -> _Value:
    operation: Callable[[float, float], float] = _OPERATIONS[sign]
    return lambda values: operation(left(values), right(values))
