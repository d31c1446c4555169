"""How a run ended, in numbers and in one line."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from ...problems.errors import counted
from ...problems.vectors import Vector
from ..status import Remark, Status

Tone = Literal["good", "neutral", "doubtful", "bad"]


class Sense(NamedTuple):
    """Words for the function as it was typed. To maximise it, a method minimises its negative."""

    sign: int = 1
    best: str = "minimum"
    worst: str = "maximum"
    up: str = "up"
    down: str = "down"
    falling: str = "falling"
    rising: str = "rising"
    fell: str = "fell"
    below: str = "below"
    lower: str = "lower"

    @classmethod
    def of(cls, maximise: bool) -> "Sense":
        return _MAXIMISING if maximise else cls()

    def value(self, f: float, digits: int = 6) -> str:
        return f"{self.sign * f + 0.0:.{digits}g}".replace("inf", "∞")


_MAXIMISING = Sense(-1, "maximum", "minimum", "down", "up", "rising", "falling", "rose", "above", "higher")
_OPENINGS = {
    Status.CONVERGED: "Converged in",
    Status.SADDLE: "Stopped at a saddle after",
    Status.MAXIMUM: "Stopped at a {0.worst} after",
    Status.ITERATION_LIMIT: "The iteration budget ran out after",
    Status.EVALUATION_LIMIT: "The evaluation budget ran out after",
    Status.EVENT_LIMIT: "The app's budget of steps ran out after",
    Status.TIME_LIMIT: "The time limit struck after",
    Status.STALLED: "Stalled after",
    Status.UNBOUNDED: "Looks unbounded {0.below} after",
    Status.INFEASIBLE: "Gave up: no feasible point was found in",
    Status.UNDEFINED: "Stopped where the function is not defined, after",
}
_REMARKABLE = {
    Remark.FLAT: "Stopped at a flat place after",
    Remark.SHORT: "Met the tolerance short of the {0.best} after",
    Remark.COARSE: "Met a tolerance too coarse for x after",
    Remark.ROUNDING: "Lost the slope to rounding after",
    Remark.NO_ROOT: "Stopped at a point that is no root after",
    Remark.NEAR: "Stalled very near a solution after",
    Remark.DIVERGING: "Diverged after",
}
"""Openings that stand in for the status's own, unless a budget ended the run."""
_CLOSINGS = {
    Remark.FALLING: ", while f kept {0.falling}",
    Remark.RISING: ", while f was {0.rising}",
    Remark.CYCLING: ", going round in a cycle",
    Remark.DIVERGING: ", while it was diverging",
    Remark.WORSE: ", worse than it began",
    Remark.NEAR: ", very near a solution",
}
_AMISS = (Remark.RISING, Remark.CYCLING, Remark.DIVERGING, Remark.WORSE)


class Seen(NamedTuple):
    """What a diagnosis needs of the way there, even if no events were kept."""

    first_f: float
    best_f: float
    best_x: Vector
    differenced: bool
    """Whether the gradients came from differences."""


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
    asked: bool = False
    """Whether the run ended because it had made the few iterations that were asked for."""
    maximise: bool = False
    multipliers: Vector | None = None
    """The Lagrange multipliers at x, if the solver gave them with its stop."""
    seen: Seen | None = None
    """It is not saved with a trace."""

    @property
    def success(self) -> bool:
        return self.status.success

    @property
    def tone(self) -> Tone:
        """How to colour the outcome. Only a minimum or a root is good, and doing as asked is never bad."""
        if self.asked:
            return "doubtful" if self.remark in _AMISS else "neutral"
        if self.status is Status.CONVERGED and not self.remark:
            return "good"
        return "doubtful" if self.success or self.remark is Remark.NEAR else "bad"

    @property
    def opening(self) -> str:
        """The first sentence of the message, without its full stop."""
        if self.status is Status.UNDEFINED_START:
            return "Stopped at once: the function is not defined at the start"
        words = _REMARKABLE[self.remark] if self._opens_with_remark else _OPENINGS[self.status]
        words = "Stopped as asked after" if self.asked else words.format(Sense.of(self.maximise))
        return f"{words} {counted(self.iterations, 'iteration')}, {counted(self.f_evals, 'evaluation')}"

    @property
    def headline(self) -> str:
        closing = "" if self._opens_with_remark else _CLOSINGS.get(self.remark, "")
        return self.opening + closing.format(Sense.of(self.maximise))

    @property
    def _opens_with_remark(self) -> bool:
        return self.remark in _REMARKABLE and not self.status.out_of_budget
