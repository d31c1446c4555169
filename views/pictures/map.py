"""The map and its close-up. Its methods take points of the problem's own space, whatever its dimension."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...problems.about import Window
from ...problems.vectors import Matrix, Vector
from ...solvers.engine.recording import Recording
from ...solvers.events import Iteration
from ..scene import Panel, Scene, Style
from . import tiles
from .plane import Plane, iterates
from .sampling import Function, Sampler
from .stretch import stretch_of

NO_SHADE = (math.nan, math.nan)
_SECONDS = 0.5
"""What the contours of one map may cost."""


@dataclass
class _Terrain:
    name: str
    function: Function
    style: Style
    shade: tuple[float, float]
    steps: list[int]
    share: float
    creased: bool
    of_problem: bool
    """Whether every run on this problem would have the same function under this name."""


class Map:
    """A point whose vector was thinned out of the trace is not drawn."""

    def __init__(self, scene: Scene, run: Recording, plane: Plane, sampler: Sampler, stretchy: bool = True) -> None:
        self.scene, self.plane, self.sampler, self.n = scene, plane, sampler, run.n
        self.panel = scene.panel("map", "Map", "main", x_label=plane.labels[0], y_label=plane.labels[1], equal=True)
        self.panel.stretch = stretch_of(run, sampler) if stretchy else 1.0
        self.window = self._window(run)
        self.panel.view(*self.window)
        self.closeup: Panel | None = None
        """Only a map of two variables has one: a projected step says little at its own scale."""
        if run.n == 2:
            self.closeup = scene.panel(
                "closeup", "Close-up", "closeup", equal=True, axes="scale", source="map", legend=False
            )
        if plane.caption:
            self.panel.note(plane.caption, "end")
        elif self.panel.stretch != 1:
            self.panel.note("The axes have unequal scales, so circles and angles are distorted.", "end")
        if run.n <= 2:
            self.panel.pick = "Click or drag to move the start"
            self.panel.handle = run.x0.tolist() if run.n == 2 else None
        self.panel.movable = run.n > 2 and run.problem is not None
        self._terrains: list[_Terrain] = []
        self._problem = run.n == 2 and run.experiment and (run.kind, run.about, *run.experiment.sliders.items())
        """What tells it from all others, if it is one of two variables that came from the catalogue or a formula."""
        self._around = tiles.lattice(tiles.square(0, 0, 1), 3) @ plane.basis

    def xy(self, x: Vector) -> Sequence[float]:
        """Where a point is drawn."""
        if not x.size:
            return math.nan, math.nan
        place: list[float] = (x if self.n == 2 else self.plane.project(x)).tolist()
        return place

    def point(self, x: Vector, style: Style, until: str = "step", text: str = "") -> None:
        self.panel.add("point", style, self.xy(x), until, text)

    def series(self, x: Vector, style: Style) -> None:
        if x.size:
            self.panel.add("series", style, self.xy(x), "end")

    def arrow(self, tail: Vector, head: Vector, style: Style, until: str = "step", text: str = "") -> None:
        self.panel.arrow(self.xy(tail), self.xy(head), style, until, text)

    def line(self, points: Sequence[Vector] | Matrix, style: Style, until: str = "step", text: str = "") -> None:
        self.panel.add("line", style, [c for x in points for c in self.xy(x)], until, text)

    def region(self, points: Sequence[Vector] | Matrix, style: Style, until: str = "step") -> None:
        self.panel.add("region", style, [c for x in points for c in self.xy(x)], until)

    def circle(self, centre: Vector, radius: float, style: Style, until: str = "step") -> None:
        self.panel.add("circle", style, (*self.xy(centre), radius), until)

    def model(self, function: Function, centre: Vector, radius: float, style: Style, until: str = "step") -> None:
        """Contours of a quadratic model within `radius` of `centre`. `function` takes rows of steps."""
        if centre.size and 0 < radius < 1e150:
            values = function(radius * self._around)
            x, y = self.xy(centre)
            self.panel.grid(tiles.square(x, y, radius), values.reshape(3, 3), style, until, clip=radius)

    def terrain(
        self,
        name: str,
        function: Function,
        style: Style,
        until: str = "end",
        shade: tuple[float, float] = NO_SHADE,
        share: float = 1,
        creased: bool = False,
    ) -> None:
        """A function of rows of points, true in the map and in every close-up until the scope ends.

        It is sampled when the scene is complete, and remembered under `name`, which must be unique to the function.
        One that shows from the start to the end must depend on the problem alone.
        Terrains divide the samples among themselves by their `share`.
        """
        steps = self.scene.clock.span(until)
        self._terrains.append(
            _Terrain(name, function, style, shade, steps, share, creased, until == "end" and not steps[0])
        )

    def focus(self, centre: Vector, reach: float, least: float = 0.13) -> None:
        """Have the close-up show everything within `reach` of `centre`. It stays put while it still does that well."""
        if self.closeup is None or not centre.size or not 0 < reach < 1e150:
            return
        x, y = self.xy(centre)
        reach = max(reach, 1e-13 * max(abs(x), abs(y)))
        if self.closeup.views:
            left, right, bottom, top = self.closeup.views[-1][1]
            room = min(x - left, right - x, y - bottom, top - y)
            if 1.05 * reach <= room and reach >= least * (right - left):
                return
        self.closeup.view(*tiles.square(x, y, 1.3 * reach))
        self.scene.end("wide")
        if 2 * reach > (self.window[1] - self.window[0]) / min(1.0, self.panel.stretch):
            self.closeup.note("zoomed out, to hold this long step", "wide")

    def finish(self) -> None:
        """Sample the terrains."""
        clock, last = self.scene.clock, self.scene.clock.step
        if self.closeup and not self.closeup.views:
            self.closeup.view(*self.window)
        views = self.closeup.views if self.closeup else []
        changes = [step for step, _ in views[1:]] + [math.inf]
        affordable = min(self.sampler.affordable(_SECONDS), 400_000) / max(1, sum(t.share for t in self._terrains))
        for terrain in self._terrains:
            start, end = terrain.steps
            if not self.scene.shows(start, end):
                continue
            closeups = [
                window
                for i, ((step, window), change) in enumerate(zip(views, changes, strict=False))
                if change > start and (step < end or not i)
            ]
            clock.step = start
            self._draw_terrain(terrain, closeups, int(affordable * terrain.share))
            clock.step = end
            clock.end("terrain")
        clock.step = last

    def _draw_terrain(self, terrain: _Terrain, closeups: list[Window], affordable: int) -> None:
        samples = self.sampler.remembered(
            f"tiles {terrain.name} {self.plane.key}".strip(),
            lambda: tiles.sample(
                self.sampler,
                terrain.function,
                self.plane,
                tiles.plan(self.window, closeups, affordable, terrain.creased, self.panel.stretch),
                (self._problem, terrain.name) if self._problem and terrain.of_problem else None,
            ),
        )
        for window, values in tiles.unpack(samples):
            self.panel.grid(window, values, terrain.style, "terrain", terrain.shade)

    def _window(self, run: Recording) -> Window:
        path = np.array([self.plane.project(x) for x in iterates(run)])
        if self.plane.anchor is not None:
            centre = self.plane.project(self.plane.anchor)
            near = np.sort(np.abs(path - centre).max(axis=1))
            near = near[near > 0]
            return tiles.square(centre[0], centre[1], 1.3 * float(near[min(5, near.size - 1)]) if near.size else 1.0)
        given, stretch = run.about.window if run.n == 2 else None, self.panel.stretch
        across, up = max(1.0, 1 / stretch), max(1.0, stretch)
        given = given and (given[0] * across, given[1] * across, given[2] * up, given[3] * up)
        left, right, bottom, top = window_for(path * (across, up), given, run.success, around_zero=run.n <= 2)
        return left / across, right / across, bottom / up, top / up


def window_for(path: Matrix, given: Window | None, converged: bool = True, around_zero: bool = False) -> Window:
    """The problem's own window, grown if need be to hold the path. A path that runs off is not followed far."""
    size = max(given[1] - given[0], given[3] - given[2]) if given else max(1.0, float(np.abs(path[0]).max()))
    distance = np.abs(path - path[0]).max(axis=1)
    near = path[distance <= max((2 if given else 20) * size, 3 * distance[-1] if converged else 0)]
    low, high = near.min(axis=0), near.max(axis=0)
    extent = float((high - low).max())
    if given:
        pad = 0.05 * max(size, extent)
        low, high = np.minimum(low - pad, given[::2]), np.maximum(high + pad, given[1::2])
    else:
        pad = 0.3 * extent if extent > 1e-9 * size else size
        low, high = low - pad, high + pad
        # What people type is mostly about the origin, and a short path alone would show too little of it.
        if around_zero and extent > 0.1 * (far := min(size, float(np.abs(near).max()))):
            reach = 1.7 * far if far < 2 else 0.3 * far
            low, high = np.minimum(low, -reach), np.maximum(high, reach)
    return float(low[0]), float(high[0]), float(low[1]), float(high[1])


class CurveMap(Map):
    """With one variable the map is the graph of f, and points sit on it."""

    def __init__(self, scene: Scene, run: Recording, plane: Plane, sampler: Sampler) -> None:
        super().__init__(scene, run, plane, sampler)
        self.panel.equal = False
        samples, self._known = self._heights(run)
        xs, fs = samples.get("x", np.empty(0)), samples.get("values", np.empty(0))
        left, right = xs[[0, -1]] if xs.size else self.window[:2]
        self._curve = xs, fs
        seen = np.array([self.xy(x)[1] for x in iterates(run) if left <= x[0] <= right] + [0.0])
        seen = seen[:-1][np.isfinite(seen[:-1])] if np.isfinite(seen[:-1]).any() else seen[-1:]
        inside = np.append(fs[(xs >= left) & (xs <= right) & np.isfinite(fs)], seen)
        # Most of the curve and all of the path, but not a wall or a pole.
        usual = np.append(np.percentile(inside, [3, 80]), seen)
        span = float(np.ptp(usual)) or float(np.ptp(inside)) or 1.0
        bottom, top = max(inside.min(), usual.min() - span / 4), min(inside.max(), usual.max() + span / 4)
        self.panel.views.clear()
        self.panel.view(left, right, bottom - 0.15 * span, top + 0.1 * span)

    def _heights(self, run: Recording) -> tuple[dict[str, Matrix], dict[float, float]]:
        """The graph's samples, and its true height at the run's own points."""
        known = {float(e.x[0]): e.f for e in run.events if hasattr(e, "x") and hasattr(e, "f") and e.x is not None}
        return self._graph("f", self.sampler.f), known

    def _graph(self, name: str, function: Function) -> dict[str, Matrix]:
        xs = np.linspace(*self.window[:2], min(601, max(41, self.sampler.affordable(_SECONDS))))
        return self.sampler.remembered(f"graph {name}", lambda: {"x": xs, "values": function(xs[:, None])})

    def xy(self, x: Vector) -> Sequence[float]:
        if not x.size:
            return math.nan, math.nan
        at, (xs, fs) = float(x[0]), self._curve
        if at in self._known:
            return at, self._known[at]
        return at, float(np.interp(at, xs, fs, math.nan, math.nan)) if xs.size else math.nan

    def circle(self, centre: Vector, radius: float, style: Style, until: str = "step") -> None:
        self.panel.box((centre[0] - radius, centre[0] + radius, -math.inf, math.inf), style, until)

    def model(self, function: Function, centre: Vector, radius: float, style: Style, until: str = "step") -> None:
        steps = np.linspace(-radius, radius, 61)
        self.panel.line(np.column_stack([centre[0] + steps, function(steps[:, None])]), style, until)

    def _draw_terrain(self, terrain: _Terrain, closeups: list[Window], affordable: int) -> None:
        samples, style = self._graph(terrain.name, terrain.function), terrain.style
        if not samples:
            return
        xs, values = samples["x"], samples["values"]
        if style.levels is None:
            look = style._replace(colour="muted", width=2) if style.relief else style
            self.panel.line(np.column_stack([xs, values]), look, "terrain")
        else:  # level sets and shading stand upright
            low, high = self.panel.views[0][1][2:]
            window = (xs[0], xs[-1], 2 * low - high, 2 * high - low)
            self.panel.grid(window, np.array([values, values]), style, "terrain", terrain.shade)


class RootMap(CurveMap):
    """For one equation: the graph of F itself, with its zero level in view."""

    def __init__(self, scene: Scene, run: Recording, plane: Plane, sampler: Sampler) -> None:
        super().__init__(scene, run, plane, sampler)
        self.panel.y_label = "F"
        if self.panel.views:
            left, right, bottom, top = self.panel.views.pop()[1]
            margin = 0.12 * (max(top, 0) - min(bottom, 0))
            self.panel.view(left, right, min(bottom, -margin), max(top, margin))

    def _heights(self, run: Recording) -> tuple[dict[str, Matrix], dict[float, float]]:
        known = {float(e.x[0]): float(e.g[0]) for e in run.events if type(e) is Iteration and e.g is not None}
        return self._graph("F0", partial(self.sampler.residual, 0)), known
