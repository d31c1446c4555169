"""SciPy's SLSQP and trust-constr, seen through their evaluations of the constraints."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...problems.errors import InputError
from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import Matrix, Vector
from ..constrained.stopping import KktOptions
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Fact, Iteration, Stop, Trial
from ..options import Options, inherited, option
from ..parts.optimality import balance, violation
from ..pseudocode import POINT, Glossary, Symbol
from ..status import Status
from .callbacks import Emit, events_of
from .watching import NO_LIMIT, gave_up, pseudocode, remembering

_PATIENCE = 200
"""Iterations in a row with no new point. After an overflow, trust-constr's radius is NaN and it never ends."""


@dataclass(frozen=True)
class ConstrainedOptions(KktOptions):
    differences: bool = option(
        False,
        "Ignore the exact Jacobian and use forward differences, at n more evaluations each time.",
        label="Jacobian by differences",
        primary=True,
    )
    max_iterations: int = inherited(Options, "max_iterations", 1000)


class _Watched:
    """The problem in SciPy's form. It reports each evaluation, and puts each iterate to our optimality test."""

    def __init__(self, problem: Counted, x: Vector, options: ConstrainedOptions, emit: Emit) -> None:
        self._problem, self._options, self._emit = problem, options, emit
        self._idle = 0
        self._values, self._slopes = remembering(self._evaluate), remembering(self._differentiate)
        self.count, self.equalities = self.c(x).size, problem.equalities
        self.moved(x)

    def f(self, x: Vector) -> float:
        return self._values(x)[0]

    def c(self, x: Vector) -> Vector:
        return self._values(x)[1]

    def grad(self, x: Vector) -> Vector:
        return self._slopes(x)[0].copy()

    def jac(self, x: Vector) -> Matrix:
        return self._slopes(x)[1]

    def moved(self, x: Vector) -> None:
        c, options = self.c(x), self._options
        if not np.isfinite(c).all():
            self._here = Iteration("iterate", x.copy(), np.nan)
            self._emit(self._here)
            return
        self._broken = violation(c, self.equalities)
        multipliers, measure = balance(self.grad(x), c, self.jac(x), self.equalities, options.feasibility_tol)
        facts: dict[str, Fact] = {"violation": self._broken, "multipliers": multipliers}
        self._here = Iteration("iterate", x.copy(), self.f(x), g_norm=measure, facts=facts)
        self._emit(self._here)
        if self._broken <= options.feasibility_tol and measure <= options.tol:
            detail = f"The constraints hold to {self._broken:.2g}, and the optimality conditions to {measure:.2g}."
            self._emit(Stop("iterate", Status.CONVERGED, detail, facts=facts))
        self._idle += 1
        if self._idle > _PATIENCE:
            self._emit(self._stalled(f"SciPy has tried no new point in {_PATIENCE} iterations."))

    def ended(self, result: Any) -> Stop:
        if not np.array_equal(result.x, self._here.x):
            self.moved(result.x)
        return self._stalled(gave_up(result).detail)

    def _stalled(self, why: str) -> Stop:
        if self._broken > self._options.feasibility_tol:
            why += f" A constraint is still broken by {self._broken:.2g}."
        elif math.isfinite(self._here.g_norm):
            why += f" The optimality conditions hold only to {self._here.g_norm:.2g}."
        return Stop("iterate", Status.STALLED, why)

    def _evaluate(self, x: Vector) -> tuple[float, Vector]:
        c, f, self._idle = self._problem.c(x), self._problem.f(x), 0
        broken = violation(c, self._problem.equalities)
        self._emit(Trial("evaluate", x, f, role="evaluation", facts={"violation": broken}))
        return f, c

    def _differentiate(self, x: Vector) -> tuple[Vector, Matrix]:
        if not self._options.differences:
            return self._problem.slopes(x)
        from scipy.optimize import approx_fprime

        self._problem.differenced.add("Jacobians")
        here = self.c(x)

        def nearby(z: Vector, /) -> Any:
            return here if (z == x).all() else self._problem.c(z)

        return self._problem.grad(x), np.reshape(approx_fprime(x, nearby), (-1, x.size))


def slsqp(problem: Counted, x: Vector, options: ConstrainedOptions) -> Events:
    def work(emit: Emit) -> Stop:
        from scipy.optimize import minimize

        seen = _Watched(problem, x, options, emit)

        def gradient(z: Vector) -> Vector:
            # SLSQP's callback comes before its line search has ended. It asks for a gradient only at an iterate.
            if (z != x).any():
                seen.moved(z)
            return seen.grad(z)

        def block(kind: str, rows: slice) -> Any:
            return {"type": kind, "fun": lambda z: seen.c(z)[rows], "jac": lambda z: seen.jac(z)[rows]}

        blocks = [block("eq", slice(seen.equalities)), block("ineq", slice(seen.equalities, None))]
        settings: Any = {"ftol": 1e-30, "maxiter": min(options.max_iterations + 1, NO_LIMIT)}
        return seen.ended(minimize(seen.f, x, jac=gradient, method="SLSQP", constraints=blocks, options=settings))

    return events_of(work)


def trust_constr(problem: Counted, x: Vector, options: ConstrainedOptions) -> Events:
    def work(emit: Emit) -> Stop:
        from scipy.optimize import BFGS, NonlinearConstraint, minimize

        seen = _Watched(problem, x, options, emit)
        upper = np.where(np.arange(seen.count) < seen.equalities, 0, np.inf)
        constraints: Any = NonlinearConstraint(lambda z: seen.c(z).copy(), 0, upper, lambda z: seen.jac(z).copy())

        def moved(intermediate_result: Any) -> None:
            if intermediate_result.nit > 1:
                seen.moved(intermediate_result.x)

        settings: Any = {"gtol": 0, "xtol": 1e-15, "barrier_tol": 1e-15, "maxiter": NO_LIMIT}
        gram = problem.least_squares and problem.least_squares[0].T @ problem.least_squares[0]
        hessian: Any = BFGS() if gram is None else lambda z: gram
        try:
            result = minimize(
                seen.f,
                x,
                jac=seen.grad,
                hess=hessian,
                method="trust-constr",
                constraints=constraints if seen.count else (),
                callback=moved,
                options=settings,
            )
        except InputError:
            raise
        except ValueError as error:  # its linear algebra refuses values that are not finite
            return Stop("iterate", Status.STALLED, f"SciPy stopped with the error “{error}”.")
        return seen.ended(result)

    return events_of(work)


_GLOSSARY = POINT | Glossary(
    {
        "V": Symbol("how far the constraints are broken", "iteration.violation"),
        "λ": Symbol("the Lagrange multipliers that fit best", "iteration.multipliers"),
    }
)
SLSQP = Solver(
    "scipy-slsqp",
    "SciPy SLSQP",
    slsqp,
    pseudocode("SLSQP", "it is feasible and optimal", "the constraints", _GLOSSARY),
    ConstrainedOptions,
    kind="constrained",
    family="scipy",
    source="Kraft (1988), as scipy.optimize.minimize(method='SLSQP')",
    when="Sequential quadratic programming: a strong baseline for small problems with constraints.",
    examples=(Example("SLSQP from outside", "The iterates leave the circle and come back to it.", "circle"),),
    max_n=MAX_DENSE_N,
    black_box=True,
)
TRUST_CONSTR = Solver(
    "scipy-trust-constr",
    "SciPy trust-constr",
    trust_constr,
    pseudocode(
        "trust-constr", "it is feasible and optimal", "the constraints", _GLOSSARY, "SciPy moves x, or keeps it"
    ),
    ConstrainedOptions,
    kind="constrained",
    family="scipy",
    source="Byrd, Hribar and Nocedal (1999), as scipy.optimize.minimize(method='trust-constr')",
    when="A trust-region and interior-point method, the nearest thing in SciPy to MATLAB's fmincon.",
    examples=(
        Example("trust-constr from outside", "It nears the border of the feasible set step by step.", "dropping"),
    ),
    max_n=MAX_DENSE_N,
    black_box=True,
)
