"""A run as a table of numbers, with one row for each iterate."""

import math
from typing import TYPE_CHECKING

from ...problems.errors import InputError
from ...problems.kinds import KINDS
from ...solvers.engine.recording import Recording
from ...solvers.events import Iteration, Reference, Region, Trial, Verdict
from ...studies.tables.writer import csv_text
from ..story.state import distance

if TYPE_CHECKING:
    import pandas as pd

_COUNTS = ("iteration", "step", "f_evals", "g_evals", "trials", "rejected")
_COLUMNS = ("iteration", "step", "f", "g_norm", "f_evals", "g_evals", "distance", "radius", "reference", *_COUNTS[-2:])
_LISTED_UP_TO = 100
"""With more variables than this, x has no columns."""


def iteration_table(run: Recording) -> tuple[list[str], list[list[float]]]:
    """The headings and the rows. What a method does not have is NaN."""
    if not run.events:
        raise InputError("This run was not recorded, so it has no table. Solve it again with record=True.")
    components = [f"x{i + 1}" for i in range(run.n if run.n <= _LISTED_UP_TO else 0)]
    rows: list[dict[str, float]] = []
    row: dict[str, float] = {"trials": 0, "rejected": 0}
    last: Iteration | None = None
    for step, (event, (k, f_evals, g_evals)) in enumerate(zip(run.events, run.counts, strict=True)):
        if isinstance(event, Iteration):
            moved = distance(event.x, last.x) if last and row["iteration"] == k - 1 else math.nan
            row = dict(zip(components, event.x[: len(components)].tolist(), strict=False))
            row |= {"iteration": k, "step": step, "f": float(event.f), "g_norm": float(event.g_norm), "distance": moved}
            row |= {"f_evals": f_evals, "g_evals": g_evals, "trials": 0, "rejected": 0}
            row["violation"] = event.number("violation") if KINDS[run.kind].constrained else math.nan
            rows.append(row)
            last = event
        elif isinstance(event, Region):
            row.setdefault("radius", float(event.radius))
        elif isinstance(event, Reference):
            row.setdefault("reference", float(event.value))
        elif isinstance(event, Trial):
            row["trials"] += 1
        elif isinstance(event, Verdict):
            row["rejected"] += event.rejected
    headings = [*_COLUMNS, *["violation"] * KINDS[run.kind].constrained, *components]
    return headings, [[each.get(name, math.nan) for name in headings] for each in rows]


def frame_of(run: Recording) -> "pd.DataFrame":
    import pandas as pd

    headings, rows = iteration_table(run)
    types = {name: "int64" if name in _COUNTS else "float64" for name in headings}
    return pd.DataFrame(rows, columns=headings).astype(types)


def iterations_csv(run: Recording) -> str:
    """The same table, to the last digit, with an empty cell for NaN."""
    headings, rows = iteration_table(run)
    return csv_text([headings, *([None if math.isnan(value) else value for value in row] for row in rows)])
