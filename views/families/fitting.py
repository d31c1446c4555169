"""Gauss-Newton and Levenberg-Marquardt: the fit itself, the model's bowl, and the arc of steps that λ picks from."""

import math

from ...problems.errors import counted
from ...problems.vectors import norm
from ...solvers import events as ev
from ...solvers.engine.recording import Recording
from ...solvers.events import Reason
from ...solvers.fitting.levenberg_marquardt import GOOD, POOR
from ...solvers.parts.squares import DampedSteps
from ..numbers import change, num
from ..pictures.fit import FitPicture
from ..pictures.plane import PlaneChoice
from ..scene import Style, styles
from ..story import Story, looks
from .textbook.bowls import CIRCLE, MOST_N
from .textbook.descent import DescentStory

_ARC = Style("violet", "steps as λ varies", width=1.8, z=1)
_END = looks.BOTTOM._replace(label="Gauss-Newton step, λ = 0")
_REGION = styles.REGION._replace(label="region that λ implies")


class FitStory(Story):
    def __init__(self, run: Recording, choice: PlaneChoice) -> None:
        super().__init__(run, choice)
        self.fit = FitPicture(self.scene, run, self.sampler)
        if run.n == 2:  # the close-up has the larger place, and the fit the one beside it
            self.slices.panel.slot = "strip"

    def draw_start(self, event: ev.Start) -> None:
        super().draw_start(event)
        self.fit.begin()
        self.fit.show(event.x, last=True)

    def draw_iteration(self, event: ev.Iteration) -> None:
        super().draw_iteration(event)
        if self.previous or self.k:
            self.fit.show(event.x, last=self.k == self.run.iterations)
        self.scene.subjects[self.step] = "fit"

    def draw_trial(self, event: ev.Trial) -> None:
        super().draw_trial(event)
        self.fit.offer(event.x)

    def say_linear(self, model: ev.Model) -> str:
        size = model.array("residuals").size
        each = f"Each of the {counted(size, 'residual')}" if size > 1 else "Each residual"
        return f"{each} is replaced by its linear model r + Jd. Their squares make a quadratic model of f."


class GaussNewtonStory(FitStory, DescentStory):
    def say_direction(self, line: ev.Model) -> str:
        return "d leads to the model's minimum: the best fit of the linear models."

    def say_model(self, event: ev.Model) -> str:
        return super().say_model(event) if event.kind == "line" else self.say_linear(event)

    def say_safeguard(self, event: ev.Safeguard) -> str:
        return "The columns of J are not independent, so many steps fit equally well. The shortest is taken."


class MarquardtStory(FitStory):
    _steps: DampedSteps | None = None

    def draw_model(self, event: ev.Model) -> None:
        super().draw_model(event)
        r, J, self._steps = event.array("residuals"), event.array("jacobian"), None
        if not (r.size and J.size and event.centre.size and 1 < self.n <= MOST_N):
            return
        self._steps = steps = DampedSteps(r, J, self.options.get("scaling") == "marquardt")
        if 1e-250 < steps.greatest < 1e250:
            arc = [event.centre + steps.at(damping) for damping in steps.span(40)]
            self.map.line([*arc, event.centre], _ARC, "iteration")
            self.map.point(arc[0], _END, "iteration")

    def draw_trial(self, event: ev.Trial) -> None:
        super().draw_trial(event)
        self.chart("dampings", "Damping λ", log=True).series(self.k, event.number("damping"), looks.HISTORY)
        self.scene.end("region")
        self._draw_region(event.number("damping"), _REGION)

    def draw_parameter_change(self, event: ev.ParameterChange) -> None:
        if self.ahead(ev.Trial, 2) and self._steps:
            self.scene.end("region", "trial")
            self._draw_region(event.old, styles.OLD_REGION)
            self._draw_region(event.new, _REGION)
            self.map.arrow(self.origin, self.origin + self._steps.at(event.new), styles.STEP)

    def _draw_region(self, damping: float, style: Style) -> None:
        """The step is the model's minimum among those with no larger dᵀDd."""
        if (steps := self._steps) is None:
            return
        if self.options.get("scaling") != "marquardt":
            self.map.circle(self.origin, norm(steps.at(damping)), style, "region")
        elif self.n == 2:
            self.map.region(self.origin + steps.length(damping) * CIRCLE / steps.scales, style, "region")

    def draw_ratio(self, event: ev.Test) -> None:
        super().draw_ratio(event)
        self.gauge.x_label, self.ratios.title = "ρ", "Ratio ρ: actual over predicted fall"

    def ratio_zones(self, accept: float) -> list[tuple[float, float, Style, str]]:
        reject, rest = super().ratio_zones(accept)
        if self.options.get("damping_factor"):
            return [reject, rest]
        shrink, keep = Style("orange", width=0, fill=0.25), Style("muted", width=0, fill=0.16)
        return [reject, (0, POOR, shrink, "λ up"), (POOR, GOOD, keep, "keep"), (GOOD, math.inf, rest[2], "λ down")]

    def row(self, event: ev.Iteration) -> dict[str, str]:
        trial = self.ahead(ev.Trial)
        return {"λ": num(trial.number("damping")) if trial else ""}

    def say_model(self, event: ev.Model) -> str:
        arc = " As the damping λ grows, the step slides back along the violet arc." * (self._steps is not None)
        return self.say_linear(event) + arc

    def say_trial(self, event: ev.Trial) -> str:
        return f"Try the step for the damping λ = {num(event.number('damping'))}: {self.value_at(self.trials[-1])}"

    def say_test(self, event: ev.Test) -> str:
        if event.name != "ratio":
            size = "smaller" if event.passed else "no smaller"
            return f"The change in f is so small that rounding may hide it, so the gradient decides. It is {size}."
        actual = event.number("actual")
        verb = "fell" if actual >= 0 else "rose"
        return (
            f"The model predicted a fall of {num(event.number('predicted'))}, and f {verb} "
            f"by {num(abs(actual))}. Actual over predicted is ρ = {num(event.left)}."
        )

    def say_verdict(self, event: ev.Verdict) -> str:
        return {
            Reason.GOOD_RATIO: "f fell, so the step stands.",
            Reason.POOR_RATIO: "f did not fall, so x stays.",
            Reason.BETTER: "The gradient is smaller there, so the step stands.",
            Reason.NOT_BETTER: "Neither f nor the gradient is smaller there, so x stays.",
        }.get(event.reason) or super().say_verdict(event)

    def say_parameter_change(self, event: ev.ParameterChange) -> str:
        moves, ratio = f"λ {change(event.old, event.new, 'grows', 'shrinks')}", event.number("ratio")
        poor = "The step failed" if math.isnan(ratio) else f"With ρ = {num(ratio)}, the model was poor this far out"
        return {
            "moved": f"The step was taken, so {moves}: nearer to Gauss-Newton.",
            "stayed": f"The step failed, so {moves}: the next is shorter, and more nearly downhill.",
            "good-ratio": f"With ρ = {num(ratio)} the model did well, so {moves}: nearer to Gauss-Newton.",
            "poor-ratio": f"{poor}. So {moves}, which would at least halve this step.",
            "keep": f"The step gives no reason to trust the model more or less, so {moves}.",
        }[event.cause]
