"""The scene of a sweep: one step for each value of a parameter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...problems.errors import counted
from ...solvers.options import Value
from ...solvers.status import Status
from ...studies.comparing.costs import COSTS, Cost
from ...studies.comparing.course import Course, spread
from ...studies.comparing.race import Measure, errors_by, measure_for
from ..links import as_text
from ..numbers import num
from ..scene import Panel, Scene, Style, styles
from ..scene.fitting import padded
from ..scene.scene import Tone
from ..story.convergence import order_words
from .curves import Curves
from .ground import Ground, mark_start_and_solutions
from .sentences import ENDINGS

_TONES = {"best": Tone("Cheapest", "good", "star", "Cheapest", "f"), "out": Tone("No solution", "bad", "cross")}
_DONE = Style("blue", "converged", size=4.5)
_FAILED = styles.REJECTED._replace(label="did not converge", size=4)
_BEST = Style("good", "cheapest", shape="star", size=8, z=6)
_NOW = Style("orange", "on show", size=10, width=2.2, hollow=True, z=7)
_OTHERS = Style("faint", width=1, alpha=0.7)
_THIS = Style("orange", width=2, z=2)
_DRAWN = 400


@dataclass(frozen=True, eq=False)
class Sweep:
    """One run for each value."""

    name: str
    values: Sequence[Value]
    courses: Sequence[Course]
    by: Cost

    @property
    def named(self) -> bool:
        """Whether the values are choices, which stand one above the other."""
        return isinstance(self.values[0], str | bool)

    @property
    def places(self) -> list[float]:
        """Where each value stands on its axis."""
        return [float(i if self.named else value or 0) for i, value in enumerate(self.values)]

    @property
    def log(self) -> bool:
        return not self.named and 0 < 100 * self.places[0] <= self.places[-1]

    @property
    def converged(self) -> list[int]:
        return [i for i, course in enumerate(self.courses) if course.outcome.status is Status.CONVERGED]

    @property
    def best(self) -> list[int]:
        """The cheapest of the runs that converged."""
        totals = {i: self.courses[i].total(self.by) for i in self.converged}
        return [i for i in totals if totals[i] == min(totals.values())]

    def nearest(self, x: float, y: float) -> int:
        """The value that a click on the chart means."""
        if self.log:
            return int(np.argmin(np.abs(np.log(self.places) - np.log(max(x, 1e-300)))))
        return int(np.argmin(np.abs(np.array(self.places) - (y if self.named else x))))


def sweep_scene(sweep: Sweep, measure: Measure, ground: Ground | None) -> Scene:
    """Without a `ground` there is no map: the runs of a sweep need not share one problem."""
    courses, unit = sweep.courses, COSTS[sweep.by]
    totals = [course.total(sweep.by) for course in courses]
    converged, best = sweep.converged, sweep.best
    title = courses[0].heading
    scene = Scene(title, _headline(sweep), success=bool(best), unit="run", tones=_TONES)
    scene.world = f"sweep {title} {sweep.name} {sweep.values} {totals}"
    costs, spots = _cost_chart(scene, sweep)
    measure = measure_for(courses) if measure == "auto" else measure
    # The least value of f belongs to one problem.
    errors = errors_by(courses, measure) if ground else [errors_by([course], measure)[0] for course in courses]
    curves = Curves(courses, errors, measure)
    chart = curves.chart(scene, sweep.by, "closeup")
    lines = [
        np.column_stack([course.costs(sweep.by), error])[spread(range(error.size), _DRAWN)]
        for course, error in zip(courses, curves.errors, strict=True)
    ]
    for line in lines:
        chart.line(line, _OTHERS, "end")
    map = ground.map(scene, courses) if ground and courses[0].x0.size <= 2 else None
    if map:
        map.panel.slot, map.panel.pick, map.panel.title, map.panel.legend = "detail", "", "Path", False
        mark_start_and_solutions(map, courses)
        map.finish()
    for i, course in enumerate(courses):
        tone = "out" if i not in converged else "best" if i in best and len(best) < len(courses) else ""
        scene.advance(i + 1, _words(sweep, i), tone=tone)
        costs.point(*spots[i], _NOW, text=f"{totals[i]:,}")
        chart.line(lines[i], _THIS)
        if map:
            map.line(list(course.path.values()), _THIS)
    scene.table = {
        "run": [str(i + 1) for i in range(len(courses))],
        sweep.name: [as_text(value) for value in sweep.values],
        "outcome": [ENDINGS[course.outcome.status] for course in courses],
        f"{unit}s": [f"{total:,}" for total in totals],
        "last f": [num(course.last_f, 6) for course in courses],
    }
    return scene


def _cost_chart(scene: Scene, sweep: Sweep) -> tuple[Panel, list[tuple[float, float]]]:
    """The chart, and each run's point on it."""
    converged, best = sweep.converged, sweep.best
    totals = np.array([course.total(sweep.by) for course in sweep.courses], dtype=float)
    log = bool(0 < 10 * totals.min() < totals.max())
    span = padded(totals, log) if log else (0.0, 1.1 * max(totals.max(), 1))
    panel = scene.panel("sweep", sweep.by.capitalize(), "main", pick="Click a point to open that run in Explore")
    if sweep.named:
        panel.x_label, panel.x_log, panel.y_names = sweep.by, log, [as_text(value) for value in sweep.values]
        panel.view(*span, -0.5, len(totals) - 0.5)
        spots = list(zip(totals.tolist(), sweep.places, strict=True))
    else:
        panel.x_label, panel.x_log, panel.y_log = sweep.name, sweep.log, log
        panel.view(*padded(np.array(sweep.places), sweep.log, 0.05), *span)
        spots = list(zip(sweep.places, totals.tolist(), strict=True))
        joined = [spot if i in converged else (np.nan, np.nan) for i, spot in enumerate(spots)]
        panel.line(joined, Style("blue", width=1.2, alpha=0.6), "end")
    for i, spot in enumerate(spots):
        style = _BEST if i in best and len(best) < len(spots) else _DONE if i in converged else _FAILED
        panel.point(*spot, style, "end")
    return panel, spots


def _headline(sweep: Sweep) -> str:
    if not (best := sweep.best):
        return f"No value of {sweep.name} converged"
    cost = counted(sweep.courses[best[0]].total(sweep.by), COSTS[sweep.by])
    if len(best) == len(sweep.values):
        return f"Every value of {sweep.name} takes {cost}"
    more = f" and {len(best) - 1} more" * (len(best) > 1)
    return f"Cheapest: {sweep.name} = {as_text(sweep.values[best[0]])}{more}, {cost}"


def _words(sweep: Sweep, i: int) -> str:
    course, unit = sweep.courses[i], COSTS[sweep.by]
    lines = [f"{sweep.name} = {as_text(sweep.values[i])}", course.outcome.message]
    if i in sweep.converged:
        extra = course.total(sweep.by) - sweep.courses[sweep.best[0]].total(sweep.by)
        lines += [f"That is {counted(extra, unit)} more than the cheapest."] * (extra > 0)
        lines.append(f"How it converges: {order_words(course.order)}.")
    return "\n\n".join(lines)
