"""The implicit Euler step of HTSA and IMPBOT: the true flow, the arc of steps, and the time step h."""

import math

import numpy as np

from ....problems.kinds import Objective
from ....problems.vectors import Vector, norm
from ....solvers import events as ev
from ....solvers.engine.recording import Recording
from ...numbers import change, num
from ...pictures.plane import PlaneChoice
from ...pictures.sampling import Samples
from ...scene import Style, styles
from ...story import Tried, looks
from ...story.state import drawable, quadratic
from .arc import ArcShape
from .memory import MemoryStory
from .stream import follow

_FLOW = Style("teal", "gradient flow", width=4, alpha=0.35, z=-4)
_FLOW_FROM_HERE = Style("teal", "flow for time h", width=1.8, dash="dash", z=1)
_FLOW_END = Style("teal", size=3, z=1)
_ARC = Style("violet", "steps d(h)", width=2.2, z=1)
_TICK = Style("violet", size=2.8, z=2)
_TIME = Style("violet", size=2, ghost=True)
_NOW = Style("violet", size=4, z=3, pin=True)
_SECONDS = 0.3
"""What the gradients for the flow from the start may cost, and those for all the flows from later points."""


class ImplicitStory(MemoryStory):
    def __init__(self, run: Recording, choice: PlaneChoice) -> None:
        super().__init__(run, choice)
        self.arc: ArcShape | None = None
        self.h = self.option("time_step")
        self.times = self.radii  # h does the radius's job, so it takes that chart's place
        self.times.title = "Time step h"
        self.flow_words = ""
        """A sentence on the flow from x, if that is on show."""
        self._local_flows = 120

    def _affordable_gradients(self) -> int:
        assert self.run.problem is not None
        return self.sampler.affordable(_SECONDS) // (3 if self.run.problem.functions.first else 2 * self.n)

    def draw_background(self) -> None:
        super().draw_background()
        flow = self.sampler.remembered(f"flow {self.map.plane.key}".strip(), self._flow_from_start)
        if flow:
            style = _FLOW if flow["complete"][0] else _FLOW._replace(label="gradient flow (first part)")
            if self.n == 1:
                self.map.line(np.linspace(flow["places"][0], flow["places"][-1], 80), style._replace(width=8), "end")
            else:
                self.map.panel.line(flow["places"], style, "end")

    def _flow_from_start(self) -> Samples:
        assert isinstance(self.run.problem, Objective)
        left, right, bottom, top = self.map.window
        places, complete = follow(
            self.run.problem.functions.first or self.run.problem.grad,
            self.run.x0,
            self.map.plane.project if self.n > 1 else np.copy,
            time=1e12,
            reach=3 * max(right - left, top - bottom, norm(self.run.x - self.run.x0) if self.run.success else 0),
            accuracy=1e-5 if self.n <= 2 else 1e-4,
            calls=min(self._affordable_gradients(), 4000),
            rest=max(self.option("tol"), 1e-9),
        )
        return {"places": places, "complete": np.array([float(complete)])}

    def _draw_flow_from(self, x: Vector, reach: float) -> None:
        """What the step imitates: the true flow from this point for the time h."""

        def compute() -> Samples:
            assert isinstance(self.run.problem, Objective)
            self._local_flows -= 1
            if self._local_flows < 0 or (calls := min(self._affordable_gradients() // 30, 400)) < 50:
                return {}
            grad = self.run.problem.functions.first or self.run.problem.grad
            places, complete = follow(grad, x, np.copy, time=self.h, reach=3 * reach, accuracy=1e-3, calls=calls)
            return {"places": places, "complete": np.array([float(complete)])}

        self.scene.end("flow")
        flow = self.sampler.remembered(f"flow from {self.step}", compute) if self.n == 2 else {}
        self.flow_words = " The dashed curve is the true flow that it imitates." if flow else ""
        if flow:
            self.expire("flow")
            self.map.line(flow["places"], _FLOW_FROM_HERE, "flow")
            if flow["complete"][0]:
                self.map.point(flow["places"][-1], _FLOW_END, "flow")

    def draw_model(self, event: ev.Model) -> None:
        self.scene.end("flow")
        if event.kind == "line":
            super().draw_model(event)
            return
        self.h, self.arc = event.number("time_step"), ArcShape.of(event)
        if self.options.get("matrix") != "hessian":
            self.draw_memory(event, self.k + 0.5 * (event.line == "subspace"))
        if self.n > 2 and drawable(event):
            self.map.model(lambda d: quadratic(event, d), event.centre, 1.25 * self.reach(), styles.MODEL, "model")
        if event.line == "model":
            self.mark_time(self.k, self.h)
            trial = self.ahead(ev.Trial)
            self.draw_arc(event, trial.number("time_step") if trial else self.h)

    def draw_arc(self, model: ev.Model, h: float) -> None:
        """A new sketch, made to suit the step for this h."""
        arc = self.arc
        if arc is None or not arc.reaches(h):
            self.sketch.begin(model.centre, np.empty(0), np.empty(0), math.nan)
            return
        step = arc.step(h)
        reach = min(norm(arc.step(math.inf)) if arc.has_minimum else math.inf, 2 * norm(step))
        if self.sketch.begin(model.centre, arc.gradient, step, reach):
            self.draw_bowl(model, arc, reach)
            self.sketch.line(arc.points(h), _ARC)
            self.sketch.downhill(arc.gradient, 0.9 * reach)
            if arc.has_minimum:
                self.sketch.point(arc.step(math.inf), looks.BOTTOM)

    def draw_bowl(self, model: ev.Model, arc: ArcShape, reach: float) -> None:
        shift = model.f if self.n == 1 else 0.0
        self.sketch.model(lambda steps: shift + arc.change(steps), 1.3 * reach)

    def draw_time_step(self) -> None:
        """The places on the arc for half and twice this h, where they stand clear of the step, and the true flow."""
        if self.arc is None or not self.arc.reaches(self.h):
            self.aim = np.empty(0)
            return
        self.aim = self.arc.step(self.h)
        self.scene.end("ticks")
        self.expire("ticks")
        for factor, name in ((0.5, "h/2"), (2, "2h")):
            if self.arc.reaches(factor * self.h):
                step = self.arc.step(factor * self.h)
                if norm(step - self.aim) > 0.12 * norm(self.aim):
                    self.sketch.point(step, _TICK, name, "ticks")
        self._draw_flow_from(self.origin, norm(self.aim))

    def mark_time(self, at: float, h: float) -> None:
        self.scene.end("time")
        self.times.series(at, h, _TIME)
        self.times.point(at, h, _NOW, "time")

    def draw_parameter_change(self, event: ev.ParameterChange) -> None:
        self.h = event.new
        self.mark_time(self.k + (event.cause not in ("failed-step", "indefinite")), event.new)

    def draw_slice(self, tried: Tried) -> None:
        super().draw_slice(tried)
        if self.model and self.model.kind == "spectrum" and tried.length > 0:
            slope, bend = self.model_along(tried)
            length = tried.length
            self.slices.parabola(self.model.f, slope / length, bend / length / length, styles.MODEL_CURVE)

    def model_along(self, tried: Tried) -> tuple[float, float]:
        """g'd and d'Bd for the trial's step, from a model that holds only a summary of B."""
        if self.arc is None or not self.aim.size:
            return math.nan, math.nan
        return float(self.arc.parts @ self.aim), float(self.aim**2 @ self.arc.eigenvalues)

    def draw_test(self, event: ev.Test) -> None:
        super().draw_test(event)
        if event.line == "decrease":
            self.slices.straight(
                0, self.origin_f, (event.right - self.origin_f) / (self.trials[-1].length or 1), looks.BAR
            )

    def row(self, event: ev.Iteration) -> dict[str, str]:
        model = self.ahead(ev.Model, 2)
        return super().row(event) | {"h": num(model.number("time_step")) if model else ""}

    def say_start(self, event: ev.Start) -> str:
        return (
            "The broad pale curve is the gradient flow: the way that water would run downhill from the start. "
            "This method imitates it, in steps that each last a time h."
        )

    def arc_words(self) -> str:
        if self.n == 1:
            return "A small h gives a short step downhill, and a large h a long one."
        if self.arc and not self.arc.has_minimum:
            return "It has no minimum, so the violet arc of steps d(h) starts along −g and never ends."
        return "The violet arc shows the step for each h. It starts along −g and ends at the model's minimum."

    def step_words(self) -> str:
        """Where on the arc the step stands."""
        text = f"For h = {num(self.h)} the step"
        if self.arc is None or not self.aim.size or not self.arc.has_minimum:
            return f"{text} is d = −(B + I/h)⁻¹g"
        share = norm(self.aim) / (norm(self.arc.step(math.inf)) or math.nan)
        if share > 0.99:
            return f"{text} all but reaches the model's minimum"
        return f"{text} goes {f'{share:.0%}' if share >= 0.01 else 'under 1%'} as far as the model's minimum"

    def time_words(self, event: ev.ParameterChange) -> str:
        return "h " + change(event.old, event.new, "grows", "shrinks")
