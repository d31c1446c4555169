"""A suite says which solvers run on which problems, under one tolerance and one budget."""

import csv
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from ... import problems
from ...problems.errors import InputError, unknown
from ...solvers import registry
from ...solvers.engine.experiment import Experiment
from ...solvers.options import Options, Value
from ..tables.results import Case

ASSETS = Path(__file__).parents[2] / "assets"


@dataclass(frozen=True)
class Entrant:
    """A solver with its settings. `label` names it in the results."""

    label: str
    solver: str
    preset: str | None = None
    options: Mapping[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class Suite:
    id: str
    title: str
    cases: tuple[Case, ...]
    entrants: tuple[Entrant, ...]
    settings: Mapping[str, Value]
    """The tolerance and the budgets, the same for every solver."""
    seconds: float = 60
    """A backstop for each run."""
    left_out: tuple[tuple[Case, str], ...] = ()
    """Rows of a paper's table that cannot be run, each with the reason."""

    def experiment(self, case: Case, entrant: Entrant) -> Experiment:
        seeded = case.instance and any(slider.name == "seed" for slider in problems.entry(case.problem).sliders)
        return Experiment(
            entrant.solver,
            case.problem,
            n=case.n,
            sliders={"seed": int(case.instance)} if seeded else {},
            preset=entrant.preset,
            options={**entrant.options, **self.settings},
        )

    def check(self) -> None:
        """Refuse a suite whose runs could not be started, or not be compared."""
        if not self.cases or not self.entrants:
            raise InputError("Pick at least one problem and one solver.")
        solvers = [registry.solver(entrant.solver) for entrant in self.entrants]
        if other := next((each for each in solvers if each.kind != solvers[0].kind), None):
            raise InputError(
                f"{solvers[0].id} and {other.id} solve different kinds of problem, so their counts cannot be compared."
            )
        for entrant, solver in zip(self.entrants, solvers, strict=True):
            for case in self.cases:
                if not solver.takes(problems.entry(case.problem).kind):
                    raise InputError(f"{solver.id} cannot take {case.problem}, which is another kind of problem.")
                if (case.n or 0) > solver.max_n:
                    raise InputError(f"{solver.id} is limited to n = {solver.max_n:,}, so it cannot run {case}.")
            solver.configure(entrant.preset, {**entrant.options, **self.settings}, self.cases[0].n or 2)


def picked(names: Sequence[str], sizes: Sequence[int], solvers: Sequence[str], settings: Mapping[str, Value]) -> Suite:
    """A suite of the user's own. Each problem runs at the allowed n nearest to each size."""
    entries = [problems.entry(name) for name in names]
    cases = dict.fromkeys(Case(entry.id, entry.sizes.nearest(n)) for entry in entries for n in sizes)
    ids = dict.fromkeys(registry.solver(name).id for name in solvers)
    shared = asdict(Options()) | dict(settings)  # solvers differ in their default tolerances and budgets
    return Suite("own", "Your own pick", tuple(cases), tuple(Entrant(each, each) for each in ids), shared)


def published_rows(name: str) -> list[dict[str, str]]:
    with (ASSETS / "published" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def case_of(row: Mapping[str, str]) -> Case:
    return Case(row["problem"], int(row["n"]), row.get("instance", ""))


@cache
def suites() -> dict[str, Suite]:
    tables = tomllib.loads(Path(__file__).with_name("suites.toml").read_text(encoding="utf-8"))
    return {name: _suite(name, table) for name, table in tables.items()}


def suite(name: str) -> Suite:
    key = name.strip().lower().replace("_", "-")
    known = suites()
    # A paper's suite also answers to the id of its own solver.
    found = known.get(key) or next((each for each in known.values() if each.entrants[0].solver == key), None)
    if found is None:
        raise unknown("suite", name, known)
    return found


def _suite(name: str, table: dict[str, Any]) -> Suite:
    given: list[Any] = [{"solver": each} if isinstance(each, str) else each for each in table["solvers"]]
    entrants = tuple(Entrant(**({"label": each["solver"], "preset": table.get("preset")} | each)) for each in given)
    if "problems" in table:
        own = picked(table["problems"], table["sizes"], (), table["settings"])
        return replace(own, id=name, title=table["title"], entrants=entrants)
    runnable = {entry.id for entry in problems.entries()}
    cases = dict.fromkeys(map(case_of, published_rows(name)))
    return Suite(
        name,
        table["title"],
        tuple(case for case in cases if case.problem in runnable),
        entrants,
        table["settings"],
        table["seconds"],
        tuple((case, table["unknown"]) for case in cases if case.problem not in runnable),
    )
