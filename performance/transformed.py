"""Catalogue problems in other units, or with less to go on. What is said of a run must hold in the original units.

The judge is SciPy: it goes on from the run's end, on the original problem, and so finds the solution nearby.
"""

import math
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from random import Random
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares, minimize

from .. import Constrained, LeastSquares, Objective, System, problem, solve
from ..problems.kinds import KINDS, Problem
from ..problems.vectors import Vector
from ..solvers.declaration import Solver
from ..solvers.status import Remark, Status
from ..studies.diagnosis import Finding, diagnose
from ..views.python.trace import Trace

MOST_CALLS = 6000
"""Of a diagnosis, the other solvers' runs included."""
_PROBLEMS = {
    "minimum": ("bowl", "rosenbrock", "himmelblau", "beale", "log-barrier", "helical-valley", "wood"),
    "root": ("two-roots", "rotation", "log-domain", "no-root"),
    "feasible minimum": ("circle", "dropping", "hs6", "hs14", "hs42", "hs65"),
}
_BUDGET, _COSTLY_BUDGET = 1500, 150
_AT, _CLOSE, _FAR = 1e-4, 2e-2, 0.1
"""Distances from the solution, as shares of its size."""


class Change(NamedTuple):
    factor: float = 1.0
    constant: float = 0.0
    units: tuple[float, ...] = (1.0,)
    """The new variables are the old ones times these, in turn."""
    single: bool = False

    @property
    def noisy(self) -> bool:
        return self.single or bool(self.constant)


CHANGES = {
    "as it is": Change(),
    "f times 1e8": Change(factor=1e8),
    "f times 1e-8": Change(factor=1e-8),
    "f plus 1e9": Change(constant=1e9),
    "x times 1e6": Change(units=(1e6,)),
    "x times 1e-6": Change(units=(1e-6,)),
    "mixed units": Change(units=(1e6, 1e-6)),
    "float32 values": Change(single=True),
}


class Case(NamedTuple):
    solver: Solver
    problem: str
    change: str
    derivatives: bool

    def __str__(self) -> str:
        return f"{self.solver.id} on {self.problem}, {self.change}, with{'out' * (not self.derivatives)} derivatives"


@dataclass
class Tally:
    endings: Counter[str] = field(default_factory=Counter)
    findings: Counter[str] = field(default_factory=Counter)
    faulty: list[tuple[Case, list[str]]] = field(default_factory=list)


def sample(solvers: Iterable[Solver], seed: int, share: float) -> list[Case]:
    random = Random(seed)
    every = [
        Case(solver, name, change, derivatives)
        for solver in solvers
        for name in _PROBLEMS[KINDS[solver.kind].goal] + _PROBLEMS["root"] * (solver.kind == "least-squares")
        if solver.takes(problem(name).kind, getattr(problem(name), "equalities", 0))
        for change in CHANGES
        if not (CHANGES[change].constant and (solver.kind == "least-squares" or name in _PROBLEMS["root"]))
        for derivatives in (True, False)
    ]
    return [case for case in every if random.random() < share]


def sweep(cases: Iterable[Case]) -> Tally:
    tally = Tally()
    for case in cases:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            changed = Changed(case)
            run = changed.solve(case.solver.id)
            before, findings = changed.calls, diagnose(run)
            faults = [f"The diagnosis made {changed.calls - before:,} calls."] * (changed.calls - before > MOST_CALLS)
            faults += contradictions(changed, run, findings)
        tally.endings[run.outcome.tone] += 1
        tally.findings.update(finding.kind for finding in findings)
        if faults:
            tally.faulty.append((case, [*faults, run.message, *map(str, findings)]))
    return tally


class Changed:
    """The transformed problem, made of Python callables as a user's would be."""

    def __init__(self, case: Case) -> None:
        self.case, self.change, self.original, self.calls = case, CHANGES[case.change], problem(case.problem), 0
        self.units = np.resize(self.change.units, self.original.n)
        self.problem = self._build()

    def solve(self, solver: str) -> Trace:
        costly = solver in ("orbit", "sort-orbit", "scipy-cobyqa", "scipy-trust-constr")
        return solve(solver, self.problem, record=False, max_evaluations=_COSTLY_BUDGET if costly else _BUDGET)

    def _build(self) -> Problem:
        given, change, x0 = self.original, self.change, self.original.x0 * self.units
        if isinstance(given, System):
            return System(self._values(given.F, change.factor), x0, self._slopes(given.jac, change.factor))
        if isinstance(given, LeastSquares) and self.case.solver.kind == "least-squares":
            root = math.sqrt(change.factor)
            return LeastSquares(self._values(given.r, root), x0, self._slopes(given.jac, root))
        f, grad = self._values(given.f, change.factor, change.constant), self._slopes(given.grad, change.factor)
        if isinstance(given, Objective):
            return Objective(f, x0, grad, self._slopes(lambda u: given.hess(u) / self.units[:, None], change.factor))
        rows: dict[str, Any] = {}
        for name, part in (("eq", slice(given.equalities)), ("ineq", slice(given.equalities, None))):
            if given.c(given.x0)[part].size:
                rows[name] = self._values(lambda u, part=part: given.c(u)[part], 1.0)  # type: ignore[misc]
                rows[f"{name}_jac"] = self._slopes(lambda u, part=part: given.jac(u)[part], 1.0)  # type: ignore[misc]
        return Constrained(f, x0, grad, **rows)

    def _values(self, function: Callable[[Vector], Any], factor: float, constant: float = 0.0) -> Any:
        def call(x: Vector) -> Any:
            self.calls += 1
            value = factor * function(x / self.units) + constant
            return np.float32(value) if self.change.single else value

        return call

    def _slopes(self, function: Callable[[Vector], Any], factor: float) -> Any:
        return (lambda x: factor * function(x / self.units) / self.units) if self.case.derivatives else None

    def distance(self, x: Vector) -> float:
        """From x to the solution that SciPy reaches from there, as a share of its size."""
        given, u = self.original, x / self.units
        if not (np.isfinite(u).all() and math.isfinite(given.f(u))):
            return math.inf
        if isinstance(given, System):
            best = least_squares(given.F, u, given.jac, gtol=1e-15).x
            if given.f(best) > 1e-12:
                return math.inf
        elif isinstance(given, Objective):
            best = minimize(given.f, u, jac=given.grad, method="BFGS", options={"gtol": 1e-10}).x
        else:
            k = given.equalities
            parts: Any = [
                {"type": "eq", "fun": lambda u: given.c(u)[:k], "jac": lambda u: given.jac(u)[:k]},
                {"type": "ineq", "fun": lambda u: given.c(u)[k:], "jac": lambda u: given.jac(u)[k:]},
            ]
            best = minimize(given.f, u, jac=given.grad, method="SLSQP", constraints=parts, tol=1e-14).x
        return float(np.abs(u - best).max() / max(1.0, np.abs(best).max()))


def contradictions(changed: Changed, run: Trace, findings: list[Finding]) -> Iterator[str]:
    given, kinds, remark = changed.original, {finding.kind for finding in findings}, run.outcome.remark
    away, u = changed.distance(run.x), run.x / changed.units
    if run.status in (Status.UNBOUNDED, Status.UNDEFINED_START):
        yield "The problem has a solution, and is defined at its start."
    if run.status is Status.CONVERGED and away > _FAR and not kinds & {"scale", "flat", "rounding"}:
        yield f"A success {away:.2g} from the solution, and no finding says so."
    if run.status in (Status.SADDLE, Status.MAXIMUM) and isinstance(given, Objective):
        curvatures, step = np.linalg.eigvalsh(given.hess(u)), np.linalg.lstsq(given.hess(u), given.grad(u))[0]
        if curvatures[-1 if run.status is Status.MAXIMUM else 0] > 0 or np.abs(step).max() > _FAR:
            yield f"It is no {run.status}."
    if remark is Remark.NEAR and away > _CLOSE:
        yield f"It is {away:.2g} from the solution, which is not very near."
    if remark is Remark.WORSE and given.f(u) < given.f(given.x0):
        yield "It ended no worse than it began."
    for finding in findings:
        if not _holds(finding, changed, run, away):
            yield f"The finding {finding.kind} does not hold, {away:.2g} from the solution."


def _holds(finding: Finding, changed: Changed, run: Trace, away: float) -> bool:
    given, remedy = changed.original, finding.remedy
    match finding.kind:
        case "wrong-derivative" | "kink":
            return False
        case "scale" | "flat":
            return not run.success or away > _AT
        case "rounding":
            return changed.change.noisy or away <= _CLOSE
        case "at-start":
            return bool((run.x == run.x0).all())
        case "better-point":
            there = np.array(remedy.x0) if remedy else run.x0
            return given.f(there / changed.units) < given.f(run.x / changed.units)
        case "other-solver":
            rival = changed.solve(remedy.solver if remedy and remedy.solver else "")
            return rival.success and changed.distance(rival.x) <= _FAR
