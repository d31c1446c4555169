"""A table of results as profiles, mean ratios and rows."""

import math
from collections.abc import Callable, Mapping

import streamlit as st

from ....studies.profiles import Profile, by_value, data_profile, performance_profile
from ....studies.tables.results import Results, cost_words, counts_evaluations
from ...benchmark.profiles import data_figure, performance_figure
from ...benchmark.summaries import JUDGED_BY_VALUE, in_a_sentence, standings
from ..shell import notice
from ..widgets import bound, titles
from .parts import READING, chart, clicked_cell, heading, open_run, text_table
from .state import Choices

_ACCURACIES = [1e-1, 1e-3, 1e-5, 1e-7]
_LISTED = 5000


def show_results(state: Choices, everything: Results, table: Callable[[], bytes] | None) -> None:
    """`table` gives the results as a file, unless the visitor has it already."""
    opening, names = st.container(key="benchmark-result"), everything.titles
    for note in everything.notes:
        notice(note, "info")
    for name, fault in list(everything.faults.items())[:5]:
        notice(f"The column {name} cannot serve as a cost. {fault}")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        shown = everything.showing(_solver_picker(state, everything.solvers, names))
        # Whom to judge by value is settled by the whole table, so that hiding a solver does not change the test.
        results = by_value(shown, state.accuracy) if everything.judged_by_value else shown
        cost = _cost_picker(state, results)
        if everything.has_histories:
            tip = "How much of the best known fall in f a run must make. It only judges runs; the tolerance stops them."
            state.widget(
                "accuracy", st.selectbox, "Target fall in f", _ACCURACIES, format_func=_fall, help=tip, width=140
            )
        if table:
            name = "stepscope-results.csv"
            st.download_button("CSV", table, name, "text/csv", on_click="ignore", icon=":material/download:")
    if not results.rows:
        notice("Show at least one solver.", "info")
        return
    if everything.judged_by_value:
        notice(JUDGED_BY_VALUE, "quiet")
    performance = performance_profile(results, cost)
    with opening:
        notice(in_a_sentence(performance, cost, names), "quiet")
    left, right = st.columns(2)
    with left:
        test = "reached the target" if everything.judged_by_value else "passed the stopping test"
        heading("Performance profile", f"solved = {test}" if results.rows[0].experiment else "", small=True)
        chart(
            "performance", performance_figure(performance, cost, everything.solvers, titles=names), performance, results
        )
        notice(READING, "quiet")
    with right:
        target = f"target = {_fall(state.accuracy)} of the fall in f"
        heading("Data profile", target if results.has_histories else "", small=True)
        _data_profile(state, results, cost, everything.solvers, names)
    _standings(state, results, cost, names)
    _rows(results, performance, names)


def _fall(accuracy: float) -> str:
    return f"{100 - 100 * accuracy:.7g}%"


def _solver_picker(state: Choices, solvers: list[str], names: Mapping[str, str]) -> list[str]:
    def show(chosen: list[str]) -> None:
        state.hidden = [name for name in solvers if name not in chosen]

    shown = [name for name in solvers if name not in state.hidden]
    tip = "A profile compares each solver with the best one shown, so hiding one can change the other curves."
    bound(st.multiselect, "benchmark shown", shown, show, "Solvers shown", solvers, format_func=titles(names), help=tip)
    return shown


def _cost_picker(state: Choices, results: Results) -> str:
    # A count that is 0 throughout, such as the gradients of an equation solver, compares nothing.
    used = [name for name in results.cost_names if any(0 < row.costs[name] < math.inf for row in results.rows)]
    names = [name for name in used or results.cost_names if name != "wall_time" or "time" not in used]
    usual = results.usual_cost if results.usual_cost in names else names[0]
    cost = state.cost if state.cost in names else usual
    bound(
        st.selectbox,
        "benchmark cost",
        cost,
        lambda new: state.set("cost", new),
        "Cost",
        names,
        format_func=cost_words,
        width=230,
    )
    return cost


def _data_profile(state: Choices, results: Results, cost: str, order: list[str], names: Mapping[str, str]) -> None:
    counted = next(filter(counts_evaluations, (cost, *results.cost_names)), None)
    if results.has_histories:
        profile = data_profile(by_value(results, state.accuracy), "evals_to_target")
        test = (
            f"The target is {_fall(state.accuracy)} of the best fall in f that any shown solver found. A run can reach "
            "it and never meet the tolerance. A gradient counts as n evaluations."
        )
    elif counted and all(case.n for case in results.cases):
        profile, test = data_profile(results, counted), f"It counts {cost_words(counted)} to the end of a run."
    else:
        notice("A data profile needs a column n, and a cost column that counts evaluations, such as f_evals.", "info")
        return
    chart("data", data_figure(profile, order, to_target=results.has_histories, titles=names), profile, results)
    done = "that reach the target" if results.has_histories else "solved"
    notice(f"The share {done} within a fixed budget, where n is the number of variables. {test}", "quiet")


def _standings(state: Choices, results: Results, cost: str, names: Mapping[str, str]) -> None:
    heading("Mean cost ratios", small=True)
    yardstick = state.yardstick if state.yardstick in results.solvers else results.solvers[0]
    left, right = st.columns([1, 4])
    with left:
        tip = "A ratio below 1 means cheaper than this solver. Only problems that both solved count."
        bound(
            st.selectbox,
            "benchmark yardstick",
            yardstick,
            lambda new: state.set("yardstick", new),
            "Compared with",
            results.solvers,
            format_func=titles(names),
            help=tip,
        )
    with right:
        text_table(standings(results, cost, yardstick, names))


def _rows(results: Results, profile: Profile, names: Mapping[str, str]) -> None:
    rows = results.rows[:_LISTED]
    remark = "click a row to step through that run" if rows[0].experiment else ""
    heading("Every run", remark if len(rows) == len(results.rows) else f"the first {_LISTED:,}", small=True)
    ratios = {solver: dict(zip(profile.cases, profile.of(solver), strict=True)) for solver in profile.solvers}
    listed = [
        {
            "problem": str(row.case),
            "solver": names.get(row.solver, row.solver),
            "solved": math.isfinite(ratio := ratios[row.solver][row.case]),
            "times the best": round(ratio, 2) if math.isfinite(ratio) else None,
            **{
                cost_words(name): cost if math.isfinite(cost) else None
                for name, cost in row.costs.items()
                if name != "wall_time"
            },
            "how it ended": row.cells.get("message") or row.cells.get("status", ""),
        }
        for row in rows
    ]
    if not rows[0].experiment:
        st.dataframe(listed, hide_index=True, placeholder="")
    elif cell := clicked_cell("benchmark-rows", listed, ""):
        open_run(rows[cell[0]])
