"""A performance profile as a scene: from the costs to their ratios, and then through τ."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...problems.errors import InputError, unknown
from ...problems.vectors import Matrix
from ...solvers import registry
from ...solvers.moments import Moment
from ...studies.papers import papers, stored
from ...studies.profiles import performance_profile
from ...studies.tables.results import COSTS, Results
from ..numbers import num
from ..scene import Scene
from ..scene.panel import Panel
from ..scene.styles import SERIES_COLOURS, Shape, Style
from .lesson import ProfileOf

PROFILE_EVENTS = ("costs", "ratios", "wins", "rise", "end")
_RECIPE = {
    "costs": "run every solver on every problem",
    "ratios": "on each problem: ratio = cost / least cost",
    "failure": "  a failure has the ratio ∞",
    "wins": "start at τ = 1",
    "rise": "as τ grows, for each solver:",
    "height": "  height = share of problems with ratio ≤ τ",
    "end": "the last height is the share solved",
}
_SHAPES: tuple[Shape, ...] = ("circle", "square", "triangle", "diamond", "star", "plus")
_MOST_NAMED = 16
_CURSOR = Style("ink", width=1.4, dash="dash")


def _results(source: ProfileOf) -> Results:
    results: Results | None = stored(source.suite)
    if source.published:
        results = papers()[source.suite].comparable if source.suite in papers() else None
    if results is None:
        raise InputError(f"No published table belongs to {source.suite}.")
    for solver in source.solvers:
        if solver not in results.solvers:
            raise unknown(f"solver of {source.suite}", solver, results.solvers)
    sizes = sorted({case.n or 0 for case in results.cases})
    if source.n is not None and source.n not in sizes:
        raise InputError(f"n must be one of {', '.join(map(str, sizes))}, not {source.n}.")
    # A solver has the same place, and so the same colour, in a paper's table as in our runs.
    order = list(dict.fromkeys([*source.solvers, *stored(source.suite).solvers, *results.solvers]))
    results = results.showing(source.solvers or order).where(lambda row: source.n in (None, row.case.n))
    cases = {case: i for i, case in enumerate(results.cases)}
    return replace(results, rows=tuple(sorted(results.rows, key=lambda r: (cases[r.case], order.index(r.solver)))))


class ProfileWalk:
    def __init__(self, source: ProfileOf) -> None:
        self.source, self.results = source, _results(source)
        self.cost = self.results.cost_named(source.cost)
        self.profile = profile = performance_profile(self.results, self.cost)
        self.costs = self.results.costs(self.cost)
        titles = {solver.id: solver.title for solver in registry.solvers()}
        self.titles = [titles.get(solver, solver) for solver in profile.solvers]
        one_size = len({case.problem for case in profile.cases}) == len(profile.cases)
        self.names = [case.problem if one_size else str(case) for case in profile.cases]
        rises = np.unique(profile.values[np.isfinite(profile.values) & (profile.values > 1)]).tolist()
        self.last = max(rises, default=1.5) ** 1.06
        self.steps = [("costs", 1.0), ("ratios", 1.0), ("wins", 1.0), *(("rise", t) for t in rises), ("end", self.last)]

    def caption(self) -> dict[str, Any]:
        return {"formula": None, "query": None}

    def matches(self, moment: Moment) -> list[int]:
        """`where` may name the `solver` that rises, the sole `leader` after that, or `tau` for the last rise to it."""
        if strange := moment.where.keys() - {"solver", "leader", "tau"}:
            raise unknown("property of a profile's step", min(strange), ("solver", "leader", "tau"))
        return [i for i, (event, _) in enumerate(self.steps) if event == moment.event and self._fits(i, moment.where)]

    def _fits(self, step: int, where: Mapping[str, Any]) -> bool:
        tau, limit = self.steps[step][1], where.get("tau")
        shares = self._shares(tau)
        leaders = [solver for solver, share in shares.items() if share == max(shares.values())]
        following = self.steps[step + 1][1] if step + 2 < len(self.steps) else math.inf
        return (
            ("leader" not in where or leaders == [where["leader"]])
            and ("solver" not in where or (where["solver"] in shares and tau in self.profile.of(where["solver"])))
            and (limit is None or (isinstance(limit, int | float) and tau <= limit < following))
        )

    def _shares(self, tau: float) -> dict[str, float]:
        return {solver: self.profile.share(solver, tau) for solver in self.profile.solvers}

    def outcome(self) -> dict[str, Any]:
        profile = self.profile
        return {
            "problems": len(profile.cases),
            "wins": self._shares(1),
            "solved": {solver: profile.solved(solver) for solver in profile.solvers},
            "worst": {solver: float(profile.of(solver).max()) for solver in profile.solvers},
        }

    def values_at(self, step: int) -> dict[str, Any]:
        return {"tau": self.steps[step][1], "share": self._shares(self.steps[step][1])}

    def scene(self) -> Scene:
        cost, cases = COSTS.get(self.cost, self.cost), self.profile.cases
        whose = "the paper's table" if self.source.published else "our runs"
        scene = Scene("Performance profile", f"{len(cases)} problems by {cost}, from {whose}", pseudocode=_RECIPE)
        scene.unit = "stage"
        costs = scene.panel("costs", f"Cost: {cost}", "main", x_log=True)
        plain = scene.panel("plain", "The same costs on an even scale", "closeup")
        ratios = scene.panel("ratios", "Ratio: cost / least cost", "closeup", x_log=True, axes="x")
        curves = scene.panel("profile", "Share of problems within τ of the best", "main", x_label="τ", x_log=True)
        reached = 1.0
        for event, tau in self.steps:
            line = "height" if event == "rise" else event
            scene.advance(PROFILE_EVENTS.index(event) + 1, self._sentence(event, tau, cost), line)
            if event == "costs":
                self._rows(costs, self.costs)
                self._rows(plain, self.costs)
            elif event == "ratios":
                self._rows(ratios, self.profile.values)
                ratios.upright(1, Style("faint", width=1, z=-2), "end")
            else:
                if event == "wins":
                    curves.view(self.last**-0.03, self.last**1.02, -0.03, 1.05)
                self._extend(curves, ratios, reached, tau)
                reached = tau
        return scene

    def _style(self, index: int, **changes: Any) -> Style:
        colour, shape = SERIES_COLOURS[index % len(SERIES_COLOURS)], _SHAPES[index % len(_SHAPES)]
        return Style(colour, self.titles[index], shape=shape)._replace(**changes)

    def _rows(self, panel: Panel, values: Matrix) -> None:
        """One row a problem, and on it one mark for each solver that solved it."""
        cases, finite = self.profile.cases, values[np.isfinite(values) & (values > 0)]
        low, high = (float(finite.min()), float(finite.max())) if finite.size else (1.0, 2.0)
        panel.axes, few = "x", len(cases) <= _MOST_NAMED
        span = max(high / low, 1.5)
        right = high * span ** (0.4 if few else 0.08)  # with room for the names
        left = low / span**0.06
        if not panel.x_log:
            left, right = -0.03 * high, high * (1.7 if few else 1.05)
        panel.view(left, right, -0.7, len(cases) - 0.1)
        for row, name in enumerate(self.names):
            y = len(cases) - 1 - row
            if few:
                panel.label(right * 0.999, y, name, Style("muted", z=-1), "end")
                panel.level(y, Style("faint", width=0.6, alpha=0.6, z=-2), "end")
            for index, value in enumerate(values[row].tolist()):
                if 0 < value < math.inf:
                    panel.point(value, y, self._style(index, size=4 if few else 2.8, hollow=few and index > 0), "end")

    def _extend(self, curves: Panel, ratios: Panel, reached: float, tau: float) -> None:
        curves.upright(tau, _CURSOR, text=f"τ = {num(tau)}")
        ratios.upright(tau, _CURSOR)
        ratios.box((1e-9, tau, -math.inf, math.inf), Style("good", "within τ", width=0, fill=0.13, z=-3))
        for index, (before, now) in enumerate(zip(*(self._shares(t).values() for t in (reached, tau)), strict=True)):
            line = self._style(index, width=2.4, size=0)
            for corner in ((tau, before), (tau, now)):
                curves.series(*corner, line)
            curves.point(tau, now, self._style(index, label="", size=5, z=2))

    def _sentence(self, event: str, tau: float, cost: str) -> str:
        profile = self.profile
        heights = ", ".join(
            f"{title} {share:.0%}" for title, share in zip(self.titles, self._shares(tau).values(), strict=True)
        )
        if event == "costs":
            return f"Each row is a problem, and each mark one solver's {cost} on it. A failure has no mark."
        if event == "ratios":
            return "Each row is divided by its least cost, so its best solver stands at 1."
        if event == "wins":
            return f"At τ = 1 only the best on each problem counts, and a tie counts for all in it.\n{heights}."
        if event == "end":
            return f"τ has passed every mark. Each height is now the share that was solved at all.\n{heights}."
        row, column = np.argwhere(profile.values == tau)[0]
        spent, least = num(self.costs[row, column]), num(self.costs[row].min())
        problem, solver = self.names[row], self.titles[column]
        return f"τ = {num(tau)}: on {problem}, {solver} cost {spent} and the best {least}.\n{heights}."
