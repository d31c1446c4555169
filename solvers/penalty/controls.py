"""The three numbers that steer a pass, and the rules that change them: the weight μ, the band ε and the switch τ."""

import math

import numpy as np

from ...problems.vectors import Vector, norm
from ..constrained.points import Iterate
from ..events import Events, Fact, ParameterChange, Steps, Test
from .active_set import ActiveSet
from .options import LEAST_WEIGHT, PenaltyOptions

WIDE_BAND = 10
"""The wide band is this many times the worst violation at the start."""
NO_SLOPE = 1e-12
"""Below this slope ρ a global step has nowhere to go."""
LEVEL = 0.01
"""ψ is level where its slope is this share of μ‖∇f‖, and the active constraints have this share of V left to give."""
FAINT = 1e-4
"""f has no say once its pull μ‖∇f‖ is this share of the violated constraints' pull."""
STAYS = 0.9
"""V stays if lowering μ left more than this share of it."""
CREEPS = 0.99
"""V still creeps down if the many steps at one μ left less than this share of it."""
MOST_RESCALINGS = 5
SHORT, SLOW_STEPS = 0.2, 8
"""The method crawls once this many steps have gone less than that share of h."""


class Controls:
    def __init__(self, options: PenaltyOptions, worst_violation: float) -> None:
        self._options = options
        self._widest = WIDE_BAND * max(1.0, worst_violation) if options.wide_band else options.band
        self.mu, self.epsilon, self.tau = options.weight, self._widest, options.local_slope
        self.steps = 0
        """Steps accepted since μ last changed."""
        self._last_violation = math.inf
        self._least_band = options.feasibility_tol
        self._slow = self._rescalings = 0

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

    def crawling(self, here: Iterate, there: Iterate | None, h: Vector) -> bool:
        """Whether many steps have fallen far short of h, while the constraints are of unusual steepness."""
        self._slow += there is None or norm(there.x - here.x) < SHORT * norm(h)
        return self._slow >= SLOW_STEPS and self._rescalings < MOST_RESCALINGS and bool((here.scales != 1).any())

    def begin_again(self, scales: Vector) -> Events:
        """In new units, what was learnt about μ, ε and τ means nothing."""
        self.steps, self._slow, self._last_violation = 0, 0, math.inf
        self._rescalings += 1
        self._least_band = self._options.feasibility_tol * min(1.0, float(scales.min()))
        first = {"mu": self._options.weight, "epsilon": self._widest, "tau": self._options.local_slope}
        for name, value in first.items():
            yield from self._set("rescale", name, value, "rescaled")

    def back_off(self) -> Events:
        """ψ had no minimum with this μ."""
        self.steps = 0
        return self._set("weight", "mu", max(self.mu * self._options.weight_factor, LEAST_WEIGHT), "infeasible")

    def tighten(self, step: str, sets: ActiveSet, h: Vector) -> Steps[bool]:
        """Change ε or τ so that the next step differs from the one that failed. False if neither can help."""
        furthest = float(np.abs(sets.here.c[sets.active]).max(initial=0.0))
        can_go_global = step != "global" and sets.slope > NO_SLOPE
        mostly_horizontal = step == "newton" and -float(sets.g @ h) > sets.gap
        if furthest > self._least_band and not (can_go_global and mostly_horizontal):
            yield from self._narrow("tighten", furthest, "failed")
        elif can_go_global:
            yield from self._set("tighten", "tau", sets.slope / 2, "failed")
        else:
            return False
        return True

    def exhausted(self, sets: ActiveSet) -> Steps[bool]:
        """Whether this μ will not lead to a feasible point: ψ is level, or has had many steps, and V is still there."""
        if not sets.signs.any():
            return False
        here = sets.here
        small = LEVEL * max(sets.scale, FAINT * norm(here.J.T @ sets.signs))
        test = Test("weight", "penalty is level", norm(sets.residual), "<=", small, "slope of ψ ≤ 1% of μ‖∇f‖", None)
        if not (test.passed and sets.gap <= LEVEL * here.violation):
            test = self._many_steps(here)
        if test.passed:
            yield test
        return test.passed

    def _many_steps(self, here: Iterate) -> Test:
        return Test("weight", "many steps", self.steps, ">=", 30 + 2 * here.x.size, "steps at this μ ≥ 30 + 2n", None)

    def lower_weight(self, sets: ActiveSet) -> Steps[bool]:
        """Make the constraints count for more. False if that has stopped helping: f hardly pulls, and V stays."""
        here, lower = sets.here, self.mu * self._options.weight_factor
        faint = self.mu * norm(here.gradient) <= FAINT * norm(np.abs(sets.signs) @ np.abs(here.J))
        stays = here.violation > STAYS * self._last_violation
        # Slow progress is no sign of infeasibility.
        creeping = self._many_steps(here).passed and here.violation < CREEPS * self._last_violation
        stuck = (lower < LEAST_WEIGHT or (faint and stays)) and not creeping
        self._last_violation = math.inf if stuck else here.violation
        self.epsilon, self.tau, self.steps = self._widest, self._options.local_slope, 0
        if not stuck:
            yield from self._set("weight", "mu", max(lower, LEAST_WEIGHT), "infeasible")
        return not stuck

    def _narrow(self, line: str, distance: float, cause: str) -> Events:
        return self._set(line, "epsilon", max(distance / 2, self._least_band), cause)

    def _set(self, line: str, name: str, new: float, cause: str) -> Events:
        old = getattr(self, name)
        setattr(self, name, new)
        if new != old:
            yield ParameterChange(line, name, old, new, cause)
