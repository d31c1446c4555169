"""What the slice shows of a trial: the function along its step or its line, with the model and the bar to beat."""

import math

from ...solvers import events as ev
from ..pictures.slices import Slices
from ..scene import Scene, Style, styles
from . import looks
from .state import State, Tried, along, drawable

_EDGE = Style("blue", width=1.4, dash="dash")
_TANGENT = Style("muted", "slope at 0", width=1.1, dash="dot")


class SliceMarks(State):
    value_name = "f"
    """What the value at a point is called."""
    scene: Scene
    slices: Slices

    def draw_slice(self, tried: Tried) -> None:
        """The trial in the slice: on the line being searched, or else on a slice of its own."""
        event, model = tried.event, self.model
        if model and model.kind == "line" and event.t is not None:
            if not self.slices.span[1] / 9 <= event.t <= self.slices.span[1]:
                self.slice_line(model, event.t, event.f)
        else:
            self._slice_step(tried)
        self.mark_in_slice(tried)

    def mark_in_slice(self, tried: Tried) -> None:
        """The trial, until its verdict."""
        self.slices.panel.point(self.place(tried), tried.event.f, looks.TRIAL, f"open {tried.number}")

    def place(self, tried: Tried) -> float:
        """Where a trial stands in the slice."""
        on_line = self.model is not None and self.model.kind == "line" and tried.event.t is not None
        return tried.event.t or 0.0 if on_line else tried.length

    def on_slice(self, tried: Tried) -> bool:
        """Whether the slice on show goes through this trial."""
        return tried.event.role == "step" and (tried is self.trials[-1] or tried.event.t is not None)

    def _slice_step(self, tried: Tried) -> None:
        length, event, slices = tried.length, tried.event, self.slices
        if not length > 0:
            self.scene.end("slice")
            return
        direction = (event.x - tried.origin) / length
        radius = self.region.radius if self.region else math.inf
        end = 1.2 * (max(radius, length) if radius <= 3 * length else length)
        holds, wishes, predicted = [tried.origin_f], [event.f], None
        if self.model and drawable(self.model):
            slope, bend = along(self.model, direction)
            predicted, lowest = (self.model.f, slope, bend), min(max(-slope / bend, 0), length) if bend > 0 else length
            holds.append(self.model.f + lowest * (slope + lowest * bend / 2))
        if self.reference:
            wishes.append(self.reference.value)
            if event.f <= self.reference.value:  # a rise that the reference allows must be seen to stay under it
                holds.append(event.f)
        span, note = (-0.1 * end, end), "against the distance moved"
        slices.begin(
            tried.origin, direction, span, holds, wishes, note, style=styles.labelled(styles.CURVE, self.value_name)
        )
        if predicted:
            slices.parabola(*predicted, styles.MODEL_CURVE)
        if radius <= end:
            slices.panel.upright(radius, _EDGE, "slice", "Δ")
        if self.reference:
            slices.panel.level(self.reference.value, styles.labelled(styles.REFERENCE), "slice", "R")
        slices.panel.point(0, tried.origin_f, looks.HERE, "slice")

    def slice_line(self, model: ev.Model, t: float, f: float) -> None:
        slices, slope, level = self.slices, model.number("slope"), model.number("level", model.f)
        span, curve = (-0.06 * t, 1.25 * t), styles.labelled(styles.CURVE, self.value_name)
        slices.begin(
            model.centre,
            model.array("direction"),
            span,
            [model.f],
            [f, level],
            "against the step length t",
            style=curve,
        )
        slices.straight(0, model.f, slope, _TANGENT)
        if "c1" in model.facts:
            slices.straight(0, level, model.number("c1") * slope, looks.BAR)
            slices.bar_above(level, looks.PINNED_BAR)
        slices.panel.point(0, model.f, looks.HERE, "slice")
