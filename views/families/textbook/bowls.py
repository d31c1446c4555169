"""The quadratic model of a line-search method: its contours around its minimum, and its curvatures over the run."""

import math
from typing import Literal

import numpy as np

from ....problems.kinds import Objective
from ....problems.vectors import Matrix, Vector, norm
from ....solvers import events as ev
from ....solvers.textbook.newton import model_step
from ...pictures.sampling import Samples
from ...scene import Style, styles
from ...story import Story, looks
from ...story.state import quadratic

MOST_N = 50
"""Up to this n, the eigenvalues of every model are cheap enough to show."""
_RIM = Style("orange", "model", width=2, fill=0.1, z=-3)
_INSIDE = Style("orange", width=1, z=-3)
_OLD_SHAPE = Style("muted", "shape before", width=1.6, dash="dash", z=-3)
_LEVEL_POINT = Style("orange", "plain Newton point", shape="square", size=4.5, hollow=True, z=3)
_CURVATURE = Style("orange", size=1.5, ghost=True)
_NEGATIVE = Style("bad", "negative", shape="triangle", size=4, z=2)
_TRUE = Style("muted", "Hessian", size=0, dash="dash", ghost=True)
_TURN = np.linspace(0, 2 * math.pi, 48, endpoint=False)
CIRCLE = np.column_stack([np.cos(_TURN), np.sin(_TURN)])


def extremes(model: ev.Model) -> tuple[float, float]:
    """The model's least and greatest curvature."""
    values = np.linalg.eigvalsh(np.atleast_2d(np.asarray(model.curvature, dtype=float)))
    return float(values[0]), float(values[-1])


def _level_point(g: Vector, B: float | Matrix) -> tuple[Vector, bool]:
    """The step to where the model's slope is zero (NaN if nowhere), and whether that is its minimum."""
    if not isinstance(B, np.ndarray):
        return -g / B, True
    if (step := model_step(g, B)) is not None:
        return step, True
    try:
        return np.asarray(np.linalg.solve(B, -g), dtype=np.float64), False
    except np.linalg.LinAlgError:
        return g * math.nan, False


class BowlStory(Story):
    matrix: Literal["", "exact", "learnt"] = ""
    """Where the model's curvature comes from, if it is a matrix."""
    no_minimum = False
    """Whether the latest model is not a bowl."""
    _shape: Matrix | None = None
    """The half-axes of the latest model's contours on the map, one a row, for a rise of 1/2 above its minimum."""

    def draw_bowl(self, model: ev.Model) -> None:
        """It stays through the line search that follows."""
        assert model.gradient is not None and model.curvature is not None
        self.scene.end("bowl")
        self.expire("bowl")
        step, lowest = _level_point(model.gradient, model.curvature)
        self.no_minimum = not lowest
        reach = norm(step) if math.isfinite(norm(step)) else self.reach()
        if self.n == 1:
            self.map.model(lambda d: model.f + quadratic(model, d), model.centre, 2.2 * reach, styles.MODEL, "bowl")
        elif lowest:
            self._draw_ellipses(model, step)
        else:
            self.map.model(lambda d: quadratic(model, d), model.centre, 1.5 * reach, styles.MODEL, "bowl")
            self.map.point(model.centre + step, _LEVEL_POINT, "bowl")
            self.map.focus(model.centre, 1.15 * reach)
        if model.line == "model" and self.matrix and self.n <= MOST_N:
            self._draw_curvatures(model)

    def _draw_ellipses(self, model: ev.Model, step: Vector) -> None:
        """With more than two variables these are the shadows that the model's contours cast on the map's plane."""
        assert model.gradient is not None
        rim = _RIM if self.n == 2 else styles.labelled(_RIM, "model's shadow")
        B, panel, bottom = model.curvature, self.map.panel, model.centre + step
        middle, scale = np.array(self.map.xy(bottom))[:, None], math.sqrt(abs(float(model.gradient @ step)))
        if not math.isfinite(scale):
            return
        if isinstance(B, np.ndarray):
            basis = self.map.plane.basis
            spread, axes = np.linalg.eigh(basis @ np.linalg.solve(B, basis.T))
            shape = (axes * np.sqrt(np.abs(spread))).T
            ring = scale * (CIRCLE @ shape).T
            panel.outline(middle + ring, rim, "bowl")
            panel.outline(middle + ring[:, ::2] / 2, _INSIDE, "bowl")
        else:
            shape = np.eye(2) / math.sqrt(B or 1.0)
            self.map.circle(bottom, norm(step), rim, "bowl")
            self.map.circle(bottom, norm(step) / 2, _INSIDE, "bowl")
        reach = scale * max(map(norm, shape))
        if model.line == "update" and self._shape is not None:
            # At the same greatest width, so that only the change of shape shows.
            before = self._shape * (reach / max(map(norm, self._shape)))
            panel.outline(middle + (CIRCLE @ before).T, _OLD_SHAPE)
            if self.trials:
                self.map.arrow(self.trials[-1].origin, model.centre, styles.labelled(styles.STEP, "step s"), "step")
        self._shape = shape
        self.map.point(bottom, looks.BOTTOM, "bowl")
        self.map.focus(bottom, min(reach, 2.5 * norm(step)))

    def _draw_curvatures(self, model: ev.Model) -> None:
        learnt = self.matrix == "learnt"
        chart = self.chart("curvatures", "Least and greatest curvature", log=True)
        for key, value in zip(("least", "greatest"), extremes(model), strict=True):
            if value:
                chart.series(self.k, abs(value), _CURVATURE._replace(key=key, label="model B" * learnt))
            if value < 0:
                chart.point(self.k, -value, _NEGATIVE, "end")
        for key, value in zip(("least", "greatest"), self.true_curvatures() if learnt else (), strict=False):
            chart.series(self.k, float(value) if value > 0 else math.nan, _TRUE._replace(key=key))

    def true_curvatures(self) -> list[float]:
        """The Hessian's least and greatest eigenvalue at x, or nothing where they are not known."""
        known = (
            self.sampler.remembered("hessian extremes", self._true_extremes).get("values") if self.n <= MOST_N else None
        )
        return known[self.k].tolist() if known is not None and self.k < len(known) else []

    def _true_extremes(self) -> Samples:
        """The Hessian's least and greatest eigenvalue at the first iterates, where it is ours and so cheap."""
        problem = self.run.problem
        if not (isinstance(problem, Objective) and problem.functions.second and problem.functions.batch):
            return {}
        values = np.full((min(self.run.iterations + 1, 500), 2), math.nan)
        for event, (k, _, _) in zip(self.run.events, self.run.counts, strict=True):
            if type(event) is ev.Iteration and k < len(values) and event.x.size:
                hessian = problem.hess(event.x)
                values[k] = np.linalg.eigvalsh(hessian)[[0, -1]] if np.isfinite(hessian).all() else math.nan
        return {"values": values}
