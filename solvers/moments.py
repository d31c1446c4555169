"""Find a place in a run by what happens there, so that examples and lessons survive a change of step numbers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from .events import EVENT_NAMES, Event, Iteration, Test, Trial, Verdict
from .options import Value


@dataclass(frozen=True)
class Moment:
    """The `nth` event of a type whose fields or facts equal those in `where`. A negative `nth` counts from the end.

    `where` may also ask for `uphill`: whether the trial in question has a higher f than the current iterate.
    """

    event: str
    where: Mapping[str, Value] = field(default_factory=dict)
    nth: int = 1

    def matches(self, events: Sequence[Event]) -> Iterator[int]:
        """The index of every event that fits."""
        trials: list[Trial] = []
        current = float("nan")
        for step, event in enumerate(events):
            if isinstance(event, Iteration):
                current = event.f
            elif isinstance(event, Trial):
                trials.append(event)
            if EVENT_NAMES[type(event)] != self.event:
                continue
            back = event.trial if isinstance(event, Test | Verdict) else -1
            uphill = back is not None and len(trials) >= -back and trials[back].f > current
            known = {**event.facts, "uphill": uphill}
            if all(_equal(getattr(event, name, known.get(name)), wanted) for name, wanted in self.where.items()):
                yield step

    def find(self, events: Sequence[Event]) -> int | None:
        """The index of the event, or None if the run has no such moment."""
        return self.among(list(self.matches(events)))

    def among(self, found: Sequence[int]) -> int | None:
        """The `nth` of some matches, if there are that many."""
        if not 0 < abs(self.nth) <= len(found):
            return None
        return found[self.nth - 1 if self.nth > 0 else self.nth]


NAMED_MOMENTS = {
    "accepted trial": Moment("verdict", {"accepted": True}),
    "rejected trial": Moment("verdict", {"rejected": True}),
    "uphill step": Moment("verdict", {"accepted": True, "uphill": True}),
    "filter acceptance": Moment("verdict", {"reason": "filter"}),
    "end": Moment("stop"),
}
"""The moments that lessons ask for most, in plain words."""


def _equal(actual: object, wanted: Value) -> bool:
    return getattr(actual, "ndim", 0) == 0 and bool(actual == wanted)
