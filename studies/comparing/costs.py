"""The clocks on which runs are compared."""

from typing import Literal

from ...solvers.engine.outcome import Outcome

Cost = Literal["evaluations", "iterations", "calls"]
COSTS: dict[Cost, str] = {"evaluations": "evaluation", "iterations": "iteration", "calls": "call"}
"""Each with the name of its unit. Evaluations are those of the function; calls add those of the gradient."""


def cost_of(outcome: Outcome, by: Cost) -> int:
    """What a whole run cost."""
    return outcome.iterations if by == "iterations" else outcome.f_evals + outcome.g_evals * (by == "calls")
