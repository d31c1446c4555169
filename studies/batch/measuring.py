"""One run of a sweep, from its experiment to its row. Every solver is counted, timed and judged here."""

import math
import time
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ... import problems
from ...problems.kinds import Constrained, Objective, Problem
from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import norm
from ...solvers import registry
from ...solvers.declaration import Solver
from ...solvers.engine.experiment import Experiment
from ...solvers.engine.runner import Limits, Run
from ...solvers.events import Events, Iteration, Trial
from ...solvers.parts.optimality import stationarity, violation
from ...solvers.penalty.options import PenaltyOptions
from ..stopwatch import Stopwatch
from ..tables.history import History, work
from ..tables.results import Case, experiment_cell

COLUMNS = (
    *("problem", "n", "instance", "solver", "solved", "iterations", "f_evals", "g_evals", "time", "wall_time"),
    *("f", "test", "measure", "status", "message", "experiment", "history"),
)
Record = dict[str, Any]
"""A row on its way to a file, by column."""


@dataclass(frozen=True)
class Job:
    case: Case
    label: str
    experiment: Experiment
    seconds: float
    own_solver: bytes = b""
    """A user's solver, pickled, since a worker knows only ours."""

    def record(self, **cells: object) -> Record:
        named = {**self.case._asdict(), "solver": self.label, "experiment": experiment_cell(self.experiment)}
        return dict.fromkeys(COLUMNS) | named | cells

    def failure(self, status: str, message: str) -> Record:
        return self.record(solved=False, status=status, message=" ".join(message.split())[:500])


@lru_cache(maxsize=4)
def _problem(name: str, n: int | None, sliders: tuple[tuple[str, float], ...]) -> Problem:
    """The problem with its derivatives compiled, so that the first solver is not charged for that."""
    problem = problems.problem(name, n=n, **dict(sliders))
    problem.f(problem.x0)
    if isinstance(problem, Constrained):
        problem.jac(problem.x0)
    elif isinstance(problem, Objective):
        problem.grad(problem.x0)
        if problem.functions.second and problem.n <= MAX_DENSE_N:
            problem.hess(problem.x0)
    return problem


class Measurement:
    """A job that is ready to run: making one does all the work that should not be timed."""

    def __init__(self, job: Job) -> None:
        experiment = job.experiment
        self._job = job
        self._solver: Solver = registry.solver(experiment.solver)
        problem = _problem(experiment.problem or "", experiment.n, tuple(experiment.sliders.items()))
        options = self._solver.configure(experiment.preset, experiment.options, problem.n)
        timed = replace(self._solver, run=self._timed)
        self._run = Run(timed, problem, problem.x0, options, Limits(seconds=job.seconds))
        self._times = 0.0, 0.0

    def _timed(self, *arguments: Any) -> Events:
        """The clocks stop when the runner lets go of the solver, before it checks the curvature."""
        watch = Stopwatch(time.process_time)
        try:
            yield from self._solver.run(*arguments)
        finally:
            self._times = watch.read()

    def record(self) -> Record:
        with np.errstate(all="ignore"):
            history = self._history()
            outcome, own = self._run.outcome, self._solver.derivative_free
            measure, passed = (outcome.g_norm, True) if own else self._test()
        doubted = outcome.success and not passed
        return self._job.record(
            solved=outcome.success and passed,
            iterations=outcome.iterations,
            f_evals=outcome.f_evals,
            g_evals=outcome.g_evals,
            time=float(f"{self._times[0]:.4g}"),
            wall_time=float(f"{self._times[1]:.4g}"),
            f=outcome.f,
            test="own" if own else self._run.problem.traits.test,
            measure=float(f"{measure:.3g}"),
            status="unconfirmed" if doubted else str(outcome.status),
            message="The solver reported success, but its answer fails the sweep's test." if doubted else None,
            history=history and str(history.thinned()),
        )

    def _history(self) -> History | None:
        """Carry out the run. With constraints a low f proves nothing, so there is no history."""
        run, calls = self._run, self._run.calls
        points: list[tuple[int, float]] = []
        best = math.inf
        for event in run:
            if (type(event) is Trial or type(event) is Iteration) and -math.inf < event.f < best:
                best = float(event.f)
                points.append((work(calls.n, calls.f_evals, calls.g_evals, calls.h_evals), best))
        first = run.problem.f(run.x0)
        if run.problem.traits.constrained or not points or not math.isfinite(first):
            return None
        return History(((1, first), *(point for point in points if point[1] < first)))

    def _test(self) -> tuple[float, bool]:
        """The sweep's stopping test, made afresh at the answer, whatever the solver said."""
        problem, x, options = self._run.problem, self._run.outcome.x, self._run.options
        if isinstance(problem, Constrained):
            c, slack = problem.c(x), getattr(options, "feasibility_tol", PenaltyOptions.feasibility_tol)
            measure = stationarity(problem.grad(x), c, problem.jac(x), problem.equalities, slack)
            return measure, measure <= options.tol and violation(c, problem.equalities) <= slack
        measure = norm(problem.vanishing(x))
        return measure, measure <= options.tol * (1 + 1e-9)
