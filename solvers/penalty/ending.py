"""How a pass of the method ended, and what the outcome says of it."""

from typing import NamedTuple

import numpy as np

from ...problems.vectors import Matrix, Vector, norm
from ..constrained.stopping import huge_multiplier, state
from ..events import Fact, Iteration, Stop
from ..status import Status
from .active_set import ActiveSet
from .options import PenaltyOptions

UNEVEN_SLOPES = 1e3
"""Constraints whose gradients differ in length by this factor get a warning."""


class Ending(NamedTuple):
    """How a pass ended, at which line, and its last iterate."""

    status: Status
    line: str
    sets: ActiveSet
    iteration: Iteration

    @property
    def _multipliers(self) -> Vector:
        """Those of f and of the constraints as they were given."""
        return self.sets.spread(self.sets.bounded) * self.sets.scales / self.sets.mu

    def stop(self, options: PenaltyOptions) -> Stop:
        sets = self.sets
        facts: dict[str, Fact] = {"violation": sets.total_violation, "multipliers": self._multipliers}
        return Stop(self.line, self.status, self._detail(options), facts=facts)

    def _detail(self, options: PenaltyOptions) -> str:
        sets, advice = self.sets, _scaling_advice(self.sets.here.J)
        if self.status is Status.INFEASIBLE:
            return (
                f"The total violation stays at {sets.total_violation:.3g}, and no step that was tried lowers it "
                "further. The constraints may contradict each other, or another start may meet them."
            )
        figures = state(sets.worst_violation, sets.imbalance)
        if self.status is Status.STALLED:
            usual = " A constraint may have a kink or be undefined just beyond x, or tol may be too small."
            return f"No step lowers the penalty function any more. {figures}{advice or usual}"
        if self.status is Status.ITERATION_LIMIT:
            return f"A pass is limited to pass_iterations = {options.pass_iterations:,}. {figures}{advice}"
        largest = float(np.abs(self._multipliers).max(initial=0))
        return figures + huge_multiplier(largest, norm(sets.here.gradient))


def _scaling_advice(J: Matrix) -> str:
    slopes = np.linalg.norm(J, axis=1)
    slopes = slopes[slopes > 0]
    if not slopes.size or slopes.max() < UNEVEN_SLOPES * slopes.min():
        return ""
    return (
        f" Some constraints are over {UNEVEN_SLOPES:,.0f} times as steep as others: multiply them by numbers that "
        "even this out."
    )
