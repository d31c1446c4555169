"""Bad scale in a problem with constraints, where the tolerances are absolute and a low f proves nothing."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...problems.errors import FunctionError
from ...problems.kinds import Constrained
from ...problems.vectors import Vector, norm, sizes_of
from ...solvers.counted import Counted
from ...solvers.engine.ending import point_words
from ...solvers.engine.recording import Recording
from ...solvers.parts.optimality import violations
from ...solvers.status import Status
from .causes import extremes, is_far, value_words
from .findings import Finding, seen, tol_of, tolerance
from .survey import MOST_CALLS

_MAX_N = 50


def constrained_scale(run: Recording) -> Iterator[Finding]:
    problem = run.problem
    if not (isinstance(problem, Constrained) and run.n <= _MAX_N and math.isfinite(run.f)):
        return
    try:
        yield from _findings(run, Counted.of(problem, MOST_CALLS), problem.equalities)
    except FunctionError:
        return


def _findings(run: Recording, calls: Counted, equalities: int) -> Iterator[Finding]:
    sizes, c, jacobian, g = sizes_of(run.x, run.x0), calls.c(run.x), calls.jac(run.x), calls.grad(run.x)
    if not (c.size and np.isfinite(jacobian).all() and np.isfinite(g).all()):
        return
    if not run.success:
        if run.status is not Status.UNBOUNDED and (ends := extremes(np.linalg.norm(np.vstack([jacobian, g]), axis=1))):
            most, least = (f"constraint {i + 1}" if i < c.size else "f" for i in ends[:2])
            if ends[1] < c.size or norm(g * sizes) > 1e-3 * abs(seen(run).first_f - run.f):
                text = f"Here {most} is about {ends[2]:.0e} times as steep as {least}, so no one weight suits both."
                yield Finding("scale", f"{text} Multiply one by a constant to even them out.")
        return
    # A variable that began at 0 and is still small may be tiny by nature. Its effect beside the others' tells.
    effects, known = np.linalg.norm(np.vstack([jacobian, g]), axis=0) * sizes, (run.x0 != 0) | (sizes > 1)
    if effects[known].any():
        sizes = np.where(known, sizes, np.maximum(np.abs(run.x), np.minimum(1, 10 * effects[known].max() / effects)))
    rows = np.linalg.norm(jacobian * sizes, axis=1)
    rows[rows == 0] = 1
    away = violations(c, equalities) / rows
    if away.max() > 0.01:
        yield Finding(
            "scale",
            f"Constraint {away.argmax() + 1} has such small values that it passes the feasibility tolerance, though x "
            "is far from meeting it. Multiply it by a constant, or use a smaller feasibility tolerance.",
        )
    elif run.status is Status.CONVERGED and (better := _rescaled(run, calls, equalities, sizes, rows, norm(g * sizes))):
        yield Finding(
            "scale",
            f"The tolerance {tol_of(run):g} is too coarse for the scale of this problem. In better units, going on "
            f"from here reaches {value_words(run, better[1], run.f)} at {point_words(run.about, better[0])}, within "
            "the constraints. Use a smaller tolerance, or rescale so that f and the variables are of size about 1.",
            tolerance(1e-6 * min(tol_of(run), norm(g))),
        )


def _rescaled(
    run: Recording, calls: Counted, equalities: int, sizes: Vector, rows: Vector, slope: float
) -> tuple[Vector, float] | None:
    """A clearly better feasible point that SLSQP finds in even units, within a tenth of each variable's size."""
    from scipy.optimize import minimize

    if not slope > 0:
        return None

    def at(u: Vector) -> Vector:
        return run.x + sizes * u

    def part(kind: str, which: slice) -> dict[str, Any]:
        return {
            "type": kind,
            "fun": lambda u: (calls.c(at(u)) / rows)[which],
            "jac": lambda u: (calls.jac(at(u)) * sizes / rows[:, None])[which],
        }

    settings: Any = {
        "fun": lambda u: (calls.f(at(u)) - run.f) / slope,
        "x0": np.zeros(run.n),
        "method": "SLSQP",
        "jac": lambda u: calls.grad(at(u)) * sizes / slope,
        "bounds": [(-0.1, 0.1)] * run.n,
        "constraints": [part("eq", slice(equalities)), part("ineq", slice(equalities, None))],
        "options": {"maxiter": 8, "ftol": 1e-9},
    }
    x = at(minimize(**settings).x)
    f, broken = calls.f(x), (violations(calls.c(x), equalities) / rows).max()
    return (x, f) if broken <= 1e-7 and f < run.f - 1e-4 * slope and is_far(run, x, f) else None
