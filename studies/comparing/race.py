"""Several runs on one problem: their names, their errors on one scale, and who won."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Literal

import numpy as np

from ...problems.errors import InputError, unknown
from ...problems.kinds import KINDS
from ...problems.vectors import Vector, norm
from ...solvers.options import Value
from ...solvers.status import Status
from ..convergence import Order
from .costs import COSTS, Cost
from .course import Course
from .parting import Parting, parting

FEWEST_RUNS, MOST_RUNS = 2, 6
Measure = Literal["auto", "distance", "value", "norm"]
MEASURES: tuple[Measure, ...] = ("auto", "distance", "value", "norm")


@dataclass(frozen=True, eq=False)
class Race:
    courses: Sequence[Course]
    names: Sequence[str]
    by: Cost = "evaluations"
    asked: Measure = "auto"

    def __post_init__(self) -> None:
        if not FEWEST_RUNS <= len(self.courses) <= MOST_RUNS:
            raise InputError(f"A comparison takes {FEWEST_RUNS} to {MOST_RUNS} runs, not {len(self.courses)}.")
        if self.by not in list(COSTS):
            raise unknown("cost", self.by, COSTS)
        if self.asked not in MEASURES:
            raise unknown("measure", self.asked, MEASURES)
        for (a, one), (b, other) in combinations(zip(self.names, self.courses, strict=True), 2):
            if not _one_problem(one, other):
                raise InputError(f"The runs must share one problem, but those of {a} and {b} differ.")

    @cached_property
    def measure(self) -> Measure:
        return measure_for(self.courses) if self.asked == "auto" else self.asked

    @cached_property
    def errors(self) -> list[Vector]:
        return errors_by(self.courses, self.measure)

    @cached_property
    def orders(self) -> list[Order]:
        return [course.order for course in self.courses]

    @cached_property
    def places(self) -> list[int | None]:
        """1 for the cheapest run that converged; ties share a place. A stop at a saddle or a maximum has none."""
        totals = [c.total(self.by) if c.outcome.status is Status.CONVERGED else math.inf for c in self.courses]
        return [1 + sum(other < total for other in totals) if total < math.inf else None for total in totals]

    @cached_property
    def ranking(self) -> list[int]:
        """The runs that have a place, the best first."""
        return [i for _, i in sorted((place, i) for i, place in enumerate(self.places) if place)]

    @cached_property
    def partings(self) -> dict[tuple[int, int], Parting | None]:
        """For each pair of runs. The pair that stays together longest comes first."""
        pairs = combinations(range(len(self.courses)), 2)
        found = {(i, j): parting(self.courses[i], self.courses[j]) for i, j in pairs}
        return dict(sorted(found.items(), key=lambda item: -item[1].iteration if item[1] else -math.inf))

    @cached_property
    def ended_apart(self) -> bool:
        """Whether the runs that converged did so at different points."""
        ends = [self.courses[i].outcome.x for i in self.ranking]
        return any(norm(a - b) > 0.02 * max(1.0, norm(a)) for a, b in combinations(ends, 2))


def measure_for(courses: Sequence[Course]) -> Measure:
    """The distance if every run has a known solution; else the norm that stops them, if all have one."""
    if all(course.solution_known for course in courses) or KINDS[courses[0].kind].constrained:
        return "distance"
    return "norm" if all(np.isfinite(course.g_norm).any() for course in courses) else "value"


def least_value(courses: Sequence[Course]) -> float:
    """The known minimum, or else the lowest value found. An infeasible point does not count."""
    if KINDS[courses[0].kind].constrained:  # the value may have a constant that least squares leaves out
        ends = [c.outcome.f for c in courses if c.outcome.success] or [c.outcome.f for c in courses]
        return min(ends)
    values = np.concatenate([course.f for course in courses])
    known = courses[0].about.minimum
    return float(values[np.isfinite(values)].min(initial=math.inf if known is None else known))


@np.errstate(all="ignore")
def errors_by(courses: Sequence[Course], measure: Measure) -> list[Vector]:
    if measure == "value":
        least = least_value(courses)
        return [np.abs(course.f - least) for course in courses]
    return [course.g_norm if measure == "norm" else course.distance for course in courses]


def names_of(courses: Sequence[Course]) -> list[str]:
    """Runs of one solver are named by the settings in which they differ."""
    names: list[str] = []
    for course in courses:
        twins = [other for other in courses if other.title == course.title]
        own, *others = (_settings(each, twins) for each in (course, *twins))
        differing = [key for key in own if any(other.get(key) != own[key] for other in others)]
        parts = [_setting(key, own[key]) for key in differing[:2]] + ["…"] * (len(differing) > 2)
        parts = ["black box"] * course.black_box + parts
        name = f"{course.title} ({', '.join(parts)})" if parts else course.title
        names.append(f"{name} no. {len(names) + 1}" if name in names else name)
    return names


def _settings(course: Course, twins: Sequence[Course]) -> dict[str, Value]:
    """A preset stands for the options that it sets."""
    experiments = [twin.experiment for twin in twins if twin.experiment]
    if course.experiment is None or len(experiments) < len(twins):
        return dict(course.options)
    chosen = {name: course.options.get(name) for experiment in experiments for name in experiment.options}
    return {"preset": course.experiment.preset or "default"} | chosen


def _setting(name: str, value: Value) -> str:
    shown = f"{value:g}" if isinstance(value, float) else "auto" if value is None else str(value).lower()
    return f"{name} = {shown}"


def _one_problem(a: Course, b: Course) -> bool:
    if (a.x0.size, a.about.id, a.about.text, a.about.sliders) != (b.x0.size, b.about.id, b.about.text, b.about.sliders):
        return False
    if a.kind != b.kind:
        return not set(KINDS[a.kind].takes).isdisjoint(KINDS[b.kind].takes)
    # Python functions have no name to go by, but one function has one value at one start.
    one, other = float(a.f[0]), float(b.f[0])
    return not (np.array_equal(a.x0, b.x0) and abs(one - other) > 1e-9 * abs(one))
