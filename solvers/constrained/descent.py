"""The inner minimisation of Φ = f + a penalty: quasi-Newton steps with a backtracking search.

Only the Lagrangian's curvature is learnt. The penalty's own, which grows without bound, is known and used exactly.
"""

import math

import numpy as np

from ...problems.vectors import Matrix, Vector, norm
from ..events import Fact, Model, Reason, Steps, Test, Trial, Verdict
from ..parts.arithmetic import finite, noise
from ..pseudocode import Glossary, Lines, Symbol
from .curvature import CURVATURE, Curvature
from .penalties import Penalty
from .points import Evaluator, Iterate, Sample

ARMIJO = 1e-4
_MODEL_STEPS = 30
_INSIDE = 0.99
"""A step of the model goes at most this share of the way to a barrier's wall."""
_IDLE = 3
"""After this many steps in a row whose gain was within rounding, Φ counts as minimised."""
DESCENT = CURVATURE | Glossary(
    {
        "Φ": Symbol("the function now being minimised", "iteration.merit"),
        "d": Symbol("the direction", "model[direction].direction"),
        "t": Symbol("the step length", "trial.t"),
        "v": Symbol("the bend that follows curved constraints; at first 0", "model.bend"),
    },
    {
        "step": "the kind of step",
        "Φ(x)": "Φ where the search starts",
        "promised fall": "what the model expects at t = 1",
    },
)
DESCENT_LINES: Lines = {
    "direction": ("  d minimises a model of Φ; t = 1, v = 0", "d, Φ, B"),
    "trial": ("  try x + td + t²v", "t, d, v"),
    "test": ("  did Φ fall enough (Armijo)?", "Φ"),
    "reject": ("  if not: set v once, else shorten t; try again", "v, t"),
    "move": ("  x = the trial; update B by damped BFGS", "B, s, y"),
}


def merit(penalty: Penalty, point: Sample) -> float:
    return point.f + float(penalty.value(point.c)) if point.defined else math.inf


class Descent:
    def __init__(self, problem: Evaluator, tol: float) -> None:
        self._problem, self._tol = problem, tol
        self.curvature = Curvature(problem.start.x.size)
        self._idle = 0

    def step(self, here: Iterate, penalty: Penalty) -> Steps[Iterate | None]:
        """The next iterate, or None if x minimises Φ as nearly as can be told."""
        pushes = penalty.multipliers(here.c)
        gradient = here.gradient - pushes @ here.J
        share, formula = norm(gradient) / max(1.0, norm(here.gradient)), "‖∇Φ‖/max(1, ‖g‖) ≤ tol"
        level = Test("level", "level", share, "<=", self._tol, formula, None)
        there = None
        if not level.passed and self._idle < _IDLE:
            slack = noise(here.f) + float(np.abs(pushes) @ here.rounding)
            there = yield from self._search(here, penalty, gradient, slack)
        if not there:
            self._idle = 0
            yield level
            return None
        self._idle = self._idle + 1 if merit(penalty, here) - merit(penalty, there) <= slack else 0
        yield from self.curvature.learn("move", here, there, penalty.multipliers(there.c))
        return there

    def _search(self, here: Iterate, penalty: Penalty, gradient: Vector, slack: float) -> Steps[Iterate | None]:
        B, start = self.curvature.B, merit(penalty, here)
        d = model_step(here, B, penalty)
        d *= min(1.0, 2 * (1 + norm(here.x)) / max(norm(d), 1e-300))
        slope, t, v, may_bend = float(gradient @ d), 1.0, np.zeros_like(d), True
        if here.lost(d) or not slope < 0:
            return None
        plan: dict[str, Fact] = {"direction": d, "bend": v, "matrix": B}
        yield Model("direction", here.x, here.f, kind="direction", facts=plan)
        # Beside a wall the slope at t = 0 promises far more than the model, which knows how soon it flattens.
        change = here.gradient @ d + d @ B @ d / 2 + penalty.value(here.c + here.J @ d) - penalty.value(here.c)
        promise = min(max(slope, 2 * float(change)), 0.0)
        terms = {"Φ(x)": start, "promised fall": -promise}
        while not here.lost((t := self._problem.chosen(t)) * d):
            trial = self._problem.at(here.x + t * d + t * t * v)
            value = merit(penalty, trial)
            facts: dict[str, Fact] = {**trial.facts, "merit": value, "step": "descent"}
            yield Trial("trial", trial.x, trial.f, t, facts=facts)
            if there := (yield from self._judge(trial, value, start + ARMIJO * t * promise + slack, terms)):
                return there
            if may_bend and trial.defined:
                may_bend = False
                if (bend := _bend(here, trial, t * d, penalty, start)) is not None:
                    v = bend / t / t
                    yield Model("reject", here.x, here.f, kind="bend", facts={"bend": v})
                    continue
            rise = value - start - t * promise
            t *= min(max(-t * promise / (2 * rise), 0.1), 0.5) if 0 < rise < math.inf else 0.5
        return None

    def _judge(self, trial: Sample, value: float, bar: float, terms: dict[str, float]) -> Steps[Iterate | None]:
        if math.isfinite(value):
            formula = "Φ(trial) ≤ Φ(x) − t·promised fall/10⁴"
            yield (test := Test("test", "merit falls", value, "<=", bar, formula, facts=terms))
            if not test.passed:
                yield Verdict("reject", Reason.TOO_LITTLE_DECREASE)
                return None
        there = self._problem.differentiate(trial) if math.isfinite(value) else None
        yield Verdict("move", Reason.ENOUGH_DECREASE) if there else Verdict("reject", Reason.NOT_FINITE)
        return there


def _bend(here: Iterate, trial: Sample, step: Vector, penalty: Penalty, start: float) -> Vector | None:
    """A move that undoes how the stiff constraints curved away from the step, if that is what spoilt the trial."""
    straight = here.c + here.J @ step
    weights = np.sqrt(penalty.stiffness(straight))
    rows = weights[:, None] * here.J
    if not (rows.any() and finite(rows.ravel())):
        return None
    damping = np.eye(step.size) * math.sqrt(norm(here.gradient) / norm(step))
    wanted = np.append(weights * (straight - trial.c), np.zeros_like(step))
    v = np.asarray(np.linalg.lstsq(np.vstack([rows, damping]), wanted)[0])
    hoped = trial.f + here.gradient @ v + penalty.value(trial.c + here.J @ v)
    return v if hoped < start and 1e-6 * norm(step) < norm(v) < norm(step) else None


def model_step(here: Iterate, B: Matrix, penalty: Penalty) -> Vector:
    """Minimise gᵀd + ½dᵀBd + penalty(c + Jd), which is convex, by Newton's method. It costs no evaluation."""
    from scipy.linalg import cho_solve
    from scipy.optimize import brentq

    g, c, J, root = here.gradient, here.c, here.J, np.linalg.cholesky(B).T
    d: Vector = np.zeros_like(here.x)
    for _ in range(_MODEL_STEPS):
        at, smooth = c + J @ d, g + B @ d
        stiff = np.sqrt(penalty.stiffness(at))
        # The factor of B + JᵀDJ comes from QR, since forming that matrix would round B away.
        R = np.linalg.qr(np.vstack([(stiff[:, None] * J)[stiff > 0], root]), mode="r")
        p = -cho_solve((R, False), smooth - penalty.multipliers(at) @ J, check_finite=False)
        line = (float(smooth @ p), float(p @ B @ p), at, J @ p, penalty)
        t = min(1.0, _INSIDE * penalty.room(at, J @ p))
        first, last = _slope(0.0, *line), _slope(t, *line)
        if not (finite(p) and first < 0 and math.isfinite(last)):
            break
        if last > -1e-6 * first:
            t = brentq(_slope, 0.0, t, line, xtol=1e-300, rtol=1e-10, maxiter=60, disp=False)
        d = d + t * p
        if norm(p) <= 1e-4 * norm(d) and t > 0.5:
            break
    return d


def _slope(t: float, slope: float, bend: float, c: Vector, change: Vector, penalty: Penalty) -> float:
    return slope + t * bend - float(penalty.multipliers(c + t * change) @ change)
