"""The model beside the true function: two panels with one window, so that a good model looks like f's twin."""

import math

import numpy as np

from ....problems.about import Window
from ....problems.vectors import Matrix, Vector
from ....solvers.derivative_free.model import RbfModel
from ...pictures import tiles
from ...pictures.map import Map
from ...scene import Panel, Scene, Style, styles

_WIDER = 1.6
"""A grid reaches this far past its square window, since a panel is seldom square."""
_SECONDS = 0.7
RING = np.array([(math.cos(angle), math.sin(angle)) for angle in np.linspace(0, 2 * math.pi, 49)])
"""The unit circle, from which a scaled region's ellipse is made."""


def _side(samples: int, models: int, most: int) -> int:
    return int(min(most, max(7, math.sqrt(samples / max(1, models)))))


def _model_panel(scene: Scene) -> Panel:
    return scene.panel("model", "The model m", "detail", equal=True, axes="scale", legend=False)


class BesideCloseup:
    """For two variables. The map's close-up has f, and the model's panel copies its window and its marks."""

    def __init__(self, scene: Scene, on: Map, models: int) -> None:
        assert on.closeup is not None
        self._scene, self._map, self._closeup = scene, on, on.closeup
        self._closeup.title = "The true f"
        self._closeup.note("unseen by the method; yellow is low", "end")
        self.panel = _model_panel(scene)
        self._side = _side(90_000, models, 29)
        self._drawn: tuple[RbfModel | None, Window] | None = None

    def show(self, model: RbfModel | None) -> None:
        """Call this whenever the model or the close-up may have changed."""
        if not self._closeup.views or self._drawn == (model, self._closeup.views[-1][1]):
            return
        left, right, bottom, top = view = self._closeup.views[-1][1]
        self._drawn = model, view
        self._scene.end("beside")
        if model:
            window = tiles.square((left + right) / 2, (bottom + top) / 2, _WIDER * (right - left) / 2)
            # Without f(x), which would swamp the model's small changes near a minimum.
            values = model.values((tiles.lattice(window, self._side) - model.centre) / model.reach)
            self.panel.grid(window, values.reshape(self._side, -1), styles.TERRAIN, "beside")

    def finish(self) -> None:
        """Call this before the map has its terrain, which is the one thing not to copy."""
        self.panel.views = self._closeup.views
        self.panel.layers |= {
            (kind, style): layer
            for (kind, style), layer in self._map.panel.layers.items()
            if kind != "note" and style != styles.SOLUTION
        }


class BesideSection:
    """For more variables. Both are cut by a plane through x that holds the coming step and the model's gradient."""

    def __init__(self, scene: Scene, on: Map, models: int) -> None:
        self._scene, self._sampler = scene, on.sampler
        self._true = scene.panel("section", "The true f", "closeup", equal=True, axes="scale", legend=False)
        self._true.note("shown beside the first model", "beside")
        self.panel = _model_panel(scene)
        self._left = min(on.sampler.affordable(_SECONDS), 130_000)
        self._side = _side(min(self._left, 80_000), models, 21)
        self._basis: Matrix | None = None
        self._centre = np.empty(0)

    def show(self, model: RbfModel | None, step: Vector, reach: float) -> None:
        self._scene.end("beside")
        self._basis = None
        if model is None or not 0 < reach < 1e150:
            self._true.note("not kept for this iteration", "beside")
            return
        downhill = -model.at(np.zeros_like(model.centre))[1]
        Q, R = np.linalg.qr(np.nan_to_num(np.column_stack([step if step.size else downhill, downhill])))
        basis = (Q * np.where(R.diagonal() < 0, -1, 1)).T
        window = tiles.square(0, 0, 1.3 * _WIDER * reach)

        def compute() -> dict[str, Matrix]:
            if self._left < self._side**2:
                return {}
            self._left -= self._side**2
            values = self._sampler.at(self._sampler.f, model.centre, basis, tiles.lattice(window, self._side))
            return {"window": np.array(window), "basis": basis, "values": values.reshape(self._side, -1)}

        samples = self._sampler.remembered(f"section {self._scene.clock.step}", compute)
        side = self._side
        if samples:
            left, right, bottom, top = samples["window"].tolist()
            window, basis, side = (left, right, bottom, top), samples["basis"], len(samples["values"])
            self._true.grid(window, samples["values"], styles.TERRAIN, "beside")
        self._true.note("on a plane through x and the step" if samples else "not sampled at this step", "beside")
        values = model.values(tiles.lattice(window, side) @ basis / model.reach)
        self.panel.grid(window, values.reshape(side, side), styles.TERRAIN, "beside")
        self._basis, self._centre = basis, model.centre
        for panel in (self._true, self.panel):
            panel.view(*tiles.square(0, 0, 1.3 * reach))
            if (model.units == 1).all():
                panel.circle(0, 0, model.radius, styles.REGION, "beside")
            else:
                panel.line(RING / np.linalg.norm(RING @ basis / model.reach, axis=1)[:, None], styles.REGION, "beside")
            panel.point(0, 0, styles.CURRENT, "beside")

    def trial(self, x: Vector, style: Style) -> None:
        if self._basis is not None and x.size:
            u, v = (self._basis @ (x - self._centre)).tolist()
            self._scene.end("beside trial")
            for panel in (self._true, self.panel):
                panel.arrow((0, 0), (u, v), styles.STEP, "beside")
                panel.point(u, v, style, "beside trial" if style is styles.TRIAL else "beside")
