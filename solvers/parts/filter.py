"""The filter of Fatemi and Mahdavi-Amiri (2012): gradients or residuals that must not beat a newcomer."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...problems.vectors import Matrix, Vector, norm
from ..events import Fact, FilterChange, Reason, Steps, Test, Verdict
from ..options import Options, conflict, option
from ..pseudocode import Glossary, Symbol
from .arithmetic import Point

_SHORT = 64
"""Vectors up to this long are compared in full; longer ones are first probed at a likely component."""
FILTER = Glossary(
    {
        "filter": Symbol("past gradients that a new one must improve on", "filter-change.vectors"),
        "v": Symbol("what the filter is offered", "test[filter].candidate"),
        "w": Symbol("the entry nearest to blocking it", "test[filter].rival"),
        "L": "v's size in a component, plus a margin",
        "U": "w's, with a smaller margin",
    },
    {
        "size": "how many entries the filter holds",
        "entry": "the number of the entry w that blocks v, or comes nearest to it",
        "component": "the component j on which v does best against that entry",
        "entries": "the numbers of all entries",
        "components": "for each entry, the component on which v does best",
    },
)


@dataclass(frozen=True)
class FilterOptions(Options):
    filter_capacity: int = option(
        100,
        "The most entries that the filter holds. A full filter admits a point only if it removes an entry.",
        low=1,
        high=1000,
    )
    filter_ceiling: float | None = option(
        None,
        "Only a point with f at most this is offered to the filter. Automatic: the smaller of f₀ + 1000 and 10⁶|f₀|.",
        label="Filter ceiling on f",
    )
    filter_entry_margin: float = option(
        0.005,
        "How much an entry's norm raises the bar that it sets. θ₁ is this over √n.",
        low=0,
        high=0.99,
        label="Filter margin of entries",
    )
    filter_trial_margin: float = option(
        0.01,
        "How much a candidate's own norm counts against it. θ₂ is this over √n, and must exceed θ₁.",
        low=1e-9,
        high=0.999,
        label="Filter margin of candidates",
    )
    filter_norm_power: float = option(
        0.25, "The power of the norm in the filter's test.", low=0.01, high=2, label="Filter power of the norm"
    )
    filter_component_power: float = option(
        0.75, "The power of each component in the filter's test.", low=0.01, high=2, label="Filter power of components"
    )

    def check(self, n: int) -> None:
        super().check(n)
        if self.filter_entry_margin >= self.filter_trial_margin:
            raise conflict(
                f"filter_entry_margin ({self.filter_entry_margin:g}) must be smaller than "
                f"filter_trial_margin ({self.filter_trial_margin:g}).",
                "filter_entry_margin",
                "filter_trial_margin",
            )


class Margins(NamedTuple):
    """The constants of L_j(v) = |v_j|^component_power + theta2 ‖v‖^norm_power, and of U_j, which has theta1."""

    theta1: float
    theta2: float
    norm_power: float
    component_power: float

    @classmethod
    def of(cls, options: Mapping[str, Any], n: int) -> "Margins":
        return cls(
            options["filter_entry_margin"] / math.sqrt(n),
            options["filter_trial_margin"] / math.sqrt(n),
            options["filter_norm_power"],
            options["filter_component_power"],
        )


class Admission(NamedTuple):
    """A point that the filter will take, the bars that it will set, and the rows that it will push out."""

    point: Point
    bars: Vector
    beaten: list[int]


class Filter:
    """v is acceptable if for every entry w some component has L_j(v) <= U_j(w). If all have, w leaves."""

    def __init__(self, options: FilterOptions, n: int, f0: float) -> None:
        automatic = min(1e6 * abs(f0), f0 + 1000)  # Gould, Sainvitu and Toint (2005)
        self.ceiling = automatic if options.filter_ceiling is None else options.filter_ceiling
        self._margins, self._capacity = Margins.of(vars(options), n), options.filter_capacity
        self._entries: list[int] = []
        self._joined = 0
        self._bars: Matrix = np.empty((min(self._capacity, 100), n))  # U(w), a row an entry; unused rows stay unpaged

    def offer(self, line: str, point: Point) -> Steps[bool]:
        """Whether the filter accepts the latest trial. If it does, the trial becomes an entry."""
        admission = yield from self.consider(line, point)
        if admission:
            yield Verdict(line, Reason.FILTER)
            yield self.admit(line, admission)
        return admission is not None

    def consider(self, line: str, point: Point) -> Steps[Admission | None]:
        """Test a point, whose `g` must be finite. To take it, pass the result to `admit`."""
        if not point.f <= self.ceiling:
            yield Test(line, "filter ceiling", point.f, "<=", self.ceiling, "f ≤ f_{sup}")
            return None
        theta1, theta2, norm_power, component_power = self._margins
        components, size = np.abs(point.g) ** component_power, np.float64(norm(point.g)) ** norm_power
        levels = components + theta2 * size
        test = self._compare(line, point.g, levels)
        yield test
        if not test.passed:
            return None
        beaten = self._beaten_by(levels)
        if len(self._entries) == self._capacity:
            room = Test(line, "room in the filter", len(beaten), ">=", 1, "entries it removes ≥ 1")
            yield room
            if not room.passed:
                return None
        components += theta1 * size
        return Admission(point, components, beaten)

    def admit(self, line: str, admission: Admission) -> FilterChange:
        entries = self._entries
        removed = tuple(sorted(entries[row] for row in admission.beaten))
        for row in reversed(admission.beaten):
            self._bars[row], entries[row] = self._bars[len(entries) - 1], entries[-1]
            entries.pop()
        if len(entries) == len(self._bars):
            self._bars = np.concatenate([self._bars, np.empty_like(self._bars)])
        self._bars[len(entries)] = admission.bars
        self._joined += 1
        entries.append(self._joined)
        point = admission.point
        return FilterChange(line, self._joined, point.x, point.g, removed, facts={"size": len(entries)})

    def _compare(self, line: str, v: Vector, levels: Vector) -> Test:
        """The test against the entry that blocks v, or that comes nearest to it."""
        facts: dict[str, Fact] = {"candidate": v, "size": len(self._entries)}
        if not self._entries:
            return Test(line, "filter", 0, "<=", 0, "entries that block it ≤ 0", facts=facts)
        bars = self._bars[: len(self._entries)]
        best = self._best_components(bars, levels)
        row = int((levels[best] / bars[np.arange(len(bars)), best]).argmax())
        j = int(best[row])
        facts |= {"entry": self._entries[row], "component": j, "entries": np.array(self._entries), "components": best}
        return Test(line, "filter", float(levels[j]), "<=", float(bars[row, j]), "L_{j}(v) ≤ U_{j}(w)", facts=facts)

    def _best_components(self, bars: Matrix, levels: Vector) -> NDArray[np.intp]:
        """For each entry, a component on which the candidate passes it, or else the one on which it is nearest."""
        if levels.size <= _SHORT:
            return np.asarray((levels / bars).argmin(axis=1))
        probe = int(np.argmin(levels))
        best = np.full(len(bars), probe)
        for row in np.flatnonzero(bars[:, probe] < levels[probe]):
            best[row] = np.argmin(levels / bars[row])
        return best

    def _beaten_by(self, levels: Vector) -> list[int]:
        bars, probe = self._bars[: len(self._entries)], int(levels.argmax())
        return [int(row) for row in (levels[probe] <= bars[:, probe]).nonzero()[0] if (levels <= bars[row]).all()]
