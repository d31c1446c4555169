"""A visitor's comparison. As in Explore, it is a link's query and lives outside the widgets."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

import streamlit as st

from ....solvers import registry
from ....solvers.engine.experiment import Experiment
from ....solvers.engine.outcome import Outcome
from ....solvers.options import Options, describe
from ... import links
from ...links import problem_part
from ...server import compare_jobs
from ...server.compare_links import EXAMPLES, LETTERS, keys_of, lettered, letters_of, run_query
from ..explore.state import Settings, from_address
from ..shell import compute

_SWEPT = ("vary", "values")


@dataclass
class Visit:
    settings: Settings
    good_problem: links.Query = field(default_factory=dict)
    """It stays on screen while a typed formula has an error."""
    opening: Experiment | None = None
    """A run that was clicked, and is about to open in Explore."""
    mapped: Experiment | None = None
    outcomes: list[Outcome] = field(default_factory=list)
    seconds: float = 0
    """The run whose starts are being mapped, the outcomes so far, and the time that they took."""

    explored: links.Query | None = None
    """The run that last came along from Explore."""

    def line_up(self) -> tuple[links.Query, compare_jobs.Lineup, list[str]]:
        """The query in force, its runs, and what is wrong with the settings."""
        settings = self.settings
        query, lineup = settings.query, compute(compare_jobs.line_up, settings.query)
        if fault := lineup.first.reading.faults.get("formula"):
            query = self.good_problem | {key: text for key, text in query.items() if key not in problem_part(query)}
            return query, compute(compare_jobs.line_up, query), [str(fault)]
        stale = settings.inherited & lineup.first.reading.faults.keys()
        stale |= {key for letter in lineup.replaced for key in keys_of(query, letter)}
        if stale or lineup.replaced:
            # A link that asks for the wrong solver is told so. A new problem in the sidebar just gets one that fits.
            settings.link_faults += [
                lineup.why_replaced(letter)
                for letter, fault in lineup.replaced.items()
                if fault and (not settings.version or fault.kind != "misfit")
            ]
            query = {key: text for key, text in query.items() if key not in stale}
            query |= {letter: lineup.runs[letter].reading.experiment.solver for letter in lineup.replaced}
            settings.query, lineup = query, compute(compare_jobs.line_up, query)
        self.good_problem = problem_part(query)
        faults = [
            str(fault) if problem_part({key: ""}) else f"Run {letter.upper()}: {fault}"
            for letter, shown in lineup.runs.items()
            for key, fault in shown.reading.faults.items()
        ]
        return query, lineup, [*settings.link_faults, *dict.fromkeys(faults)]

    def choose_run(self, letter: str) -> None:
        """A sweep keeps its parameter, so that two solvers can be swept alike."""
        self.settings.change({"run": letter})

    def add_run(self, run: links.Query) -> None:
        """It takes the first free letter, or else the last run's place."""
        query = self.settings.query
        letter = next((each for each in LETTERS if each not in query), LETTERS[-1])
        self.settings.change(lettered(run, letter) | {"run": letter}, [*keys_of(query, letter), *_SWEPT])

    def remove_run(self, letter: str) -> None:
        """The later runs move up."""
        query = self.settings.query
        kept = [run_query(query, each) for each in letters_of(query) if each != letter]
        runs = {key: text for new, run in zip(LETTERS, kept, strict=False) for key, text in lettered(run, new).items()}
        self.settings.change(runs, [*(key for each in LETTERS for key in keys_of(query, each)), "run", *_SWEPT])

    def take_over(self, run: links.Query) -> None:
        """Move to the problem of Explore's run, and add that run unless it is here already."""
        self.settings.choose_problem(problem_part(run))
        query = self.settings.query
        if all(lettered(run_query(query, each), "a") != lettered(run, "a") for each in letters_of(query)):
            self.add_run(run)


def visit() -> Visit:
    if "compare" not in st.session_state:
        st.session_state["compare"] = Visit(from_address(next(iter(EXAMPLES.values())), None))
    found: Visit = st.session_state["compare"]
    if (run := explored()) and run != found.explored:
        found.explored = run
        found.take_over(run)
    return found


def explored() -> links.Query | None:
    """The run that this visitor has in Explore."""
    settings: Settings | None = st.session_state.get("explore")
    if settings is None or settings.last_good is None:
        return None
    reading = settings.last_good.reading
    return links.query_of(reading.experiment, replace(reading.plane, through=None))


class RunSettings(Settings):
    """One run's part of the settings, in the form that Explore's solver picker edits."""

    def __init__(self, whole: Settings, letter: str) -> None:
        super().__init__(run_query(whole.query, letter))
        self._whole, self._letter = whole, letter

    def change(
        self, changes: dict[str, str], drop: Iterable[str] = (), step: int | Literal["keep", "moment"] | None = None
    ) -> None:
        self._whole.change(lettered(changes, self._letter), lettered(dict.fromkeys(drop, ""), self._letter))

    def choose_solver(self, name: str) -> None:
        own = links.option_names(self.query).keys() - describe(Options).keys()
        self.change({"solver": registry.solver(name).id}, ["preset", *own])
