"""From a run's last event to its outcome. Every sentence rests on what the run saw, and blames no more than that."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...problems.about import About
from ...problems.kinds import Constrained, LeastSquares, Objective, Problem, System
from ...problems.vectors import Vector, norm, sizes_of
from ..counted import Counted
from ..declaration import Solver
from ..events import Stop
from ..options import Options, describe
from ..parts.arithmetic import noise
from ..status import Remark, Status
from .history import History
from .outcome import Outcome, Seen, Sense
from .second_order import classify_constrained
from .stationary import classify, levels_off, near_solution

_NAMED = 6
"""The most variables that a message lists."""
_COARSE = 30
_Judgement = tuple[Status, Remark, list[str]]
"""The final status, its remark, and the sentences that follow the headline."""


def point_words(about: About, x: Vector) -> str:
    """Such as "(u, v) = (1, 2)"."""
    shown = range(x.size if x.size <= _NAMED else 3)
    more = ", …" * (x.size > _NAMED)
    values = ", ".join(f"{x[i] + 0.0:.6g}" for i in shown) + more
    if x.size == 1:
        return f"{about.names[0] if about.names else 'x'} = {values}"
    return f"({', '.join(about.name(i) for i in shown)}{more}) = ({values})" if about.names else f"x = ({values})"


def _multiplier_words(found: Outcome) -> str:
    if found.multipliers is None or not (found.success and 0 < found.multipliers.size <= _NAMED):
        return ""
    largest, of = np.abs(found.multipliers).max(), " of −f" * found.maximise
    values = ", ".join(f"{value if abs(value) > 1e-12 * largest else 0:.6g}" for value in found.multipliers)
    if found.multipliers.size == 1:
        return f"The Lagrange multiplier{of} is λ = {values}."
    return f"The Lagrange multipliers{of} are λ = ({values})."


@dataclass(frozen=True)
class Ending:
    solver: Solver
    problem: Problem
    x0: Vector
    options: Options
    calls: Counted
    history: History

    @np.errstate(all="ignore")
    def outcome(self, stop: Stop, iterations: int, floor: float) -> Outcome:
        """Below `floor`, f counts as having run off."""
        calls, history, recent = self.calls, self.history, self.history.recent
        x, f, g_norm = (recent[-1].x, recent[-1].f, recent[-1].g_norm) if recent else (self.x0, math.nan, math.nan)
        if stop.x is not None:
            x, f = stop.x, stop.f
        elif self.solver.derivative_free and math.isfinite(calls.best_f):
            x, f = calls.best_x, calls.best_f
        limit = self.options.max_iterations
        usual = describe(self.solver.options)["max_iterations"].default
        asked = stop.status is Status.ITERATION_LIMIT and iterations == limit < int(usual or 0)
        judgement: _Judgement
        if stop.status is Status.CONVERGED:
            judgement = self._met(x, f, g_norm)
        elif (
            ran_off := self.problem.traits.goal == "minimum" and calls.best_f < floor
        ) or stop.status is Status.UNBOUNDED:
            x, f, g_norm = (calls.best_x, calls.best_f, math.nan) if ran_off and calls.best_f < f else (x, f, g_norm)
            sense, stop, asked = self._sense, replace(stop, detail="") if ran_off else stop, False
            words = f"f {sense.fell} to {sense.value(f, 3)}, so there seems to be no {sense.best} this way."
            judgement = Status.UNBOUNDED, Remark.NONE, [words]
        else:
            judgement = self._not_met(stop.status, f, g_norm, asked)
        status, remark, notes = judgement
        counts = iterations, calls.f_evals, calls.g_evals, calls.h_evals
        found = Outcome(status, "", x.copy(), float(f), g_norm, *counts, remark, asked, self.problem.about.maximise)
        if self.problem.traits.constrained and "multipliers" in stop.facts:
            found = replace(found, multipliers=np.array(stop.facts["multipliers"], dtype=float).ravel())
        where = self._where(found), _multiplier_words(found)
        sentences = [f"{found.opening}.", stop.detail, *where, *notes, self._differenced()]
        best = (calls.best_f, calls.best_x) if calls.best_f < history.best[0] else history.best
        seen = Seen(history.first_f, *best, "gradients" in calls.differenced)
        return replace(found, message=" ".join(filter(None, sentences)), seen=seen)

    @property
    def _sense(self) -> Sense:
        """A system's f is its merit, which is always minimised."""
        return Sense.of(self.problem.about.maximise and self.problem.traits.goal != "root")

    @property
    def _measured(self) -> bool:
        return bool(self.history.recent) and self.history.recent[-1].g is not None

    @property
    def _equations(self) -> bool:
        """Whether the user asked for a root. Then f is only a merit."""
        return isinstance(self.problem, System) or (
            isinstance(self.problem, LeastSquares) and bool(self.problem.system)
        )

    def _where(self, found: Outcome) -> str:
        if found.status is Status.UNDEFINED_START or not (math.isfinite(found.f) and np.isfinite(found.x).all()):
            return ""
        point, value = point_words(self.problem.about, found.x), self._sense.value(found.f)
        if self._equations:
            return f"It ended at {point}."
        if found.maximise and found.tone == "good":
            return f"The maximum found is {value}, at {point}."
        return f"It ended at {point}, where f = {value}."

    def _differenced(self) -> str:
        made = " and ".join(sorted(self.calls.differenced, key=str.lower))
        return made and f"The {made} came from finite differences, whose calls are in the counts."

    def _measure(self, g_norm: float, relation: str) -> str:
        words = f"The norm of {self.problem.traits.vector_words} is {g_norm:.2g}"
        return f"{words}, {relation} the tolerance {self.options.tol:g}." if self._measured else ""

    def _met(self, x: Vector, f: float, g_norm: float) -> _Judgement:
        problem, tol, hidden = self.problem, self.options.tol, self.calls.hidden_slope
        if self._measured and hidden > tol:
            words = f"Differences of f give a slope of {g_norm:.2g}, but rounding in f could hide one of {hidden:.2g}"
            return Status.STALLED, Remark.ROUNDING, [f"{words}, above the tolerance {tol:g}."]
        notes = [self._measure(g_norm, "within")]
        if self.solver.derivative_free and not self._measured:
            notes.append("Values of f alone cannot prove that the gradient is small.")
            if self.solver.black_box and sizes_of(x, self.x0).min() < _COARSE * tol:
                return Status.CONVERGED, Remark.COARSE, [f"Steps of {tol:g} are long beside a variable this small."]
        if isinstance(problem, LeastSquares) and problem.system:
            size, first = math.sqrt(2 * f), math.sqrt(2 * self.history.first_f)
            if size <= max(tol, 1e-4 * min(1.0, first)):
                return self._at_root([*notes, f"The norm of F is {size:.2g}."])
            words = f"But that is the gradient of ½‖F‖², and the norm of F is still {size:.2g}. No root was found."
            return Status.STALLED, Remark.NO_ROOT, [*notes, words]
        objective = problem.objective if isinstance(problem, System) else problem
        if isinstance(objective, Objective):
            place = classify(objective, x, f if objective is problem else math.nan, self.x0, self.history)
            return place.status, place.remark, [*notes, place.words]
        if isinstance(problem, Constrained):
            status, words = classify_constrained(problem, x, tol, getattr(self.options, "feasibility_tol", 1e-6))
            return status, Remark.NONE, [*notes, words]
        return self._at_root(notes)

    def _at_root(self, notes: list[str]) -> _Judgement:
        if levels_off(self.x0, self.history):
            words = "The steps were still long when F became that small, so there may be no root close by."
            return Status.CONVERGED, Remark.FLAT, [*notes, words]
        return Status.CONVERGED, Remark.NONE, notes

    def _not_met(self, status: Status, f: float, g_norm: float, asked: bool) -> _Judgement:
        history = self.history
        if status is Status.UNDEFINED_START or not history.recent:
            return status, Remark.NONE, []
        gave_out = status.out_of_budget or status is Status.STALLED
        notes = [self._measure(g_norm, "still above")] * gave_out
        if self.problem.traits.constrained:  # f may rightly rise on the way to the constraints
            broken = history.recent[-1].number("violation")
            unmet = f"A constraint is still broken there, by {broken:.2g}." * (asked and 0 < broken < math.inf)
            return status, Remark.NONE, [*notes, unmet]
        remark = history.trend() if status.out_of_budget else Remark.DIVERGING if history.diverging() else Remark.NONE
        objective = self.problem if isinstance(self.problem, Objective) else None
        # The least ½‖F‖² is a solution of equations only where it is 0.
        rootless = objective is not None and self._equations and f > 1e-8 * history.first_f
        if gave_out and not asked and not rootless and near_solution(objective, self.x0, history):
            return status, Remark.NEAR, [*notes, "Yet x is a solution to several digits."]
        if remark or status.out_of_budget:
            notes.append(self._trend(remark))
        if math.inf > f > history.first_f + noise(history.first_f):
            notes.append(self._worse(f))
            remark = remark or Remark.WORSE
        if self._equations and gave_out and not asked:
            notes += [self._sideways(), "No root was found."]
        return status, remark, notes

    def _trend(self, remark: Remark) -> str:
        history, sense = self.history, self._sense
        name, here = "The norm of F" if self._equations else "f", history.recent[-1]
        if remark is Remark.DIVERGING:
            return "The run diverges: its steps grow, and lead further and further from a solution."
        if remark is Remark.CYCLING:
            return f"The iterates cycle: x comes back to the same point every {history.period()} iterations."
        if remark is Remark.RISING:
            return f"{name} was {sense.rising}: the last steps made it worse."
        if remark is Remark.FALLING:
            far = norm(here.x - self.x0) > 100 * max(1.0, norm(self.x0))
            endless = far and not self._equations and here.g_norm >= history.first_g_norm and here.g is not None
            hint = f", as steeply as at the start, so it may have no {sense.best} this way" * endless
            return f"{name} kept {sense.falling}{hint}."
        return f"{name} was no longer {sense.falling}." if len(history.recent) > 3 else ""

    def _worse(self, f: float) -> str:
        first = self.history.first_f
        if self._equations:
            return f"That is worse than the start, where the norm of F was {math.sqrt(2 * first):.3g}."
        return f"That is worse than the start, where f was {self._sense.value(first)}."

    def _sideways(self) -> str:
        """After a step s along ±F, sᵀ(change of F) is in proportion to the merit's slope along F."""
        angles = []
        for before, here in zip(self.history.recent, list(self.history.recent)[1:], strict=False):
            if before.g is not None and here.g is not None and isinstance(self.problem, System):
                s, y = here.x - before.x, here.g - before.g
                if norm(s) * norm(y) > 0 and abs(s @ before.g) > 0.999 * norm(s) * before.g_norm:
                    angles.append(abs(s @ y) / (norm(s) * norm(y)))
        if len(angles) < 3 or np.median(angles) > 0.1:
            return ""
        return "F is nearly orthogonal to the gradient of the merit ½‖F‖² here, so neither +F nor −F leads down."
