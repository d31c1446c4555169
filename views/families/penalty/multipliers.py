"""The multipliers against their ranges, and which constraints were active when."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ....problems.vectors import Vector
from ....solvers.engine.recording import Recording
from ....solvers.events import Iteration, Model
from ...numbers import indexed, num
from ...scene import Panel, Scene, Style

_RANGE = Style("good", "allowed range", width=0, fill=0.25, z=-2)
_INSIDE = Style("ink", shape="diamond", size=5, z=3, pin=True)
_OUTSIDE = Style("bad", "out of range", shape="cross", size=5, width=2.4, z=3, pin=True)
_ZERO = Style("muted", width=1, dash="dot", z=-1)
_WORDS = Style("muted", size=0)
_ROWS, _COLUMNS = 5, 30
_MOST_MARKS = 30_000


class Multipliers:
    """A few constraints get a row each. Many get a column each, and only the active ones show."""

    def __init__(self, scene: Scene, count: int, equalities: int) -> None:
        self._scene, self._count, self._equalities = scene, count, equalities
        self.panel = scene.panel("multipliers", "Multipliers λ", "detail")
        self._in_rows = count <= _ROWS
        self._marks = 0
        if self._in_rows:
            self.panel.y_names = [indexed("c", i + 1) for i in range(count)]
        else:
            self.panel.x_label, self.panel.whole_x = "constraint", True

    def show(self, sets: Model, mu: float) -> None:
        self._scene.end("multipliers")
        if not self._count:
            return
        panel, values, active = self.panel, sets.array("multipliers"), np.flatnonzero(sets.array("active"))
        room = _COLUMNS if self._marks < _MOST_MARKS else 2
        excess = np.maximum(values[active] - 1, self._lowest(active) - values[active])
        shown = np.argsort(-excess)[:room]
        self._marks += shown.size
        reach = min(max(1.25, 1.25 * float(np.abs(values).max(initial=0))), 4.0)
        note = _unscaled(values[active], mu)
        if self._in_rows:
            panel.view(-reach - 0.2, reach + 0.7, -0.6, self._count - 0.4)
            panel.upright(0, _ZERO, "multipliers")
            self._name_the_rest(sets)
        else:
            panel.view(0.3, self._count + 0.7, -reach, reach)
            if shown.size < sets.number("active_count") or not active.size:
                total = int(sets.number("active_count"))
                note = f"{shown.size} of {total} are shown." if total else "None is active."
        if note:
            panel.note(note, "multipliers")
        for i, over in zip(active[shown].tolist(), excess[shown], strict=True):
            value, low = float(values[i]), float(self._lowest(i))
            style = _OUTSIDE if over > 1e-12 else _INSIDE
            if self._in_rows:
                panel.box((low, 1, i - 0.25, i + 0.25), _RANGE, "multipliers")
                panel.point(value, i, style, "multipliers", num(value if abs(value) > 1e-14 else 0))
            else:
                panel.box((i + 0.65, i + 1.35, low, 1), _RANGE, "multipliers")
                panel.point(i + 1, value, style._replace(size=3.5), "multipliers")

    def _lowest(self, constraints: ArrayLike) -> Vector:
        return np.where(np.asarray(constraints) < self._equalities, -1.0, 0.0)

    def _name_the_rest(self, sets: Model) -> None:
        for i in np.flatnonzero(sets.array("active") == 0).tolist():
            words = "violated: no λ" if sets.array("signs")[i] else "not active: no λ"
            self.panel.point(0, i - 0.1, _WORDS, "multipliers", words)


def _unscaled(values: Vector, mu: float) -> str:
    """The panel's multipliers balance μ∇f. A hand calculation balances ∇f."""
    if not (values.size and mu > 0):
        return ""
    if values.size > 2:
        return f"of μf; for f, divide by {num(mu)}"
    return f"of μf; for f, λ/μ = {', '.join(num(value / mu if abs(value) > 1e-14 else 0) for value in values)}"


def draw_history(panel: Panel, run: Recording, count: int, equalities: int) -> None:
    """A heat map of the constraints over the iterations: 0 where active, 1 where violated."""
    pairs = zip(run.events, run.counts, strict=True)
    found = [(k, event) for event, (k, _, _) in pairs if type(event) is Iteration and event.array("c").size]
    found = found[:: math.ceil(len(found) / 300)]
    c = np.array([event.array("c") for _, event in found]).T
    epsilon = np.array([event.number("epsilon") for _, event in found])
    broken = (c < -epsilon) | ((c > epsilon) & (np.arange(count) < equalities)[:, None])
    roles = np.where(np.abs(c) <= epsilon, 0.0, np.where(broken, 1.0, math.nan))
    window = (found[0][0] - 0.5, found[-1][0] + 0.5, 0.5, count + 0.5)
    panel.cells(window, roles[:: math.ceil(count / 100)], categories=True)
    panel.view(*window)
    panel.y_label = "constraint"
    if count <= _ROWS:
        panel.y_label, panel.y_names = "", ["", *(indexed("c", i + 1) for i in range(count))]
