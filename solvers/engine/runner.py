"""The one runner: it counts evaluations, tests convergence, applies the budgets and says how the run ended."""

import math
import time
from dataclasses import dataclass, replace

from ...problems.errors import InputError, quoted
from ...problems.kinds import KINDS, Constrained, Problem, posed_as
from ...problems.vectors import Vector, norm
from .. import registry
from ..counted import BudgetSpent, Counted
from ..declaration import Solver
from ..events import Event, Events, Iteration, Start, Stop
from ..options import Options
from ..status import Status
from .ending import Ending
from .history import History
from .outcome import Outcome

_FAR = 1e20
"""f this many times below its first size, and its first fall or slope, has run off to minus infinity."""
_NEAR = 1e-9
"""That says nothing where the constraints are broken by more than this share of ‖x‖."""


@dataclass(frozen=True)
class Limits:
    """A host's own limits on a run. Time is only a backstop: a run that it stops is not repeatable."""

    events: float = math.inf
    seconds: float = math.inf


NO_LIMITS = Limits()


def fit(solver: Solver, problem: Problem) -> Problem:
    """The problem in the form that the solver takes."""
    if not isinstance(problem, Problem):
        raise InputError(
            f"{quoted(problem)} is not a problem. Make one with problem(), formula(), Objective, System or Constrained."
        )
    if not solver.takes(problem.kind):
        message = f"{solver.id} needs {KINDS[solver.kind].noun}, but this is {problem.traits.noun}."
        raise InputError(message + _instead(problem), kind="misfit", keys=["solver"])
    if problem.n > solver.max_n:
        message = f"{solver.id} is limited to n = {solver.max_n:,}, but this problem has n = {problem.n:,}."
        raise InputError(message + _instead(problem), kind="limit", keys=["solver", "n"])
    if isinstance(problem, Constrained) and problem._counts:
        solver.check_equalities(problem.equalities)
    return posed_as(solver.kind, problem)


def _instead(problem: Problem) -> str:
    other = registry.dependable(problem)
    return f" Try {other.id}." * (problem.n <= other.max_n)


def _returned(line: str) -> Stop:
    return Stop(line, Status.STALLED, "The solver ended without saying why.", facts={"fault": "returned"})


class Run:
    """One run of a solver. Iterate over it once for its events; after the last one, `outcome` is set."""

    outcome: Outcome

    def __init__(
        self, solver: Solver, problem: Problem, x0: Vector, options: Options, limits: Limits = NO_LIMITS
    ) -> None:
        self.solver, self.problem, self.x0, self.options = solver, fit(solver, problem), x0, options
        self.calls = Counted.of(self.problem, options.max_evaluations, options.tol)
        self.iteration = -1
        self._limits = limits
        self._history = History(x0)
        self._floor = -math.inf

    def __iter__(self) -> Events:
        event: Event = Start(next(iter(self.solver.pseudocode)), self.x0)
        yield event
        room, deadline = self._limits.events - 2, time.monotonic() + self._limits.seconds
        limited = self._limits != NO_LIMITS
        stop: Stop | None = None
        try:
            for event in self.solver.run(self.calls, self.x0, self.options):
                if type(event) is Stop:
                    stop = event
                    break
                if type(event) is Iteration:
                    stop = self._judge(event)
                yield event
                if limited and not stop:
                    room -= 1
                    stop = self._over_limit(event, room, deadline)
                if stop:
                    break
        except BudgetSpent:
            stop = Stop(event.line, Status.EVALUATION_LIMIT)
        yield self._finish(stop or _returned(event.line))

    def _judge(self, event: Iteration) -> Stop | None:
        """The tests made at every iterate, the first included."""
        self.iteration += 1
        self._history.add(event)
        if not math.isfinite(event.f) or (event.g is not None and not math.isfinite(event.g_norm)):
            if self.iteration:
                return Stop(event.line, Status.UNDEFINED, "The method moved to a point with no finite value or slope.")
            what = "Its slope" if math.isfinite(event.f) else "Its value"
            return Stop(event.line, Status.UNDEFINED_START, f"{what} there is not a finite number. Try another start.")
        if self._floor == -math.inf and (event.g is not None or event.f < self._history.first_f):
            promised = self._history.first_f - event.f if event.g is None else event.g_norm * max(1.0, norm(event.x))
            self._floor = -_FAR * max(1.0, abs(event.f), promised)
        if event.g is not None and event.g_norm <= self.options.tol:
            return Stop(event.line, Status.CONVERGED)
        if event.f < self._floor and not event.number("violation") > _NEAR * norm(event.x):
            return Stop(event.line, Status.UNBOUNDED)
        if self.iteration >= self.options.max_iterations:
            return Stop(event.line, Status.ITERATION_LIMIT)
        return None

    def _over_limit(self, event: Event, room: float, deadline: float) -> Stop | None:
        if room <= 0:
            return Stop(event.line, Status.EVENT_LIMIT, f"A run here is limited to {self._limits.events:,.0f} events.")
        if time.monotonic() > deadline:
            return Stop(event.line, Status.TIME_LIMIT, f"A run here is limited to {self._limits.seconds:g} seconds.")
        return None

    def _finish(self, stop: Stop) -> Stop:
        ending = Ending(self.solver, self.problem, self.x0, self.options, self.calls, self._history)
        self.outcome = outcome = ending.outcome(stop, max(self.iteration, 0), self._floor)
        return replace(stop, status=outcome.status, x=outcome.x.copy(), f=outcome.f)
