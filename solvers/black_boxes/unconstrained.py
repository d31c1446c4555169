"""SciPy's L-BFGS-B, df-sane and COBYQA, seen through their evaluations."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...problems.vectors import Vector
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Event, Events, Iteration, Stop, Trial
from ..options import Options, inherited, option
from ..parts.arithmetic import negligible
from ..pseudocode import GRADIENT, POINT, RESIDUAL
from ..status import Status
from .callbacks import Emit, events_of
from .watching import NO_LIMIT, gave_up, pseudocode, remembering

_COBYQA_LARGEST = 2.0**100
"""COBYQA clips every value of f to this size."""


@dataclass(frozen=True)
class LbfgsbOptions(Options):
    pairs: int = option(
        10, "How many recent steps the method remembers.", low=1, high=100, label="Stored pairs", primary=True
    )


@dataclass(frozen=True)
class DfsaneOptions(Options):
    memory: int = option(
        9,
        "A trial must beat the worst of the current value and this many before it.",
        low=0,
        high=1000,
        label="Memory M",
        primary=True,
    )


@dataclass(frozen=True)
class CobyqaOptions(Options):
    radius: float = option(
        1.0, "How far from the start the first points are.", low=1e-8, high=1e6, label="First radius", primary=True
    )
    tol: float = inherited(Options, "tol", 1e-6, help="Stop when COBYQA's trust region has shrunk to this radius.")

    def check(self, n: int) -> None:
        self._require_order("tol", "radius")


def lbfgsb(problem: Counted, x: Vector, options: LbfgsbOptions) -> Events:
    def work(emit: Emit) -> Stop:
        from scipy.optimize import minimize

        @remembering
        def evaluate(x: Vector) -> Iteration:
            here = Iteration("iterate", x, problem.f(x), problem.grad(x))
            emit(Trial("evaluate", x, here.f, role="evaluation"))
            return here

        def both(x: Vector) -> Any:
            here = evaluate(x)
            return here.f, None if here.g is None else here.g.copy()

        emit(evaluate(x))
        settings: Any = {"maxcor": options.pairs, "ftol": 0, "gtol": 0, "maxiter": NO_LIMIT, "maxfun": NO_LIMIT}
        return gave_up(
            minimize(both, x, jac=True, method="L-BFGS-B", callback=lambda x: emit(evaluate(x)), options=settings)
        )

    return events_of(work)


def dfsane(problem: Counted, x: Vector, options: DfsaneOptions) -> Events:
    def work(emit: Emit) -> Stop:
        from scipy.optimize import root

        def residual(x: Vector) -> Vector:
            F = problem.F(x := x.copy())
            emit(Trial("evaluate", x, float(F @ F) / 2, role="evaluation"))
            return F

        def moved(x: Vector, F: Vector) -> None:
            emit(Iteration("iterate", x.copy(), float(F @ F) / 2, F.copy()))

        settings: Any = {"M": options.memory + 1, "ftol": 0, "fatol": 0, "maxfev": NO_LIMIT}
        return gave_up(root(residual, x, method="df-sane", callback=moved, options=settings))

    return events_of(work)


def cobyqa(problem: Counted, x: Vector, options: CobyqaOptions) -> Events:
    def work(emit: Emit) -> Stop:
        from scipy.optimize import minimize

        best = Iteration("iterate", x, problem.f(x))
        emit(Trial("evaluate", x, best.f, role="evaluation"))
        emit(best)

        def value(report: Emit, x: Vector) -> float:
            nonlocal best
            if (x == best.x).all():
                return best.f
            trial = Trial("evaluate", x := x.copy(), problem.f(x), role="evaluation")
            report(trial)
            if trial.f < best.f:
                report(best := Iteration("iterate", x, trial.f))
            return trial.f

        def unlocked(event: Event) -> None:
            with _cobyqa_unlocked():
                emit(event)

        settings: Any = {"initial_tr_radius": options.radius, "final_tr_radius": options.tol}
        settings |= {"maxiter": NO_LIMIT, "maxfev": NO_LIMIT}
        result = minimize(partial(value, unlocked), x, method="COBYQA", options=settings)
        return _cobyqa_ending(best, options.tol) if result.success else gave_up(result)

    return events_of(work)


def _cobyqa_ending(best: Iteration, tol: float) -> Stop:
    """Its radius also shrinks where it is blind, because all the points or all the values look the same to it."""
    shrank = f"COBYQA's radius shrank to {tol:g}"
    if abs(best.f) >= _COBYQA_LARGEST:
        return Stop("iterate", Status.STALLED, f"{shrank}, but to it all values of f this large look the same.")
    if negligible(tol, best.x):
        return Stop("iterate", Status.STALLED, f"{shrank}, but steps that short are lost in the rounding of x.")
    return Stop("iterate", Status.CONVERGED, f"{shrank}, which is its own test.")


@contextmanager
def _cobyqa_unlocked() -> Iterator[None]:
    """SciPy holds one lock for a whole COBYQA run. A run that waits between events would block every other."""
    lock = getattr(sys.modules.get("scipy.optimize._cobyqa_py"), "COBYQA_LOCK", None)
    if lock:
        lock.release()
    try:
        yield
    finally:
        if lock:
            lock.acquire()


LBFGSB = Solver(
    "scipy-lbfgsb",
    "SciPy L-BFGS-B",
    lbfgsb,
    pseudocode("L-BFGS-B", "‖g‖ ≤ tol", "f and g", GRADIENT),
    LbfgsbOptions,
    family="scipy",
    source="Byrd, Lu, Nocedal and Zhu (1995), as scipy.optimize.minimize(method='L-BFGS-B')",
    when="The usual first choice for a large smooth problem, and so the one to beat.",
    examples=(Example("L-BFGS-B from outside", "Most iterations need a single evaluation.", "rosenbrock"),),
    black_box=True,
)
DFSANE = Solver(
    "scipy-dfsane",
    "SciPy df-sane",
    dfsane,
    pseudocode("df-sane", "‖F‖ ≤ tol", "F", RESIDUAL),
    DfsaneOptions,
    kind="system",
    family="scipy",
    source="La Cruz, Martínez and Raydan (2006), as scipy.optimize.root(method='df-sane')",
    when="An independent DF-SANE with SciPy's own settings, to compare ours with.",
    examples=(Example("df-sane from outside", "It reaches a root from values of F alone.", "two-roots"),),
    black_box=True,
)
COBYQA = Solver(
    "scipy-cobyqa",
    "SciPy COBYQA",
    cobyqa,
    pseudocode("COBYQA", "its radius ≤ tol", "f", POINT, "a new lowest point becomes x"),
    CobyqaOptions,
    family="scipy",
    source="Ragonneau and Zhang, as scipy.optimize.minimize(method='COBYQA')",
    when="A modern method without derivatives, built on quadratic models. Compare ORBIT with it.",
    examples=(Example("COBYQA from outside", "The first points form a cross around the start.", "himmelblau"),),
    max_n=100,
    derivative_free=True,
    black_box=True,
)
