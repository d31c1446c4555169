"""The reference value R >= f that a nonmonotone method compares trials with."""

from collections import deque
from copy import copy
from dataclasses import dataclass
from typing import Self

from ..events import Fact, Reference
from ..options import Options, option
from ..pseudocode import Glossary, Symbol

REFERENCE = Glossary({"R": Symbol("the reference: the value to beat", "reference.value")})


@dataclass(frozen=True)
class ReferenceOptions(Options):
    reference: str = option(
        "blend",
        "What a trial value is compared with. monotone: the current f. max: the largest remembered f. "
        "average: a running average of f. blend: a mix of the largest and the current f.",
        choices=("monotone", "max", "average", "blend"),
        label="Reference rule",
        primary=True,
    )
    memory: int = option(
        20,
        "How many earlier values of f the rules max and blend remember. With 0, f may never rise.",
        low=0,
        high=1000,
        label="Memory M",
        primary=True,
    )
    blend_weight: float = option(
        0.85, "The share of the largest remembered value in the rule blend.", low=0, high=1, label="Blend weight"
    )
    average_weight: float = option(
        0.85, "How slowly the rule average forgets old values.", low=0, high=1, label="Average weight"
    )


class ReferenceRule:
    """monotone (Armijo), max (Grippo, Lampariello, Lucidi 1986), average (Zhang, Hager 2004) or blend (Ahookhosh,
    Amini, Peyghami 2012)."""

    def __init__(self, options: ReferenceOptions, f: float) -> None:
        self._options = options
        self._recent = deque([f], maxlen=options.memory + 1 if options.reference in ("max", "blend") else 1)
        self._average, self._mass, self._seen = f, 1.0, 1
        self.value = f

    def feed(self, f: float) -> None:
        """Take in the value at a newly accepted point."""
        options = self._options
        self._recent.append(f)
        self._seen += 1
        if options.reference == "average":
            kept = options.average_weight * self._mass
            self._mass = kept + 1
            self._average = (kept * self._average + f) / self._mass
            self.value = max(self._average, f)  # a filter can accept a rise above the average
        elif options.reference == "blend":
            self.value = f + options.blend_weight * (max(self._recent) - f)
        else:
            self.value = max(self._recent)

    def fork(self) -> Self:
        """A copy that can be fed points which may yet be thrown away."""
        twin = copy(self)
        twin._recent = self._recent.copy()
        return twin

    def event(self, line: str, **facts: Fact) -> Reference:
        rule = self._options.reference
        return Reference(line, self.value, rule, self._seen if rule == "average" else len(self._recent), facts=facts)
