"""Stepscope: step through optimisation methods and see every decision that they make."""

import os
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .problems import (
    Constrained,
    ConstrainedLeastSquares,
    InputError,
    LeastSquares,
    Objective,
    Problem,
    System,
    formula,
    problem,
)
from .solvers.engine.solve import lazily as _lazily
from .solvers.engine.solve import prepare as _prepare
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
from .solvers.pseudocode import Symbol
from .solvers.status import Status
from .views.python.comparison import Comparison, compare
from .views.python.trace import Trace

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

    from .views.python.check_solver import Report

__version__ = "0.1.0"
__all__ = [
    "Comparison",
    "Constrained",
    "ConstrainedLeastSquares",
    "Event",
    "FilterChange",
    "InputError",
    "Iteration",
    "LeastSquares",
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
    "Symbol",
    "System",
    "Test",
    "Trace",
    "Trial",
    "Verdict",
    "benchmark",
    "check_solver",
    "compare",
    "events",
    "formula",
    "load",
    "option",
    "problem",
    "profile",
    "scipy_method",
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
    from .views.python.trace import loads

    return loads(read_whole(path), limit=None)


def check_solver(solver: str) -> "Report":
    """Run a solver on a few small problems, and report what would mislead or break the player."""
    from .views.python.check_solver import check

    return check(solver)


def scipy_method(solver: str, *, preset: str | None = None, **options: object) -> Callable[..., Any]:
    """A minimiser as the `method` of `scipy.optimize.minimize`. With `options={"record": True}` there, the result
    also has the `trace`."""
    from .solvers.engine.scipy_method import ScipyMethod

    return ScipyMethod(solver, preset, options, Trace)


def benchmark(
    solvers: Sequence[str],
    problems: Sequence[str],
    *,
    n: int | Sequence[int] = 2,
    jobs: int | None = None,
    **options: object,
) -> "pd.DataFrame":
    """Run every solver on every catalogue problem, at the allowed size nearest to each `n`: one row for each run.

    `options`, such as `tol`, go to all the solvers. `jobs` processes share the work, by default one for each core.
    """
    from .views.python.benchmark import table_of

    return table_of(solvers, problems, n, jobs, options)


def profile(table: "pd.DataFrame | str | os.PathLike[str]", cost: str | None = None) -> "go.Figure":
    """The performance profile of a table from `benchmark`, or of a CSV file. `cost` names a column."""
    from .views.python.benchmark import profile_of

    return profile_of(table, cost)
