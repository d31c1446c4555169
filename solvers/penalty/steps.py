"""The three kinds of step, and the probe. Each returns the new iterate, or None if it found none to accept."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from ...problems.vectors import Vector, norm
from ..constrained.points import Iterate, Sample
from ..events import Model, Safeguard, Steps, Test
from .active_set import ActiveSet
from .kinked import KinkedModel
from .merit import Merit, trial

_SEARCH_TRIALS = 20
_NEWTON_TRIALS = 11
_LONGEST_RETRY, _SHORTEST_RETRY = 0.7, 0.001
"""After a rejection, the next t of a search lies between these shares of the last."""
_SHORTEST_GUESS = 0.1
"""The same where the bend of f is only fitted to that trial."""
_LOST = 1e-15
"""A step shorter than this share of 1 + ‖x‖ is lost in rounding."""
_PROBE_LENGTH = 0.01
"""A probe goes this share of 1 + ‖x‖."""
_PROBE_GAIN = 1e-6
"""It counts if it lowers V by this share."""


class Stepper:
    """The steps that can be taken from one point."""

    def __init__(self, merit: Merit, sets: ActiveSet, sufficient_decrease: float) -> None:
        self._merit, self._sets, self._gamma = merit, sets, sufficient_decrease
        self._here, self._mu = sets.here, sets.mu

    def global_step(self, h: Vector) -> Steps[Iterate | None]:
        """Far from a minimum of ψ: search along the active constraints."""
        return self._search(h, -float(self._sets.g @ h), "global")

    def dropping_step(self) -> Steps[Iterate | None]:
        """Leave the constraint whose multiplier is furthest out of range, and keep the other active ones level."""
        sets = self._sets
        j = np.argmax(sets.excess)
        d = -sets.residual if sets.dependent else -np.sign(sets.multipliers[j]) * sets.inverse[j]
        return self._search(d, self._mu * self._merit.bend(d, float(d @ d)), "dropping")

    def newton_step(self, h: Vector) -> Steps[Iterate | None]:
        """Near a minimum of ψ: go along the active constraints by th, then back towards them by v."""
        here, sets, t = self._here, self._sets, 1.0
        predicted = sets.gap - float(sets.g @ h)
        for _ in range(_NEWTON_TRIALS):
            point: Sample = here if self._lost(t * h) else self._merit.at(here.x + t * h)
            v = sets.vertical(point.c - (1 - t) * here.c) if point.defined else np.zeros_like(h)
            too_long = not norm(v) <= sets.reach
            if point is not here and (too_long or not self._lost(v)):
                yield trial(point, "newton", self._mu, t, role="horizontal")
            if too_long:
                yield Safeguard("reject", "long-vertical", facts={"length": norm(v), "reach": sets.reach})
                t /= 2
                continue
            corner = point.x
            if not self._lost(v):
                point = self._merit.at(corner + v)
            if point is here:
                break
            yield trial(point, "newton", self._mu, t, step="newton", corner=corner)
            if there := (yield from self._judge(point, t * predicted, sets.noise)):
                return there
            t *= self._share_before_crossing(point)
        yield Safeguard("reject", "step-failed", facts={"step": "newton"})
        return None

    def probe(self) -> Steps[Iterate | None]:
        """The violation is level here, but that may be a saddle of it: look a short way around it."""
        yield Safeguard("weight", "probe")
        here, mu, n = self._here, self._mu, self._here.x.size
        lower = (1 - _PROBE_GAIN) * here.violation
        diagonals = [np.ones(n), np.resize([1.0, -1.0], n)] if n > 1 else []  # xy = 1 is level along both axes at 0
        for d, sign in product([*np.eye(n), *diagonals], (1, -1)):
            point = self._merit.at(here.x + sign * _PROBE_LENGTH * (1 + norm(here.x)) * d / norm(d))
            yield trial(point, "weight", mu, step="probe")
            test = Test("weight", "violation falls", point.violation, "<", lower, "V(trial) < V(x)")
            if test.passed:
                test = Test("weight", "probe lowers penalty", point.psi(mu), "<", here.psi(mu), "ψ(trial) < ψ(x)")
            if there := (yield from self._merit.judge(point, test, "weight", "weight")):
                return there
        return None

    def _share_before_crossing(self, point: Sample) -> float:
        """A half, or less if that is where the step first crossed a constraint that is not active."""
        c = self._here.c
        crossed = (c * point.c < 0) & np.isfinite(point.c)
        crossed[self._sets.active] = False
        return float((c[crossed] / (c - point.c)[crossed]).min(initial=0.5))

    def _search(self, d: Vector, bend: float, step: str) -> Steps[Iterate | None]:
        """Try the minimiser of a kinked model of ψ along d. A rejection teaches the model how the constraints bend."""
        here, sets, merit, mu = self._here, self._sets, self._merit, self._mu
        slope, limit = mu * float(here.gradient @ d), sets.reach / max(norm(d), 1e-300)
        model = KinkedModel(slope, bend, here.c, here.J @ d, np.zeros_like(here.c), merit.equalities, limit)
        t = model.minimiser()
        predicted = hope = -float(model.change(t))
        for tried in range(_SEARCH_TRIALS):
            if self._lost(t * d):
                break
            facts = {**model.facts, "direction": d, "t": t, "step": step, "tried": tried}
            yield Model("search", here.x, here.f, kind="kinked-line", facts=facts)
            if (supposed := merit.chosen(t)) != t:
                t, predicted = supposed, -float(model.change(supposed))
            point = merit.at(here.x + t * d)
            yield trial(point, "search", mu, t, step=step)
            there = yield from self._judge(point, predicted)
            if not there and step == "global":
                there = yield from self._correct(point, t, predicted)
            if there:
                return there
            if hope <= sets.noise:
                break
            if point.defined:
                z = (point.c - here.c - model.a * t) / t / t
                seen = 2 * (point.f - here.f - t * float(here.gradient @ d)) / t / t
                model = replace(model, z=z, bend=mu * merit.bend(d, seen), limit=_LONGEST_RETRY * t)
                best = model.minimiser()
                t = max(best, (_SHORTEST_GUESS if merit.G is None else _SHORTEST_RETRY) * t)
                # The floor on t can put it where the model rises. The search goes on while some step may still gain.
                predicted, hope = -float(model.change(t)), -float(model.change(best))
            else:
                model, t, predicted, hope = replace(model, limit=t / 10), t / 10, predicted / 10, hope / 10
        yield Safeguard("reject", "step-failed", facts={"step": step})
        return None

    def _correct(self, point: Sample, t: float, predicted: float) -> Steps[Iterate | None]:
        """A straight step drifts off a curved constraint, so a rejected one is tried again with the drift undone."""
        if not point.defined or self._lost(v := self._sets.vertical(point.c - self._here.c)):
            return None
        corrected = self._merit.at(point.x + v)
        yield trial(corrected, "reject", self._mu, t, step="corrected", corner=point.x)
        return (yield from self._judge(corrected, predicted))

    def _judge(self, point: Sample, predicted: float, noise: float = 0.0) -> Steps[Iterate | None]:
        old, new = self._here.psi(self._mu), point.psi(self._mu)
        needed = self._gamma * max(predicted, 0.0) - noise
        facts = {"predicted": predicted, "ψ(x)": old, "ψ(trial)": new}
        formula = "ψ(x) − ψ(trial) > γ·predicted fall"
        test = Test("accept", "penalty falls", old - new, ">", needed, formula, facts=facts)
        return self._merit.judge(point, test)

    def _lost(self, step: Vector) -> bool:
        """Whether a step would be lost in rounding. One that is not finite is no use either."""
        return not _LOST * (1 + norm(self._here.x)) < norm(step) < math.inf
