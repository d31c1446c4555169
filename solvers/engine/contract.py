"""What every solver owes the player, checked on real runs. A fault is a sentence that says what to change."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...problems.kinds import KINDS, Constrained, ConstrainedLeastSquares, Functions, LeastSquares, Problem
from ...problems.vectors import Vector, norm
from ..declaration import Solver
from ..events import EVENT_NAMES, RELATIONS, Event, Iteration, Reason, Stop, Test, Trial, Verdict
from ..options import Options
from ..pseudocode import Pseudocode
from .recording import Recording, arrays
from .runner import Limits, Run

_LIMITS = Limits(events=200_000)
RUNNER_FACTS = frozenset({"fault"})
"""The facts that the runner adds, which no solver declares."""
_NEEDS_NO_TEST = (Reason.UNCHECKED, Reason.EXACT_SEARCH, Reason.NOT_FINITE)


@dataclass(frozen=True)
class Audit:
    recording: Recording
    failed: dict[str, str]
    """The first fault that each check found, under the check's name."""

    @property
    def faults(self) -> tuple[str, ...]:
        return tuple(self.failed.values())

    @property
    def lines(self) -> set[str]:
        """The pseudocode lines that the run reached."""
        return {event.line for event in self.recording.events}


def audit(solver: Solver, problem: Problem, options: Options, x0: Vector | None = None) -> Audit:
    """Run the solver twice, with and without recording, and hold the runs to the contract."""
    start = problem.x0 if x0 is None else x0
    calls: Counter[str] = Counter()
    by_solver: dict[str, int] = {}
    copies: list[tuple[Event, list[Vector]]] = []

    def watched(*arguments: Any) -> Iterator[Event]:
        for event in solver.run(*arguments):
            if type(event) in EVENT_NAMES:
                copies.append((event, [array.copy() for array in arrays(event)]))
            by_solver.update(calls)
            yield event

    recording = Recording.of(Run(replace(solver, run=watched), _spied(problem, calls), start, options, _LIMITS))
    made = Counter(by_solver if recording.success else calls)  # a success is followed by an uncounted curvature check
    silent = Recording.of(Run(solver, problem, start, options, _LIMITS), record=False)
    with np.errstate(all="ignore"):
        checks = {
            "counts": _counts(recording, made),
            "lines": _lines(recording.events, recording.method.pseudocode),
            "facts": _facts(recording.events, recording.method.pseudocode),
            "verdicts": _verdicts(recording.events),
            "values": _values(recording),
            "unchanged": _unchanged(copies),
            "repeats": _repeats(recording, silent),
            "success": _success(recording, solver, options),
        }
        return Audit(recording, {name: fault for name, check in checks.items() if (fault := next(check, None))})


def _spied(problem: Problem, calls: Counter[str]) -> Problem:
    """The same problem, counting its own calls."""

    def spy(name: str, function: Callable[[Vector], Any] | None) -> Any:
        def call(x: Vector) -> Any:
            calls[name] += 1
            return function and function(x)

        return function and call

    def spied(functions: Functions) -> Functions:
        return replace(
            functions, **{name: spy(name, getattr(functions, name)) for name in ("value", "first", "second")}
        )

    if isinstance(problem, Constrained):
        _ = problem.equalities  # a user's constraints reveal their number when first called, but not to a copy
    twin = copy(problem)
    twin.functions = spied(problem.functions)
    if isinstance(twin, Constrained) and not isinstance(twin, ConstrainedLeastSquares):
        own, twin.objective = twin.objective.functions, copy(twin.objective)
        twin.objective.functions = replace(own, value=spy("f", own.value), first=spy("grad", own.first))
    if isinstance(twin, LeastSquares):
        twin.residuals = spied(twin.residuals)
    return twin


def _counts(run: Recording, calls: Counter[str]) -> Iterator[str]:
    counted, made = (run.f_evals, run.g_evals), (calls["value"], calls["first"])
    if KINDS[run.kind].goal == "root":  # F may be an objective's gradient, and its Jacobian the Hessian
        counted, made = (sum(counted), 0), (calls.total(), 0)
    if KINDS[run.kind].constrained:  # calls of f and of c at one point count as one, and so do their derivatives
        pairs = zip(counted, made, (calls["f"], calls["grad"]), strict=True)
        values, slopes = (min(max(count, of_c, of_f), of_c + of_f) for count, of_c, of_f in pairs)
        made = values, slopes
    if counted != made:
        yield f"The counts of evaluations are {counted}, but the real calls were {made}."


def _lines(events: Sequence[Event], code: Pseudocode) -> Iterator[str]:
    if not any(isinstance(event, Iteration) for event in events) and not _cut_short(events):
        yield "There is no Iteration event. Yield one at the start and at every new iterate."
    for event in events:
        if event.line not in code:
            known = ", ".join(code)
            yield f"A {type(event).__name__} names the line {event.line!r}, but the pseudocode has only: {known}."


def _facts(events: Sequence[Event], code: Pseudocode) -> Iterator[str]:
    declared = code.fact_names() | RUNNER_FACTS
    for event in events if code.facts is not None else ():
        for name in sorted(event.facts.keys() - declared):
            yield f"A {type(event).__name__} carries the fact {name!r}, which is not among the declared facts."


def _cut_short(events: Sequence[Event]) -> bool:
    return isinstance(last := events[-1], Stop) and last.status.out_of_budget


def _verdicts(events: Sequence[Event]) -> Iterator[str]:
    """The last test of a trial decides it."""
    trials: list[Trial] = []
    deciding: dict[int, Test] = {}
    for step, event in enumerate(events):
        if isinstance(event, Trial):
            trials.append(event)
        if isinstance(event, Test) and event.relation not in RELATIONS:
            yield f"The test at step {step} has the relation {event.relation!r}. Use one of <, <=, > and >=."
            return
        if not isinstance(event, Test | Verdict) or event.trial is None:
            continue
        if not -len(trials) <= event.trial < 0:
            yield f"The {type(event).__name__} at step {step} is about a trial, but no such Trial came before it."
            return
        number = len(trials) + event.trial
        if isinstance(event, Test):
            deciding[number] = event
        elif fault := _verdict_fault(event, trials[number], deciding.get(number)):
            yield f"The verdict at step {step} ({event.reason}) {fault}"


def _verdict_fault(verdict: Verdict, trial: Trial, test: Test | None) -> str:
    if not verdict.rejected and not math.isfinite(trial.f):
        return f"takes a trial whose value is {trial.f}. Reject it with Reason.NOT_FINITE."
    if verdict.reason in _NEEDS_NO_TEST:
        return ""
    if test is None:
        return "has no Test before it, so the player cannot show why. Yield one, or use Reason.UNCHECKED."
    if test.passed == verdict.rejected:
        said, found = ("rejects", "holds") if test.passed else ("accepts", "fails")
        return f"{said} the trial, but its test, {test.left:.6g} {test.relation} {test.right:.6g}, {found}."
    return ""


def _values(run: Recording) -> Iterator[str]:
    """The f of a trial or an iterate is the problem's own f there. A penalty method's merit goes in the facts."""
    assert run.problem is not None
    for step, event in enumerate(run.events):
        if isinstance(event, Trial | Iteration) and event.x.size and math.isfinite(event.f):
            true = run.problem.f(event.x)
            if not math.isclose(event.f, true, rel_tol=1e-9, abs_tol=1e-300):
                yield f"The {type(event).__name__} at step {step} says f = {event.f:.9g}, but f is {true:.9g} at its x."


def _unchanged(copies: list[tuple[Event, list[Vector]]]) -> Iterator[str]:
    for event, before in copies:
        if not all(np.array_equal(a, b, equal_nan=True) for a, b in zip(arrays(event), before, strict=True)):
            yield f"An array of a {type(event).__name__} changed after it was yielded. Write x = x + d, not x += d."


def _repeats(first: Recording, second: Recording) -> Iterator[str]:
    def summary(run: Recording) -> tuple[object, ...]:
        return run.status, run.iterations, run.f_evals, run.g_evals, run.x.tobytes()

    if summary(first) != summary(second):
        yield "Two runs with the same settings ended differently. Seed random numbers, and keep no state between runs."


def _success(run: Recording, solver: Solver, options: Options) -> Iterator[str]:
    """A success that rests on the gradient or the residual is checked afresh."""
    problem = run.problem
    if not run.success or solver.derivative_free or problem is None or problem.traits.constrained:
        return
    size = norm(problem.vanishing(run.x))
    if not size <= options.tol * (1 + 1e-9):
        yield f"The run reports success, but the true norm at its end is {size:.3g}, above tol = {options.tol:g}."
