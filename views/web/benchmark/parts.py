"""What the Benchmark and Papers pages both show: headings, small tables, and profiles that lead to their runs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from html import escape
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from ....problems.errors import InputError
from ....solvers import registry
from ....solvers.engine.experiment import Experiment
from ....solvers.options import describe
from ....studies.batch.suites import ASSETS
from ....studies.claims import Verdict
from ....studies.profiles import Profile
from ....studies.tables.results import Results, Row
from ...export.markup import table_html
from ..explore.state import open_in_explore

READING = (
    "Higher is better. At τ = 1 a curve shows how often that solver was the cheapest, and at the far right how many "
    "problems it solved at all."
)
_MARKS = {Verdict.REPRODUCED: "✓", Verdict.PARTLY: "≈", Verdict.NOT: "✗"}


def heading(text: str, remark: str = "", *, small: bool = False) -> None:
    """Like everything here, it shows a user's text as text."""
    tag = "h3" if small else "h2"
    aside = badge(remark) if isinstance(remark, Verdict) else f"<small>{escape(remark)}</small>"
    st.html(f'<{tag} class="stepscope-heading">{escape(text)} {aside}</{tag}>')


def badge(verdict: Verdict) -> str:
    return f'<span class="stepscope-verdict stepscope-{verdict.name.lower()}">{_MARKS[verdict]} {verdict}</span>'


def claims_table(rows: Sequence[Mapping[str, str]]) -> None:
    """On a narrow screen each row becomes a block, so each figure carries its column's name."""

    def cell(name: str, text: str) -> str:
        return badge(text) if isinstance(text, Verdict) else f'<span data-name="{escape(name)}">{escape(text)}</span>'

    cells = ([cell(*each) for each in row.items()] for row in rows)
    st.html(f'<div class="stepscope-table stepscope-claims">{table_html(rows[0], cells)}</div>')


def text_table(rows: Sequence[Mapping[str, str]]) -> None:
    cells = ([badge(text) if isinstance(text, Verdict) else escape(text) for text in row.values()] for row in rows)
    st.html(f'<div class="stepscope-table">{table_html(rows[0], cells)}</div>')


@cache
def _saver() -> Any:
    return st.components.v2.component(
        "stepscope_save_figure", js=(ASSETS / "save-figure.js").read_text(encoding="utf-8"), isolate_styles=False
    )


def chart(name: str, figure: go.Figure, profile: Profile, results: Results) -> None:
    """A profile with buttons that save it. A click on a dot opens that run, if the table says how."""
    key, opens = f"profile-{name}", results.rows[0].experiment is not None
    figure.update_layout(dragmode="pan").update_xaxes(fixedrange=True).update_yaxes(fixedrange=True)
    config, points = {"displayModeBar": False}, []
    if opens:
        event = st.plotly_chart(figure, height=400, key=key, on_select="rerun", selection_mode="points", config=config)
        points = [point for point in event["selection"]["points"] if "customdata" in point]
    else:
        st.plotly_chart(figure, height=400, key=key, config=config)
    hint = "Each dot is a run. Click one to step through it." if opens else "Each dot is a problem."
    _saver()(key=f"save-{name}", data={"chart": key, "file": f"{name}-profile", "hint": hint})
    for point in points:
        down, across = (int(point["customdata"][k]) for k in (0, 1))
        wanted = profile.cases[down], profile.solvers[across]
        open_run(next(row for row in results.rows if (row.case, row.solver) == wanted))


def clicked_cell(key: str, rows: Sequence[Mapping[str, object]], blank: str) -> tuple[int, str] | None:
    """Show a long table. Returns the row and the column that the visitor clicked."""
    event = st.dataframe(
        rows, key=key, on_select="rerun", selection_mode="single-cell", hide_index=True, placeholder=blank
    )
    return next(((row, name) for row, name in event["selection"].get("cells", ()) if row < len(rows)), None)


def open_run(row: Row) -> None:
    if experiment := row.experiment:
        open_in_explore(without_defaults(experiment))


def without_defaults(experiment: Experiment) -> Experiment:
    """The same run, less the options that its solver and preset would set anyway."""
    try:
        solver = registry.solver(experiment.solver)
    except InputError:
        return experiment  # Explore says what is wrong
    usual = {name: option.default for name, option in describe(solver.options).items()}
    usual |= solver.presets.get(experiment.preset or "", {})
    return replace(experiment, options={k: value for k, value in experiment.options.items() if value != usual.get(k)})
