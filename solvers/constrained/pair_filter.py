"""The filter of Fletcher, Leyffer and Toint (2002): pairs (h, f) that a newcomer must beat in h or in f."""

import math
from typing import NamedTuple

import numpy as np

from ..events import Fact, FilterChange, Test
from ..parts.arithmetic import noise
from .points import Iterate, Sample

BETA, GAMMA = 0.99, 1e-4
"""To beat an entry, h must be below β times its h, or f + γh at most its f."""
CEILING, CURRENT = 0, -1
"""The numbers of the first entry, which only bounds h, and of the current point."""


class Pair(NamedTuple):
    h: float
    f: float


class PairFilter:
    def __init__(self, ceiling: float) -> None:
        self._entries = {CEILING: Pair(ceiling, -math.inf)}
        self._joined = 0

    def test(self, line: str, point: Sample, current: Sample | None = None) -> Test:
        """Against the entries and the current point. With no current point, the test is not about a trial.

        Its numbers are those against a pair that blocks the point, or else against the newest.
        """
        rivals = self._entries | ({CURRENT: Pair(current.violation, current.f)} if current else {})
        h, f = point.violation, point.f + GAMMA * point.violation - noise(point.f)
        blocking = [number for number, rival in rivals.items() if not (h < BETA * rival.h or f <= rival.f)]
        rival = rivals[entry := (blocking or [*rivals])[-1]]
        trial = -1 if current else None
        facts = {"entry": entry, "h(trial)": h, "f(trial)": point.f, "h(entry)": rival.h, "f(entry)": rival.f}
        name = "x" if entry == CURRENT else "entry"
        in_h, in_f = f"h(trial) < 0.99·h({name})", f"f(trial) + h(trial)/10⁴ ≤ f({name})"
        if blocking or h < BETA * rival.h:
            return Test(line, "beats the filter", h, "<", BETA * rival.h, in_h, trial, facts=facts)
        return Test(line, "beats the filter", f, "<=", rival.f, in_f, trial, facts=facts)

    def add(self, line: str, point: Iterate) -> FilterChange:
        """The entries that are no better in either h or f leave."""
        new = Pair(point.violation, point.f)
        removed = tuple(number for number, old in self._entries.items() if old.h >= new.h and old.f >= new.f)
        self._joined += 1
        self._entries = {number: old for number, old in self._entries.items() if number not in removed}
        self._entries[self._joined] = new
        pairs = np.array([pair for number, pair in self._entries.items() if number != CEILING])
        facts: dict[str, Fact] = {"violation": new.h, "value": new.f, "size": len(self._entries) - 1, "pairs": pairs}
        return FilterChange(line, self._joined, point.x, point.gradient, removed, facts=facts)
