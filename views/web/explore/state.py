"""A visitor's settings. They live outside the widgets, as a link's query, and so survive a change of page."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

import streamlit as st

from ....problems.errors import InputError
from ....solvers import registry
from ....solvers.declaration import Example
from ....solvers.engine.experiment import Experiment
from ....solvers.options import Options, describe
from ... import links
from ...server.explore_jobs import Picture, Shown, example_of, first_query

_LONGEST_VALUE = 300_000
"""Enough for a start of 10,000 numbers."""


@dataclass
class Settings:
    query: links.Query
    step: int | Literal["keep", "moment"] | None = None
    iteration: int | None = None
    """Where the next run opens."""
    around: int | Literal["here"] | None = None
    """After a new start, the iteration that the player will show. A long run is then sent in part."""
    looking_at: int = 0
    """The iteration on show, when the player last said so. If that is out of date, it only costs a fetch."""
    version: int = 0
    """Counts the changes, so that choosing the same example again goes back to its moment."""
    drawn: int = 0
    """The version that the page was last drawn for."""
    link_faults: list[str] = field(default_factory=list)
    inherited: set[str] = field(default_factory=set)
    """Keys left from an earlier formula. If they do not suit the new one, they go without a word."""
    last_good: Shown | None = None
    """It stays on screen while a typed formula has an error."""
    resolved: Shown | None = None
    """What the settings have come to, on its way from a fragment to the page that must be run again for it."""
    loaded: Picture | None = None
    """A saved trace, which is shown until a setting changes."""

    def change(
        self, changes: dict[str, str], drop: Iterable[str] = (), step: int | Literal["keep", "moment"] | None = None
    ) -> None:
        """An empty value removes its key. What changes comes last, so it gives way if two options contradict."""
        gone = {*drop, *changes} | (set() if step == "keep" else {"through"})
        self.query = {key: value for key, value in self.query.items() if key not in gone}
        self.query |= {key: value for key, value in changes.items() if value or key == "formula"}
        self.step, self.iteration, self.link_faults, self.loaded, self.resolved = step, None, [], None, None
        self.version, self.inherited = self.version + 1, set()
        self.around = None if gone != {"x0", "through"} else 0 if step == 0 else "here"

    def catch_up(self) -> None:
        """For a small fragment. Streamlit joins changes made at one moment, and runs only the first one's fragment."""
        if self.drawn != self.version:
            st.rerun()

    def look_at(self, iteration: object) -> None:
        """As the player reports it, with -1 for the run's end."""
        if isinstance(iteration, int):
            self.looking_at = iteration if iteration >= 0 else sys.maxsize

    def open_example(self, solver: str, example: Example) -> None:
        self.change(links.query_of(Experiment.of_example(solver, example)), self.query, "moment")

    def choose_problem(self, changes: dict[str, str]) -> None:
        self.change(changes, links.problem_part(self.query))

    def choose_solver(self, name: str) -> None:
        """Someone who is looking at an example gets the new solver's own. Anyone else keeps their problem."""
        solver = registry.solver(name)
        if example_of(self.query) and solver.examples:
            self.open_example(name, solver.examples[0])
        else:
            kept = self.query.get("preset") == "by-hand" and "by-hand" in solver.presets
            own = links.option_names(self.query).keys() - describe(Options).keys()
            self.change({"solver": name}, [*["preset"] * (not kept), *own])


def settings() -> Settings:
    """This visitor's. The address is read once, on arrival."""
    if "explore" not in st.session_state:
        st.session_state["explore"] = from_address(first_query())
    found: Settings = st.session_state["explore"]
    return found


def from_address(first: links.Query, step: int | None = 0) -> Settings:
    """`first` is for an address with no query, and `step` for a link that names none."""
    query = {key[:100]: value[:_LONGEST_VALUE] for key, value in list(st.query_params.to_dict().items())[:200]}
    place: dict[str, int] = {}
    faults = []
    for key in ("step", "iteration"):
        try:
            if key in query:
                place[key] = links.whole_number(query.pop(key), f"The link's {key}")
        except InputError as error:
            faults.append(str(error))
    if not query.keys() - {"embed"} and not place:
        return Settings(dict(first), "moment", link_faults=faults)
    return Settings(query, place.get("step", step), place.get("iteration"), link_faults=faults)


def open_in_explore(experiment: Experiment) -> None:
    """Leave the page that is running for Explore, with this run. Call it from a page's body, not a callback."""
    version = st.session_state["explore"].version + 1 if "explore" in st.session_state else 0
    st.session_state["explore"] = Settings(links.query_of(experiment), 0, version=version)
    st.switch_page(st.session_state["pages"]["explore"])
