"""The sidebar: where the results come from."""

import re
from collections.abc import Callable

import streamlit as st

from ....problems.errors import InputError
from ....problems.kinds import KINDS
from ....solvers import registry
from ....studies.batch.background import BackgroundSweep
from ....studies.batch.suites import Suite, picked, suites
from ....studies.tables.reader import read_results
from ...links import MAX_APP_N, whole_number
from ..shell import compute, notice
from ..widgets import bound, titles
from .link import on_offer
from .state import MAX_BUDGET, SOURCES, TOLERANCES, Choices

MAX_RUNS = 2000
_KINDS = {str(kind): traits.task for kind, traits in KINDS.items()}


def sidebar(state: Choices) -> None:
    state.widget("source", st.radio, "Results from", list(SOURCES), format_func=titles(SOURCES))
    {"suite": _named, "pick": _pick, "upload": _upload}[state.source](state)


def _named(state: Choices) -> None:
    names = {name: each.title for name, each in suites().items()}
    state.widget("suite", st.selectbox, "Suite", list(names), format_func=titles(names))
    chosen = suites()[state.suite]
    st.caption(
        f"{len(chosen.cases)} problems and {len(chosen.entrants)} solvers, with the tolerance "
        f"{chosen.settings['tol']:g}. Stored results show at once, or you can make your own."
    )
    _run_button(state, "Run it again here", lambda: chosen)


def _pick(state: Choices) -> None:
    bound(
        st.selectbox, "benchmark kind", state.kind, state.pick_first, "Task", list(_KINDS), format_func=titles(_KINDS)
    )
    fitting, solvers = on_offer(state.kind)
    state.widget("problems", st.multiselect, "Problems", fitting)
    tip = "Numbers of variables. A problem that does not allow one runs at the nearest n that it does."
    state.widget("sizes", st.text_input, "Sizes n", help=tip, max_chars=200)
    state.widget("solvers", st.multiselect, "Solvers", solvers, format_func=lambda id: registry.solver(id).title)
    left, right = st.columns(2)
    tip = "Every solver stops by the same test, such as ‖∇f‖ ≤ this tolerance. Passing it counts as solved."
    state.widget("tol", left.selectbox, "Tolerance", TOLERANCES, format_func="{:.0e}".format, help=tip)
    tip = "A run that needs more evaluations than this has failed."
    state.widget("max_evaluations", right.number_input, "Budget", 1, MAX_BUDGET, step=1000, help=tip)
    _run_button(state, "Run", lambda: _picked(state))


def _picked(state: Choices) -> Suite:
    words = re.findall(r"[1-9]\d{0,2}(?:,000)+\b|[^\s,;]+", state.sizes)
    sizes = [whole_number(word, "A size") for word in words]
    if not sizes or not 1 <= min(sizes) <= max(sizes) <= MAX_APP_N:
        raise InputError(f"Give sizes from 1 to {MAX_APP_N:,}, the app's limit. For example: 4, 40.")
    budget = state.max_evaluations
    settings = {"tol": state.tol, "max_evaluations": budget, "max_iterations": budget}
    suite = picked(state.problems, sizes, state.solvers, settings)
    if (runs := len(suite.cases) * len(suite.entrants)) > MAX_RUNS:
        raise InputError(f"That is {runs:,} runs, and the app's limit is {MAX_RUNS:,}. Pick fewer.")
    return suite


def _run_button(state: Choices, label: str, suite: Callable[[], Suite]) -> None:
    def run() -> None:
        try:
            sweep = BackgroundSweep(suite())
        except InputError as error:
            state.fault = str(error)
            return
        if state.sweep:
            state.sweep.pause()
        state.sweep, state.swept, state.hidden, state.fault = sweep, None, [], ""
        sweep.start()

    st.button(label, type="primary", icon=":material/play_arrow:", width="stretch", on_click=run)


def _upload(state: Choices) -> None:
    file = st.file_uploader("Your results, as CSV or an Excel workbook", key="benchmark file")
    # The file is marked as read only afterwards, so that a rerun that overtakes the reading repeats it.
    if file and st.session_state.get("benchmark read") != file.file_id:
        try:
            state.uploaded = compute(read_results, file.getvalue(), cache=False)
            state.file_name, state.hidden, state.fault = file.name, [], ""
        except InputError as error:
            state.fault = f"{file.name}: {error}"
        st.session_state["benchmark read"] = file.file_id
    notice("One row for each solver on each problem, with any costs that you like. n and solved are optional.", "quiet")
    st.code("problem,n,solver,evals\nwood,4,mine,48\nwood,4,theirs,Failed", language=None)
    notice("Or one column for each solver, as papers print it.", "quiet")
    st.code("problem,mine,theirs\nwood,48,F", language=None)
