"""The sidebar's part on the solver: which one, its preset, and its options."""

import streamlit as st

from ....problems.kinds import KINDS
from ....solvers import registry
from ....solvers.declaration import FAMILIES
from ....solvers.options import Option, describe
from ... import links
from ...server.explore_jobs import Shown
from ..shell import notice
from ..widgets import bound, option_widget, titles
from .state import Settings

_PRESETS = {"default": "Our defaults", "paper": "As in the paper"}


def solver_picker(settings: Settings, shown: Shown) -> None:
    experiment, query = shown.reading.experiment, settings.query
    solver = registry.solver(experiment.solver)
    fitting = [
        each for each in registry.solvers() if each is solver or (each.takes(shown.kind) and shown.n <= each.max_n)
    ]
    names = {each.id: f"{each.title} · {FAMILIES[each.family]}" for each in fitting}
    bound(
        st.selectbox,
        "solver",
        solver.id,
        settings.choose_solver,
        "Solver",
        list(names),
        format_func=titles(names),
        help=f"Only solvers that fit the problem are listed. {solver.source}",
        filter_mode="contains",
    )
    if solver.when:
        as_system = (KINDS[solver.kind].goal, KINDS[shown.kind].goal) == ("root", "minimum")
        notice(solver.when + " Here it solves the equations ∇f = 0." * as_system, "quiet")
    changed = links.option_names(query)
    if solver.presets:
        presets = ["default", *solver.presets]
        bound(
            st.selectbox,
            "preset",
            experiment.preset or "default",
            lambda name: settings.change({"preset": "" if name == "default" else name}, changed),
            "Preset",
            presets,
            format_func=titles(_PRESETS),
            help="Choosing a preset resets the options below.",
        )
    defaults = solver.preset_values(experiment.preset)

    def show(option: Option) -> None:
        key = links.option_key(option.name)
        default = defaults.get(option.name, option.default)
        option_widget(
            option, f"option {solver.id} {key}", default, query.get(key), lambda text: settings.change({key: text})
        )

    options = describe(solver.options).values()
    for option in options:
        if option.primary:
            show(option)
    more = st.expander("More options", key="more options", on_change="rerun")
    for option in options:
        if not option.primary and more.open:
            with more:
                show(option)
        elif not option.primary and links.option_key(option.name) in query:
            show(option)
    if len(changed) > 1 or changed.keys() & shown.reading.faults.keys():
        st.button("Reset all options", on_click=settings.change, args=({}, changed))
