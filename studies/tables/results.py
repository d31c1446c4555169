"""A table of results: one row for each solver on each problem."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ...problems.errors import InputError, unknown
from ...problems.vectors import Matrix
from ...solvers import registry
from ...solvers.engine.experiment import Experiment
from .headings import MEANINGS, bare, column_key
from .history import History

COSTS = {
    "evals_to_target": "evaluations to reach the target",
    "f_evals": "function evaluations",
    "g_evals": "gradient evaluations",
    "iterations": "iterations",
    "time": "time",
}
"""The costs of our own sweeps, in words."""


class Case(NamedTuple):
    """A problem at one size. `instance` tells random draws or repeats apart."""

    problem: str
    n: int | None = None
    instance: str = ""

    def __str__(self) -> str:
        return self.problem + (f", n = {self.n}" if self.n else "") + (f", no. {self.instance}" * bool(self.instance))


@dataclass(frozen=True)
class Row:
    case: Case
    solver: str
    solved: bool
    costs: Mapping[str, float]
    """Infinite where the table marks a failure."""
    cells: Mapping[str, str] = field(default_factory=dict)
    """The table's other columns, as text."""

    @cached_property
    def history(self) -> History | None:
        return History.read(self.cells.get("history", ""))

    @property
    def experiment(self) -> Experiment | None:
        """The run behind the row, if the table says. Its values are checked when it is started, like a link's."""
        try:
            given = json.loads(self.cells.get("experiment", ""))
            found = Experiment(**given)
            scalars = [*found.options.values(), *found.sliders.values()]
        except (ValueError, TypeError, AttributeError, RecursionError):
            return None
        named = isinstance(found.solver, str) and isinstance(found.problem, str) and type(found.n) is int
        plain = all(isinstance(value, float | int | str) for value in scalars) and isinstance(found.preset, str | None)
        return found if named and plain and found.formula is None and found.x0 is None else None


def experiment_cell(experiment: Experiment) -> str:
    given = {name: value for name, value in asdict(experiment).items() if value}
    return json.dumps(given, separators=(",", ":"), sort_keys=True)


@dataclass(frozen=True)
class Results:
    rows: tuple[Row, ...]
    cost_names: tuple[str, ...]
    notes: tuple[str, ...] = ()
    """What was assumed in reading the table."""
    faults: Mapping[str, str] = field(default_factory=dict)
    """Why a column cannot serve as a cost. Only choosing that column is an error."""

    @cached_property
    def solvers(self) -> list[str]:
        return list(dict.fromkeys(row.solver for row in self.rows))

    @cached_property
    def cases(self) -> list[Case]:
        return list(dict.fromkeys(row.case for row in self.rows))

    @property
    def titles(self) -> dict[str, str]:
        """The names of our own sweeps' solvers, such as L-BFGS for lbfgs. Anyone else's are as the table has them."""
        known = {solver.id: solver.title for solver in registry.solvers()}
        labels = {row.solver: row.solver.partition(" ") for row in self.rows if row.cells.get("experiment")}
        titles = {label: known[id] + gap + rest for label, (id, gap, rest) in labels.items() if id in known}
        distinct = len({titles.get(solver, solver) for solver in self.solvers}) == len(self.solvers)
        return titles if distinct else {}

    @property
    def has_histories(self) -> bool:
        return any(row.history for row in self.rows) and all(case.n for case in self.cases)

    @property
    def judged_by_value(self) -> bool:
        """Whether some solver, having no gradient, stopped by a test of its own, and histories can stand in."""
        return any(row.cells.get("test") == "own" for row in self.rows) and self.has_histories

    def where(self, keep: Callable[[Row], bool]) -> Self:
        return replace(self, rows=tuple(filter(keep, self.rows)))

    def showing(self, solvers: Iterable[str]) -> Self:
        shown = set(solvers)
        return self.where(lambda row: row.solver in shown)

    @property
    def usual_cost(self) -> str:
        """The evaluations, or else the first cost column."""
        return min((*self.cost_names, *self.faults), key=lambda name: (name not in list(COSTS)[:2], "eval" not in name))

    def cost_named(self, name: str | None = None) -> str:
        """The cost column that `name` means, checked."""
        key = column_key(self.usual_cost if name is None else name)
        if key not in (*self.cost_names, *self.faults):  # f_evals finds a column called NF
            alike = (each for each in self.cost_names if MEANINGS.get(each, each) == MEANINGS.get(bare(key), bare(key)))
            key = next(alike, key)
        if key in self.faults:
            raise InputError(self.faults[key])
        if key not in self.cost_names:
            raise unknown("cost column", name, self.cost_names)
        return key

    def grid(self, value: Callable[[Row], float]) -> Matrix:
        """One row a case and one column a solver; infinite where the table has no row."""
        down, across = ({key: i for i, key in enumerate(keys)} for keys in (self.cases, self.solvers))
        grid = np.full((len(down), len(across)), np.inf)
        for row in self.rows:
            grid[down[row.case], across[row.solver]] = value(row)
        return grid

    def costs(self, name: str) -> Matrix:
        """The grid of one cost, infinite for a failure."""
        key = self.cost_named(name)
        return self.grid(lambda row: row.costs[key] if row.solved else np.inf)


def cost_words(name: str) -> str:
    """A cost column in words. One with another heading than ours keeps it too."""
    if name in COSTS or name not in MEANINGS:
        return COSTS.get(name, name.replace("_", " "))
    return f"{COSTS[MEANINGS[name]]} ({name.upper()})" if len(name) < 5 else name.replace("_", " ")


def counts_evaluations(name: str) -> bool:
    return "eval" in MEANINGS.get(name, name)
