"""L-BFGS: the bowl that its stored moves imply. The method itself never forms that matrix."""

import math

import numpy as np

from ....problems.vectors import Vector, norm
from ....solvers import events as ev
from ...numbers import num
from ...scene import styles
from ...story import Tried, looks
from ...story.state import quadratic
from .memory import MemoryStory


def bfgs_model(model: ev.Model, moves: list[tuple[ev.Model, ev.Model]]) -> ev.Model | None:
    """The model with its matrix written out, if the trace still has every move that it was built from."""
    pairs: list[tuple[Vector, Vector]] = []
    for old, new in moves:
        if old.gradient is None or new.gradient is None or not (old.centre.size and new.centre.size):
            return None
        pairs.append((new.centre - old.centre, new.gradient - old.gradient))
    if len(pairs) != model.number("pairs") or not model.centre.size:
        return None
    base = pairs[-1][1].dot(pairs[-1][1]) / pairs[-1][0].dot(pairs[-1][1]) if pairs else 1.0
    rows, weights = np.zeros((2 * len(pairs), model.centre.size)), np.zeros(2 * len(pairs))
    for i, (s, y) in enumerate(pairs):
        Bs = base * s + (weights * rows.dot(s)).dot(rows)
        rows[2 * i], rows[2 * i + 1], weights[2 * i], weights[2 * i + 1] = y, Bs, 1 / s.dot(y), -1 / s.dot(Bs)
    return ev.Model(model.line, model.centre, model.f, model.gradient, float(base), rows, weights)


class LbfgsStory(MemoryStory):
    _turn = math.nan
    """The angle between d and -g, in degrees."""
    _informed = False
    """Whether B holds any move."""

    def draw_model(self, event: ev.Model) -> None:
        if event.kind == "line":
            super().draw_model(event)
            self._draw_prediction()
            return
        self.draw_memory(event, self.k)
        g, self.aim, self._informed = event.gradient, event.array("direction"), event.number("pairs") > 0
        assert g is not None
        reach, self._turn = norm(self.aim) if self._informed else 1.0, math.nan
        if not self.sketch.begin(event.centre, g, self.aim, reach):
            return
        self._turn = math.degrees(np.arccos(np.clip(-(g / norm(g)) @ self.aim / norm(self.aim), -1, 1)))
        if bowl := bfgs_model(event, self.moves):
            self.sketch.model(lambda steps: quadratic(bowl, steps) + (event.f if self.n == 1 else 0.0), 1.5 * reach)
        self.sketch.downhill(g, 0.7 * reach)
        self.sketch.point(self.aim, looks.BOTTOM)

    def _draw_prediction(self) -> None:
        """Along d the model is a parabola with its lowest point at t = 1."""
        if self.model and self._informed:
            slope = self.model.number("slope")
            self.slices.parabola(self.model.f, slope, -slope, styles.MODEL_CURVE)

    def draw_slice(self, tried: Tried) -> None:
        before = self.slices.span
        super().draw_slice(tried)
        if self.slices.span != before:
            self._draw_prediction()

    def draw_verdict(self, event: ev.Verdict) -> None:
        super().draw_verdict(event)
        if event.accepted:
            self.chart("lengths", "Accepted step length t", log=True).series(
                self.k, self.trials[-1].event.t or 1, looks.HISTORY
            )

    def say_model(self, event: ev.Model) -> str:
        if event.kind != "line":
            return (
                self.matrix_words(event)
                + " How the gradient changed on the way stands in for second derivatives." * self._informed
            )
        if not self._informed:
            return (
                "So d = −g, straight downhill. A line search picks the step length t, starting with a step of length 1."
            )
        turn = f", at {num(self._turn, 2)}° to straight downhill" if self.n > 1 and self._turn >= 0.1 else ""
        return f"d leads to the model's minimum{turn}. A line search picks the step length t, starting at t = 1."
