"""The textbook line-search methods: the model that gives the direction, and how the search picks each t."""

import math

import numpy as np

from ...problems.kinds import Objective
from ...problems.vectors import Vector, norm
from ...solvers import events as ev
from ...solvers.events import Reason
from ...solvers.parts.line_search import shorter
from ...solvers.textbook.newton import model_step
from ..numbers import apart, num
from ..pictures.sampling import Samples
from ..scene import Style, styles
from ..story import Story, Tried
from ..story.reading import drawable, quadratic

_BOTTOM = Style("orange", "model's minimum", shape="plus", size=6, width=2.2, z=3)
_LEVEL_POINT = Style("orange", "plain Newton point", shape="square", size=4.5, hollow=True, z=3)
_DOWNHILL = Style("muted", "straight downhill", width=1.4, z=1)
_PARABOLA = Style("teal", "fitted parabola", width=1.4, dash="dash")
_NEXT = Style("teal", width=1.2, dash="dot")
_BRACKET = Style("teal", "bracket", width=0, fill=0.13, z=-3)
_SERIES = Style("blue", size=2.2, ghost=True)
_LEARNT = Style("orange", "model B", size=1.5, ghost=True)
_TRUE = Style("muted", "Hessian", size=0, dash="dash", ghost=True)
_MOST_N = 50
"""Up to this n, the eigenvalues of every model are cheap enough to show."""
_SAFEGUARDS = {
    "no-hessian": "The Hessian is zero or not finite here, so it says nothing about how far to go.",
    "restart": "Rounding has left B with no minimum, so it is thrown away and the method starts learning again.",
    "skip-update": "This step showed no clear upward curve, so B is left as it is.",
    "no-curvature": "f did not curve up along the step s: with y the change in g, sᵀy = {bend}. "
    "So sᵀs/sᵀy cannot be a step size.",
    "not-positive-definite": "The model's lowest curvature is {lowest}, so it has no clear minimum to step to. "
    "A plain Newton step could lead to a saddle or a maximum.",
}
_DIRECTIONS = {
    "gradient-descent": "d = −g points straight downhill, at a right angle to the contour.",
    "barzilai-borwein": "d = −σg points straight downhill, and ends at the bowl's bottom.",
    "newton": "d leads to the model's minimum.",
    "bfgs": "d leads to the model's minimum.",
}


class DescentStory(Story):
    _bracket = (0.0, math.inf)
    _length = math.nan
    """The length of the latest step that was tried."""

    @property
    def _method(self) -> str:
        return self.run.method.id

    def draw_model(self, event: ev.Model) -> None:
        if event.kind == "line":
            self._bracket = (0.0, math.inf)
            super().draw_model(event)
            self._draw_prediction()
            self._draw_direction(event)
        elif drawable(event):
            self._draw_bowl(event)

    def _draw_bowl(self, model: ev.Model) -> None:
        """The quadratic model. It stays through the line search that follows."""
        self.scene.end("bowl")
        self.expire("bowl")
        step, lowest = _level_point(model)
        reach = norm(step) if math.isfinite(norm(step)) else self.reach()
        if model.line == "update":
            self.scene.end("trial")
            reach = max(reach, self._length)
        shift = model.f if self.n == 1 else 0.0
        self.map.model(lambda d: shift + quadratic(model, d), model.centre, 1.5 * reach, styles.MODEL, "bowl")
        self.map.focus(model.centre, 1.15 * reach)
        if self.n > 1 and math.isfinite(norm(step)):
            self.map.point(model.centre + step, _BOTTOM if lowest else _LEVEL_POINT, "bowl")
        if model.line == "model" and self._method in ("newton", "bfgs") and self.n <= _MOST_N:
            self._draw_curvatures(model)

    def _draw_curvatures(self, model: ev.Model) -> None:
        if self._method == "newton":
            chart = self.chart("curvatures", "Least and greatest curvature of H")
            if not chart.layers:
                chart.level(0, styles.THRESHOLD, "end")
            groups = [(_extremes(model), _LEARNT._replace(label=""))]
        else:
            chart = self.chart("curvatures", "Least and greatest curvature", log=True)
            true = self.sampler.remembered("hessian extremes", self._true_extremes).get("values", ())
            groups = [(_extremes(model), _LEARNT), *([(true[self.k], _TRUE)] if self.k < len(true) else [])]
        for (least, greatest), style in groups:
            chart.series(self.k, float(least), style._replace(key="least"))
            chart.series(self.k, float(greatest), style._replace(key="greatest", label=""))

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

    def _draw_direction(self, line: ev.Model) -> None:
        d, g = line.array("direction"), self.iterate.g if self.iterate else None
        if self.n == 1 or g is None or not (d.size and g.size):
            return
        length = self.reach()
        self.map.arrow(line.centre, line.centre + length / norm(d) * d, styles.STEP)
        if self._method in ("newton", "bfgs"):
            self.map.arrow(line.centre, line.centre - 0.6 * length / norm(g) * g, _DOWNHILL)

    def _draw_prediction(self) -> None:
        """The model in the slice: a parabola with its bottom at t = 1."""
        if self.model and self._method != "gradient-descent":
            t = np.linspace(*self.slices.span, 21)
            self.slices.curve(t, self.model.f + self.model.number("slope") * (t - t * t / 2), styles.MODEL_CURVE)

    def draw_slice(self, tried: Tried) -> None:
        span, self._length = self.slices.span, tried.length
        super().draw_slice(tried)
        if self.slices.span != span:
            self._draw_prediction()

    def draw_verdict(self, event: ev.Verdict) -> None:
        super().draw_verdict(event)
        trial, line = self.trials[-1].event if self.trials else None, self.model
        if trial is None or trial.t is None or line is None:
            return
        if event.accepted:
            self.chart("lengths", "Accepted step length t", log=True).series(self.k, trial.t, _SERIES)
        elif self._method == "bfgs":
            low, high = self._bracket
            self._bracket = (trial.t, high) if event.reason == Reason.STILL_STEEP else (low, trial.t)
            self.slices.panel.box((*self._bracket, -math.inf, math.inf), _BRACKET)
        elif event.reason == Reason.TOO_LITTLE_DECREASE:
            slope, t = line.number("slope"), np.linspace(0, trial.t, 25)
            fitted = line.f + slope * t + (trial.f - line.f - slope * trial.t) * (t / trial.t) ** 2
            self.slices.panel.line(np.column_stack([t, fitted]), _PARABOLA)
            self.slices.panel.upright(shorter(trial.t, line.f, slope, trial.f), _NEXT, text="next t")

    def draw_parameter_change(self, event: ev.ParameterChange) -> None:
        self.chart("sigmas", "Step size σ", log=True).series(self.k + 1, event.new, _SERIES)

    def say_model(self, event: ev.Model) -> str:
        if event.kind == "line":
            slope = num(event.number("slope"))
            return f"{_DIRECTIONS[self._method]} A line search picks the step length t. The slope gᵀd is {slope}."
        if self._method == "barzilai-borwein":
            seen = "as the last step suggests" if self.k else "a first guess"
            curvature = num(_extremes(event)[0])
            return f"The model is a round bowl with the slope of f at x, and curvature 1/σ = {curvature}: {seen}."
        if event.line == "update":
            return (
                f"Along the step s the gradient changed by y, which shows a curvature of {num(event.number('seen'))}. "
                "B is corrected to match that, and the orange contours change shape."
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
        if drawable(event) and self.n <= _MOST_N:
            least, greatest = _extremes(event)
            spread = (
                f"curvature is {num(least)}"
                if num(least) == num(greatest)
                else f"curvatures run from {num(least)} to {num(greatest)}"
            )
            shape = f" Its {spread}, so it is {'a bowl' if least > 0 else 'not a bowl'}."
        if self._method == "newton":
            return f"The model m is the quadratic with the slope g and the curvature H (the Hessian) of f at x.{shape}"
        return f"The model m has the slope g of f at x, and the curvature B learnt from the steps so far.{shape}"

    def say_trial(self, event: ev.Trial) -> str:
        if event.t == 1 and self._method != "gradient-descent":
            return f"Try the full step, t = 1: {self.value_at(self.trials[-1])}"
        return super().say_trial(event)

    def say_test(self, event: ev.Test) -> str:
        if event.name == "flatter slope" and self.model:
            return (
                f"The slope along d was {num(self.model.number('slope'))} at x and is "
                f"{num(event.number('slope'))} here. Its size is {'within' if event.passed else 'more than'} "
                f"c₂ = {num(self.option('slope_ratio'))} times the first."
            )
        start = "R" if self._method == "barzilai-borwein" else "f(x)"
        return (
            f"The trial is {'under' if event.passed else 'over'} the green line. That line starts at {start} and falls "
            f"at c₁ = {num(self.option('sufficient_decrease'))} times the slope at x."
        )

    def say_verdict(self, event: ev.Verdict) -> str:
        text, following = super().say_verdict(event), self.ahead(ev.Trial, 2)
        if event.accepted or following is None or following.t is None or not self.trials:
            return text
        tried, t = self.trials[-1], num(following.t)
        if event.reason == Reason.TOO_LITTLE_DECREASE and tried.event.f < tried.origin_f:
            text = "f fell, but by too little for a step this long."
        if self._method == "bfgs":
            low, high = self._bracket
            if high == math.inf:
                return f"{text} Next, t is four times as large."
            return f"{text} The search goes on between t = {' and '.join(apart(low, high))}."
        if event.reason == Reason.NOT_FINITE:
            return f"{text} Next, t is a tenth as large."
        share = following.t / (tried.event.t or 1.0)
        if math.isclose(share, 0.1) or math.isclose(share, 0.5):
            return f"{text} A fitted parabola suggests the next t, which is held to {num(share)} times this one: {t}."
        return f"{text} A parabola fitted to what is known has its bottom at t = {t}, so that comes next."

    def say_parameter_change(self, event: ev.ParameterChange) -> str:
        old, new = apart(event.old, event.new)
        why = {
            "": "The step s changed the gradient by y. sᵀs/sᵀy is one over the curvature along that step",
            "size": "The size of the change is used instead, σ = ‖s‖/‖y‖",
            "double": "The gradient did not change at all, so σ doubles",
            "clip": "The new step size is outside its allowed range, and is held at the end of it",
        }[event.cause]
        return f"{why}: σ {f'stays at {new}' if old == new else f'goes from {old} to {new}'}."

    def say_safeguard(self, event: ev.Safeguard) -> str:
        return _SAFEGUARDS[event.name].format(**{name: num(event.number(name)) for name in event.facts})


def _extremes(model: ev.Model) -> tuple[float, float]:
    """The model's least and greatest curvature."""
    values = np.linalg.eigvalsh(np.atleast_2d(np.asarray(model.curvature, dtype=float)))
    return float(values[0]), float(values[-1])


def _level_point(model: ev.Model) -> tuple[Vector, bool]:
    """The step to where the model's slope is zero (NaN if nowhere), and whether that is its minimum."""
    assert model.gradient is not None and model.curvature is not None
    if not isinstance(model.curvature, np.ndarray):
        return -model.gradient / model.curvature, True
    if (step := model_step(model.gradient, model.curvature)) is not None:
        return step, True
    try:
        return np.asarray(np.linalg.solve(model.curvature, -model.gradient), dtype=np.float64), False
    except np.linalg.LinAlgError:
        return model.gradient * math.nan, False
