"""A lesson as plain data, before anything has been run."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from ...problems.errors import InputError
from ...solvers.moments import Moment


@dataclass(frozen=True)
class ProfileOf:
    """A performance profile of the stored results of a suite, or of the table that its paper printed."""

    suite: str
    cost: str | None = None
    solvers: tuple[str, ...] = ()
    n: int | None = None
    published: bool = False


@dataclass(frozen=True)
class Exercise:
    """It asks for the number `answer`, or for one of `choices`."""

    question: str
    explanation: str
    answer: str = ""
    tolerance: float | None = None
    relative: bool = False
    choices: Mapping[str, str | bool] = field(default_factory=dict)
    """Each with the claim that makes it right."""


@dataclass(frozen=True)
class Stop:
    run: str
    at: Moment | None
    """Sought after the stop before, if that was in the same run. None stays where that stop was."""
    title: str
    text: str
    claims: tuple[str, ...] = ()
    show: str = ""
    """The id of a chart that takes the close-up's place beside the map."""
    exercise: Exercise | None = None


@dataclass(frozen=True)
class Task:
    """Something to try, starting from `run`."""

    run: str
    text: str
    answer: str = ""
    claims: tuple[str, ...] = ()
    exercise: Exercise | None = None
    show: str = ""
    then: str = ""
    """The run that takes its place once the answer is out."""


@dataclass(frozen=True)
class Lesson:
    file: str
    title: str
    summary: str
    runs: Mapping[str, Mapping[str, str] | ProfileOf]
    """By name. A solver's run is given as the query of its link."""
    stops: tuple[Stop, ...]
    task: Task | None = None


@contextmanager
def place(name: str) -> Iterator[None]:
    """Put the name of a place before any mistake found there. Places nest: "a.toml, stop 2, text: …"."""
    try:
        yield
    except _Placed as error:
        raise _Placed(f"{name}, {error}") from None
    except InputError as error:
        raise _Placed(f"{name}: {error}") from None


class _Placed(InputError):
    pass
