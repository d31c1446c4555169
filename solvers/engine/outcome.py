"""How a run ended, in numbers and in words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...problems.errors import FunctionError, counted
from ...problems.kinds import Objective
from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import Vector
from ..status import Remark, Status


@dataclass(frozen=True, eq=False)
class Outcome:
    status: Status
    message: str
    x: Vector
    f: float
    g_norm: float
    """The norm of the gradient or residual at x, or the method's own measure; NaN if it has none."""
    iterations: int
    f_evals: int
    g_evals: int
    h_evals: int = 0
    remark: Remark = Remark.NONE

    @property
    def success(self) -> bool:
        return self.status.success

    @property
    def headline(self) -> str:
        falling = ", while f kept falling" if self.remark is Remark.FALLING else ""
        return headline(self.status, self.iterations, self.f_evals) + falling


def classify(objective: Objective, x: Vector, g_norm: float) -> tuple[Status, str]:
    """What kind of stationary point x is, from the Hessian if that is cheap to have. Its call is not counted."""
    unchecked = Status.CONVERGED, "Curvature was not checked, so this could be a saddle."
    if objective.functions.second is None or x.size > MAX_DENSE_N:
        return unchecked
    try:
        hessian = objective.hess(x)
    except FunctionError:
        return unchecked
    if not np.isfinite(hessian).all():
        return unchecked
    eigenvalues = np.linalg.eigvalsh(hessian / 2 + hessian.T / 2)
    lowest, highest = eigenvalues[0], eigenvalues[-1]
    # x is only near the stationary point, so an eigenvalue within about sqrt(‖g‖) of zero could have either sign.
    doubt = max(math.sqrt(g_norm) if math.isfinite(g_norm) else 1e-3, 1e-12 * max(-lowest, highest))
    if highest < -doubt:
        return Status.MAXIMUM, "This is a maximum, not a minimum: f curves down in every direction. Try another start."
    if lowest < -doubt:
        return Status.SADDLE, "This is a saddle, not a minimum: f curves down in some direction. Try another start."
    if lowest > 10 * doubt:
        meaning = "so this is a local minimum" if math.isfinite(g_norm) else "as it does near a minimum"
        return Status.CONVERGED, f"f curves up in every direction, {meaning}."
    return (
        Status.CONVERGED,
        "f is almost flat in some direction, so its curvature does not show that this is a minimum.",
    )


def headline(status: Status, iterations: int, evaluations: int) -> str:
    """The outcome in one line."""
    cost = f"{counted(iterations, 'iteration')}, {counted(evaluations, 'evaluation')}"
    if status is Status.UNDEFINED_START:
        return "Stopped at once: the function is not defined at the start"
    return {
        Status.CONVERGED: "Converged in",
        Status.SADDLE: "Stopped at a saddle after",
        Status.MAXIMUM: "Stopped at a maximum after",
        Status.ITERATION_LIMIT: "The iteration budget ran out after",
        Status.EVALUATION_LIMIT: "The evaluation budget ran out after",
        Status.EVENT_LIMIT: "The app's budget of steps ran out after",
        Status.TIME_LIMIT: "The time limit struck after",
        Status.STALLED: "Stalled after",
        Status.UNBOUNDED: "Looks unbounded below after",
        Status.INFEASIBLE: "Infeasible: no feasible point was found in",
        Status.UNDEFINED: "Stopped where the function is not defined, after",
    }[status] + f" {cost}"


def trend(recent: Sequence[float]) -> tuple[Remark, str]:
    """What f did over the last iterations of a run that was cut short."""
    if len(recent) < 4:
        return Remark.NONE, ""
    half = len(recent) // 2
    if min(recent[half:]) < min(recent[:half]):
        return (
            Remark.FALLING,
            f"f kept falling, to {recent[-1]:.6g}: the method is slow here, or f has no minimum this way.",
        )
    return Remark.NONE, "f was no longer falling."
