"""HTSA: the circle that h implies, the gradients of the subspace step, and the rescue."""

import math
from collections import deque

import numpy as np

from ....problems.errors import counted
from ....problems.vectors import Vector, norm
from ....solvers import events as ev
from ....solvers.engine.recording import Recording
from ....solvers.events import Reason
from ...numbers import apart, num
from ...pictures.plane import PlaneChoice
from ...scene import Style, styles
from ...scene.fitting import padded
from ...story import Tried
from .implicit import ImplicitStory

_CIRCLE = styles.REGION._replace(label="radius Δ = ‖d‖")
_GRADIENT = Style("pink", "−g, so many moves ago", width=1.6, z=1)
_SHARE = Style("pink", width=1, fill=0.45)
_PROMISED = Style("orange", width=1.2, dash="dot")
_RESCUE = Style("blue", "after a rescue", shape="triangle", size=4.5, z=2)


class HtsaStory(ImplicitStory):
    def __init__(self, run: Recording, choice: PlaneChoice) -> None:
        super().__init__(run, choice)
        del self.scene.panels[self.ratios.id]  # the gauge shows r, and its history steers nothing here
        self._mix = self.scene.panel("mix", "What d is mixed from", self.slices.panel.slot, whole_x=True, legend=False)
        self._mix.x_label = "moves ago"
        self._recent: deque[ev.Model] = deque(maxlen=int(self.option("past_gradients")) + 1)

    def move_ends(self) -> float:
        return 0.5 if self.trials and self.trials[-1].event.line == "flow" else 1.0

    def _rescues_a_trial(self) -> bool:
        """At the start of a rescue: whether it searches along a step that was just rejected."""
        return type(self.run.events[self.step - 1]) is ev.Verdict

    def draw_model(self, event: ev.Model) -> None:
        self.scene.end("ticks", "region", "trial")
        self.region = None
        if event.kind == "line" and not (self.sketch.apart and self._rescues_a_trial()):
            self.sketch.end()
        super().draw_model(event)
        if event.kind != "line":
            self._recent.append(event)
        if event.line == "subspace":
            self._move_on(event.centre)
            self._draw_gradients(event)
            self._draw_mix(event)

    def skim(self, event: ev.Event) -> None:
        super().skim(event)
        if type(event) is ev.Model and event.kind != "line":
            self._recent.append(event)
            if event.line == "subspace":
                self.map.series(event.centre, styles.PATH)

    def _move_on(self, x: Vector) -> None:
        """The flow step's point is now x, though the iteration is not over."""
        self.scene.end("iteration", f"judged {len(self.trials) - 1}")
        self.map.series(x, styles.PATH)
        self.map.point(x, styles.CURRENT, "iteration")

    def _draw_gradients(self, model: ev.Model) -> None:
        """A fan of the gradients' directions at x, numbered by how many moves ago each was found."""
        trial, g = self.ahead(ev.Trial, 2), model.gradient
        assert g is not None
        self.aim = trial.x - model.centre if trial and trial.x.size and model.centre.size else np.empty(0)
        reach = norm(self.aim)
        if not self.sketch.begin(model.centre, g, self.aim, reach):
            return
        if self.arc and not self.sketch.apart:
            self.draw_bowl(model, self.arc, reach)
        for age, past in enumerate(reversed(self._recent)):
            if past.gradient is not None and past.gradient.size and (size := norm(past.gradient)) > 0:
                self.sketch.pointer(-0.7 * reach / size * past.gradient, _GRADIENT, str(age))
        self.sketch.arrow(self.aim, styles.STEP, "d", "step")

    def _draw_mix(self, model: ev.Model) -> None:
        self.scene.end("mix")
        mix, lengths = model.array("mix"), model.array("lengths")
        if mix.size and lengths.size:
            parts = -(mix * lengths)[::-1]
            for age, part in enumerate(parts.tolist()):
                self._mix.box((age - 0.35, age + 0.35, min(part, 0), max(part, 0)), _SHARE, "mix")
            self._mix.level(0, styles.THRESHOLD, "mix")
            self._mix.note("distance along each −g", "mix")
            self._mix.view(-0.6, self.option("past_gradients") + 0.6, *padded(np.append(parts, 0.0)))

    def draw_region(self, event: ev.Region) -> None:
        self.sketch.circle(event.radius, _CIRCLE, "region")
        self.draw_time_step()

    def model_along(self, tried: Tried) -> tuple[float, float]:
        if tried.event.line != "second" or self.model is None or self.model.gradient is None:
            return super().model_along(tried)
        z = self.model.array("mix")
        if not (z.size and self.aim.size):
            return math.nan, math.nan
        slope = float(self.model.gradient @ self.aim)
        return slope, -slope - float(z @ z) / self.h  # z' times the subspace system

    def draw_ratio(self, event: ev.Test) -> None:
        super().draw_ratio(event)
        self.slices.panel.level(self.origin_f - event.number("predicted"), _PROMISED, "slice", "promised")

    def draw_parameter_change(self, event: ev.ParameterChange) -> None:
        super().draw_parameter_change(event)
        if event.line == "reset":
            self.times.point(self.k + 1, event.new, _RESCUE, "end")

    def say_model(self, event: ev.Model) -> str:
        if event.kind == "line":
            if self._rescues_a_trial():
                return (
                    "The rejected d still points downhill, so it is not thrown away. A line search looks for a good "
                    "step length t along it."
                )
            return "A line search looks for a good step length t along the flow step d."
        if event.line == "model":
            return f"{self.matrix_words(event)} {self.arc_words()}"
        count = event.array("mix").size
        if count == 1:
            return "The second step may use only the current gradient, so it follows −g."
        which = f"the last {counted(count, 'gradient')}" if count else "the last few gradients"
        return (
            f"From the new x, a second step d is mixed from {which}, which are already paid for. "
            "The model and h choose their weights z."
        )

    def say_region(self, event: ev.Region) -> str:
        where = "within that distance" if self.n == 1 else "in the circle of that radius"
        length = f"Its length is Δ = {num(event.radius)}"
        return f"{self.step_words()}. {length}, and it ends at the model's lowest point {where}."

    def say_trial(self, event: ev.Trial) -> str:
        found = self.value_at(self.trials[-1])
        if event.facts.get("reused"):
            return f"t = 1 is the rejected trial itself, so it costs no new evaluation: {found}"
        if event.line == "rescue":
            return super().say_trial(event)
        if event.line == "flow":
            return f"Try the flow step: {found}{self.flow_words}"
        return f"Try the second step, from the subspace of recent gradients: {found}"

    def say_test(self, event: ev.Test) -> str:
        if event.name == "small gradient":
            return "The gradient is already within the tolerance, so there is no need for a second step."
        if event.name != "ratio":
            return super().say_test(event)
        actual = event.number("actual")
        return (
            f"The model, damped by I/h, promised a fall of {num(event.number('predicted'))}, and f "
            f"{'fell' if actual >= 0 else 'rose'} by {num(abs(actual))}. Actual over promised is the ratio r = "
            f"{num(event.left)}."
        )

    def say_verdict(self, event: ev.Verdict) -> str:
        tests = self.trials[-1].tests
        if event.reason in (Reason.GOOD_RATIO, Reason.POOR_RATIO) and tests:
            r, bar = apart(tests[-1].left, tests[-1].right)
            if event.accepted:
                return f"The ratio r = {r} is above μ = {bar}, so x moves there."
            return f"The ratio r = {r} is not above μ = {bar}: the model promised much more than f gave."
        return super().say_verdict(event)

    def say_parameter_change(self, event: ev.ParameterChange) -> str:
        if event.line == "grow":
            return f"Both steps passed, so {self.time_words(event)}."
        shrunk, floor = apart(event.number("shrunk"), event.number("floor"))
        return (
            f"After a rescue, h is the larger of τ₁h = {shrunk} and c/‖g‖ = {floor}, the time that the flow needs to "
            f"cover a distance c. So {self.time_words(event)}."
        )

    def say_safeguard(self, event: ev.Safeguard) -> str:
        if event.name == "no-subspace-step":
            return "The gradients give no usable step downhill, so the rescue takes a new flow step as its direction."
        return super().say_safeguard(event)
