"""Methods that remember their last move: the kept part and the new push, as arrows head to tail."""

import math

import numpy as np

from ....problems.vectors import Vector, norm
from ....solvers import events as ev
from ...numbers import num
from ...pictures.map import Map
from ...scene import Style
from ...story import Story, Tried
from .descent import DescentStory

_KEPT = Style("violet", width=2.2, z=2)
_PUSH = Style("orange", width=2.2, z=2)
_DOWNHILL = Style("muted", "straight downhill", width=1.4, z=1)
_AHEAD = Style("violet", "gradient taken here", shape="diamond", size=5, hollow=True, z=3)


def _draw_parts(map: Map, x: Vector, kept: Vector, push: Vector, names: tuple[str, str], until: str) -> None:
    if not (x.size and kept.size and push.size):
        return
    if kept.any():
        map.arrow(x, x + kept, _KEPT._replace(label=names[0]), until)
    map.arrow(x + kept, x + kept + push, _PUSH._replace(label=names[1]), until)
    map.focus(x, max(norm(kept), norm(kept + push)))


class ConjugateStory(DescentStory):
    modelled = False
    _kept: Vector | None = None
    """βd, unless the direction is straight downhill."""

    def read(self, event: ev.Event) -> None:
        super().read(event)
        if type(event) is ev.Model and event.kind == "conjugate":
            self._kept = event.array("kept") if event.number("beta") else None
        elif type(event) in (ev.Iteration, ev.Safeguard):
            self._kept = None

    def draw_model(self, event: ev.Model) -> None:
        super().draw_model(event)
        if trial := self.ahead(ev.Trial):
            self._draw_sum(trial)

    def draw_trial(self, event: ev.Trial) -> None:
        super().draw_trial(event)
        self._draw_sum(event)

    def _draw_sum(self, trial: ev.Trial) -> None:
        """Both parts of d, at the scale of this trial."""
        self.scene.end("parts")
        self.expire("parts")
        if trial.t and self.iterate and (g := self.iterate.g) is not None:
            kept = 0 * g if self._kept is None else self._kept
            names = "β·(last d), times t", "−g, times t"
            _draw_parts(self.map, self.iterate.x, trial.t * kept, -trial.t * g, names, "parts")

    def row(self, event: ev.Iteration) -> dict[str, str]:
        model = self.ahead(ev.Model, 3)
        return {"β": num(model.number("beta"), 6) if model and model.kind == "conjugate" else ""}

    def say_direction(self, line: ev.Model) -> str:
        if self._kept is None:
            return "Nothing is kept from earlier steps, so d = −g points straight downhill."
        return "d is the sum of the two arrows: a share of the last direction, and straight downhill."

    def say_model(self, event: ev.Model) -> str:
        if event.kind == "line":
            return super().say_model(event)
        if self._kept is None:
            return "β = 0, so the last direction is dropped."
        return (
            f"The gradients here and before give β = {num(event.number('beta'), 4)}, the share of the last direction "
            "to keep. On a quadratic, with exact searches, this share leaves the earlier steps' work intact."
        )

    def say_safeguard(self, event: ev.Safeguard) -> str:
        if event.name == "negative-beta":
            return f"The formula gives a negative β, {num(event.number('estimate'))}, so the method restarts."
        if event.name == "not-downhill":
            return "With the formula's β, the direction would not lead downhill, so the method restarts."
        return super().say_safeguard(event)


class MomentumStory(Story):
    names = "kept: βv", "push: −t·gradient"

    def draw_model(self, event: ev.Model) -> None:
        if event.kind == "move":
            kept = event.array("kept")
            _draw_parts(self.map, event.centre, kept, event.array("push"), self.names, "iteration")
            if "ahead" in event.facts and kept.size:
                self.map.point(event.centre + kept, _AHEAD, "iteration")

    def draw_trial(self, event: ev.Trial) -> None:
        super().draw_trial(event)
        if self.model and (kept := self.model.array("kept")).size:
            self.map.focus(self.model.centre, max(norm(kept), self.trials[-1].length))

    def draw_slice(self, tried: Tried) -> None:
        super().draw_slice(tried)
        self.slices.hold(tried.event.f)

    def say_model(self, event: ev.Model) -> str:
        kept, push = event.array("kept"), event.array("push")
        if not kept.size:
            return "The move is a share of the last one, plus a push against the gradient."
        if not kept.any():
            return "There is no earlier move to keep, so the move is only the push −t·g, straight downhill."
        where = "the gradient where that leads" if "ahead" in event.facts else "the gradient"
        effect = "works against it" if kept @ push < 0 else "adds to it" if kept @ push > 0 else "does not oppose it"
        return (
            f"The share β = {num(self.option('momentum'))} of the last move is kept. "
            f"The push, t times {where} but downhill, {effect}."
        )


class AdamStory(MomentumStory):
    names = "from earlier gradients", "from this gradient"

    def draw_model(self, event: ev.Model) -> None:
        super().draw_model(event)
        g = self.iterate.g if self.iterate else None
        if event.kind == "move" and self.n > 1 and g is not None and g.size and math.isfinite(length := self.reach()):
            self.map.arrow(event.centre, event.centre - 0.8 * length / norm(g) * g, _DOWNHILL, "iteration")

    def say_model(self, event: ev.Model) -> str:
        if event.kind == "averages":
            return "The gradient g joins the running average m. Its square, variable by variable, joins the average v."
        text = "Both averages began at 0, and are scaled up to make good that start."
        if not (sizes := np.sqrt(event.array("square_corrected"))).size:
            return text
        low, high = num(float(sizes.min())), num(float(sizes.max()))
        spread = f"is {low}" if low == high else f"runs from {low} to {high}"
        return f"{text} Each variable's step is divided by √v̂, the usual size of its own slope, which {spread}."
