"""A sum of squares as its owner sees it: the data with the current curve, or else the residuals."""

import math

import numpy as np

from ...problems.kinds import LeastSquares
from ...problems.vectors import Matrix, Vector
from ...solvers.engine.recording import Recording
from ..scene import Scene, Style, styles
from ..scene.fitting import padded
from .sampling import Sampler, Samples

_DATA = Style("ink", "data", size=3, z=3)
_CURVE = Style("blue", "curve now", width=2.2, z=1)
_TRIED = Style("orange", "trial's curve", width=1.8, dash="dash", z=2)
_MISS = Style("bad", "residuals", width=1.4)
_TIP = Style("bad", size=3, z=2)
_POINTS = 120
_MOST_NUMBERS = 150_000
"""What all curves and residuals of one run may add to its scene. The last iterate is always drawn."""


class FitPicture:
    def __init__(self, scene: Scene, run: Recording, sampler: Sampler) -> None:
        self._scene, self._sampler, self._left = scene, sampler, _MOST_NUMBERS
        self._problem = run.problem if isinstance(run.problem, LeastSquares) else None
        self._data = sampler.remembered("fit data", self._read_data)
        self.panel = scene.panel("fit", "The data and the curve" if self._data else "Residuals", "detail")
        if self._data:
            names = "".join(map(chr, self._data["names"].astype(int).clip(32, 0xD7FF).tolist()))
            self.panel.x_label, _, self.panel.y_label = names.partition(" ")
        else:
            self.panel.x_label, self.panel.whole_x, self.panel.legend = "number of the residual", True, False
        self._size = 0.0

    def begin(self) -> None:
        if self._data:
            t, y = self._data["t"], self._data["y"]
            for place in zip(t.tolist(), y.tolist(), strict=True):
                self.panel.point(*place, _DATA if t.size < 60 else _DATA._replace(size=1.8), "end")

    def show(self, x: Vector, last: bool) -> None:
        """The fit at an iterate."""
        self._scene.end("fit")
        samples = self._sample(x, last, with_residuals=True)
        if not samples:
            self.panel.note("Not drawn this far into the run.", "fit")
        elif self._data:
            self.panel.line(samples["curve"], _CURVE, "fit")
            self.panel.line(_stems(self._data["t"], self._data["y"], samples["at"]), _MISS, "fit")
            self._frame(samples["at"])
        else:
            self._show_residuals(samples["r"])

    def offer(self, x: Vector) -> None:
        """The curve of a trial."""
        if self._data and (samples := self._sample(x, False, with_residuals=False)):
            self.panel.line(samples["curve"], _TRIED, "trial")

    def _frame(self, fitted: Vector) -> None:
        """The data, and as much of the curve as leaves them readable."""
        t, y = self._data["t"], self._data["y"]
        low, high = padded(y, margin=0.25)
        if not low <= fitted.min() <= fitted.max() <= high:
            near = fitted[np.isfinite(fitted)].clip(2 * low - high, 2 * high - low)
            low, high = padded(np.append(y, near), margin=0.08)
        window = (*padded(t, margin=0.06), low, high)
        if not self.panel.views or self.panel.views[-1][1] != window:
            self.panel.view(*window)

    def _show_residuals(self, r: Vector) -> None:
        i, size = np.arange(1.0, r.size + 1), float(np.abs(r).max())
        self.panel.line(_stems(i, 0 * r, r), _MISS._replace(width=3 if r.size < 40 else 1.2), "fit")
        self.panel.level(0, styles.THRESHOLD, "fit")
        for place in zip(i.tolist(), r.tolist(), strict=True) if r.size < 40 else ():
            self.panel.point(*place, _TIP, "fit")
        # The scale stays a while, so that they are seen to shrink.
        if size > self._size or 0 < size < self._size / 10 or not self.panel.views:
            self._size = size or 1.0
            self.panel.view(0.4, r.size + 0.6, -1.15 * self._size, 1.15 * self._size)

    def _read_data(self) -> Samples:
        curve = self._problem.curve if self._problem else None
        if curve is None:
            return {}
        return {"t": curve.t, "y": curve.y, "names": np.array([ord(c) for c in " ".join(curve.names)], dtype=float)}

    def _sample(self, x: Vector, last: bool, with_residuals: bool) -> Samples:
        def compute() -> Samples:
            problem = self._problem
            if problem is None or not x.size or (self._left <= 0 and not last):
                return {}
            if problem.curve is None:
                r = problem.r(x)
                self._left -= max(6 * r.size, _MOST_NUMBERS // max(1, self._sampler.affordable(0.5)))
                return {"r": r} if r.size < _MOST_NUMBERS // 20 else {}
            curve = problem.curve
            t = np.linspace(curve.t.min(), curve.t.max(), _POINTS)
            self._left -= 2 * _POINTS + 6 * curve.t.size * with_residuals
            samples = {"curve": np.column_stack([t, curve.at(x, t)])}
            return samples | {"at": curve.at(x, curve.t)} if with_residuals else samples

        return self._sampler.remembered(f"fit {self._scene.clock.step}", compute)


def _stems(x: Vector, start: Vector, end: Vector) -> Matrix:
    """Upright strokes, as one line with breaks."""
    return np.column_stack([x, start, x, end, x * math.nan, x * math.nan]).reshape(-1, 2)
