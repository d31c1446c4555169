"""A run's iterates as columns of numbers. The player, the data frame and the files all start from these."""

import math

import numpy as np

from ...problems.kinds import KINDS
from ...problems.vectors import Matrix, Vector
from ...solvers.engine.recording import Recording
from ...solvers.engine.variables import same
from ...solvers.events import Iteration, Model, Reference, Region, Trial, Verdict
from .state import distance

COUNTS = ("iteration", "step", "f_evals", "g_evals", "trials", "rejected")
_SCALARS = ("iteration", "step", "f", "g_norm", "f_evals", "g_evals", "distance", "radius", "reference", *COUNTS[-2:])


def iteration_columns(run: Recording, listed: int) -> tuple[dict[str, Vector], dict[str, Matrix]]:
    """The columns of numbers, and the first `listed` components of x, g and d. What a method does not have is NaN.

    The next iterate is x + td, or x + d where there is no t.
    """
    constrained = KINDS[run.kind].constrained
    rows: list[dict[str, float]] = []
    vectors: list[dict[str, Vector | None]] = []
    row: dict[str, float] = {"trials": 0, "rejected": 0}
    last: Iteration | None = None
    line: Model | None = None
    trials: list[tuple[Trial, Model | None]] = []
    for step, (event, (k, f_evals, g_evals)) in enumerate(zip(run.events, run.counts, strict=True)):
        if type(event) is Iteration:
            moved = distance(event.x, last.x) if last and row["iteration"] == k - 1 else math.nan
            if last and not math.isnan(moved):
                row["t"], vectors[-1]["d"] = _move(last, event, trials)
            row = {"iteration": k, "step": step, "f": event.f, "g_norm": event.g_norm, "distance": moved}
            row |= {"f_evals": f_evals, "g_evals": g_evals, "trials": 0, "rejected": 0}
            row["violation"] = event.number("violation") if constrained else math.nan
            rows.append(row)
            vectors.append({"x": event.x, "g": event.g})
            last, line, trials = event, None, []
        elif type(event) is Trial:
            row["trials"] += 1
            trials.append((event, line))
        elif type(event) is Verdict:
            row["rejected"] += event.rejected
        elif type(event) is Model:
            line = event
        elif type(event) is Region:
            row.setdefault("radius", event.radius)
        elif type(event) is Reference:
            row.setdefault("reference", event.value)
    headings = [*_SCALARS, *["violation"] * constrained, "t"]
    columns = {name: np.array([each.get(name, math.nan) for each in rows], dtype=float) for name in headings}
    return columns, {name: _stacked([each.get(name) for each in vectors], listed) for name in "xgd"}


def _move(old: Iteration, new: Iteration, trials: list[tuple[Trial, Model | None]]) -> tuple[float, Vector]:
    """t and d, if the new iterate was found on a line from the old one. Else NaN and the whole move."""
    move = new.x - old.x
    for trial, line in reversed(trials):
        origin = trial.origin if trial.origin is not None else line.centre if line else old.x
        if trial.t and same(trial.x, new.x) and same(origin, old.x):
            known = line.array("direction") if line else move[:0]
            fits = known.shape == move.shape and same(old.x + trial.t * known, new.x)
            return trial.t, known if fits else move / trial.t
    return math.nan, move


def _stacked(vectors: list[Vector | None], listed: int) -> Matrix:
    table = np.full((len(vectors), listed), math.nan)
    for row, vector in enumerate(vectors):
        if vector is not None and vector.size >= listed:
            table[row] = vector[:listed]
    return table
