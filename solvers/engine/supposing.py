"""What another radius or step length would have given: the solver itself is run again, with that one choice changed."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count, islice
from typing import NamedTuple

from ...problems.errors import InputError
from ..events import Event, Iteration, Stop, Trial, Verdict
from .recording import Recording
from .runner import Run
from .solve import lazily

_FOLLOWED = 400
"""A verdict comes within this many events of the choice, or is not waited for."""


class Supposition(NamedTuple):
    run: Recording
    """The events up to the choice, and then those that would have followed it."""
    trial: int | None
    """The step of the supposed trial; None if the method would have made none."""
    verdict: int | None


def supposed(run: Recording, again: Callable[[], Run], step: int, size: float) -> Supposition:
    """Had the trial at `step` been made with this radius or step length. `again` makes the same run anew."""
    choices: list[int] = []
    first, emitted = again(), 0

    def note(own: float) -> float:
        choices.append(emitted)
        return own

    first.calls.choose = note
    for event in islice(lazily(first), step + 1):
        if (event.line, repr(getattr(event, "f", 0))) != (
            run.events[emitted].line,
            repr(getattr(run.events[emitted], "f", 0)),
        ):
            raise InputError("The run does not repeat: it was recorded in part, or its function has changed.")
        emitted += 1
    trials = [at for at, event in enumerate(run.events[: step + 1]) if type(event) is Trial and event.role == "step"]
    if not (choices and [at for at in trials if at >= choices[-1]] == [step]):
        raise InputError("The method chose no radius or step length for this trial.")
    second, calls, since = again(), count(1), choices[-1]
    second.calls.choose = lambda own: size if next(calls) == len(choices) else own
    events: list[Event] = [*run.events[:since]]
    trial, verdict, later = None, None, 0
    for event in islice(lazily(second), since, since + _FOLLOWED):
        events.append(event)
        if type(event) is Trial and trial is not None:
            later += 1
        elif type(event) is Trial and event.role == "step":
            trial = len(events) - 1
        elif type(event) is Verdict and trial is not None and event.trial == -1 - later:
            verdict = len(events) - 1
        if verdict or isinstance(event, Iteration | Stop):
            break
    counts = run.counts[:since] + run.counts[step : step + 1] * (len(events) - since)
    return Supposition(replace(run, events=tuple(events), counts=counts), trial, verdict)
