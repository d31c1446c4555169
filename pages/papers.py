"""The Papers page: each paper's claims, table and profile, with ours beside them."""

import math
from functools import cache

import plotly.graph_objects as go
import streamlit as st

from stepscope.studies.claims import RULES, Finding, tally
from stepscope.studies.papers import Paper, papers, stored, stored_path
from stepscope.studies.profiles import by_value, data_profile, performance_profile
from stepscope.studies.tables.results import COSTS, Case, Results, Row
from stepscope.views.benchmark.profiles import data_figure, largest, performance_figure
from stepscope.views.benchmark.summaries import claim_rows, run_time
from stepscope.views.web.benchmark.parts import (
    READING,
    chart,
    claims_table,
    clicked_cell,
    heading,
    open_run,
    text_table,
)
from stepscope.views.web.shell import notice
from stepscope.views.web.widgets import bound, titles

_OUR_CODE = "We wrote the methods from the paper's text. A verdict is about our version, not the authors' code."
_FIGURES = {
    "ratio": "“Times” is the method's cost over its rival's, as a geometric mean: below 1 is cheaper.",
    "wins": "After “against” comes the best rival's share; a tie counts for both.",
}


@cache
def _findings(name: str) -> list[Finding]:
    return papers()[name].findings(stored(name))


def render() -> None:
    chosen = st.session_state.setdefault("papers", {"paper": st.query_params.get("paper"), "cost": None})
    paper = papers().get(chosen["paper"]) or next(iter(papers().values()))
    ours, findings = stored(paper.id), _findings(paper.id)
    costs = list(paper.table.cost_names) if paper.table else ["f_evals", "iterations"]
    cost = (
        chosen["cost"] if chosen["cost"] in costs else next(c.cost for c in reversed(paper.claims) if c.cost in costs)
    )
    with st.sidebar:
        names = {name: each.name for name, each in papers().items()}
        verdicts = [tally(_findings(name)) for name in names]
        bound(
            st.radio,
            "papers paper",
            paper.id,
            lambda new: chosen.update(paper=new, cost=None),
            "Paper",
            list(names),
            format_func=titles(names),
            captions=verdicts,
        )
        bound(
            st.selectbox,
            "papers cost",
            cost,
            lambda new: chosen.update(cost=new),
            "Cost in profiles and table",
            costs,
            format_func=titles(COSTS),
        )
        with st.expander("How a verdict is reached"):
            st.markdown("\n\n".join(RULES))
        st.caption(f"Stored results: {run_time(ours)}. To make them again:")
        st.code(f"stepscope papers --rerun {paper.id}", language=None, wrap_lines=True)
        name = f"stepscope-{paper.id}.csv"
        st.download_button("Our results as CSV", stored_path(paper.id).read_bytes, name, "text/csv", on_click="ignore")
    st.query_params["paper"] = paper.id
    notice("Do the papers' claims hold? We ran each method on its paper's test problems, and compared.", "quiet")
    heading(paper.name, tally(findings))
    notice(paper.citation, "quiet")
    st.markdown(f"**The idea.** {paper.idea}")
    theirs = f"the paper's table, on the {len(ours.cases)} problems we ran" if paper.table else "the paper's text"
    heads = {"claim": "what the paper claims", "paper": theirs, "ours": "our runs"}
    claims_table([{heads.get(name, name): text for name, text in row.items()} for row in claim_rows(findings)])
    explained = [words for measure, words in _FIGURES.items() if any(c.measure == measure for c in paper.claims)]
    if explained:
        notice(" ".join(explained), "quiet")
    _profiles(paper, ours, cost)
    heading("Why the results can differ", small=True)
    st.markdown("\n".join(f"- {caveat}" for caveat in (_OUR_CODE, *paper.caveats)))
    _side_by_side(paper, ours, cost)
    _left_out(paper)
    notice(f"Source: {paper.source}.", "quiet")


def _profiles(paper: Paper, ours: Results, cost: str) -> None:
    left, right = st.columns(2)
    if theirs := paper.comparable:
        order = [*ours.solvers, *theirs.solvers]
        profiles = performance_profile(theirs, cost), performance_profile(ours, cost)
        reach = max(map(largest, profiles))
        sides = (left, "paper", "From the paper's table", theirs), (right, "our", "From our runs", ours)
        for (column, name, title, results), profile in zip(sides, profiles, strict=True):
            with column:
                heading(title, f"{len(profile.cases)} problems", small=True)
                figure = performance_figure(profile, cost, order, reach, ours.titles)
                chart(f"{name}-{paper.id}", figure, profile, results)
        notice(READING, "quiet")
        return
    with left:
        hundred = paper.part(ours, "3")
        heading("From our runs", f"the paper's {len(hundred.cases)} problems", small=True)
        profile = performance_profile(hundred, cost)
        figure = _starred(performance_figure(profile, cost, titles=ours.titles), paper, "wins", cost)
        chart(f"our-{paper.id}", figure, profile, hundred)
        notice(READING, "quiet")
    with right:
        classic = by_value(paper.part(ours, "4"), lowest=paper.lowest)
        heading("From our runs", f"its {len(classic.cases)} classic problems", small=True)
        profile = data_profile(classic, "evals_to_target")
        figure = _starred(data_figure(profile, to_target=True, titles=ours.titles), paper, "early", "f_evals")
        chart(f"data-{paper.id}", figure, profile, classic)
        notice("The share that has made 99.9% of the known fall in f within a budget; n counts the variables.", "quiet")


def _starred(figure: go.Figure, paper: Paper, measure: str, cost: str) -> go.Figure:
    """A paper that has no table still gives a few points of its profiles."""
    marker = {"symbol": "star", "size": 14, "color": [trace.line.color for trace in figure.data if trace.name]}
    for claim in paper.claims:
        if (claim.measure, claim.cost) == (measure, cost):
            places = {"x": [claim.at] * len(claim.stated), "y": claim.stated}
            figure.add_scatter(**places, mode="markers", marker=marker, name="the paper's figures", hoverinfo="skip")
    return figure


def _side_by_side(paper: Paper, ours: Results, cost: str) -> None:
    """One row a problem, and a column for each solver's cost in the paper and in our runs."""
    heading("Problem by problem", f"{COSTS[cost]}; click one of ours to step through that run", small=True)
    columns: dict[str, dict[Case, Row]] = {}
    solver_of: dict[str, str] = {}
    order, names = {solver: k for k, solver in enumerate(ours.solvers)}, ours.titles
    for side, results in (("paper", paper.comparable), ("ours", ours)):
        for row in sorted(results.rows if results else (), key=lambda row: order.get(row.solver, len(order))):
            title = names.get(row.solver, row.solver)
            columns.setdefault(name := f"{side}: {title}", {})[row.case] = row
            solver_of[name] = title

    def shown(row: Row) -> float | None:
        return row.costs[cost] if row.solved and math.isfinite(row.costs[cost]) else None

    def remarks(case: Case) -> str:
        notes = [column[case].cells.get("note", "") for column in columns.values()]
        return " ".join(dict.fromkeys(filter(None, notes))) if paper.table else paper.listing[case]["note"]

    table = [
        {
            "problem": str(case),
            **{name: shown(column[case]) for name, column in columns.items()},
            "remarks": remarks(case),
        }
        for case in ours.cases
    ]
    if cell := clicked_cell(f"papers-rows-{paper.id}", table, "failed"):
        place, name = cell
        # A click outside our columns opens our run of the same solver, or else of the paper's own method.
        column = columns.get(f"ours: {solver_of.get(name)}") or columns[f"ours: {names[paper.method]}"]
        open_run(column[ours.cases[place]])


def _left_out(paper: Paper) -> None:
    if not (left_out := paper.suite.left_out) or paper.table is None:
        return
    with st.expander(f"{len(left_out)} rows of the paper's table that cannot be run"):
        text_table(
            [
                {"reason": reason, "printed as": paper.listing[case]["printed_name"], "n": str(case.n)}
                for case, reason in left_out
            ]
        )


if __name__ == "__main__":
    from stepscope.app import main

    main()
