"""An experiment is a run as plain data. Links, caches, lessons, sweeps and saved traces all hold one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

from ... import problems
from ...problems.kinds import Problem
from ...problems.vectors import as_start
from .. import registry
from ..declaration import Example
from ..options import Value
from .runner import NO_LIMITS, Limits, Run


@dataclass(frozen=True)
class Experiment:
    solver: str
    problem: str | None = None
    """A catalogue id. Exactly one of `problem` and `formula` is set."""
    formula: str | None = None
    n: int | None = None
    x0: tuple[float, ...] | None = None
    sliders: Mapping[str, float] = field(default_factory=dict)
    preset: str | None = None
    options: Mapping[str, Value] = field(default_factory=dict)
    """Only those that the user set."""

    @classmethod
    def of_example(cls, solver: str, example: Example) -> Self:
        return cls(
            solver, example.problem, None, example.n, example.x0, example.sliders, example.preset, example.options
        )

    def build_problem(self) -> Problem:
        if self.formula is not None:
            return problems.formula(self.formula, x0=self.x0, n=self.n, sliders=self.sliders)
        return problems.problem(self.problem or "", n=self.catalogue_n(), **self.sliders)

    def catalogue_n(self) -> int | None:
        """With no n of its own, a catalogue problem takes that of the start, if it allows it."""
        if self.n is None and self.x0 is not None and problems.entry(self.problem or "").sizes.allows(len(self.x0)):
            return len(self.x0)
        return self.n

    def start(self, limits: Limits = NO_LIMITS) -> Run:
        """The run, checked but not yet begun."""
        solver, problem = registry.solver(self.solver), self.build_problem()
        x0 = problem.x0 if self.x0 is None else as_start(self.x0, problem.n)
        return Run(solver, problem, x0, solver.configure(self.preset, self.options, problem.n), limits)
