"""The textbook line-search methods: the model that gives the direction, and how the search picks each t."""

import math

import numpy as np

from ....problems.errors import counted
from ....problems.vectors import norm
from ....solvers import events as ev
from ....solvers.events import Reason
from ....solvers.parts.line_search import shorter
from ...numbers import apart, change, num
from ...pictures import tiles
from ...pictures.sampling import Samples
from ...scene import Style, styles
from ...story import Tried
from ...story.state import drawable
from ..bracket import Bracket
from .bowls import MOST_N, BowlStory, extremes

_DOWNHILL = Style("muted", "straight downhill", width=1.4, z=1)
_PARABOLA = Style("violet", "fitted parabola", width=1.4, dash="dash")
_NEXT = Style("violet", width=1.2, dash="dot")
_TOUCHED = Style("good", "contour touched", width=2, levels=(0.0,), z=-2)
_MOST_CONTOURS = 40
_LIMIT = Style("bad", width=1.2, dash="dash")
_SERIES = Style("blue", size=2.2, ghost=True)
_SAFEGUARDS = {
    "no-hessian": "The Hessian is zero or not finite here, so it says nothing about how far to go.",
    "restart": "B no longer gives a sound direction, so it is thrown away and the method starts learning again.",
    "failed-search": "The search found no step along d. The method drops what it has learnt, and tries again from x.",
    "skip-update": "This step showed no clear upward curve, so B is left as it is.",
    "no-curvature": "f did not curve up along the step s: with y the change in g, sᵀy = {bend}. "
    "So sᵀs/sᵀy cannot be a step size.",
    "not-positive-definite": "The model's lowest curvature is {lowest}, so it has no clear minimum to step to. "
    "A plain Newton step could lead to a saddle or a maximum.",
}


class DescentStory(BowlStory):
    direction = "d leads to the model's minimum."
    modelled = True
    """Whether t = 1 is the step to a model's minimum."""
    bar_from = "f(x)"
    _bracket = Bracket()

    @property
    def _wolfe(self) -> bool:
        return self.model is not None and "c2" in self.model.facts

    @property
    def rule(self) -> str:
        return str(self.options.get("line_search", ""))

    def draw_model(self, event: ev.Model) -> None:
        if event.kind == "line":
            self._bracket = Bracket()
            super().draw_model(event)
            self._draw_prediction()
            self._draw_direction(event)
        elif drawable(event):
            if event.line == "update":
                self.scene.end("trial")
            self.draw_bowl(event)

    def _draw_direction(self, line: ev.Model) -> None:
        d, g = line.array("direction"), self.iterate.g if self.iterate else None
        if self.n == 1 or g is None or not (norm(d) > 0 and norm(g) > 0):
            return
        length = self.reach()
        self.map.arrow(line.centre, line.centre + length / norm(d) * d, styles.STEP)
        if self.matrix:
            self.map.arrow(line.centre, line.centre - 0.6 * length / norm(g) * g, _DOWNHILL)

    def _draw_prediction(self) -> None:
        """The model in the slice: a parabola with its bottom at t = 1, which the view holds if it is not far off."""
        self.scene.end("prediction")
        if (line := self.model) and self.modelled:
            slope, t = line.number("slope"), min(1, self.slices.span[1])
            self.slices.parabola(line.f, slope, -slope, styles.MODEL_CURVE, "prediction")
            self.slices.wish(line.f + slope * (t - t * t / 2))

    def draw_iteration(self, event: ev.Iteration) -> None:
        super().draw_iteration(event)
        if self.previous:
            self.slices.panel.note(f"the {'step' if self.rule == 'fixed' else 'search'} that led here", "slice")

    def draw_slice(self, tried: Tried) -> None:
        span = self.slices.span
        super().draw_slice(tried)
        if self.slices.span != span:
            self._draw_prediction()
        if self.rule == "fixed":
            self.slices.hold(tried.event.f)
        if self.reference and self.reference.value > tried.origin_f:
            self.slices.tell_apart(tried.event.f, self.reference.value)

    def draw_test(self, event: ev.Test) -> None:
        if event.name == "flatter slope":  # the slopes take the model's place in the slice
            self.scene.end("prediction")
        super().draw_test(event)

    def draw_verdict(self, event: ev.Verdict) -> None:
        super().draw_verdict(event)
        trial, line = self.trials[-1].event if self.trials else None, self.model
        if trial is None or trial.t is None or line is None:
            return
        if event.reason == Reason.EXACT_SEARCH:
            self._draw_touch(trial, line)
        if event.accepted:
            self.chart("lengths", "Accepted step length t", log=True).series(self.k, trial.t, _SERIES)
        elif self.rule in ("fixed", "exact"):
            return
        elif self._wolfe:
            self._bracket = self._bracket.without(trial.t, event.reason)
            self._bracket.shade(self.slices.panel)
        elif factor := self.options.get("backtrack_factor"):
            self.slices.panel.upright(float(factor) * trial.t, _NEXT, text="next t")
        elif event.reason == Reason.TOO_LITTLE_DECREASE:
            slope, t = line.number("slope"), np.linspace(0, trial.t, 25)
            fitted = line.f + slope * t + (trial.f - line.f - slope * trial.t) * (t / trial.t) ** 2
            self.slices.panel.line(np.column_stack([t, fitted]), _PARABOLA)
            self.slices.panel.upright(shorter(trial.t, line.f, slope, trial.f), _NEXT, text="next t")

    def _draw_touch(self, trial: ev.Trial, line: ev.Model) -> None:
        """The contour through the exact search's point, which the line only touches."""
        self.slices.panel.level(trial.f, _TOUCHED._replace(label=""), "trial")
        if self.n == 2 and self.k < _MOST_CONTOURS:
            window = tiles.square(float(trial.x[0]), float(trial.x[1]), 1.5 * norm(trial.x - line.centre))

            def sample() -> Samples:
                cheap = self.sampler.affordable(0.02) > 17 * 17
                return {"values": self.sampler.f(tiles.lattice(window, 17)).reshape(17, 17)} if cheap else {}

            if samples := self.sampler.remembered(f"contour {self.step}", sample):
                self.map.panel.grid(window, samples["values"] - trial.f, _TOUCHED, "trial")

    def say_direction(self, line: ev.Model) -> str:
        return "d leads to where the model is level, which is no minimum." if self.no_minimum else self.direction

    def say_model(self, event: ev.Model) -> str:
        if event.kind == "line":
            slope = event.number("slope")
            how = {"fixed": "The step length t is fixed.", "exact": "An exact search picks the step length t."}
            picks = how.get(self.rule, "A line search picks the step length t.")
            said = f" The slope gᵀd is {num(slope)}{', so d leads uphill' * (slope > 0)}." * math.isfinite(slope)
            return f"{self.say_direction(event)} {picks}{said}"
        if event.line == "update":
            rescaled = "rescaled" in event.facts
            first = (
                f"B is first reset to (yᵀy/sᵀy)·I = {num(event.number('rescaled'), 4)}·I, and then"
                if rescaled
                else "B is"
            )
            return (
                f"Along the step s the gradient changed by y, which shows a curvature of {num(event.number('seen'))}. "
                f"{first} corrected to match that curvature."
            )
        if event.line == "repair":
            if isinstance(event.curvature, float):
                return "A round bowl stands in for the model, so the step goes straight downhill."
            return (
                "Every downward curvature is turned upward, and a flat one is raised a little. Now the model is a bowl."
            )
        if isinstance(event.curvature, float):
            return "Nothing is known about the curvature yet, so the model's matrix B makes a round bowl."
        shape = ""
        if drawable(event) and self.n <= MOST_N:
            least, greatest = extremes(event)
            spread = (
                f"curvature is {num(least)}"
                if num(least) == num(greatest)
                else f"curvatures run from {num(least)} to {num(greatest)}"
            )
            shape = f" Its {spread}, so it is {'a bowl' if least > 0 else 'not a bowl'}."
        if self.matrix == "exact":
            return f"The model m is the quadratic with the slope g and the curvature H (the Hessian) of f at x.{shape}"
        return f"The model m has the slope g of f at x, and the curvature B learnt from the steps so far.{shape}"

    def say_trial(self, event: ev.Trial) -> str:
        found = self.value_at(self.trials[-1])
        if (verdict := self.ahead(ev.Verdict, 2)) and verdict.reason == Reason.EXACT_SEARCH:
            cost = counted(self.run.counts[self.step][1] - self.run.counts[self.step - 1][1], "evaluation")
            return f"After {cost}, the search has the step length t = {num(event.t or 0.0, 6)}: {found}"
        if self.rule == "fixed":
            return f"Go to x + td, with the fixed step length t = {num(event.t or 0.0)}: {found}"
        if event.t == 1 and self.modelled:
            return f"Try the full step, t = 1: {found}"
        return super().say_trial(event)

    def say_test(self, event: ev.Test) -> str:
        if event.name == "flatter slope" and self.model:
            return (
                f"The slope along d was {num(self.model.number('slope'))} at x and is "
                f"{num(event.number('slope'))} here. Its size is {'within' if event.passed else 'more than'} "
                f"c₂ = {num(self.option('slope_ratio'))} times the first."
            )
        if event.name != "enough decrease":
            return super().say_test(event)
        return (
            f"The trial is {'under' if event.passed else 'over'} the bar. That dashed line starts at {self.bar_from} "
            f"and falls at c₁ = {num(self.option('sufficient_decrease'))} times the slope at x."
        )

    def say_verdict(self, event: ev.Verdict) -> str:
        text, following = super().say_verdict(event), self.ahead(ev.Trial, 2)
        if event.reason == Reason.EXACT_SEARCH and self.n > 1:
            return f"{text} Where f is smooth, the line just touches a contour there."
        if event.accepted or following is None or following.t is None or not self.trials:
            return text
        tried, t = self.trials[-1], num(following.t)
        if event.reason == Reason.TOO_LITTLE_DECREASE and tried.event.f < tried.origin_f:
            text = "f fell, but by too little for a step this long."
        if self._wolfe:
            if self._bracket.high == math.inf:
                return f"{text} Next, t is four times as large."
            return f"{text} The search goes on between t = {self._bracket.ends}."
        if factor := self.options.get("backtrack_factor"):
            return f"{text} Next, t is multiplied by ρ = {num(float(factor))}, which gives t = {t}."
        if event.reason == Reason.NOT_FINITE:
            return f"{text} Next, t is a tenth as large."
        share = following.t / (tried.event.t or 1.0)
        if math.isclose(share, 0.1):
            return f"{text} A fitted parabola asks for a far shorter step, but t may only fall to a tenth: t = {t}."
        if math.isclose(share, 0.5):
            return f"{text} A fitted parabola asks for a smaller cut, but t must at least halve: t = {t}."
        return f"{text} A parabola fitted to what is known has its bottom at t = {t}, so that comes next."

    def say_safeguard(self, event: ev.Safeguard) -> str:
        if event.name == "skip-update" and self.options.get("update") == "sr1":
            return "The formula's divisor (y − Bs)ᵀs is 0 or nearly so, so B is left as it is."
        return _SAFEGUARDS[event.name].format(**{name: num(event.number(name)) for name in event.facts})


class GradientStory(DescentStory):
    direction = "d = −g points straight downhill, at a right angle to the contour."
    modelled = False

    def draw_slice(self, tried: Tried) -> None:
        super().draw_slice(tried)
        limit, t = self._limit(), tried.event.t or 0.0
        if self.model and t < 1.1 * limit < 4 * t:
            self.slice_line(self.model, max(t, limit), tried.event.f)
            self.slices.hold(tried.event.f)
        if limit < self.slices.span[1]:
            self.slices.panel.upright(limit, _LIMIT, "slice", "stable up to here")

    def say_trial(self, event: ev.Trial) -> str:
        text, limit, t = super().say_trial(event), self._limit(), event.t or 0.0
        if math.isnan(limit):
            return text
        effect = "grow" if t > limit else "die down"
        effect = "keep their size" if math.isclose(t, limit) else effect
        return (
            f"{text} The limit of stability here is 2/(greatest curvature) = {apart(limit, t)[0]}, so swings {effect}."
        )

    def _limit(self) -> float:
        """The fixed step beyond which an error along the most curved direction grows. NaN where it is not known."""
        curvatures = self.true_curvatures() if self.rule == "fixed" else []
        return 2 / curvatures[1] if curvatures and curvatures[1] > 0 else math.nan


class NewtonStory(DescentStory):
    matrix = "exact"


class BfgsStory(DescentStory):
    matrix = "learnt"


class SpectralStory(DescentStory):
    direction = "d = −σg points straight downhill, and ends at the bowl's bottom."
    bar_from = "R"

    def draw_parameter_change(self, event: ev.ParameterChange) -> None:
        self.chart("sigmas", "Step size σ", log=True).series(self.k + 1, event.new, _SERIES)

    def say_model(self, event: ev.Model) -> str:
        if event.kind == "line":
            return super().say_model(event)
        seen = "as the last step suggests" if self.k else "a first guess"
        curvature = num(extremes(event)[0])
        return f"The model is a round bowl with the slope of f at x, and curvature 1/σ = {curvature}: {seen}."

    def say_parameter_change(self, event: ev.ParameterChange) -> str:
        why = {
            "": "The step s changed the gradient by y. sᵀs/sᵀy is one over the curvature along that step",
            "size": "The size of the change is used instead, σ = ‖s‖/‖y‖",
            "double": "The gradient did not change at all, so σ doubles",
            "clip": "The new step size is outside its allowed range, and is held at the end of it",
        }[event.cause]
        return f"{why}: σ {change(event.old, event.new)}."
