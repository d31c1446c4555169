"""The bank, on the map and as a chart of f against evaluations, with the points that the model uses picked out."""

import math

from ....problems.vectors import Vector
from ....solvers.engine.recording import Recording
from ....solvers.events import Iteration, Trial
from ...numbers import spans_decades
from ...pictures.map import Map
from ...scene import Scene, Style, styles

DIRECTION_POINT = Style("teal", "direction point", shape="triangle", size=5, z=2, pin=True)
EXTRA_POINT = Style("orange", "extra point", shape="square", size=4, z=1, pin=True)
_UNUSED = Style("muted", "unused point", size=2.2, alpha=0.8, pin=True)
_BEST = Style("ink", "best f", size=0, ghost=True)
_PAGE = 40


class BankPicture:
    """Points go by their number in the bank. Those from before a recorded window are not known, and not drawn."""

    def __init__(self, scene: Scene, run: Recording, on: Map) -> None:
        log = spans_decades(e.f for e in run.events if isinstance(e, Iteration | Trial))
        page = max(_PAGE, 10 * run.n)
        self.chart = scene.panel("bank", "The bank's values", x_label="evaluation", y_log=log, page=page)
        self.chart.note("higher ones sit on the top edge", "end")
        self._scene, self._map = scene, on
        self.points: dict[int, tuple[Vector, float]] = {}
        self._best = math.inf
        self._roles: dict[int, Style] = {}

    def add(self, number: int, x: Vector, f: float) -> None:
        self.points[number] = x, f
        self._mark(number, _UNUSED, "end")
        self._best = min(self._best, f) if math.isfinite(f) else self._best
        self.chart.series(number + 1, self._best, _BEST)

    def centre(self, number: int, f: float) -> None:
        self._scene.end(f"member {number}")
        self._roles.pop(number, None)
        self.chart.point(number + 1, f, styles.CURRENT._replace(label="", size=4, pin=True), "iteration")

    def use(self, directions: list[int], extras: list[int] | None = None) -> None:
        """Mark the model's points. Until new `extras` are given, those of the model on show stay."""
        if extras is None:
            extras = [number for number, role in self._roles.items() if role is EXTRA_POINT]
        roles = dict.fromkeys(extras, EXTRA_POINT) | dict.fromkeys(directions, DIRECTION_POINT)
        # Most points keep their part from one model to the next, and so keep their mark.
        self._scene.end(*(f"member {number}" for number, old in self._roles.items() if roles.get(number) is not old))
        for number, role in roles.items():
            if self._roles.get(number) is not role and number in self.points:
                self._mark(number, role, f"member {number}")
        self._roles = roles

    def _mark(self, number: int, style: Style, until: str) -> None:
        x, f = self.points[number]
        self._map.point(x, style, until)
        size = style.size if style is _UNUSED else 0.75 * style.size
        self.chart.point(number + 1, f, style._replace(size=size, label=style.label.removesuffix(" point")), until)
