"""The three numbers that steer a pass, and the rules that change them: the weight μ, the band ε and the switch τ."""

import math

import numpy as np

from ...problems.vectors import Vector, norm
from ..events import Events, Fact, ParameterChange, Steps, Test
from .active_set import ActiveSet
from .merit import Iterate
from .options import LEAST_WEIGHT, PenaltyOptions


class Controls:
    def __init__(self, options: PenaltyOptions, worst_violation: float) -> None:
        self._options = options
        self._widest = 10 * max(1.0, worst_violation) if options.wide_band else options.band
        self.mu, self.epsilon, self.tau = options.weight, self._widest, options.local_slope
        self.steps = 0
        """Steps accepted since μ last changed."""
        self._last_violation = math.inf

    @property
    def facts(self) -> dict[str, Fact]:
        return {"mu": self.mu, "epsilon": self.epsilon, "tau": self.tau}

    def after_step(self, step: str, sets: ActiveSet, there: Iterate) -> Events:
        """A global step lets ε and τ recover. A dropped constraint must end up outside the band."""
        self.steps += 1
        if step == "global":
            yield from self._set("accept", "epsilon", min(self._widest, 2 * self.epsilon), "recovered")
            yield from self._set("accept", "tau", min(self._options.local_slope, 2 * self.tau), "recovered")
        elif step == "dropping":
            left = np.abs(there.c[sets.active])
            distance = float(left.max() if sets.dependent else left[np.argmax(sets.excess)])
            if distance <= self.epsilon:
                yield from self._narrow("accept", distance, "dropped")

    def after_failure(self, step: str, sets: ActiveSet, h: Vector) -> Steps[bool]:
        """Change ε or τ so that the next step differs from the one that failed. False if neither can help."""
        furthest = float(np.abs(sets.here.c[sets.active]).max(initial=0.0))
        can_go_global = step != "global" and sets.slope > 1e-12
        mostly_horizontal = step == "newton" and -float(sets.g @ h) > sets.gap
        if furthest > self._options.feasibility_tol and not (can_go_global and mostly_horizontal):
            yield from self._narrow("tighten", furthest, "failed")
        elif can_go_global:
            yield from self._set("tighten", "tau", sets.slope / 2, "failed")
        else:
            return False
        return True

    def exhausted(self, sets: ActiveSet) -> Test | None:
        """The test which shows that this μ will not lead to a feasible point, if one does."""
        if not sets.signs.any():
            return None
        here = sets.here
        small = 0.01 * max(sets.scale, 1e-4 * norm(here.J.T @ sets.signs))
        level = Test("weight", "penalty is level", norm(sets.residual), "<=", small, "slope of ψ ≤ 1% of μ‖∇f‖", None)
        if level.passed and sets.gap <= 0.01 * here.violation:
            return level
        slow = self._patience_test(here)
        return slow if slow.passed else None

    def _patience_test(self, here: Iterate) -> Test:
        return Test("weight", "many steps", self.steps, ">=", 30 + 2 * here.x.size, "steps at this μ ≥ 30 + 2n", None)

    def lower_weight(self, sets: ActiveSet) -> Steps[bool]:
        """Make the constraints count for more. False if that has stopped helping: f hardly pulls, and V stays."""
        here, lower = sets.here, self.mu * self._options.weight_factor
        faint = self.mu * norm(here.gradient) <= 1e-4 * norm(np.abs(sets.signs) @ np.abs(here.J))
        stuck = lower < LEAST_WEIGHT or (faint and here.violation > 0.9 * self._last_violation)
        if self._patience_test(here).passed and here.violation < 0.99 * self._last_violation:
            stuck = False  # slow progress is no sign of infeasibility
        self._last_violation = math.inf if stuck else here.violation
        self.epsilon, self.tau, self.steps = self._widest, self._options.local_slope, 0
        if not stuck:
            yield from self._set("weight", "mu", max(lower, LEAST_WEIGHT), "infeasible")
        return not stuck

    def _narrow(self, line: str, distance: float, cause: str) -> Events:
        return self._set(line, "epsilon", max(distance / 2, self._options.feasibility_tol), cause)

    def _set(self, line: str, name: str, new: float, cause: str) -> Events:
        old = getattr(self, name)
        setattr(self, name, new)
        if new != old:
            yield ParameterChange(line, name, old, new, cause)
