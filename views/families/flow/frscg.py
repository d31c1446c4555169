"""Scaled Fletcher-Reeves: the two parts of each direction, and the test that restarts it."""

import math

import numpy as np

from ....problems.vectors import norm
from ....solvers import events as ev
from ...numbers import change, num
from ...scene import Panel, Style, styles
from ...story import looks
from ...story.state import distance
from .searching import SearchStory
from .sketch import DOWNHILL

_GRADIENT_PART = Style("orange", "scaled gradient −θg", width=2, z=1)
_MOVE_PART = Style("gold", "share of the last move, βs", width=2, z=1)
_LAST_MOVE = Style("gold", "last move s", width=6, alpha=0.5, z=-2)
_OLD_GRADIENT = Style("pink", "the −g before", width=2, z=2)
_BAND = Style("good", "no restart if it ends here", width=1, fill=0.16, z=-2)
_DROPPED = Style("bad", "dropped d", width=1.4, dash="dash")
_KEPT = Style("ink", "d kept", size=2.5)
_RESTART = Style("orange", "restart", shape="square", size=3.5)
_SCALE = Style("orange", size=2, ghost=True)


class FrscgStory(SearchStory):
    _mixed: ev.Model | None = None
    """This iteration's conjugate direction, unless it was dropped."""
    _overlap = math.nan

    def _overlaps(self) -> Panel:
        chart = self.chart("overlaps", "Overlap of g with the g before", log=True, page=60)
        if not chart.layers:
            chart.level(self.option("restart_overlap"), styles.THRESHOLD._replace(pin=True), "end", "ω")
        return chart

    def draw_model(self, event: ev.Model) -> None:
        self.aim = event.array("direction")
        if event.kind != "line":
            self._mixed = event
            self._draw_sum(event)
            return
        g = self.iterate.g if self.iterate and self.iterate.g is not None else np.empty(0)
        if self.sketch.begin(event.centre, g, self.aim, reach := self.reach()):
            self.sketch.downhill(g, 0.7 * reach)
        super().draw_model(event)
        if self._mixed:
            self._overlaps().point(self.k, max(self._overlap, 1e-8), _KEPT, "end")

    def _scale(self, model: ev.Model) -> tuple[float, float]:
        """The search rescales d, so its own length means nothing. Returns the factor that draws it about as long as
        the last move, and that move's length."""
        moved = distance(model.centre, self.previous.x) if self.previous else math.nan
        return moved / (max(norm(self.aim), model.number("gradient_part")) or math.nan), moved

    def _draw_sum(self, model: ev.Model) -> None:
        g, (scale, reach) = model.gradient, self._scale(model)
        assert g is not None
        if self.sketch.begin(model.centre, g, self.aim, reach):
            knee, d = -scale * model.number("theta") * g, scale * self.aim
            self.sketch.arrow(knee, _GRADIENT_PART, "−θg")
            self.sketch.arrow(d, _MOVE_PART, "βs", tail=knee)
            self.sketch.pointer(d, styles.STEP, "d")
        if self.previous and self.n > 1:
            self.map.line([self.previous.x, model.centre], _LAST_MOVE, "sketch")

    def draw_test(self, event: ev.Test) -> None:
        super().draw_test(event)
        if event.name == "overlap":
            self._overlap = event.left
            self._overlaps().point(self.k, max(event.left, 1e-8), looks.TRIAL)
            self._draw_overlap(event.right)
        elif event.name == "downhill" and self._mixed:
            self._draw_sum(self._mixed)

    def _draw_overlap(self, allowed: float) -> None:
        """Both gradients to one scale. The test passes if the old one ends in a band across the new one."""
        if not (self._mixed and self.previous and self.iterate) or self.iterate.g is None or self.previous.g is None:
            return
        g, old, reach = self.iterate.g, self.previous.g, self._scale(self._mixed)[1]
        if self.sketch.begin(self.iterate.x, g, -old, reach) and self.n > 1:
            scale = -reach / max(norm(g), norm(old))
            self.sketch.pointer(scale * g, DOWNHILL._replace(width=2), "−g")
            self.sketch.pointer(scale * old, _OLD_GRADIENT, "−g before")
            along, across = min(allowed, 1e3) * scale * g, 1.2 * reach * self.sketch.across(g)
            self.sketch.region(np.array([along + across, along - across, -along - across, across - along]), _BAND)

    def draw_safeguard(self, event: ev.Safeguard) -> None:
        model, self._mixed = self._mixed, None
        if event.name == "steepest-descent" and model and model.gradient is not None:
            self._overlaps().point(self.k, max(self._overlap, 1e-8), _RESTART, "end")
            scale, reach = self._scale(model)
            if self.sketch.begin(model.centre, model.gradient, self.aim, reach):
                self.sketch.arrow(scale * self.aim, _DROPPED)
                self.sketch.pointer(-reach / norm(model.gradient) * model.gradient, styles.STEP, "new d")

    def draw_parameter_change(self, event: ev.ParameterChange) -> None:
        self.chart("scales", "Scale θ", log=True).series(self.k + 1, event.new, _SCALE)

    def say_model(self, event: ev.Model) -> str:
        if event.kind != "line":
            return (
                f"The new direction d has two parts: −θg, straight downhill, and β = {num(event.number('beta'))} times "
                "the last move s. The aim is to keep what that move has gained."
            )
        if not self.k:
            return "There is no last move yet, so d = −g. A line search picks t, starting with a step of length 1."
        kept = "Both tests hold, so d is kept. " if self._mixed else ""
        return f"{kept}A line search picks the step length t along d, starting with a step as long as the last move."

    def say_test(self, event: ev.Test) -> str:
        if event.name == "overlap":
            near = "near enough to that" if event.passed else "too far from that"
            return (
                "On a quadratic, with exact searches, each gradient is at a right angle to the one before, and their "
                f"overlap is 0. Here it is {num(event.left)}: {near}."
            )
        if event.name == "downhill":
            angle = num(math.degrees(np.arccos(np.clip(event.left, -1, 1))), 4 if abs(event.left) < 0.02 else 2)
            return f"d is at {angle}° to straight downhill. To lead down well enough, the angle must be under 89.94°."
        return super().say_test(event)

    def say_parameter_change(self, event: ev.ParameterChange) -> str:
        moves = change(event.old, event.new)
        return f"The move s changed the gradient by y. The scale θ = sᵀs/sᵀy, one over the curvature along s, {moves}."

    def say_safeguard(self, event: ev.Safeguard) -> str:
        if event.name == "scale-kept":
            return "Rounding hides the curvature along this move, so the scale θ stays as it is."
        why = "The last move is no longer a good guide" if event.facts["cause"] == "overlap" else "d is of no use"
        return f"{why}, so the method restarts: it drops βs and goes straight downhill."
