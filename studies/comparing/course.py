"""What a comparison needs of a run: its iterates, what each cost, and its decisions. It is small for any n."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ...problems.about import About, Kind
from ...problems.errors import InputError
from ...problems.kinds import KINDS, Objective, Problem, System
from ...problems.vectors import Matrix, Vector, norm
from ...solvers.engine.experiment import Experiment
from ...solvers.engine.outcome import Outcome
from ...solvers.engine.recording import Recording
from ...solvers.events import Iteration, Trial, Verdict
from ...solvers.options import Value
from ...solvers.parts.optimality import violation
from ..convergence import Order, analyse, solution_of
from .costs import Cost, cost_of

Whole = NDArray[np.int64]
_SKETCH = 8
_PATH_NUMBERS = 200_000


class Attempt(NamedTuple):
    """A trial point, made in iteration `k`. `accepted` is None if no verdict settled it."""

    k: int
    step: int
    sketch: Vector
    f: float
    accepted: bool | None = None
    judged_at: int = -1


@dataclass(frozen=True, eq=False)
class Course:
    """Each array has one entry for each iterate. NaN stands for what is not known."""

    title: str
    black_box: bool
    own_test: bool
    """It stops by a test of its own, not by the norm of the gradient."""
    options: Mapping[str, Value]
    experiment: Experiment | None
    about: About
    kind: Kind
    """The kind of problem as it was solved."""
    outcome: Outcome
    x0: Vector
    steps: Whole
    """Where each iterate stands among the run's events."""
    f_evals: Whole
    g_evals: Whole
    f: Vector
    """The problem's own f, also where an equation solver worked on its gradient."""
    g_norm: Vector
    violation: Vector
    distance: Vector
    """From the solution that the run was heading for, or else from its own last point."""
    solution_known: bool
    sketches: Matrix
    """The iterates, shortened to a few numbers that keep distances roughly."""
    path: Mapping[int, Vector]
    """The iterates by their number. With many variables it holds only some."""
    attempts: tuple[Attempt, ...]
    order: Order

    @classmethod
    def of(cls, run: Recording) -> Self:
        """Values that the solver did not compute itself are taken from the problem, and are not counted."""
        found = [(step, event) for step, event in enumerate(run.events) if type(event) is Iteration]
        if not run.events or (run.iterations and len(found) != run.iterations + 1):
            raise InputError(f"The run of {run.method.title} was not recorded in full. Solve it with record=True.")
        steps, iterates = zip(*found or [(0, Iteration("", run.x0, math.nan))], strict=True)
        counts, points = np.array([run.counts[step] for step in steps]), [event.x for event in iterates]
        solution = solution_of(run)
        target = solution.x if solution else run.x
        with np.errstate(all="ignore"):
            f, g_norm = np.array([_measures(run, event) for event in iterates]).T
            return cls(
                run.method.title,
                run.method.family == "scipy",
                KINDS[run.kind].goal == "minimum" and iterates[0].g is None,
                run.options,
                run.experiment,
                run.about,
                run.kind,
                run.outcome,
                run.x0,
                np.array(steps),
                counts[:, 1],
                counts[:, 2],
                f,
                g_norm,
                np.array([_violation(event) for event in iterates]),
                np.array([norm(x - target) if x.size else math.nan for x in points]),
                solution is not None,
                np.array([_sketch(x, run.n) for x in points]),
                {k: points[k] for k in spread([k for k, x in enumerate(points) if x.size], _PATH_NUMBERS // run.n)},
                _attempts(run),
                analyse(run).order,
            )

    @property
    def name(self) -> str:
        return self.title + " (black box)" * self.black_box

    @property
    def heading(self) -> str:
        return f"{self.name} on {self.about.title}"

    @property
    def last_f(self) -> float:
        return float(self.f[-1]) if KINDS[self.kind].goal == "root" else self.outcome.f

    def outline(self) -> Self:
        """Without what only a race needs, for when there are many runs."""
        path = {k: self.path[k] for k in spread(list(self.path), 400)} if self.x0.size <= 2 else {}
        return replace(self, sketches=np.empty(0), attempts=(), path=path)

    def costs(self, by: Cost) -> Whole:
        """What the run had spent when it reached each iterate."""
        return np.arange(self.f.size) if by == "iterations" else self.f_evals + self.g_evals * (by == "calls")

    def total(self, by: Cost) -> int:
        return cost_of(self.outcome, by)

    def reached(self, cost: int, by: Cost) -> int:
        """The last iterate that this much pays for; -1 if not even the start has been evaluated."""
        return int(np.searchsorted(self.costs(by), cost, side="right")) - 1


def as_posed(problem: Problem | None) -> Problem | None:
    """The problem as the user gave it: the objective behind the equations grad f = 0."""
    return (problem.objective or problem) if isinstance(problem, System) else problem


def spread(items: Sequence[int], most: int) -> list[int]:
    """At most `most` of them, the first and the last included. The early ones, where most happens, stay densest."""
    if len(items) <= most:
        return list(items)
    dense = most // 2
    later = np.geomspace(dense + 1, len(items), most - dense).round().astype(int) - 1
    return [items[i] for i in (*range(dense), *np.unique(later).tolist())]


def moments(courses: Sequence[Course], by: Cost, most: int = 500) -> list[int]:
    """The costs at which some run moves, from 0. Every run's end is among them."""
    costs = np.unique(np.concatenate([[0], *(course.costs(by) for course in courses)])).tolist()
    return sorted({*spread(costs, most), *(course.total(by) for course in courses)})


def _measures(run: Recording, event: Iteration) -> tuple[float, float]:
    """f and the norm of the gradient."""
    problem, f, g_norm = as_posed(run.problem), event.f, event.g_norm
    if KINDS[run.kind].goal == "minimum" and event.g is None:
        g_norm = math.nan  # whatever its own test measures, it is not the gradient
        if isinstance(problem, Objective) and problem.functions.first and event.x.size and math.isfinite(f):
            g_norm = norm(problem.grad(event.x))
    elif KINDS[run.kind].goal == "root" and isinstance(problem, Objective):
        f = float(problem.sample(event.x[None])[0]) if event.x.size else math.nan
    return f, g_norm


def _violation(event: Iteration) -> float:
    """By how much the worst constraint is broken."""
    if "c" not in event.facts:
        return event.number("violation")
    c = event.array("c")
    return violation(c, int(event.number("equalities", 0))) if c.size else math.nan


def _attempts(run: Recording) -> tuple[Attempt, ...]:
    made: list[Attempt] = []
    for step, (event, (k, _, _)) in enumerate(zip(run.events, run.counts, strict=True)):
        if type(event) is Trial:
            made.append(Attempt(k, step, _sketch(event.x, run.n), event.f))
        elif type(event) is Verdict and -len(made) <= event.trial < 0 and (event.accepted or event.rejected):
            made[event.trial] = made[event.trial]._replace(accepted=event.accepted, judged_at=step)
    return tuple(made)


def _sketch(x: Vector, n: int) -> Vector:
    if n <= _SKETCH:
        return x
    return _directions(n) @ x if x.size else np.full(_SKETCH, math.nan)


@lru_cache(maxsize=1)
def _directions(n: int) -> Matrix:
    """A fixed random projection, which keeps lengths on average (Johnson and Lindenstrauss)."""
    return np.random.default_rng(0).standard_normal((_SKETCH, n)) / math.sqrt(_SKETCH)
