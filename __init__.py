"""Stepscope: step through optimisation methods and see every decision that they make."""

import os
from collections.abc import Iterator

from numpy.typing import ArrayLike

from .problems import ConstrainedLeastSquares, InputError, Objective, Problem, System, formula, problem
from .solvers.events import (
    Event,
    FilterChange,
    Iteration,
    Model,
    ParameterChange,
    Reason,
    Reference,
    Region,
    Safeguard,
    Start,
    Stop,
    Test,
    Trial,
    Verdict,
)
from .solvers.options import option
from .solvers.own import solver
from .solvers.solve import lazily as _lazily
from .solvers.solve import prepare as _prepare
from .solvers.status import Status
from .views.trace import Trace

__version__ = "0.1.0"
__all__ = [
    "ConstrainedLeastSquares",
    "Event",
    "FilterChange",
    "InputError",
    "Iteration",
    "Model",
    "Objective",
    "ParameterChange",
    "Reason",
    "Reference",
    "Region",
    "Safeguard",
    "Start",
    "Status",
    "Stop",
    "System",
    "Test",
    "Trace",
    "Trial",
    "Verdict",
    "events",
    "formula",
    "load",
    "option",
    "problem",
    "solve",
    "solver",
]


def solve(
    solver: str,
    problem: Problem | str,
    *,
    x0: ArrayLike | None = None,
    preset: str | None = None,
    record: bool | range = True,
    **options: object,
) -> Trace:
    """Run a solver on a problem, or on the catalogue's problem of that name.

    `options` are `tol`, `max_iterations`, `max_evaluations` and the solver's own. `record=False` keeps only the
    outcome, and a range keeps the events of those iterations. Bad input raises `InputError`, a `ValueError`.
    """
    run, experiment = _prepare(solver, problem, x0, preset, options)
    return Trace.of(run, record, experiment)


def events(
    solver: str, problem: Problem | str, *, x0: ArrayLike | None = None, preset: str | None = None, **options: object
) -> Iterator[Event]:
    """The events of the same run, one at a time: the solver works only when the next one is asked for."""
    return _lazily(_prepare(solver, problem, x0, preset, options)[0])


def load(path: str | os.PathLike[str]) -> Trace:
    """The trace that `Trace.save` wrote, in this release or any earlier one. Nothing in the file is run."""
    from .solvers.storage import read_whole
    from .views.files import loads

    return loads(read_whole(path), limit=None)
