"""The point that a run was heading for, found to rounding by Newton's method. Its calls belong to no run."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...problems.differences import central_differences
from ...problems.errors import InputError
from ...problems.kinds import Constrained, Objective, Problem, System
from ...problems.vectors import EPSILON, Matrix, Vector, norm
from ...solvers.engine.recording import Recording

_MOST_STEPS = 60
_MOST_CALLS = 1500
"""Of the gradient or F, for the differences and products that stand in for their Jacobian."""
_DENSE_UP_TO = 100
_NEAR = 0.02
"""A run that met its test this far from a listed solution, relative to the solution's size, found another one."""
_ACTIVE = 1e-4
_SAMPLE = "solution"


class Solution(NamedTuple):
    x: Vector
    doubt: float
    """About how far x may be from the true point."""
    curvatures: Vector
    """The eigenvalues of the Hessian there, rising. Empty unless it is a minimum whose Hessian is known."""


class _Equations(NamedTuple):
    """What vanishes at the solution, with its Jacobian if that is given."""

    F: Callable[[Vector], Vector]
    jacobian: Callable[[Vector], Matrix] | None


def _listed(run: Recording) -> Vector | None:
    """The nearest known solution, unless the run met its test somewhere else."""
    known = [np.array(x, dtype=float) for x in run.about.solutions if len(x) == run.n]
    if not known or not np.isfinite(run.x).all():
        return known[0] if known else None
    nearest = min(known, key=lambda x: norm(x - run.x))
    return None if run.success and norm(nearest - run.x) > _NEAR * max(1.0, norm(nearest)) else nearest


def solution_of(run: Recording) -> Solution | None:
    """It is kept among the run's samples, so a saved trace has it too."""
    if _SAMPLE not in run.samples and run.problem is not None:
        with np.errstate(all="ignore"):
            found = _find(run, run.problem)
        run.samples[_SAMPLE] = {name: np.atleast_1d(part) for name, part in found._asdict().items()} if found else {}
    if kept := run.samples.get(_SAMPLE):
        return Solution(kept["x"], float(kept["doubt"][0]), kept["curvatures"])
    listed = _listed(run)
    return None if listed is None else Solution(listed, _rounding(listed), np.empty(0))


def _rounding(x: Vector) -> float:
    return 4 * EPSILON * norm(x)


def _find(run: Recording, problem: Problem) -> Solution | None:
    listed = _listed(run)
    if not (np.isfinite(run.x).all() and (run.success or run.status.out_of_budget or run.status == "stalled")):
        return None
    # A listed solution may have only a few digits, or be one of many that touch: the run's own end is tried first.
    starts = [run.x] if listed is None else [run.x, listed] if run.success else [listed]
    for start in starts:
        try:
            found = _polish(problem, start, run)
        except (InputError, np.linalg.LinAlgError):
            continue
        if found and listed is not None and norm(found.x - listed) <= 10 * found.doubt:
            return found._replace(x=listed)
        if found and (start is listed or norm(found.x - run.x) <= _reach(run)):
            return found
    return None


def _reach(run: Recording) -> float:
    """How far from its end a run's solution can be. Newton's method may jump to quite another one."""
    return _NEAR * max(1.0, norm(run.x), norm(run.x - run.x0)) * (5 if run.success else 500)


def _polish(problem: Problem, x: Vector, run: Recording) -> Solution | None:
    wanted = 1e-7 * norm(x - run.x)
    match problem:
        case Constrained():
            found = _newton(*_optimality(problem, x), wanted) if run.success else None
            return found and Solution(found[0][: x.size], found[1], np.empty(0))
        case System():
            found = _newton(_Equations(problem.F, problem.functions.first), x, wanted)
            return found and Solution(*found, np.empty(0))
        case Objective():
            found = _newton(_Equations(problem.grad, problem.functions.second), x, wanted, _calls_each(problem))
            return found and _minimum(problem, *found, run)


def _calls_each(problem: Objective) -> int:
    return 1 if problem.functions.first else 2 * problem.n


def _minimum(problem: Objective, x: Vector, doubt: float, run: Recording) -> Solution | None:
    """A run that has not finished is taken to head for a stationary point only if that is a lower minimum."""
    known = x.size <= _DENSE_UP_TO and (problem.functions.second or 2 * x.size * _calls_each(problem) <= _MOST_CALLS)
    curvatures = _curvatures(problem, x, doubt) if known else np.empty(0)
    curves_down = curvatures.size and curvatures[0] < -1e-8 * abs(curvatures[-1])
    if not run.success and (curves_down or problem.f(x) > run.f + 1e-10 * abs(run.f)):
        return None
    return Solution(x, doubt, curvatures[:0] if curves_down else curvatures)


def _curvatures(problem: Objective, x: Vector, doubt: float) -> Vector:
    """At a flat minimum the least one is only what the doubt in x leaves of zero, so it changes within that doubt."""
    values, vectors = np.linalg.eigh(problem.hess(x))
    axis = vectors[:, 0]
    if not abs(axis @ problem.hess(x + 10 * doubt * axis) @ axis - values[0]) <= 0.01 * abs(values[0]):
        values[0] = 0
    return np.sort(values)


def _optimality(problem: Constrained, x: Vector) -> tuple[_Equations, Vector]:
    """The Karush-Kuhn-Tucker equations of the constraints that hold x, in x and their multipliers."""
    c, J, n = problem.c(x), problem.jac(x), x.size
    close = c <= _ACTIVE * np.linalg.norm(J, axis=1) * max(1.0, norm(x))
    active = np.flatnonzero((np.arange(c.size) < problem.equalities) | close)

    def F(z: Vector) -> Vector:
        return np.append(problem.grad(z[:n]) - z[n:] @ problem.jac(z[:n])[active], problem.c(z[:n])[active])

    return _Equations(F, None), np.append(x, np.linalg.lstsq(J[active].T, problem.grad(x))[0])


def _newton(equations: _Equations, start: Vector, wanted: float, calls_each: int = 1) -> tuple[Vector, float] | None:
    """A root and its doubt. It goes on until the steps are lost in rounding, or are nothing beside the way so far."""
    x, lengths, room = start, [math.inf], _MOST_CALLS // calls_each
    while len(lengths) <= _MOST_STEPS:
        if not (value := equations.F(x)).any():
            return x, _rounding(x)
        d, calls = _step(equations, x, value, room)
        if d is None or (len(lengths) > 8 and norm(d) > 0.98 * lengths[-1] and norm(d) > 0.5 * lengths[-4]):
            break
        x, room = x + d, room - calls
        lengths.append(norm(d))
        if lengths[-1] <= max(_rounding(x), wanted, 1e-7 * norm(x - start)):
            break
    # At a multiple root the steps shrink only by a constant factor, and those still to come add up to a few.
    doubt = max(
        _rounding(x), lengths[-1] * min(5.0, 100 * lengths[-1] / lengths[-2]) if len(lengths) > 2 else lengths[-1]
    )
    return (x, doubt) if doubt <= max(1e-3 * norm(x - start), 1e-7 * norm(x), wanted) else None


def _step(equations: _Equations, x: Vector, value: Vector, room: int) -> tuple[Vector | None, int]:
    """Newton's step and the calls that it took. There is none if the linear model cannot come near to zero."""
    F, jacobian = equations
    if not np.isfinite(value).all():
        return None, 0
    if x.size > _DENSE_UP_TO:
        return _krylov_step(F, x, value, room)
    calls = 0 if jacobian else 2 * x.size
    if calls > room or not np.isfinite(J := jacobian(x) if jacobian else central_differences(F, x)).all():
        return None, 0
    if jacobian:  # a row that is tiny, as at a flat minimum, is then still exact
        sizes = np.where(J.any(axis=1), np.abs(J).max(axis=1), 1)
        J, value = J / sizes[:, None], value / sizes
    d = np.asarray(np.linalg.lstsq(J, -value, rcond=1e-14 if jacobian else 1e-11)[0], dtype=np.float64)
    return d if norm(J @ d + value) <= 0.5 * norm(value) else None, calls


def _krylov_step(F: Callable[[Vector], Vector], x: Vector, value: Vector, room: int) -> tuple[Vector | None, int]:
    from scipy.sparse.linalg import LinearOperator, gmres

    calls, size = 0, math.sqrt(EPSILON) * max(1.0, norm(x))
    if (most := min(room, 30_000_000 // x.size) // 3) < 10:
        return None, 0

    def product(v: Vector) -> Vector:
        nonlocal calls
        calls += 1
        return (F(x + size / norm(v) * v) - value) * (norm(v) / size) if v.any() else v

    J = LinearOperator((x.size, x.size), product, dtype=np.float64)
    d, failed = gmres(J, -value, rtol=1e-4, restart=min(most, 50), maxiter=max(1, most // 50))
    return None if failed else np.asarray(d), calls
