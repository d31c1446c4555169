"""The sentences of the exact penalty method, and its table."""

import math

import numpy as np

from ....problems.vectors import Vector, norm
from ....solvers import events as ev
from ....solvers.events import Reason
from ...numbers import apart, coordinates, indexed, num
from ...story.state import distance
from ..constrained.restoring import RUNAWAY
from .marks import PenaltyDrawing

_TESTS = {  # what to say when the test holds, and when it fails
    "feasible": (
        "x meets the constraints, and lies on every one that holds it back.",
        "x is not the answer yet: it breaks a constraint, or is not quite on one that holds it back.",
    ),
    "balanced": (
        "The constraints balance the gradient ∇f, so no allowed direction slopes downhill.",
        "But the constraints do not balance the gradient ∇f, so f can still be lowered.",
    ),
    "penalty is level": ("ψ is almost level here, yet a constraint is still violated. This μ will not mend that.", ""),
    "many steps": ("After many steps with this μ a constraint is still violated, so the method gives up on it.", ""),
    "no multipliers fit": (
        "No multipliers within their ranges balance the pull on x, so the step follows the pull that is left over.",
        "Multipliers within their ranges exist, so the active constraints stay. A Newton step is next.",
    ),
    "violation falls": ("", "The violation V is not clearly lower there."),
    "probe lowers penalty": ("V is lower there, and so is ψ.", "V is lower there, but ψ is not."),
}
_SAFEGUARDS = {
    "damped-update": "The last step showed too little upward curvature, so the model learns only part of it.",
    "repaired-curvature": "The model is too flat, or curves down, in some direction. It is bent up to keep h short.",
    "dependent-gradients": "The active constraints' gradients depend on each other, so the multipliers are not unique.",
    "long-vertical": "The step v back to the constraints would be too long to trust, so t is halved instead.",
    "step-failed": "No step of this kind lowered ψ enough, so x stays where it is.",
    "probe": "Lowering μ no longer lowers the violation. Before it gives up, the method probes a short way around x.",
    "second-pass": "This pass found no solution. The method starts again, with a small μ and a wide band ε.",
    "scaled-rows": "The steps keep falling short, and the constraints are unusually steep or flat. From here on each "
    "is multiplied by a power of ten that brings its slope near 1.",
    **RUNAWAY,
    "first-pass-kept": "The second pass did no better, so the end of the first one stands.",
}
_CHANGES = {
    ("mu", "rescaled"): "In the new units the weight μ goes from {old} to {new}, its first value.",
    ("epsilon", "rescaled"): "In the new units the band ε goes from {old} to {new}, its first value.",
    ("tau", "rescaled"): "In the new units the switch τ goes from {old} to {new}, its first value.",
    (
        "mu",
        "infeasible",
    ): "The weight μ falls from {old} to {new}. The constraints now count for more, which reshapes ψ.",
    ("epsilon", "recovered"): "The global step worked, so the band ε widens again, from {old} to {new}.",
    ("tau", "recovered"): "The global step worked, so the switch τ rises again, from {old} to {new}.",
    ("epsilon", "dropped"): "The dropped constraint is still within the band, so ε narrows from {old} to {new}.",
    ("epsilon", "failed"): "The wrong constraints may be active, so the band ε narrows from {old} to {new}.",
    (
        "tau",
        "failed",
    ): "That step came too early. The switch τ falls from {old} to {new}, so a global step is next.",
}
_UPDATES = {
    "learnt": " It has learnt curvature from the last step.",
    "skipped": " The last step ran too far across the constraints to learn from.",
}


def _names(mask: Vector, count: float) -> str:
    """Such as "c₁ and c₃ are", or a count if there are many."""
    names = [indexed("c", i + 1) for i in np.flatnonzero(mask).tolist()]
    if not 0 < len(names) <= 4:
        return f"{count:.0f} constraint" + (" is" if count == 1 else "s are")
    return f"{names[0]} is" if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]} are"


class PenaltyStory(PenaltyDrawing):
    @property
    def _held(self) -> bool:
        """Whether any constraint is active."""
        return bool(self.sets and self.sets.number("active_count"))

    def row(self, event: ev.Iteration) -> dict[str, str]:
        row = super().row(event)
        row["unbalanced share"] = row.pop("stopping measure", "")
        parts = {"f": num(event.number("f"), 6), "V": num(event.number("violation"))}
        trial = self.ahead(ev.Trial)
        step = str(trial.facts.get("step", "newton")) if trial else ""
        return row | parts | {"μ": num(event.number("mu")), "ε": num(event.number("epsilon")), "step": step}

    def say_start(self, event: ev.Start) -> str:
        return (
            f"The run starts at x = {coordinates(event.x)}. It minimises ψ = μf + V: the objective f, weighted by μ, "
            "plus the total V by which the constraints cᵢ are broken."
        )

    def say_iteration(self, event: ev.Iteration) -> str:
        if not math.isfinite(event.f):
            return "ψ is not a finite number at this point."
        f, violation = num(event.number("f")), num(event.number("violation"))
        parts = (
            f"f = {f} and the violation is V = {violation}, so with μ = {num(event.number('mu'))}, ψ = {num(event.f)}."
        )
        if self.previous is None:
            return f"Here {parts}"
        if self.jumped:
            return f"Back at {'the end of the first pass' if event.line == 'again' else 'the start'}, {parts}"
        same = all(event.number(name) == self.previous.number(name) for name in ("f", "violation"))
        return f"x has not moved: {parts}" if same else f"At the new x, {parts}"

    def say_model(self, event: ev.Model) -> str:
        if event.kind == "active-set":
            return self._say_sets(event)
        if event.kind == "horizontal":
            return self._say_horizontal(event)
        t = num(event.number("t"))
        if not event.number("tried"):
            kinks = " It takes the constraints as straight, with a kink where one is crossed." * bool(
                self.landscape.count
            )
            return f"The dashed curve models ψ along the direction d.{kinks} It picks t = {t}."
        if self.trials and not math.isfinite(self.trials[-1].event.f):
            return f"Nothing can be learnt from an undefined point, so the step is cut to t = {t}."
        return f"The rejected trial showed how the constraints bend. With that, the model picks the shorter t = {t}."

    def _say_sets(self, event: ev.Model) -> str:
        active, violated = event.number("active_count"), event.number("violated_count")
        band = f"within the band ε = {num(self.landscape.epsilon)} of 0"
        text = f"No constraint is {band}, so none is active."
        if active:
            text = f"{_names(event.array('active'), active)} active: {band}. A multiplier λ says how hard "
            text += "it pushes on x." if active == 1 else "each pushes on x."
        return text + (f" {_names(event.array('signs'), violated)} violated." if violated else "")

    def _say_horizontal(self, event: ev.Model) -> str:
        if self.sets and not self.sets.number("freedom"):
            return "The active constraints leave no direction to slide in, so the horizontal step h is 0."
        where = " along the active constraints" if self._held else ""
        size = f", {num(norm(event.array('h')))} away" if event.array("h").size else ""
        update = str(event.facts["update"])
        learnt = _UPDATES.get(update, "") if self._held or update == "learnt" else ""
        return f"The horizontal step h goes to the lowest point of a quadratic model of ψ{where}{size}.{learnt}"

    def say_test(self, event: ev.Test) -> str:
        if event.name == "steep":
            slope = f"The relative slope of ψ{' along the active constraints' * self._held} is ρ = {num(event.left)}"
            if event.passed:
                return f"{slope}, above the switch τ. So this is a global step: a search along d = h."
            then = "the multipliers decide the step" if self._held else "a Newton step is next"
            return f"{slope}, not above the switch τ. So {then}."
        if event.name == "out of range":
            return self._say_range(event)
        if event.name == "penalty falls":
            moved = f"ψ {'fell' if event.left >= 0 else 'rose'} by {num(abs(event.left))}"
            predicted = event.number("predicted")
            hope = f"a fall of {num(predicted)}" if predicted > 0 else "no fall"
            gamma = num(self.option("sufficient_decrease"))
            return f"The model predicted {hope}, and {moved}. A share γ = {gamma} of the prediction is enough."
        return _TESTS.get(event.name, ("", ""))[not event.passed] or super().say_test(event)

    def _say_range(self, event: ev.Test) -> str:
        if not event.passed:
            return "Every multiplier is within its range, so the active constraints stay. A Newton step is next."
        i, value = int(event.number("constraint")), event.number("multiplier")
        name, equality = indexed("c", i + 1), i < self.landscape.equalities
        why = (
            "f falls on the allowed side"
            if value < 0 and not equality
            else "with this μ, breaking the constraint lowers ψ"
        )
        return (
            f"{indexed('λ', i + 1)} = {num(value)} is outside its range, {'−1' if equality else '0'} to 1: {why}. "
            f"So {name} is dropped, and the direction d leaves it."
        )

    def say_trial(self, event: ev.Trial) -> str:
        tried, step, corner = self.trials[-1], event.facts.get("step"), event.array("corner")
        along = "h" if event.t == 1 else f"th, with t = {num(event.t or 0)}"
        if event.role == "horizontal":
            return f"A Newton step has two parts. The first goes by {along}, and measures the constraints there."
        if step == "newton" and corner.size and np.array_equal(corner, event.x):
            return f"The Newton step goes by {along}, and needs no vertical part: {self.value_at(tried)}"
        length = f", of length {num(distance(corner, event.x))}," if corner.size and event.x.size else ""
        lead = {
            "newton": f"The vertical step v{length} heads back to the active constraints",
            "corrected": "The straight step drifted off the active constraints, so a vertical step v undoes the drift",
            "probe": f"A probe finds the violation V = {num(event.number('violation'), 6)}",
        }.get(str(step))
        return f"{lead}: {self.value_at(tried)}" if lead else super().say_trial(event)

    def say_verdict(self, event: ev.Verdict) -> str:
        tried = self.tried(event)
        if tried is None or event.reason == Reason.NOT_FINITE:
            return "A constraint or its slope is not a finite number there, so the step cannot be used."
        trial = tried.event
        if trial.facts.get("step") == "probe":
            return "The run goes on from this probe." if event.accepted else "This probe shows no way to do better."
        if event.rejected:
            old, new = apart(self.iterate.number("violation") if self.iterate else math.nan, trial.number("violation"))
            worse = self.iterate and trial.number("violation") > self.iterate.number("violation")
            return "ψ did not fall enough" + (f": the violation V rose from {old} to {new}." if worse else ".")
        if trial.f >= tried.origin_f:
            return "The change in ψ is within rounding, so the step stands."
        return "ψ fell enough, so the step stands." + self._trade(trial)

    def _trade(self, trial: ev.Trial) -> str:
        """What the step gave up, since only ψ has to fall."""
        for name, symbol, gain in (("f", "f", "a smaller violation"), ("violation", "The violation", "a lower f")):
            if self.iterate and trial.number(name) > self.iterate.number(name) + 1e-12:
                old, new = apart(self.iterate.number(name), trial.number(name))
                return f" {symbol} rose from {old} to {new}, in exchange for {gain}."
        return ""

    def say_parameter_change(self, event: ev.ParameterChange) -> str:
        old, new = apart(event.old, event.new)
        return _CHANGES[event.name, event.cause].format(old=old, new=new)

    def say_safeguard(self, event: ev.Safeguard) -> str:
        return _SAFEGUARDS[event.name]
