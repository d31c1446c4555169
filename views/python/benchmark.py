"""A sweep and its profile for a notebook, with a pandas table between the two."""

import os
from collections.abc import Iterable, Mapping
from contextlib import closing
from numbers import Integral
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from ...problems.errors import InputError, quoted
from ...studies.batch.run import Sweep
from ...studies.batch.suites import picked
from ...studies.profiles import performance_profile, under_one_test
from ...studies.tables.reader import load_results, read_results
from ..benchmark.profiles import performance_figure


def _listed(given: Any, kind: type, name: str, wanted: str) -> list[Any]:
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for item in items:
        if not isinstance(item, kind) or (isinstance(item, Integral) and int(item) < 1):
            raise InputError(f"{name} takes {wanted}, not {quoted(item)}.")
    return items


def table_of(
    solvers: object, problems: object, n: object, jobs: int | None, options: Mapping[str, Any]
) -> pd.DataFrame:
    if jobs is not None:
        _listed([jobs], Integral, "jobs", "a whole number from 1")
    suite = picked(
        _listed(problems, str, "problems", "ids from the catalogue"),
        [int(size) for size in _listed(n, Integral, "n", "whole numbers from 1")],
        _listed(solvers, str, "solvers", "the ids of solvers"),
        {name: value.item() if hasattr(value, "item") else value for name, value in options.items()},
    )
    with TemporaryDirectory() as folder:
        path = Path(folder, "results.csv")
        with closing(Sweep(suite, path).run(jobs)) as records:
            for _ in records:
                pass
        table = pd.read_csv(path, dtype={"solver": str, "message": str}, keep_default_na=False, na_values=["", "nan"])
    return table.drop(columns="instance")


def profile_of(table: object, cost: str | None) -> go.Figure:
    if isinstance(table, pd.DataFrame):
        counted = table.index.names == [None] and pd.api.types.is_integer_dtype(table.index)
        named = table if counted else table.reset_index()
        results = read_results(named.to_csv(index=False).encode())
    elif isinstance(table, str | os.PathLike):
        results = load_results(Path(table))
    else:
        raise InputError(f"A profile needs a table of results or the name of a CSV or .xlsx file, not {quoted(table)}.")
    results = under_one_test(results)
    cost = results.cost_named(cost)
    return performance_figure(performance_profile(results, cost), cost).update_layout(template="plotly_white")
