"""The scene of a map of starts. Its cursor is a budget: a start shows once its run has ended within it."""

import math

import numpy as np

from ...problems.about import Window
from ...problems.errors import counted
from ...problems.vectors import Vector
from ...solvers.status import Status
from ...studies.comparing.basins import MAIN_ENDS, Basins, End
from ...studies.comparing.costs import COSTS, Cost, cost_of
from ...studies.comparing.course import Course
from ..numbers import coordinates
from ..scene import Panel, Scene, Style
from ..scene.scene import Row
from ..scene.styles import SERIES_COLOURS
from .ground import Ground
from .sentences import ENDINGS

_FAILED, _ELSEWHERE = MAIN_ENDS, MAIN_ENDS + 1
"""The player colours these two categories muted and faint."""
_BUDGETS = 30
_CONTOURS = Style("ink", width=0.8, alpha=0.35, z=-8)
_PICK = "Click a start to open its run in Explore"


def basins_scene(basins: Basins, course: Course, by: Cost, ground: Ground) -> Scene:
    """`course` is any run of the same solver on the same problem."""
    reached, side = basins.reached, basins.side
    costs = np.array([cost_of(outcome, by) for outcome in basins.outcomes], dtype=float)
    groups = np.where(reached < 0, _FAILED, np.where(reached < MAIN_ENDS, reached, _ELSEWHERE))
    solved = np.array([outcome.status is Status.CONVERGED for outcome in basins.outcomes])
    headline = f"{_share(solved)} of {side} × {side} starts reach a solution"
    scene = Scene(course.heading, headline, unit=COSTS[by], tones={})
    scene.world = f"starts {course.about.id or course.about.text} {basins.window}"
    left, right, bottom, top = basins.window
    dx, dy = (right - left) / (side - 1) / 2, (top - bottom) / (side - 1) / 2
    covered: Window = (left - dx, right + dx, bottom - dy, top + dy)
    map = ground.map(scene, [course], _CONTOURS, stretchy=course.about.window is not None)
    map.panel.title, map.panel.pick, map.panel.handle = "Where it ends", _PICK, None
    map.finish()
    prices = scene.panel("costs", f"{by.capitalize()} from each start", "closeup", equal=True, pick=_PICK)
    if np.unique(groups).size == 1 and basins.ends:  # one colour says little, so the costs get the room
        map.panel.slot, prices.slot = "closeup", "main"
    ended = scene.panel("ended", "Runs that have ended, in %", "detail", x_label=by)
    _draw_shares(ended, costs)
    for panel in (map.panel, prices):
        panel.stretch = map.panel.stretch
        panel.views.clear()
        panel.view(*covered)
    # A few very dear starts would leave one colour for all the others.
    dear = float(np.quantile(costs[reached >= 0], 0.98, method="higher")) if basins.ends else 0.0
    prices.cells(covered, basins.grid(np.where(reached >= 0, np.minimum(costs, dear), math.nan)))
    prices.note(f"Palest: {dear:,.0f} or more." + " Blank: no convergence." * bool((reached < 0).any()), "end")
    for number, end in enumerate(basins.ends[:MAIN_ENDS]):
        map.point(end.x, Style(SERIES_COLOURS[number], size=6, z=2), "end", str(number + 1))
    present = np.unique(groups).tolist()
    scene.roster = [_row(basins, group) for group in present]
    for budget in np.unique(np.quantile(costs, np.linspace(0, 1, _BUDGETS), method="higher")).tolist():
        over = costs <= budget
        words = f"Within {counted(int(budget), scene.unit)}, the runs from {_share(over)} of the starts have ended."
        scene.advance(int(budget), _summary(basins, costs, by) if over.all() else words)
        map.panel.cells(covered, basins.grid(np.where(over, groups, math.nan)), categories=True, until="step")
        ended.point(budget, 100 * float(over.mean()), Style("ink", size=4.5, z=2))
        for row, group in zip(scene.roster, present, strict=True):
            here = over & (groups == group)
            median = f" · median {counted(round(np.median(costs[here])), scene.unit)}" if here.any() else ""
            row.texts[scene.clock.step] = f"{_share(here)} of the starts{median}"
    return scene


def _draw_shares(panel: Panel, costs: Vector) -> None:
    budgets, counts = np.unique(costs, return_counts=True)
    heights = np.append(0, np.repeat(100 * np.cumsum(counts) / costs.size, 2)[:-1])
    panel.line(np.column_stack([np.repeat(budgets, 2), heights]), Style("muted", width=2), "end")
    panel.view(0, 1.06 * max(float(budgets[-1]), 1), -5, 108)


def _share(chosen: Vector) -> str:
    share = float(chosen.mean())
    return "over 99%" if 0.99 < share < 1 else "under 1%" if 0 < share < 0.01 else f"{share:.0%}"


def _row(basins: Basins, group: int) -> Row:
    if group == _FAILED:
        return Row("■ Does not converge", "muted", {})
    if group == _ELSEWHERE:
        return Row(f"■ {counted(len(basins.ends) - MAIN_ENDS, 'other point')}", "faint", {})
    end = basins.ends[group]
    return Row(f"■ End {group + 1}: {_place(end, basins.window)}{_what(end)}", SERIES_COLOURS[group], {})


def _place(end: End, window: Window) -> str:
    return coordinates(end.x.round(3 - math.floor(math.log10(window[1] - window[0]))), 3)


def _what(end: End) -> str:
    return "" if end.status is Status.CONVERGED else f", a {end.status.value}"


def _summary(basins: Basins, costs: Vector, by: Cost) -> str:
    text = "Each cell is one start, in the colour of the point where its run ends."
    if (basins.reached == 0).all():
        text = "Every run ends at the same point, so the large map colours each start by its cost: paler is dearer."
    if (ended := costs[basins.reached >= 0]).size:
        text += f" Getting there takes from {ended.min():,.0f} to {counted(int(ended.max()), COSTS[by])}."
    failures = [outcome.status for outcome in basins.outcomes if not outcome.success]
    if failures:
        usual = max(sorted(set(failures)), key=failures.count)
        text += f" From {counted(failures.count(usual), 'start')} the run {ENDINGS[usual]}."
    return text + " Step back to see the cheap starts alone."
