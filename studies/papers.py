"""Each paper's published results beside ours."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path

from ..solvers import registry
from .batch.suites import ASSETS, Suite, case_of, published_rows, suite
from .claims import Claim, Figure, Finding, Verdict, overall
from .tables.reader import load_results
from .tables.results import Case, Results

STORED = ASSETS / "results"


@cache
def stored(name: str) -> Results:
    """The results of a named suite that come with Stepscope."""
    return load_results(stored_path(name))


def stored_path(name: str) -> Path:
    return STORED / f"{suite(name).id}.csv"


@dataclass(frozen=True)
class Paper:
    id: str
    name: str
    citation: str
    idea: str
    claims: tuple[Claim, ...]
    caveats: tuple[str, ...]
    """How our runs differ from the paper's."""
    printed: Mapping[str, str] = field(default_factory=dict)
    """Our name for each solver of its table. Empty if it has no table of counts."""

    @property
    def suite(self) -> Suite:
        return suite(self.id)

    @property
    def method(self) -> str:
        return self.suite.entrants[0].label

    @property
    def source(self) -> str:
        return registry.solver(self.suite.entrants[0].solver).source

    @cached_property
    def table(self) -> Results | None:
        """The paper's whole table, with our names for its solvers."""
        if not self.printed:
            return None
        table = load_results(ASSETS / "published" / f"{self.id}.csv")
        return replace(table, rows=tuple(replace(row, solver=self.printed[row.solver]) for row in table.rows))

    @cached_property
    def comparable(self) -> Results | None:
        """Its rows for the problems that we can run."""
        runnable = set(self.suite.cases)
        return self.table and self.table.where(lambda row: row.case in runnable)

    @cached_property
    def listing(self) -> dict[Case, dict[str, str]]:
        """What the paper prints about each problem."""
        return {case_of(row): row for row in published_rows(self.id)}

    @property
    def lowest(self) -> dict[Case, float]:
        """The least values that the paper gives for Moré and Wild's test."""
        return {case: float(row["f_low"]) for case, row in self.listing.items() if row.get("f_low")}

    def part(self, results: Results, table: str = "", problem: str = "") -> Results:
        """The rows for one of the paper's tables, or for one problem."""
        return results.where(
            lambda row: table in ("", self.listing[row.case].get("table")) and problem in ("", row.case.problem)
        )

    def findings(self, ours: Results) -> list[Finding]:
        found = []
        for claim in self.claims:
            if claim.stated or self.comparable is None:
                theirs = Figure(*claim.stated)
            else:
                theirs = claim.figure(self.comparable, self.method, {}, printed=True)
            part = self.part(ours, claim.table, claim.problem)
            found.append(Finding(claim, theirs, claim.figure(part, self.method, self.lowest)))
        return found

    def verdict(self, ours: Results) -> Verdict:
        return overall(self.findings(ours))


@cache
def papers() -> dict[str, Paper]:
    tables = tomllib.loads((ASSETS / "published" / "papers.toml").read_text(encoding="utf-8"))
    return {
        name: Paper(
            name,
            table["name"],
            table["citation"],
            table["idea"],
            tuple(Claim(**(claim | {"stated": tuple(claim.get("stated", ()))})) for claim in table["claims"]),
            tuple(table["caveats"]),
            table.get("printed", {}),
        )
        for name, table in tables.items()
    }
