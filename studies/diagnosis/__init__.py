"""Why a run ended as it did. These checks call the function again, a bounded number of times, so a solve makes none."""

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from ...problems.kinds import Constrained
from ...solvers.counted import BudgetSpent
from ...solvers.engine.recording import Recording
from ...solvers.status import Status
from .causes import at_start, better_point, local_causes, lost_slope
from .constraints import constrained_scale
from .derivatives import wrong_derivatives
from .findings import Finding, Remedy
from .rivals import other_solver

__all__ = ["Finding", "Remedy", "diagnose"]


@np.errstate(all="ignore")
def diagnose(run: Recording) -> list[Finding]:
    """The likeliest cause comes first. A trace that has lost its function is judged by its record alone."""
    found = _bounded(wrong_derivatives, run)
    if run.outcome.asked or run.status is Status.UNDEFINED_START:
        return found
    misled = bool(found)
    if not misled:  # wrong derivatives would mislead these checks too
        checks = constrained_scale if isinstance(run.problem, Constrained) else local_causes
        found += [*lost_slope(run)] or _bounded(checks, run)
    found += [*at_start(run, explained=bool(found)), *better_point(run)]
    return [*found, *other_solver(run, found, without_derivatives=misled)]


def _bounded(check: Callable[[Recording], Iterator[Finding]], run: Recording) -> list[Finding]:
    """What the check finds before its calls run out."""
    found: list[Finding] = []
    with suppress(BudgetSpent, np.linalg.LinAlgError):
        found.extend(check(run))
    return found
