"""The Benchmark page: suites, stored results and uploaded tables, as profiles."""

import streamlit as st

from stepscope.problems.errors import InputError
from stepscope.studies.batch.background import BackgroundSweep
from stepscope.studies.batch.suites import suites
from stepscope.studies.papers import stored, stored_path
from stepscope.studies.tables.reader import read_results
from stepscope.views.web.benchmark.findings import show_results
from stepscope.views.web.benchmark.link import choices_of, query_of
from stepscope.views.web.benchmark.parts import heading
from stepscope.views.web.benchmark.sources import sidebar
from stepscope.views.web.benchmark.state import Choices
from stepscope.views.web.shell import notice


def render() -> None:
    if "benchmark" not in st.session_state:
        st.session_state["benchmark"] = choices_of(st.query_params.to_dict())
    state: Choices = st.session_state["benchmark"]
    if st.query_params.to_dict() != (query := query_of(state)):
        st.query_params.from_dict(query)
    with st.sidebar:
        sidebar(state)
    above, below = st.container(), st.container()
    if state.fault:
        with above:
            notice(state.fault)
    with below:
        _results(state)


def _results(state: Choices) -> None:
    wanted = {"suite": state.suite, "pick": "own"}.get(state.source)
    if state.sweep and state.sweep.suite.id == wanted:
        _sweep(state, state.sweep)
    elif state.source == "suite":
        heading(suites()[state.suite].title, "stored results")
        show_results(state, stored(state.suite), stored_path(state.suite).read_bytes)
    elif state.source == "upload" and state.uploaded:
        heading(state.file_name, "your table")
        show_results(state, state.uploaded, None)
    else:
        heading("Compare solvers on many problems")
        notice(
            "Upload a table in the sidebar." if state.source == "upload" else "Choose in the sidebar, then press Run.",
            "info",
        )


def _sweep(state: Choices, sweep: BackgroundSweep) -> None:
    heading(sweep.suite.title, "run here")
    if sweep.state in ("waiting", "running"):
        state.swept = None
        _progress(sweep)
        return
    done, total = sweep.progress
    if sweep.state == "paused":
        with st.container(horizontal=True, vertical_alignment="center"):
            notice(f"Stopped after {done} of {total} runs. {sweep.fault}", "info")
            st.button("Resume", icon=":material/play_arrow:", on_click=sweep.start)
    try:
        state.swept = state.swept or read_results(sweep.table())
    except InputError:
        if done == total:
            raise
        return  # no problem is finished by every solver yet
    show_results(state, state.swept, sweep.table)


@st.fragment(run_every=0.5)
def _progress(sweep: BackgroundSweep) -> None:
    if sweep.state in ("paused", "done"):
        st.rerun()
    done, total = sweep.progress
    words = "Waiting for other visitors' sweeps" if sweep.state == "waiting" else f"{done} of {total} runs"
    st.progress(done / total, words)
    st.button("Cancel", icon=":material/stop:", on_click=sweep.pause)


if __name__ == "__main__":
    from stepscope.app import main

    main()
