"""The sentences, table and questions of a run of ORBIT or SORT-ORBIT."""

import math

from ....problems.errors import counted
from ....solvers import events as ev
from ....solvers.derivative_free.kernels import KERNELS
from ....solvers.events import Reason
from ...numbers import apart, num
from .marks import SHORT, OrbitDrawing

_PURPOSES = {"first": "first model", "geometry": "lacking direction", "step": "step", "improve": "better model"}


class OrbitStory(OrbitDrawing):
    @property
    def _fully_linear(self) -> bool:
        return bool(self.model and self.model.facts.get("fully_linear"))

    def _annotate(self, event: ev.Event) -> None:
        if type(event) is ev.Verdict and event.reason == Reason.BETTER:  # no step is judged, so nothing is asked
            entries = {"re-centred": "yes"}
        else:
            super()._annotate(event)
            entries = {}
        row = self._rows[-1] if self._rows else {}
        if type(event) is ev.Model:
            entries = {"fully linear": "yes" if self._fully_linear else "no"}
        elif type(event) is ev.Test and event.name == "ratio":
            entries = {"r": num(event.left)}
        elif type(event) is ev.Trial:
            purpose, before = _PURPOSES.get(event.role, event.role), row.get("evaluated for", "")
            entries = {"evaluated for": before if purpose in before else f"{before}, {purpose}".lstrip(", ")}
        row.update(entries)

    def why_radius(self, r: float, length: float, old: float, new: float) -> str:
        if new != old:
            return ""
        if r < self.option("poor_ratio"):
            return "The step did poorly, but the model was not fully linear. It is mended before the radius is blamed."
        if length <= old / 2:
            return "The step was a success, but it used only ⟨1⟩ of the radius ⟨2⟩. Δ grows only if over half is used."
        return super().why_radius(r, length, old, new)

    def say_iteration(self, event: ev.Iteration) -> str:
        text = super().say_iteration(event)
        if not self.k and math.isfinite(event.f):
            return f"{text} The method has no derivatives. Each value of f is costly, so it keeps them all in a bank."
        return f"{text} The bank holds {counted(self.run.counts[self.step][1], 'point')}."

    def say_region(self, event: ev.Region) -> str:
        near, far, lacking = (int(event.number(name, 0)) for name in ("near", "far", "lacking"))
        order = "lowest f first" if self.options.get("order_by_value") else "newest first"
        within = f"within {num(self.option('nearby'))}Δ of x"
        units = ", in units of the start" if self.options.get("scaling") else ""
        text = f"The radius is Δ = {num(event.radius)}{units}. A slope needs {counted(self.n, 'direction')}."
        if not far and not lacking:
            return f"{text} Going through the bank {order}, points {within} give {'it' if near == 1 else 'them'}."
        found = f"{text} Points {within} give {near or 'none'}"
        if not far:
            return f"{found}, so f must be evaluated in {lacking} more."
        rest = f", and f must be evaluated in {lacking} more" if lacking else ""
        return f"{found}, so {counted(far, 'far point')} must stand in{rest}."

    def say_model(self, event: ev.Model) -> str:
        kernel, size = KERNELS.get(str(event.facts.get("kernel"))), event.array("members").size
        points = f"{size} of the bank's {event.number('bank'):.0f} points" if size else "points of the bank"
        if size == event.number("bank"):
            points = f"all {size} points of the bank" if size > 2 else "both points of the bank"
        flat = "a straight line" if self.n == 1 else "a plane"
        shape = flat if size == self.n + 1 else f"{flat} plus a {kernel.title if kernel else ''} bump on each"
        if self._fully_linear:
            quality = "It is “fully linear”: it has near points in every direction."
        else:
            quality = "It is not “fully linear”: in some direction it has no near point."
        return f"The model m matches f at {points}: {shape.replace('a inv', 'an inv')}. {quality}"

    def say_trial(self, event: ev.Trial) -> str:
        tried = self.trials[-1]
        found = self.value_at(tried)
        if event.role == "first":
            return f"The first model needs a value one radius (Δ) along each axis: {found}"
        if event.role == "geometry":
            return f"This is no step: f is evaluated only to give the model a direction that it lacks. {found}"
        if event.role == "improve":
            return (
                f"Far points may be to blame, so Δ stays. The model gets a near point in a missing direction: {found}"
            )
        edge = self.region and self.radii_away(tried) > 0.999
        where = "on the edge of the region" if edge else "inside the region" if tried.length > 0 else "in the region"
        if self.region and self.radii_away(tried) < SHORT:
            where = "so close to x that the close-up is zoomed in"
        return f"A search on the model, which costs no evaluation, ends {where}. Try that point: {found}"

    def say_test(self, event: ev.Test) -> str:
        if event.name == "lower point":
            best, here = apart(event.left, event.right)
            return f"The bank holds a point with f = {best}, which is lower than the {here} at the centre x."
        if event.name != "flat model":
            return super().say_test(event)
        slope = f"The model's slope at x, the length of its gradient ∇m, is {num(event.left)}."
        if not event.passed:
            return f"{slope} That is not flat, so there is a way down to try."
        following = self.run.events[self.step + 1 : self.step + 2]
        if following and isinstance(following[0], ev.ParameterChange | ev.Region):
            return f"{slope} That is flat, but only a model from very near points can be believed."
        return f"{slope} That is flat, and the model is fully linear in a tiny region."

    def say_verdict(self, event: ev.Verdict) -> str:
        tried = self.tried(event)
        if event.reason == Reason.BETTER:
            if event.line == "critical":
                return "The model is flat here, but the answer must be the best point, so the run goes on from there."
            return "The centre x moves to that point. Its value is already paid for, and Δ stays as it is."
        if event.reason == Reason.NOT_FINITE or not (tried and tried.tests):
            return super().say_verdict(event)
        ratio = tried.tests[-1].left
        r, success = apart(ratio, self.option("poor_ratio"))
        if ratio >= self.option("poor_ratio"):
            return f"The ratio r = {r} is at least η₁ = {success}, so x moves to the trial."
        if event.accepted:
            return (
                f"r = {r} is below η₁ = {success}, a poor step. But f fell and the model is fully linear, so x moves."
            )
        if self._fully_linear:
            r, needed = apart(ratio, self.option("accept_ratio"))
            return f"r = {r} is not above η₀ = {needed}, so x stays. The point is not wasted: it is now in the bank."
        return f"r = {r} is below η₁ = {success}, which a model that is not fully linear must reach."

    def say_parameter_change(self, event: ev.ParameterChange) -> str:
        change = "from {} to {}".format(*apart(event.old, event.new))
        return {
            "good-ratio": f"The step was a success and used over half the radius, so Δ grows {change}.",
            "poor-ratio": f"A fully linear model did poorly, so it was trusted too far: Δ shrinks {change}.",
            "flat-model": f"To check that f is flat too, Δ drops {change}, and the model is fitted again.",
            "undefined": f"f has no finite value on either side of x in that direction, so Δ shrinks {change}.",
        }.get(event.cause) or super().say_parameter_change(event)

    def say_safeguard(self, event: ev.Safeguard) -> str:
        if event.name == "lift-cap":
            return super().say_safeguard(event)
        return "Rounding hides any fall in the model, so no evaluation is spent on its step. It counts as a failure."
