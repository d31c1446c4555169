"""A run's errors, and what they show."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ...problems.errors import InputError
from ...problems.kinds import KINDS
from ...problems.vectors import Vector, norm
from ...solvers.engine.recording import Recording
from ...solvers.events import Iteration
from .order import Order, observed_order
from .solution import solution_of
from .theory import Theory, theory_for

Error = Literal["solution", "norm", "last point"]
_CRAWL = 0.05


class Analysis(NamedTuple):
    error: Error
    """The distance to the solution; else the norm of the gradient or of F; else the distance to the last point."""
    steps: Vector
    iterations: Vector
    errors: Vector
    floor: float
    """An error up to this is rounding, or within the doubt about the solution."""
    order: Order
    theory: Theory | None


@np.errstate(all="ignore")
def analyse(run: Recording) -> Analysis:
    if not run.events:
        raise InputError("This run was not recorded, so its errors are not known. Solve it again with record=True.")
    found = {step: event for step, event in enumerate(run.events) if type(event) is Iteration}
    iterates, k, solution = list(found.values()), [run.counts[step][0] for step in found], solution_of(run)
    error: Error
    if solution:
        error, errors = "solution", _distances(iterates, solution.x)
        floor = max(10 * solution.doubt, 1e-15 * float(np.nanmax(errors[:1], initial=0)))
    elif not KINDS[run.kind].constrained and all(each.g is not None for each in iterates):
        error, errors = "norm", np.array([each.g_norm for each in iterates])
        floor = 1e-15 * float(errors[:1].sum())
    else:  # the last point is off by about as much as the last move was long
        error, errors = "last point", _distances(iterates, run.x)
        floor = 10 * float(errors[errors > 0][-1:].sum())
    order = observed_order(errors[errors > floor] if error == "last point" else errors, floor)
    # A run that was cut short may have settled into a slow pace. Only one that got there shows a fast ending.
    whole = k[-1:] == [run.iterations]
    cut_short = run.status.out_of_budget or run.success
    near = errors.size and solution and errors[-1] <= 1e-6 * errors[0]
    settled = cut_short and (solution or error == "norm") and order.kind in ("linear", "sublinear", "short")
    if not ((run.success and whole) or near or (settled and (solution or order.kind == "linear"))):
        order = Order("unfinished")
    theory = theory_for(iterates, solution.curvatures) if solution and KINDS[run.kind].goal == "minimum" else None
    if order.kind == "superlinear" and theory and theory.rule != "conjugate" and theory.rate > _CRAWL:
        order = Order("unsteady")  # steps along the gradient can end this fast only by luck
    return Analysis(error, np.array(list(found)), np.array(k, dtype=float), errors, floor, order, theory)


def _distances(iterates: Sequence[Iteration], target: Vector) -> Vector:
    if target.size <= 8 and iterates:  # such short vectors are never thinned out
        return np.asarray(np.linalg.norm([each.x for each in iterates] - target, axis=1))
    return np.array([norm(each.x - target) if each.x.size else math.nan for each in iterates])
