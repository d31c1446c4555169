"""What our three methods share: the KKT test, the square region with its straight constraints, and restoration."""

import math
from itertools import pairwise
from typing import ClassVar

import numpy as np

from ....problems.vectors import Matrix, Vector
from ....solvers import events as ev
from ....solvers.events import Reason
from ...numbers import apart, num
from ...scene import Style, styles
from ...story import looks
from ...story.state import Tried, distance
from .general import ConstrainedStory

_SQUARE = styles.REGION._replace(fill=0.0)
_STRAIGHT = Style("teal", "linearised", width=1.6, dash="dash", z=-1)
_ALLOWED = Style("blue", "allowed steps", width=0, fill=0.2, z=-2)
_ALLOWED_LINE = Style("blue", "allowed steps", width=6, alpha=0.3, z=-2)
BEND = Style("teal", "correction", width=2.2, z=3)
_CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]], dtype=float)
_MOST_LINES = 6
_SAFEGUARDS = {
    "restart": "What B has learnt may mislead now, so it goes back to the identity.",
    "probe": "No short step lowers the violation. That may be only a hilltop or a dip of it, so the method probes "
    "further out.",
    "scaled-rows": "Some constraints are unusually steep or flat. In the sums that follow, each is multiplied by a "
    "power of ten that brings its slope near 1.",
}
RUNAWAY = {
    "runaway": "The violation has grown a hundredfold, so with this weight there seems to be no minimum. The method "
    "goes back.",
    "pole": "f plunges outside the constraints, and no weight can outdo that. The method goes back, and from now on "
    "counts points beyond those constraints as undefined.",
}
_RESIZES = {
    "edge": "The step was good, and long beside the square, so the radius grows from {} to {}.",
    "rejected": "The model was trusted too far. The radius shrinks from {} to {}, half of the failed step.",
    "level": "The violation seems level. To make sure, the radius shrinks from {} to {}.",
    "restart": "For a fresh try, the radius goes from {} to {}.",
}


class RestoringStory(ConstrainedStory):
    general = False
    measure_name = "unbalanced share"
    safeguards: ClassVar[dict[str, str]] = {}

    def row(self, event: ev.Iteration) -> dict[str, str]:
        return {"h": num(event.number("violation"))}

    def skim(self, event: ev.Event) -> None:
        """Walls, weights and contours build on every step before, so all are drawn."""
        self.close_scopes(event)
        self.draw(event)

    def draw_region(self, event: ev.Region) -> None:
        self._square(event.radius, _SQUARE)
        if self.site and self.n == 2 and np.isfinite(self.site.J).all():
            self._draw_straight(event.centre, event.radius, self.site.c, self.site.J)
        self.map.focus(event.centre, self.reach())
        self.radii.series(self.k, event.radius, looks.HISTORY)
        self.radii.point(self.k, event.radius, looks.HERE._replace(colour="blue"), "region")

    def _square(self, radius: float, style: Style) -> None:
        """A cube's shadow on a plane would say little, so it is drawn only with one or two variables."""
        if self.region and self.n == 2:
            self.map.line(self.region.centre + radius * _CORNERS, style, "region")
        elif self.region and self.n == 1:
            self.map.circle(self.region.centre, radius, style._replace(fill=0.09 * (style is _SQUARE)), "region")

    def _draw_straight(self, x: Vector, radius: float, c: Vector, J: Matrix) -> None:
        """The linearised constraints near the square, and the part of the square that they allow."""
        allowed, lengths = radius * _CORNERS, np.linalg.norm(J, axis=1)
        gaps = np.abs(c) / lengths
        for i in np.argsort(gaps)[:_MOST_LINES].tolist():
            if gaps[i] <= 1.5 * radius or (math.isfinite(gaps[i]) and (c[i] < 0 or i < self.survey.equalities)):
                foot, along = -c[i] * J[i] / lengths[i] ** 2, np.array([-J[i, 1], J[i, 0]]) / lengths[i]
                self.map.line([x + foot + side * 1.6 * radius * along for side in (-1, 1)], _STRAIGHT, "region")
        for i in np.flatnonzero(np.abs(c) <= 2 * radius * lengths).tolist():
            for sign in (1, -1) if i < self.survey.equalities else (1,):
                allowed = _clipped(allowed, sign * (c[i] + allowed @ J[i]) + 1e-9 * radius * lengths[i])
        out_of_reach = (np.abs(c) > 2 * radius * lengths) & ((c < 0) | (np.arange(c.size) < self.survey.equalities))
        if len(allowed) and not out_of_reach.any():
            if self.survey.equalities:
                ends = allowed[np.argsort(allowed[:, np.argmax(np.ptp(allowed, axis=0))])[[0, -1]]]
                self.map.line(x + ends, _ALLOWED_LINE, "region")
            else:
                self.map.region(x + allowed, _ALLOWED, "region")

    def reach(self) -> float:
        """The square's corners count too."""
        trial = self.ahead(ev.Trial)
        length = distance(trial.x, self.origin) if trial else math.nan
        if not self.region:
            return length
        return min(1.1 * self.region.radius, 2.5 * length) if length > 0 else self.region.radius

    def draw_parameter_change(self, event: ev.ParameterChange) -> None:
        if event.name == "radius" and self.region:
            self.scene.end("region")
            self._square(event.old, styles.OLD_REGION)
            self._square(event.new, _SQUARE)

    def draw_model(self, event: ev.Model) -> None:
        if event.kind == "restoring":
            self.draw_plan(event)

    def draw_plan(self, event: ev.Model) -> None:
        """The step that the model has picked, until it is tried."""
        if (d := event.array("direction")).size and event.centre.size:
            self.map.arrow(event.centre, event.centre + d, styles.STEP._replace(colour="orange"), "trial", "d")
            self.map.focus(event.centre, self.reach())

    def draw_trial(self, event: ev.Trial) -> None:
        if event.role == "probe":
            self.map.point(event.x, styles.SAMPLE._replace(label="probed"), "iteration")
            self.map.point(event.x, styles.TRIAL._replace(label=""))
            return
        tried, corner = self.trials[-1], event.array("corner")
        self.map.arrow(tried.origin, corner if corner.size else event.x, styles.STEP, "trial")
        if corner.size:
            self.map.arrow(corner, event.x, BEND, "trial")
        self.map.point(event.x, styles.TRIAL, f"open {tried.number}")
        self.map.focus(
            tried.origin, max(tried.length, min(2.5 * tried.length, self.region.radius if self.region else 0))
        )

    def on_slice(self, tried: Tried) -> bool:
        return False

    def say_model(self, event: ev.Model) -> str:
        if event.kind == "restoring":
            return (
                "f is left aside. The step d breaks the linearised constraints as little as the square allows, and "
                f"should lower the violation by {num(event.number('predicted'))}."
            )
        if event.facts["damped"]:
            return "The Lagrangian curved up too little along the move s, so B learns only part of what was seen."
        return "B learns the curvature of the Lagrangian along the move s, from the change y in its gradient."

    def say_region(self, event: ev.Region) -> str:
        return f"The constraints are taken as straight, within a square of radius Δ = {num(event.radius)} about x."

    def say_trial(self, event: ev.Trial) -> str:
        h, probe = event.number("violation"), event.role == "probe" or event.facts.get("step") == "probe"
        lead = (
            "A probe"
            if probe
            else "Bent back towards the constraints, the step"
            if "corner" in event.facts
            else "The step"
        )
        if not math.isfinite(h):
            return f"{lead} lands where f or a constraint is undefined."
        before = self.iterate.number("violation") if self.iterate else math.nan
        return f"{lead} lands where the violation h {moved(before, h)}."

    def say_test(self, event: ev.Test) -> str:
        if event.name == "feasible":
            return "x breaks a constraint, so it is not the answer yet."
        if event.name == "balanced":
            self.scene.subjects[self.step] = "kkt"
            if event.passed:
                return "The constraints balance the gradient: ∇f = Σλᵢ∇cᵢ. The KKT conditions hold."
            return "The active constraints do not balance the gradient ∇f, so some allowed direction still slopes down."
        if event.name == "probe gains":
            return f"The violation fell by {num(event.left)}, so the run can go on from there."
        if event.name == "violation falls":
            return f"{against_prediction('the violation', event)} A tenth of the prediction is enough."
        return super().say_test(event)

    def say_verdict(self, event: ev.Verdict) -> str:
        if event.reason == Reason.NOT_FINITE:
            return "f, a constraint or a slope is undefined there, so the step cannot be used."
        if event.rejected:
            return "The violation did not fall enough, so x stays."
        return "The violation fell enough, so the step stands, whatever became of f."

    def say_parameter_change(self, event: ev.ParameterChange) -> str:
        return _RESIZES[event.cause].format(*apart(event.old, event.new))

    def say_safeguard(self, event: ev.Safeguard) -> str:
        return (_SAFEGUARDS | self.safeguards)[event.name]


def moved(old: float, new: float) -> str:
    """Such as "falls from 2 to 1"."""
    before, after = apart(old, new)
    return f"stays at {after}" if before == after else f"{'rises' if new > old else 'falls'} from {before} to {after}"


def against_prediction(what: str, test: ev.Test) -> str:
    happened = f"{'fell' if test.left >= 0 else 'rose'} by {num(abs(test.left))}"
    return f"The model predicted a fall of {num(test.number('predicted'))}, and {what} {happened}."


def _clipped(outline: Matrix, values: Vector) -> Matrix:
    """The part of a closed convex outline where a linear function, with these values at its corners, is at least 0."""
    kept = []
    for (a, here), (b, there) in pairwise(zip(outline, values, strict=True)):
        kept += [a] * bool(here >= 0)
        if (here < 0) != (there < 0):
            kept.append(a + (b - a) * here / (here - there))
    return np.reshape(kept + kept[:1], (-1, 2))
