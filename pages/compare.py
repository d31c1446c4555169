"""The Compare page: a race, a sweep of one parameter, or a map of starts."""

import streamlit as st

from stepscope.problems.errors import InputError
from stepscope.views.export.statement import on_one_line
from stepscope.views.links import query_of
from stepscope.views.server.compare_links import EXAMPLES, choices_of
from stepscope.views.web.compare.race import show_race
from stepscope.views.web.compare.sidebar import run_labels, sidebar
from stepscope.views.web.compare.stage import Stage, menu
from stepscope.views.web.compare.starts import show_starts
from stepscope.views.web.compare.state import Visit, visit
from stepscope.views.web.compare.sweep import show_sweep
from stepscope.views.web.explore.state import open_in_explore
from stepscope.views.web.shell import notice
from stepscope.views.web.widgets import bound, titles

_VIEWS = {"race": "Race", "sweep": "Sweep", "starts": "All starts"}
_COSTS = {"evaluations": "By evaluations", "iterations": "By iterations", "calls": "By f and ∇f calls"}


def render() -> None:
    state = visit()
    if experiment := state.opening:
        state.opening, state.explored = None, query_of(experiment)  # it came from here, so it is not added on return
        open_in_explore(experiment)
    with st.container(key="above"):
        _examples(state)
        query, lineup, faults = state.line_up()
        controls = st.container(horizontal=True, gap="xsmall", vertical_alignment="center", key="compare-controls")
        messages = st.container()
        with st.container(horizontal=True, vertical_alignment="center", key="compare-statement"):
            with st.container(key="statement"):
                if lineup.first.about.latex:
                    st.latex(on_one_line(lineup.first.about.latex))
            bar = st.empty()
    choices = choices_of(query)
    stage = Stage(
        state, query, lineup, choices, controls, messages, bar, st.container(), st.container(key="compare-below")
    )
    with st.sidebar:
        sidebar(state, lineup, choices.run)
    with controls:
        _controls(stage)
    flat = lineup.first.n == 2
    with messages:
        for fault in [*faults, *choices.faults][:6]:
            notice(fault)
        if choices.view == "starts" and not flat:
            notice(f"A map of starts needs two variables, and this problem has {lineup.first.n:,}.", "info")
    try:
        {"sweep": show_sweep, "starts": show_starts if flat else show_race}.get(choices.view, show_race)(stage)
    except InputError as error:
        bar.empty()
        with messages:
            notice(str(error))


def _examples(state: Visit) -> None:
    settings = state.settings
    query = {key: text for key, text in settings.query.items() if key != "run"}
    current = next((title for title, example in EXAMPLES.items() if example == query), None)

    def choose(title: str | None) -> None:
        if example := EXAMPLES.get(title or current or ""):
            settings.change(example, settings.query)

    bound(
        st.pills,
        "compare examples",
        current,
        choose,
        "Examples",
        list(EXAMPLES),
        label_visibility="collapsed",
        wrap=False,
        width="stretch",
    )


def _controls(stage: Stage) -> None:
    settings, choices = stage.visit.settings, stage.choices
    bound(
        st.segmented_control,
        "compare view",
        choices.view,
        lambda view: settings.change({"view": view * (view != "race")}),
        "View",
        list(_VIEWS),
        format_func=titles(_VIEWS),
        required=True,
        label_visibility="collapsed",
    )
    menu("by", choices.by, _COSTS, lambda by: settings.change({"by": by * (by != "evaluations")}), "Cost", 160)
    if choices.view != "race":
        menu("run", choices.run, run_labels(stage.lineup), stage.visit.choose_run, "Run", 195)


if __name__ == "__main__":
    from stepscope.app import main

    main()
