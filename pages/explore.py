"""The Explore page: one run, step by step."""

from contextlib import suppress
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stepscope.problems.errors import InputError
from stepscope.problems.kinds import KINDS
from stepscope.solvers import registry
from stepscope.views import links
from stepscope.views.export.statement import on_one_line
from stepscope.views.server.explore_jobs import Shown, example_of, explore, findings, first_query
from stepscope.views.server.pool import POOL
from stepscope.views.web.explore.problem_picker import problem_picker, show_gradient, start_box
from stepscope.views.web.explore.solver_picker import solver_picker
from stepscope.views.web.explore.state import Settings, settings
from stepscope.views.web.explore.takeaway import open_file, take_away
from stepscope.views.web.explore.what_if import answer_questions
from stepscope.views.web.explore.whole import has_time_to_spare, send_whole
from stepscope.views.web.player import show_player
from stepscope.views.web.shell import compute, notice
from stepscope.views.web.widgets import bound


def render() -> None:
    state = settings()
    shown, state.resolved = state.resolved or _resolve(state), None
    faults = [*state.link_faults, *map(str, shown.reading.faults.values())]
    if shown.reading.faults:
        failed = shown.reading.faults.keys() & {"formula", "problem", "run"}
        faults[-1] += "\n" + ("Another run is on show meanwhile." if failed else "The run below does without it.")
    if state.last_good and (shown.picture is None or "formula" in shown.reading.faults):
        shown = replace(state.last_good, reading=replace(state.last_good.reading, faults=shown.reading.faults))
    elif not shown.reading.faults.keys() & {"formula", "run"}:
        state.last_good = shown
    # Each part has a fixed place, so that a message above the player does not mount it anew.
    with st.container(key="above"):
        _examples(state, shown)
        for fault in faults[:6]:
            notice(fault)
        if state.loaded is None:
            _formula(shown)
        else:
            notice("This is the saved trace that you opened. Change any setting to go back to your own run.", "info")
        diagnosis = st.empty()
    with st.sidebar:
        start = problem_picker(state, shown)
        solver_picker(state, shown)
    _run(state, shown, state.version, _surroundings(state, shown), start, diagnosis)


def _surroundings(state: Settings, shown: Shown) -> object:
    """All that the page around `_run` is made from. None if it has a message, which any change outdates."""
    if state.link_faults or shown.reading.faults or state.loaded:
        return None
    return state.query | {"x0": ""}, shown.n, shown.about, shown.reading.experiment.solver, example_of(state.query)


@st.fragment
def _run(
    state: Settings, shown: Shown, version: int, surroundings: object, start: DeltaGenerator, diagnosis: DeltaGenerator
) -> None:
    """What depends on the start. A new start runs this alone, unless the rest of the page changes with it."""
    if state.version != version:
        # Only a run of the whole page can be overtaken, so that is the place for any long wait.
        if surroundings is None or not (state.last_good and state.last_good.quick) or POOL.crowded:
            st.rerun()
        shown = _resolve(state)
        if surroundings != _surroundings(state, shown):
            state.resolved = shown
            st.rerun()
        state.last_good = shown
    state.drawn = state.version
    with st.container():
        part = _player(state, shown)
    with start:
        start_box(state, shown)
    with st.container():
        if shown.reading.experiment.formula is not None and state.loaded is None:
            show_gradient(shown)
        take_away(state, shown)
        open_file(state)
        answer_questions(state, shown.reading)
        send_whole(state, part, shown.reading)
    diagnosis.empty()
    if shown.ended and state.loaded is None:
        with suppress(InputError):  # a diagnosis that takes too long is just left out
            if found := compute(findings, shown.ended, seconds=15):
                diagnosis.html(f'<div class="stepscope-notice stepscope-info">{found}</div>')


def _resolve(state: Settings) -> Shown:
    """Run the settings. Those that only the last problem needed are dropped on the way."""
    if state.around == "here":
        state.around = state.looking_at
    try:
        shown = compute(explore, state.query, state.around)
    except InputError as error:
        shown = state.last_good or compute(explore, first_query())
        return replace(shown, reading=replace(shown.reading, faults={"run": error}))
    faults = shown.reading.faults
    if "formula" in faults:
        return shown
    stale = state.inherited & faults.keys() if state.version else set()
    if "solver" in faults:
        # Another kind of problem from the sidebar just gets a solver that fits. Anything else is worth a word.
        if faults["solver"].kind != "misfit" or not (state.version or "problem" in faults):
            stand_in = registry.solver(shown.reading.experiment.solver)
            state.link_faults.append(f"{faults['solver']} This run is by {stand_in.title}.")
        unused = links.option_names(state.query).keys() - shown.reading.experiment.options.keys()
        stale |= {"solver", *unused, *faults.keys() & {"preset"}}
    elif state.version and state.query.get("solver") == links.AUTOMATIC:  # what was set for the last stand-in
        stale |= {
            key
            for key in ("preset", *links.option_names(state.query))
            if key in faults and faults[key].kind == "unknown"
        }
    state.query = {key: value for key, value in state.query.items() if key not in stale}
    if "solver" in stale:  # until one is chosen, it follows the problem
        state.query["solver"] = links.AUTOMATIC
    for key in stale:
        faults.pop(key, None)
    return shown


def _examples(state: Settings, shown: Shown) -> None:
    """Those of the solver's family in a row, and all of them in a menu."""
    family = registry.solver(shown.reading.experiment.solver).family
    solvers = sorted(registry.solvers(), key=lambda each: each.id != KINDS["objective"].default_solver)
    # The default solver's come first, then one of each other solver, then the rest.
    ranked = [
        (rank * (each is not solvers[0]), each.id, example)
        for each in solvers
        if each.family == family
        for rank, example in enumerate(each.examples)
    ]
    examples = {example.title: (name, example) for _, name, example in sorted(ranked, key=lambda row: row[0])}
    current = example_of(state.query)

    def choose(title: str | None) -> None:
        if chosen := examples.get(title or (current.title if current else "")):
            state.open_example(*chosen)

    every = {
        f"{each.title}: {example.title}": (each.id, example) for each in registry.solvers() for example in each.examples
    }

    with st.container(horizontal=True, wrap=False, gap="xsmall", vertical_alignment="center", key="examples"):
        bound(
            st.selectbox,
            "example",
            None,
            lambda name: state.open_example(*every[name]) if name else None,
            "All examples",
            list(every),
            label_visibility="collapsed",
            width=170,
            placeholder="All examples",
            filter_mode="contains",
            index=None,
        )
        if examples:
            selected = current.title if current and current.title in examples and not state.loaded else None
            bound(
                st.pills,
                f"examples {family}",
                selected,
                choose,
                "Examples",
                list(examples),
                label_visibility="collapsed",
                wrap=False,
                width="stretch",
            )


def _formula(shown: Shown) -> None:
    if shown.about.latex:
        with st.container(key="statement"):
            st.latex(on_one_line(shown.about.latex))
    if shown.reading.experiment.formula is not None and shown.about.notes:
        notice(" ".join(shown.about.notes), "quiet")


def _player(state: Settings, shown: Shown) -> str | None:
    """Returns the scene's id, if it is a part."""
    if state.loaded:
        show_player(state.loaded.packed, "player", 0, version=state.version)
    if state.loaded or shown.picture is None:
        return None
    step, example = state.step, example_of(state.query)
    if step == "moment":
        step = shown.moment or 0
    elif step != "keep" and (step is not None or state.iteration is not None):
        if state.iteration is None and (step or 0) >= len(shown.picture.iterations):
            notice(
                f"The link asks for step {step}, but this run ends at step {len(shown.picture.iterations) - 1}.", "info"
            )
        step = shown.picture.step_at(step, state.iteration)
    stops: list[dict[str, str | int]] = []
    if example and state.step == "moment":
        welcome = "" if state.version else " New to all this? Start with Lessons, above."
        stops = [{"step": shown.moment or 0, "title": f"Step {shown.moment or 0}.", "text": example.look_for + welcome}]
    id = show_player(
        shown.picture.packed,
        "player",
        step,
        stops,
        link=links.query_of(shown.reading.experiment, shown.reading.plane),
        on_pick=lambda _, x, y: state.change({"x0": ", ".join(map(links.as_text, (x, y)[: shown.n]))}),
        on_place=state.look_at,
        on_centre=lambda at: state.change({"through": str(at)}, step="keep"),
        version=state.version if state.step == "moment" else 0,
        part="" if shown.picture.whole else "eager" if has_time_to_spare(state) else "patient",
    )
    return None if shown.picture.whole else id


if __name__ == "__main__":
    from stepscope.app import main

    main()
