"""From what a caller gives to a checked run."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ... import problems
from ...problems.kinds import Problem
from ...problems.vectors import as_start
from .. import registry
from ..events import Events
from .experiment import Experiment
from .runner import Run, fit


def prepare(
    solver: str, problem: Problem | str, x0: ArrayLike | None, preset: str | None, values: Mapping[str, object]
) -> tuple[Run, Experiment | None]:
    """The run, and the same as plain data if the problem is from the catalogue or a formula."""
    method = registry.solver(solver)
    given = problems.problem(problem) if isinstance(problem, str) else problem
    fitted = fit(method, given)
    start = given.x0 if x0 is None else as_start(x0, given.n)
    options = method.configure(preset, values, given.n)
    about, experiment = given.about, None
    if about.id or about.text:
        own_start = x0 is not None or not about.id
        experiment = Experiment(
            method.id,
            about.id,
            None if about.id else about.text,
            given.n,
            tuple(start.tolist()) if own_start else None,
            dict(about.sliders),
            preset,
            {name: getattr(options, name) for name in values},
        )
    return Run(method, fitted, start, options), experiment


def lazily(run: Run) -> Events:
    """The run's events, with NumPy's warnings silenced inside the solver and nowhere else."""
    stream = iter(run)
    while True:
        with np.errstate(all="ignore"):
            event = next(stream, None)
        if event is None:
            return
        yield event
