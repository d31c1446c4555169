"""The marks of the exact penalty method. It decides by ψ, so ψ stands where other stories have f."""

import math
from dataclasses import replace

import numpy as np

from ....problems.vectors import Vector, norm
from ....solvers import events as ev
from ....solvers.engine.recording import Recording
from ....solvers.penalty.kinked import KinkedModel
from ...numbers import indexed, spans_decades
from ...pictures.kkt import KktPicture, Survey
from ...pictures.plane import PlaneChoice
from ...scene import Style, styles
from ...scene.scene import Tone
from ...story import Story, looks
from ...story.state import Tried, distance
from .landscape import Landscape
from .multipliers import Multipliers, draw_history

_HORIZONTAL = Style("orange", "h: along", width=2.2, z=2)
_VERTICAL = Style("teal", "v: back", width=2.2, z=3)
_DOWNHILL = Style("pink", "downhill", width=1.6, z=1)
_KINK = Style("violet", width=1.2, dash="dot", z=-1)
_PSI = styles.CURVE._replace(label="ψ")
_MODEL = styles.MODEL_CURVE._replace(dash="dash", z=1)
_BEST = Style("orange", shape="triangle", size=4.5, z=2)
_SERIES = {
    "parts": {"f": Style("ink", "f"), "violation": Style("bad", "V")},
    "controls": {"mu": Style("ink", "μ"), "epsilon": Style("violet", "ε"), "tau": Style("teal", "τ", dash="dash")},
}
_MOST_KINKS = 6


def _by_psi(event: ev.Event) -> ev.Event:
    if isinstance(event, ev.Iteration | ev.Trial) and "psi" in event.facts:
        return replace(event, f=event.number("psi"), facts={**event.facts, "f": event.f})
    return event


class PenaltyDrawing(Story):
    value_name = "ψ"

    def __init__(self, run: Recording, choice: PlaneChoice) -> None:
        super().__init__(run, choice)
        self.run = replace(run, events=tuple(map(_by_psi, run.events)))
        self.landscape = Landscape(self.map, run)
        count, equalities = self.landscape.count, self.landscape.equalities
        self.multipliers = Multipliers(self.scene, count, equalities)
        self.kkt = KktPicture(self.map, run, Survey(self.sampler, run), "strip" if run.n == 2 else "below")
        self.sets: ev.Model | None = None
        self.scene.tones = {**self.scene.tones, "weight": Tone("μ falls", "violet", "diamond", "Next fall of μ")}
        psi = [event.f for event in self.run.events if type(event) is ev.Iteration and event.f > 0]
        self.values.title, self.values.y_log = "Penalty ψ = μf + V", spans_decades(psi)
        self.norms.title = "Unbalanced share of ∇f"
        self.slices.panel.title = "ψ along the step"
        self.chart("parts", "Objective f and violation V", log=True)
        self.chart("controls", "Weight μ, band ε and switch τ", log=True)
        if count:
            draw_history(self.chart("roles", "Active (blue) and violated (orange)"), run, count, equalities)

    def read(self, event: ev.Event) -> None:
        super().read(event)
        if self.iterate and isinstance(event, ev.Model):
            self.origin_f = self.iterate.f
            self.sets = event if event.kind == "active-set" else self.sets

    @property
    def jumped(self) -> bool:
        """Whether the iterate is no step from the one before: a pass begins, or the first one's end is taken back."""
        return bool(self.iterate and self.previous and self.iterate.number("pass") != self.previous.number("pass"))

    def draw_background(self) -> None:
        if self.n == 1:
            super().draw_background()
        if self.n != 2:
            self.slices.panel.note("No step has been tried yet.", "slice")
        first = next((event for event in self.run.events if type(event) is ev.Iteration), None)
        self.landscape.update(first.number("mu") if first else self.option("weight"))
        self.landscape.draw_constraints()

    def skim(self, event: ev.Event) -> None:
        if type(event) is ev.ParameterChange:
            self.draw_parameter_change(event)
        else:
            super().skim(event)

    def extend_path(self, event: ev.Iteration) -> None:
        self.landscape.rescale(event.array("scales") if "scales" in event.facts else np.ones(self.landscape.count))
        self.landscape.update(event.number("mu"), event.number("epsilon"))
        if self.jumped:
            self.map.panel.series(math.nan, math.nan, styles.PATH)
        super().extend_path(event)

    def draw_iteration(self, event: ev.Iteration) -> None:
        super().draw_iteration(event)
        self.kkt.show(self.step)
        for chart, lines in _SERIES.items():
            for name, style in lines.items():
                self.scene.panels[chart].series(self.k, event.number(name), style._replace(size=1.6, ghost=True))

    def _frame(self, trial: ev.Trial | None) -> float:
        """Point the close-up at the step to this trial, and return its length. Two-part steps are shown larger."""
        x = self.origin
        if trial is None or not (x.size and trial.x.size):
            return math.nan
        if trial.role != "horizontal" and "corner" not in trial.facts:
            self.map.focus(x, distance(trial.x, x))
            return distance(trial.x, x)
        whole = (self.ahead(ev.Trial, 2) if trial.role == "horizontal" else None) or trial
        points = np.array([x, trial.x, whole.x, whole.facts.get("corner", x)])
        self.map.focus((points.min(axis=0) + points.max(axis=0)) / 2, 0.6 * float(np.ptp(points, axis=0).max()))
        return distance(trial.x, x) / 2

    def draw_model(self, event: ev.Model) -> None:
        x, reach = event.centre, self._frame(self.ahead(ev.Trial))
        if event.kind == "active-set":
            self.multipliers.show(event, self.landscape.mu)
            g = event.gradient
            if self.n == 2 and g is not None and norm(g) > 0 and reach > 0:
                self.map.arrow(x, x - 0.6 * reach * g / norm(g), _DOWNHILL, "trial")
        elif event.kind == "horizontal":
            h = event.array("h")
            if h.any() and x.size:
                self.map.arrow(x, x + h, _HORIZONTAL, "plan", "h")
                self.expire("plan")
        else:
            self._draw_search(event)

    def _draw_search(self, event: ev.Model) -> None:
        """ψ along the line, the kinked model of it, and the step that the model picks."""
        x, d, t, model = event.centre, event.array("direction"), event.number("t"), KinkedModel.of(event)
        self.scene.end("plan")
        if x.size and d.size:
            self.map.line([x, x + 1.4 * t * d], styles.DIRECTION, "model")
        if model.c.size != self.landscape.count:  # thinned out
            self._begin_slice(x, d, 1.4 * t, [], "against the step length t")
            return
        end, roots = min(1.4 * t, model.limit), model.roots()
        kinks = sorted((float(roots[row, i]), int(i)) for row, i in np.argwhere(roots < end))[:_MOST_KINKS]
        places = [place for place, _ in kinks]
        best = self.origin_f + float(model.change(t))
        self._begin_slice(x, d, 1.4 * t, [best], "against the step length t", places)
        ts = np.sort(np.append(np.linspace(0, max(end, t), 21), places))
        self.slices.curve(ts, self.origin_f + model.change(ts), _MODEL)
        self.slices.panel.point(t, best, _BEST, "slice")
        for place, i in kinks:
            self.slices.panel.upright(place, _KINK, "slice", indexed("c", i + 1))

    def _begin_slice(
        self, x: Vector, d: Vector, end: float, holds: list[float], note: str, kinks: list[float] | None = None
    ) -> None:
        psi, span = self.origin_f, (-0.06 * end, end)
        self.slices.begin(x, d, span, [psi, *holds], [], note, self.landscape.psi(), kinks or (), _PSI)
        self.slices.panel.level(psi, styles.THRESHOLD, "slice")
        self.slices.panel.point(0, psi, looks.HERE, "slice")

    def draw_trial(self, event: ev.Trial) -> None:
        tried, corner = self.trials[-1], event.array("corner")
        self.scene.end("plan")
        along = "h" if event.t == 1 else "th"
        if event.role == "horizontal":
            self.map.arrow(tried.origin, event.x, _HORIZONTAL, "trial", along)
            self.map.point(event.x, styles.SAMPLE._replace(label=""), "trial")
            self._frame(event)
            return
        if not corner.size:
            super().draw_trial(event)
            return
        for tail, head, style, name in ((tried.origin, corner, _HORIZONTAL, along), (corner, event.x, _VERTICAL, "v")):
            if distance(tail, head) > 0:
                self.map.arrow(tail, head, style, "trial", name)
        self.map.point(event.x, styles.TRIAL, f"open {tried.number}")
        self._frame(event)
        self.draw_slice(tried)

    def _searched(self, tried: Tried) -> bool:
        return tried.event.facts.get("step") in ("global", "dropping")

    def place(self, tried: Tried) -> float:
        return tried.event.t or 0.0 if self._searched(tried) else 1.0

    def draw_slice(self, tried: Tried) -> None:
        event = tried.event
        if not self._searched(tried):
            chord = event.x - tried.origin if event.x.size and tried.origin.size else np.empty(0)
            self._begin_slice(tried.origin, chord, 1.25, [event.f], "straight from x (0) to the trial (1)", [1.0])
        self.mark_in_slice(tried)

    def draw_parameter_change(self, event: ev.ParameterChange) -> None:
        if event.name in ("mu", "epsilon"):
            self.landscape.update(**{event.name: event.new})
        if event.name == "mu":
            self.scene.step_tones[-1] = "weight"
