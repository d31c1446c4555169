"""The numbers beside the pictures: variables, inequalities and questions. They travel as arrays, and the player
formats them. In a template, ⟨2⟩ stands for number 2 of its entry."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, chain
from typing import Any, NamedTuple

from .packing import encoded


class Form(NamedTuple):
    """What the inequalities of one kind share."""

    formula: str
    relation: str
    workings: tuple[str, ...] = ()
    """Templates of the arithmetic that leads to the two sides."""
    given: str = ""
    """A template of the values that the arithmetic starts from."""


class Check(NamedTuple):
    form: Form
    numbers: Sequence[float]
    """The left side, the right side, and then whatever else the templates need."""


class Question(NamedTuple):
    """Predict mode asks this before it shows step `gate`. It draws `picture` meanwhile, then goes to `reveal`.

    `prompt` and `why` are templates. `why` explains the answer, where the sentence at `reveal` does not.
    """

    gate: int
    picture: int
    reveal: int
    prompt: str
    choices: tuple[str, ...]
    answer: int
    why: str = ""
    numbers: Sequence[float] = ()


class Choice(NamedTuple):
    """A radius or step length for which the user may suppose another, from `step` up to `until`."""

    symbol: str
    step: int
    until: int
    size: float
    centre: Sequence[float]
    """Of the region, on the map."""
    square: bool
    place: float
    """The trial's x on the slice."""
    unit: float
    """The size that one unit of the slice's x stands for."""


@dataclass
class Track:
    """A variable's values, each from its step until the next.

    A shape is (0, 0) for a number, (0, n) for a vector, rows and columns for a matrix, and (-1, 0) if the value is not
    known. With too few numbers for its shape, a vector has its norm, least, greatest and first components; a square
    matrix the least and greatest of its diagonal; and another matrix none.
    """

    symbol: str
    meaning: str
    constant: bool
    steps: list[int] = field(default_factory=list)
    shapes: list[int] = field(default_factory=list)
    offsets: list[int] = field(default_factory=lambda: [0])
    numbers: list[float] = field(default_factory=list)

    def add(self, step: int, shape: Sequence[int], numbers: Sequence[float]) -> None:
        self.steps.append(step)
        self.shapes += shape
        self.numbers += numbers
        self.offsets.append(len(self.numbers))

    def as_data(self) -> dict[str, Any]:
        whole = {name: encoded(getattr(self, name), "<i4") for name in ("steps", "shapes", "offsets")}
        return vars(self) | whole | {"numbers": encoded(self.numbers)}


def packed_checks(checks: dict[int, Check]) -> dict[str, Any]:
    return _tabled((check.form, (step,), check.numbers) for step, check in checks.items())


def packed_questions(questions: list[Question]) -> dict[str, Any]:
    return _tabled(
        ((each.prompt, each.choices, each.why), (each.gate, each.picture, each.reveal, each.answer), each.numbers)
        for each in sorted(questions)
    )


def packed_choices(choices: list[Choice]) -> dict[str, Any]:
    return _tabled(
        ((each.symbol, each.square), (each.step, each.until), (each.size, each.place, each.unit, *each.centre))
        for each in choices
    )


def _tabled(entries: Iterable[tuple[Hashable, Sequence[int], Sequence[float]]]) -> dict[str, Any]:
    """Entries of words, whole numbers and numbers, with the words that they share given once."""
    forms: dict[Hashable, int] = {}
    rows, numbers = [], []
    for form, whole, more in entries:
        rows.append((forms.setdefault(form, len(forms)), *whole))
        numbers.append(more)
    return {
        "forms": list(forms),
        "rows": encoded(rows, "<i4"),
        "offsets": encoded([0, *accumulate(map(len, numbers))], "<i4"),
        "numbers": encoded(list(chain.from_iterable(numbers))),
    }
