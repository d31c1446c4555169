"""A user's derivatives against differences. Those of a formula or of the catalogue are exact, and need no check."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...problems.differences import relative_rounding
from ...problems.errors import FunctionError
from ...problems.kinds import Constrained, Functions, LeastSquares, Objective, Problem, System
from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import Matrix, Vector, sizes_of
from ...solvers.engine.ending import point_words
from ...solvers.engine.recording import Recording
from .findings import Finding, seen

_STEPS = 10.0 ** -np.arange(2, 8)
_QUICK = 1e-5
_ONE_BY_ONE = 12
"""With more variables than this, they are moved together, and halved until the wrong one is left."""
_Function = Callable[[Vector], float | Vector]


class _Pair(NamedTuple):
    name: str
    of: str
    value: _Function
    derivative: Callable[[Vector], Matrix]


class _Mismatch(NamedTuple):
    row: int
    given: float
    measured: float


def wrong_derivatives(run: Recording) -> Iterator[Finding]:
    if run.problem is None or run.about.id or run.about.text:
        return
    # A mistake can vanish at a round point, so one of the two places is a little off the start.
    aside = run.x0 + 1e-2 * sizes_of(run.x0, run.x0) * np.random.default_rng(0).uniform(0.5, 1, run.n)
    end = run.x if run.success or run.f <= seen(run).first_f else run.x0  # far out, all is overflow and rounding
    for pairs in _chains(run.problem):
        found = (_check(run, pair, x) for pair in pairs for x in (end, aside))
        if finding := next(filter(None, found), None):
            yield finding


def _chains(problem: Problem) -> Iterator[list[_Pair]]:
    """Each function with its derivatives. A Hessian is held against the gradient, so only if that is right."""

    def chain(functions: Functions, of: str, first: str) -> list[_Pair]:
        pairs = [_Pair(first, of, functions.value, functions.first)] if functions.first else []
        if functions.second and problem.n <= MAX_DENSE_N and (functions.first or problem.n <= _ONE_BY_ONE):
            slope = functions.first or Objective._of(functions, problem.x0, problem.about).grad
            pairs.append(_Pair("Hessian", "the gradient", slope, functions.second))
        return pairs

    match problem:
        case System(objective=Objective() as source):
            yield from _chains(source)
        case LeastSquares():
            yield chain(problem.residuals, "F" if problem.system else "r", "Jacobian")
        case Objective():
            yield chain(problem.functions, "f", "gradient")
        case System():
            yield chain(problem.functions, "F", "Jacobian")
        case Constrained():
            yield from _chains(problem.objective)
            yield chain(problem.functions, "the constraints", "Jacobian")


def _check(run: Recording, pair: _Pair, x: Vector) -> Finding | None:
    sizes = sizes_of(x, run.x0)
    try:
        given, here = np.atleast_2d(pair.derivative(x.copy())), np.atleast_1d(pair.value(x.copy()))
    except FunctionError:
        return None
    slight = 1e-7 * np.abs(given * sizes).max(axis=1, initial=0.0)  # beside the rest of its row
    shares = np.random.default_rng(0).uniform(0.5, 1, x.size)

    def search(variables: range) -> tuple[int, _Mismatch] | None:
        if len(variables) > 1 and x.size <= _ONE_BY_ONE:
            return next(filter(None, (search(range(i, i + 1)) for i in variables)), None)
        d = np.zeros_like(x)
        d[variables] = sizes[variables] * shares[variables]
        moved = given[:, variables] @ d[variables]
        if not (wrong := _mismatch(pair.value, x, here, d, moved, slight)):
            return None
        if len(variables) == 1:
            return variables[0], _Mismatch(wrong.row, wrong.given / d.sum(), wrong.measured / d.sum())
        half = len(variables) // 2
        return search(variables[:half] if search_first(variables[:half], d, wrong) else variables[half:])

    def search_first(half: range, d: Vector, whole: _Mismatch) -> bool:
        """Whether this half holds the larger part of the error."""
        part = np.zeros_like(d)
        part[half] = d[half]
        ahead, behind = (_value(pair.value, x + t * part, here) for t in (_QUICK, -_QUICK))
        error = given[whole.row] @ part - (ahead - behind)[whole.row] / (2 * _QUICK)
        return bool(error / (whole.given - whole.measured) >= 0.5)

    if not (found := search(range(x.size))):
        return None
    i, wrong = found
    entry = f"component {i + 1}" if pair.name == "gradient" else f"entry in row {wrong.row + 1}, column {i + 1}"
    hint = " The sign is the wrong way round." * math.isclose(wrong.given, -wrong.measured, rel_tol=1e-3)
    return Finding(
        "wrong-derivative",
        f"The {pair.name} that was supplied does not fit {pair.of}. At {point_words(run.about, x)} its {entry} (for "
        f"{run.about.name(i)}) is {wrong.given + 0.0:.6g}, but differences give {wrong.measured + 0.0:.6g}.{hint} "
        f"Mend it, or leave it out to have it worked out.",
    )


def _value(function: _Function, x: Vector, like: Vector) -> Vector:
    try:
        return np.atleast_1d(function(x))
    except FunctionError:
        return np.full_like(like, math.nan)


def _mismatch(
    function: _Function, x: Vector, here: Vector, d: Vector, given: Vector, slight: Vector
) -> _Mismatch | None:
    """A row whose slope along d differs from the given one by far more than kinks, curvature or noise explain."""

    def rises(step: float) -> tuple[Vector, Vector]:
        return _value(function, x + step * d, here) - here, here - _value(function, x - step * d, here)

    ahead, behind = rises(_QUICK)
    if (np.abs((ahead + behind) / 2 - _QUICK * given) <= np.abs(ahead - behind) + 1e-5 * _QUICK * np.abs(given)).all():
        return None
    changes = np.array([rises(step) for step in _STEPS])  # by step, side and row
    steps = _STEPS[:, None]
    slopes, bends = changes.mean(axis=1) / steps, np.abs(changes[:, 0] - changes[:, 1]) / steps
    # Values that change at one step and not at another are rounded, more coarsely than the least change seen.
    least = np.where(np.abs(changes) > 0, np.abs(changes), math.inf).min(axis=(0, 1))
    grain = np.where((changes == 0).any(axis=(0, 1)) & (least < math.inf), least, 0.0)
    noise = np.maximum(grain, 8 * relative_rounding(here + changes[:, 0]) * np.abs(here))
    doubts = np.nan_to_num(np.abs(np.diff(slopes, axis=0)) + (bends + noise / steps)[1:], nan=math.inf)
    rows = np.arange(here.size)
    measured, doubt = slopes[1:][doubts.argmin(axis=0), rows], doubts.min(axis=0)
    gap = np.abs(measured - given)
    wrong = (gap > 10 * doubt + 1e-4 * np.abs(given) + slight) & ~(np.abs(slopes - given) < gap / 4).any(axis=0)
    row = int(wrong.argmax())
    return _Mismatch(row, float(given[row]), float(measured[row])) if wrong.any() else None
