"""The sidebar's part on the solver: which one, its preset, how many iterations, and its options."""

from functools import cache

import streamlit as st

from ....problems.kinds import KINDS
from ....solvers import registry
from ....solvers.declaration import FAMILIES, Solver
from ....solvers.options import Option, describe
from ....studies.papers import papers
from ... import links
from ...server.explore_jobs import Shown
from ..shell import notice
from ..widgets import bound, option_widget, titles
from .state import Settings

_PRESETS = {
    "default": "Our defaults",
    "paper": "As in the paper",
    "by-hand": "By hand",
    "quadratic-penalty": "Quadratic penalty",
}
_ITERATIONS = "max_iterations"


@cache
def _of_papers() -> frozenset[str]:
    return frozenset(paper.suite.entrants[0].solver for paper in papers().values())


def _solves_for_slope(solver: Solver, shown: Shown) -> bool:
    return (KINDS[solver.kind].goal, KINDS[shown.kind].goal) == ("root", "minimum")


def _choices(current: Solver, shown: Shown) -> dict[str, str]:
    """The papers' methods first, then each family together, and last those that only borrow the problem."""
    fitting = [
        each for each in registry.solvers() if each is current or (each.takes(shown.kind) and shown.n <= each.max_n)
    ]
    fitting.sort(key=lambda each: (each.id not in _of_papers(), each.black_box, _solves_for_slope(each, shown)))
    return {each.id: "★ " * (each.id in _of_papers()) + f"{each.title} · {FAMILIES[each.family]}" for each in fitting}


def solver_picker(settings: Settings, shown: Shown) -> None:
    experiment, query = shown.reading.experiment, settings.query
    solver = registry.solver(experiment.solver)
    names = _choices(solver, shown)
    bound(
        st.selectbox,
        "solver",
        solver.id,
        settings.choose_solver,
        "Solver",
        list(names),
        format_func=titles(names),
        help=f"★ marks the five papers' methods. Only solvers that fit are listed; type to search. {solver.source}",
        filter_mode="contains",
    )
    if solver.when:
        notice(solver.when + " Here it solves the equations ∇f = 0." * _solves_for_slope(solver, shown), "quiet")
    changed = links.option_names(query)
    own = changed.keys() - {_ITERATIONS}
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        if solver.presets:
            by_hand = " By hand is the plain method of a textbook, with no safeguards." * ("by-hand" in solver.presets)
            bound(
                st.selectbox,
                "preset",
                experiment.preset or "default",
                lambda name: settings.change({"preset": "" if name == "default" else name}, own),
                "Preset",
                ["default", *solver.presets],
                format_func=titles(_PRESETS),
                help="Choosing a preset resets the options below." + by_hand,
            )
        bound(
            st.text_input,
            "iterations",
            query.get(_ITERATIONS, ""),
            lambda count: settings.change({_ITERATIONS: count.strip()}),
            "Iterations",
            placeholder="until done",
            help=f"Do only this many, as an exercise may ask. Its name in links and code is `{_ITERATIONS}`.",
            width=96 if solver.presets else "stretch",
        )
    _options(settings, solver, shown)
    if len(own) > 1 or own & shown.reading.faults.keys():
        st.button("Reset all options", on_click=settings.change, args=({}, changed))


def _options(settings: Settings, solver: Solver, shown: Shown) -> None:
    """One that has no effect under the other settings is left out, unless it was set."""
    experiment, query = shown.reading.experiment, settings.query
    described = describe(solver.options)
    defaults = {name: option.default for name, option in described.items()} | {
        **solver.preset_values(experiment.preset)
    }

    def is_set(option: Option) -> bool:
        return links.option_key(option.name) in query

    def show(option: Option) -> None:
        key = links.option_key(option.name)
        default = defaults[option.name]
        option_widget(
            option, f"option {solver.id} {key}", default, query.get(key), lambda text: settings.change({key: text})
        )

    values = {**defaults, **experiment.options}
    options = [
        each for name, each in described.items() if name != _ITERATIONS and (each.applies(values) or is_set(each))
    ]
    for option in options:
        if option.primary:
            show(option)
    more = st.expander("More options", key="more options", on_change="rerun")
    for option in options:
        if not option.primary and more.open:
            with more:
                show(option)
        elif not option.primary and is_set(option):
            show(option)
