"""Trust regions: the textbook method's steps, and TRFBB's inner points and watchdog."""

import math
from dataclasses import replace

import numpy as np

from ...solvers import events as ev
from ...solvers.events import Reason
from ..numbers import apart, indexed, num
from ..scene import Style, styles
from ..story import Story

_CONSTRUCTION = Style("orange", "how the step is built", width=1.6, dash="dash", z=1)
_CORNER = Style("orange", size=3, z=1)
_INNER_NAME = styles.INNER._replace(size=0, label="")
_CASES = {
    "interior": "The model's lowest point lies inside the region, so the step goes there",
    "boundary": "The step goes to the edge of the region, where the model is still falling",
    "hard": "The gradient has no part along the model's downward curve (the hard case), so the step adds one",
    "negative-curvature": "The model curves down along the search direction, so the step follows it to the edge",
    "unchecked": "The step goes to the model's lowest point, with no radius to hold it back",
}
_SAFEGUARDS = {
    "no-hessian": "The Hessian is not finite here, so the model is flat: it uses the slope alone.",
    "cauchy-for-dogleg": "The model has no lowest point, so there is no dogleg path. The step follows the gradient.",
    "exact-for-dogleg": "Again there is no dogleg path. Steps down the gradient have been crawling, so this one goes "
    "to the model's lowest point in the region.",
    "values-are-noise": "The two values of f differ only by rounding, so γ is estimated from the gradients alone.",
    "no-upward-curvature": "f did not curve up along this step, so γ falls back on a small value: a nearly flat model.",
    "size-of-curvature": "f did not curve up along this step, so γ uses only how much the gradient changed.",
}


class TrustRegionStory(Story):
    _inner = 0
    """How many inner points this iteration has had."""

    def draw_iteration(self, event: ev.Iteration) -> None:
        super().draw_iteration(event)
        self._inner = 0

    def draw_trial(self, event: ev.Trial) -> None:
        super().draw_trial(event)
        tried, corners = self.trials[-1], event.array("corners")
        if corners.size and tried.origin.size:
            points = [tried.origin, *(tried.origin + corners)]
            self.map.line(points, _CONSTRUCTION, "trial")
            for point in points[1:]:
                self.map.point(point, _CORNER, "trial")
        if event.facts.get("case") == "unchecked":
            self.map.line([tried.origin, event.x], styles.INNER_PATH, "iteration")
            self._name_inner_point(event)

    def draw_verdict(self, event: ev.Verdict) -> None:
        super().draw_verdict(event)
        if event.reason == Reason.INNER_STEP:
            self._name_inner_point(self.trials[-1].event)
        elif self.reference and "reference" in event.facts:
            self.reference = replace(self.reference, value=event.number("reference"))

    def _name_inner_point(self, trial: ev.Trial) -> None:
        self._inner += 1
        self.map.point(trial.x, _INNER_NAME, "iteration", indexed("z", self._inner))

    def draw_test(self, event: ev.Test) -> None:
        super().draw_test(event)
        if event.name == "watchdog":
            self.slices.panel.level(event.right, styles.labelled(styles.RELAXED), "slice", "bar")

    def say_reference(self, event: ev.Reference) -> str:
        text = super().say_reference(event)
        if event.number("relaxed") > event.value:
            text += f" The looser bar is T = {apart(event.number('relaxed'), event.value)[0]}."
        return text

    def say_model(self, event: ev.Model) -> str:
        if event.kind == "line":
            return "No inner point was kept, so the watchdog goes back to x and searches along the line downhill."
        if isinstance(event.curvature, float):
            where = indexed("z", self._inner) if self._inner else "x"
            return (
                f"The model m is a round bowl. It has the slope of f at {where}, and one number for its curvature in "
                f"every direction: γ = {num(event.curvature)}."
            )
        text = "The model m is the quadratic with the slope g and the curvature H (the Hessian) that f has at x."
        if event.curvature is None or not 0 < event.curvature.size <= 2500:
            return text
        if np.linalg.eigvalsh(event.curvature)[0] > 0:
            return f"{text} It is a bowl."
        return f"{text} It does not curve up in every direction, so only the radius limits the step."

    def say_region(self, event: ev.Region) -> str:
        if "scale" not in event.facts:
            return super().say_region(event)
        scale, full = event.number("scale"), event.number("full_step")
        text = f"The model's lowest point is {num(full)} away. The radius is ν = {num(scale)} times that"
        if event.radius < scale * full * (1 - 1e-9):
            return f"{text}, cut to the largest allowed: Δ = {num(event.radius)}."
        return f"{text}: Δ = {num(event.radius)}." + (
            " The circle is wider than the close-up." if scale > 4 and self.n == 2 else ""
        )

    def say_trial(self, event: ev.Trial) -> str:
        case = str(event.facts.get("case"))
        if case == "interior" and self.options.get("subproblem") in ("cauchy", "steihaug"):
            along = "the gradient" if self.options["subproblem"] == "cauchy" else "conjugate directions"
            return f"The step follows {along} to a low point of the model: {self.value_at(self.trials[-1])}"
        return f"{_CASES[case]}: {self.value_at(self.trials[-1])}" if case in _CASES else super().say_trial(event)

    def say_test(self, event: ev.Test) -> str:
        if event.name == "watchdog":
            under = "under" if event.passed else "not under"
            return f"The filter did not take z, so the watchdog looks at its value: f(z) is {under} the bar set by T."
        if event.name == "small gradient":
            return "The gradient at z is already within the tolerance."
        return super().say_test(event)

    def say_verdict(self, event: ev.Verdict) -> str:
        text = super().say_verdict(event)
        if event.reason == Reason.INNER_STEP:
            r, needed = (
                apart(self.trials[-1].tests[-1].left, self.option("accept_ratio"))
                if self.trials and self.trials[-1].tests
                else ("", "")
            )
            return (
                f"r = {r} is at least {needed}, so the trial becomes the inner point {indexed('z', self._inner)}. "
                "The filter or the watchdog must still keep it."
            )
        if event.reason == Reason.NOT_KEPT:
            last = event.number("inner") >= self.option("inner_steps")
            then = "That was the last inner step allowed." if last else "The inner method goes on from it."
            if not last and math.isfinite(R := event.number("reference")):
                then += f" Its value joins the memory, which makes R = {num(R)}."
            return f"Neither the filter nor the watchdog keeps {indexed('z', self._inner)}. {then}"
        if event.line == "rescue":
            return f"The trial failed the ratio test, but the filter rescues it. {text}"
        return text

    def say_parameter_change(self, event: ev.ParameterChange) -> str:
        if event.name == "curvature":
            old, new = apart(event.old, event.new)
            held = ", the end of its allowed range" if event.cause == "clip" else ""
            return f"The step shows how f curves along it. The next model uses that: γ goes from {old} to {new}{held}."
        return super().say_parameter_change(event)

    def say_safeguard(self, event: ev.Safeguard) -> str:
        return _SAFEGUARDS.get(event.name) or super().say_safeguard(event)
