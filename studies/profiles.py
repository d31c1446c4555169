"""Performance profiles (Dolan and Moré 2002), data profiles (Moré and Wild 2009) and mean ratios."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..problems.errors import InputError
from ..problems.vectors import Matrix, Vector
from .tables.results import Case, Results, Row

ACCURACY = 1e-3
"""Moré and Wild's tau, unless another is asked for."""


@dataclass(frozen=True, eq=False)
class Profile:
    """For each solver, the share of the problems on which its value is at most x, as x grows."""

    solvers: list[str]
    cases: list[Case]
    values: Matrix
    """One row a problem and one column a solver; infinite for a failure."""

    def of(self, solver: str) -> Vector:
        return self.values[:, self.solvers.index(solver)]

    def share(self, solver: str, at: float) -> float:
        return float(np.mean(self.of(solver) <= at))

    def wins(self, solver: str) -> float:
        """In a performance profile, the share on which nobody was cheaper."""
        return self.share(solver, 1)

    def solved(self, solver: str) -> float:
        return float(np.mean(np.isfinite(self.of(solver))))

    def rises(self, solver: str) -> list[tuple[Case, float, float]]:
        """Each solved problem from left to right, with its value and the height of the curve there."""
        values = self.of(solver)
        order = np.argsort(values, kind="stable")[: np.isfinite(values).sum()]
        heights = np.searchsorted(values[order], values[order], side="right") / len(values)
        return [(self.cases[i], float(values[i]), float(y)) for i, y in zip(order, heights, strict=True)]


@dataclass(frozen=True)
class MeanRatio:
    """One solver's cost over another's, on the `problems` that both solved. NaN if there are none."""

    arithmetic: float
    geometric: float
    problems: int


def _positive(costs: Matrix) -> Matrix:
    """A cost of 0 counts as half a unit, or half the smallest cost if that is less: it wins, by a finite factor."""
    return np.where(costs == 0, max(costs[costs > 0].min(initial=1.0) / 2, 5e-324), costs)


def _over(costs: Matrix, base: Matrix) -> Matrix:
    """Ratios that are infinite only for a failure."""
    with np.errstate(all="ignore"):
        return np.where(np.isfinite(costs), np.clip(costs / base, 1e-300, 1e300), np.inf)


def performance_profile(results: Results, cost: str) -> Profile:
    """The values are costs over the least cost on that problem. A problem that nobody solved still counts."""
    costs = _positive(results.costs(cost))
    return Profile(results.solvers, results.cases, _over(costs, costs.min(axis=1, keepdims=True, initial=np.inf)))


def data_profile(results: Results, cost: str) -> Profile:
    """The values are evaluations in simplex gradients, that is, in units of n + 1."""
    sizes = [case.n for case in results.cases if case.n]
    if len(sizes) < len(results.cases):
        raise InputError("A data profile needs the number of variables of every problem, in a column called n.")
    return Profile(results.solvers, results.cases, results.costs(cost) / (np.array(sizes, dtype=float)[:, None] + 1))


def by_value(results: Results, accuracy: float = ACCURACY, lowest: Mapping[Case, float] | None = None) -> Results:
    """The same runs under Moré and Wild's test, f ≤ f_L + accuracy·(f(x₀) − f_L), with the cost `evals_to_target`.

    f_L is the least value that any solver in the table reached on that problem, unless `lowest` gives it.
    """
    least: dict[Case, float] = {}
    for row in results.rows:
        if row.history:
            least[row.case] = min(least.get(row.case, math.inf), row.history.best)
    least.update(lowest or {})

    def judged(row: Row) -> Row:
        spent = math.inf
        if history := row.history:
            spent = history.work_to_reach(least[row.case] + accuracy * (history.first - least[row.case]))
        return replace(row, solved=math.isfinite(spent), costs={**row.costs, "evals_to_target": spent})

    names = tuple(dict.fromkeys(("evals_to_target", *results.cost_names)))
    return replace(results, rows=tuple(map(judged, results.rows)), cost_names=names)


def under_one_test(results: Results) -> Results:
    """A method without a gradient cannot make the gradient test. If one took part, all are judged by their values."""
    return by_value(results) if results.judged_by_value else results


def mean_ratios(results: Results, cost: str, yardstick: str) -> dict[str, MeanRatio]:
    """The cost of each solver over that of `yardstick`."""
    columns = dict(zip(results.solvers, _positive(results.costs(cost)).T, strict=True))
    base, found = columns[yardstick], {}
    for solver, own in columns.items():
        both = np.isfinite(own) & np.isfinite(base)
        ratios = _over(own[both], base[both])
        means = (float(ratios.mean()), math.exp(np.log(ratios).mean())) if ratios.size else (math.nan, math.nan)
        found[solver] = MeanRatio(*means, ratios.size)
    return found
