"""The sidebar: the problem, the list of runs, and the solver of the one that is chosen."""

import streamlit as st

from ....solvers import registry
from ....studies.comparing.race import FEWEST_RUNS, MOST_RUNS
from ...comparing.looks import row_of
from ...server.compare_jobs import Lineup, stand_in
from ..explore.problem_picker import problem_picker
from ..explore.solver_picker import solver_picker
from ..widgets import bound, titles
from .state import RunSettings, Visit, explored


def run_labels(lineup: Lineup) -> dict[str, str]:
    solvers = {letter: registry.solver(shown.reading.experiment.solver) for letter, shown in lineup.runs.items()}
    return {key: f"{key.upper()} · {each.title}{' (black box)' * each.black_box}" for key, each in solvers.items()}


def sidebar(visit: Visit, lineup: Lineup, letter: str) -> None:
    problem_picker(visit.settings, lineup.first)
    labels = {key: row_of(i, label).name for i, (key, label) in enumerate(run_labels(lineup).items())}
    tip = "Choose a run to set its solver and options below."
    # The browser knows a choice by its label, so other labels need another widget.
    bound(
        st.radio,
        f"compare runs {labels}",
        letter,
        visit.choose_run,
        "Runs",
        list(labels),
        format_func=titles(labels),
        help=tip,
    )
    with st.container(horizontal=True, gap="xsmall"):
        taken = [shown.reading.experiment.solver for shown in lineup.runs.values()]
        full = len(labels) >= MOST_RUNS
        new = {"solver": stand_in(lineup.first, taken)}
        st.button("Add", on_click=visit.add_run, args=(new,), disabled=full, help="Add a run by another solver.")
        own = RunSettings(visit.settings, letter)
        tip = "Add a copy of this run, to try other options."
        st.button("Copy", on_click=visit.add_run, args=(own.query,), disabled=full, help=tip)
        st.button("Remove", on_click=visit.remove_run, args=(letter,), disabled=len(labels) <= FEWEST_RUNS)
    if run := explored():
        tip = "Switch to its problem and start, and add it to the runs." + " It replaces the last one." * full
        st.button("Bring in my run from Explore", on_click=visit.take_over, args=(run,), help=tip, width="stretch")
    solver_picker(own, lineup.runs[letter])
