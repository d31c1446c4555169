"""A solver's pseudocode, with the meaning of its symbols and of the facts that its events carry."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..problems.errors import InputError, quoted, unknown
from .events import EVENT_TYPES

Lines = Mapping[str, str | tuple[str, str]]
"""Under the key that events name it by, each line's text, or its text and the symbols to explain there: "d, g".

The first line is the start's. Leading spaces indent; `_{…}` and `^{…}` make subscripts and superscripts.
"""
_PLACE = re.compile(r"([a-z-]+)(?:\[([^\]]+)\])?\.(\w+)")


class Place(NamedTuple):
    """Where a variable's value is found: a field or fact of an event, or an option.

    It is written "trial.t" or "option.tol". "model[update].matrix" takes only those models whose line, name, kind or
    role is "update".
    """

    event: str
    only: str
    name: str

    @classmethod
    def of(cls, text: str) -> "Place":
        if not (match := _PLACE.fullmatch(text)):
            raise InputError(f'A variable is held by an event\'s field or fact, as in "trial.t", not {quoted(text)}.')
        if match[1] not in EVENT_TYPES and match[1] != "option":
            raise unknown("event", match[1], [*EVENT_TYPES, "option"])
        return cls(*match.groups(""))


@dataclass(frozen=True)
class Symbol:
    """What a symbol means. A variable also says where it is `held`: one or more places, with commas between."""

    meaning: str
    held: str = ""

    def __post_init__(self) -> None:
        if not (isinstance(self.meaning, str) and isinstance(self.held, str)):
            raise InputError('A Symbol takes its meaning and its place as text: Symbol("the step length", "trial.t").')
        _ = self.places

    @property
    def places(self) -> list[Place]:
        return [Place.of(text) for text in _listed(self.held)]


@dataclass(frozen=True)
class Glossary:
    """The symbols and facts of a solver, or of a part that solvers share. Text alone stands for `Symbol(text)`."""

    symbols: Mapping[str, Symbol | str] = field(default_factory=dict)
    facts: Mapping[str, str] | None = field(default_factory=dict)
    """The meaning of each fact; one that holds a variable need not be here. With None, events may carry any."""

    def __or__(self, other: "Glossary") -> "Glossary":
        return Glossary({**self.symbols, **other.symbols}, {**(self.facts or {}), **(other.facts or {})})


class Pseudocode(Mapping[str, str]):
    """Each line's text under its key. A line may name only symbols of the glossary."""

    def __init__(self, lines: Lines, glossary: Glossary | None = None) -> None:
        pairs = {key: (line, "") if isinstance(line, str) else line for key, line in lines.items()}
        given = glossary.symbols if glossary else {}
        self._texts = {key: text for key, (text, _) in pairs.items()}
        self.explained = {key: _listed(names) for key, (_, names) in pairs.items()}
        self.symbols = {name: Symbol(each) if isinstance(each, str) else each for name, each in given.items()}
        self.facts = glossary.facts if glossary else None
        for names in self.explained.values():
            if strange := [name for name in names if name not in self.symbols]:
                raise unknown("symbol", strange[0], self.symbols)

    def __getitem__(self, key: str) -> str:
        return self._texts[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._texts)

    def __len__(self) -> int:
        return len(self._texts)

    def __repr__(self) -> str:
        return repr(self._texts)

    def glosses(self) -> list[str]:
        """For each line, what its symbols mean."""
        return [
            " · ".join(f"{name}:\N{NO-BREAK SPACE}{self.symbols[name].meaning}" for name in names)
            for names in self.explained.values()
        ]

    def fact_names(self) -> set[str]:
        places = [place for symbol in self.symbols.values() for place in symbol.places]
        return {*(self.facts or ()), *(place.name for place in places if place.event != "option")}


def _listed(text: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, text.split(","))))


POINT = Glossary(
    {
        "x": Symbol("the current point", "start.x, iteration.x"),
        "f": Symbol("the function's value at x", "iteration.f"),
        "tol": "the tolerance",
        "n": "the number of variables",
    }
)
GRADIENT = POINT | Glossary({"g": Symbol("the gradient", "iteration.g")})
RESIDUAL = POINT | Glossary(
    {"f": Symbol("the merit ½‖F‖²", "iteration.f"), "F": Symbol("the residuals of the equations", "iteration.g")}
)
SECANT = Glossary(
    {"s": Symbol("the last move", "verdict.move"), "y": Symbol("the change in the gradient", "verdict.change")}
)
WHILE_STEEP = ("while ‖g‖ > tol:", "g, tol")
