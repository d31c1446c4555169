"""The search for a feasible point, which leaves f aside: trust-region steps on the violation, then probes."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from ...problems.errors import FunctionError
from ...problems.vectors import Matrix, Vector, norm
from ..events import Model, ParameterChange, Reason, Region, Safeguard, Steps, Stop, Test, Trial, Verdict
from ..parts.optimality import violations
from ..pseudocode import Glossary, Symbol
from ..status import Status
from .points import Evaluator, Iterate, Sample
from .subproblems import restoring_step

ENOUGH, GOOD = 0.1, 0.5
"""Shares of the predicted fall in the violation: to accept a step, and to let the radius grow."""
_LEVEL, _NEAR = 1e-7, 1e-4
"""The violation is level where no step of this share of 1 + ‖x‖ promises to lower it by that share of itself."""
_TIMID = 1.5
"""A fall this many times the predicted one shows that the learnt curvature is too large."""
_PROBES = (0.01, 1.0, 0.3, 3.0, 30.0)
"""How far the probes go, in units of 1 + ‖x‖."""
_MOST_AXES = 20
_PROBE_GAIN = 1e-4
"""A probe counts if it lowers the violation by this share."""
RESTORATION = Glossary(
    {"Δ": Symbol("the half-width of the square trust region", "region.radius, parameter-change[radius].new")},
    {
        "predicted": "the fall that the model predicts",
        "actual": "the fall that was found",
        "direction": "the step that the model picks",
        "corner": "the trial that this one corrects",
        "step": "the kind of step",
        "square": "the region bounds each component of the step",
        "scales": "the factor by which each constraint is multiplied",
    },
)
SQUARE = {"square": True}
"""The facts of a region that bounds each component of the step."""


class Restored(NamedTuple):
    """`there` is None where the violation is level. The multipliers then weigh the constraints that conflict."""

    there: Iterate | None
    radius: float
    multipliers: Vector


def resize(line: str, old: float, new: float, cause: str) -> Steps[float]:
    if new != old:
        yield ParameterChange(line, "radius", old, new, cause)
    return new


def width(d: Vector) -> float:
    return float(np.abs(d).max())


def even_scales(line: str, here: Iterate) -> Steps[Vector]:
    """Factors for the constraints, so that a steep one does not drown the others. They are 1 on most problems."""
    if ((scales := here.scales) != 1).any():
        yield Safeguard(line, "scaled-rows", facts={"scales": scales})
    return scales


class Restoration:
    """It lowers the total violation of `scales * (c - margins)`."""

    def __init__(self, problem: Evaluator, line: str, scales: Vector, margins: Vector | float = 0.0) -> None:
        self._problem, self._line, self._scales, self._margins = problem, line, scales, margins
        self._W: Matrix = np.zeros((problem.start.x.size,) * 2)
        """The violation's curvature as far as it has been learnt. Without it, variables of unlike sizes crawl."""

    def _total(self, c: Vector) -> float:
        return float(self._scales @ violations(c - self._margins, self._problem.equalities))

    def step(self, here: Iterate, radius: float) -> Steps[Restored]:
        line, problem, scales, h = self._line, self._problem, self._scales, self._total(here.c)
        J, multipliers = scales[:, None] * here.J, np.zeros_like(here.c)
        while True:
            radius = problem.chosen(radius)
            plan = restoring_step(self._W, scales * (here.c - self._margins), J, problem.equalities, radius)
            d, multipliers = (plan.d, scales * plan.multipliers) if plan else (0 * here.x, multipliers)
            predicted = h - self._total(here.c + here.J @ d) - float(d @ self._W @ d) / 2
            near = _NEAR * (1 + norm(here.x))
            if here.lost(d) or not predicted > _LEVEL * h * min(1.0, radius / near):
                if not self._W.any():
                    return Restored(None, radius, multipliers)
                self._W = np.zeros_like(self._W)  # it may only be what has been learnt that says so
                radius = yield from resize(line, radius, min(radius, near), "level")
                continue
            yield Region(line, here.x, radius, facts=SQUARE)
            yield Model(line, here.x, here.f, kind="restoring", facts={"direction": d, "predicted": predicted})
            trial = problem.at(here.x + d)
            there = yield from self._judge(trial, h, predicted)
            if not there and trial.defined:
                bent = scales * (trial.c - here.J @ d - self._margins)
                again = restoring_step(self._W, bent, J, problem.equalities, radius)
                if again and h - self._total(trial.c + here.J @ (again.d - d)) >= GOOD * predicted:
                    there = yield from self._judge(problem.at(here.x + again.d), h, predicted, corner=trial.x)
            if there:
                if h - self._total(there.c) >= GOOD * predicted:
                    radius = yield from resize(line, radius, max(radius, 2 * width(d)), "edge")
                if h - self._total(there.c) > _TIMID * predicted:
                    self._W = self._W / 4
                self._learn(there.x - here.x, multipliers @ (here.J - there.J))
                return Restored(there, radius, multipliers)
            if trial.defined:  # blame the miss on the variables by how strongly they move the constraints
                blame = np.square(J).sum(axis=0)
                self._W = self._W + np.diag(blame * (predicted - h + self._total(trial.c)) / (blame @ d**2))
            radius = yield from resize(line, radius, width(d) / 2, "rejected")

    def _learn(self, s: Vector, y: Vector) -> None:
        """BFGS from 0. Where the violation does not curve up along s, the curvature that way is forgotten."""
        W, pushed = self._W, self._W @ s
        if s @ pushed > 1e-12 * norm(s) * norm(pushed):
            W = W - np.outer(pushed, pushed / (s @ pushed))
        if s @ y > 1e-8 * norm(s) * norm(y):
            W = W + np.outer(y, y / (s @ y))
        self._W = W

    def _judge(self, trial: Sample, h: float, predicted: float, **facts: Vector) -> Steps[Iterate | None]:
        line = self._line
        yield Trial(line, trial.x, trial.f, facts={**trial.facts, **facts, "step": "restoring"})
        if trial.defined:
            actual, formula = h - self._total(trial.c), f"fall in h ≥ {ENOUGH}·predicted fall"
            known = {"predicted": predicted}
            yield (test := Test(line, "violation falls", actual, ">=", ENOUGH * predicted, formula, facts=known))
            if not test.passed:
                yield Verdict(line, Reason.TOO_LITTLE_DECREASE)
                return None
        there = self._problem.differentiate(trial)
        yield Verdict(line, Reason.ENOUGH_DECREASE if there else Reason.NOT_FINITE)
        return there

    def probe(self, here: Iterate, multipliers: Vector) -> Steps[Iterate]:
        """The violation is level, but this may be a hilltop or a mere dip of it: look around. The run stops if no
        probe does better.

        Σλᵢcᵢ is negative and level at x, and is at least 0 at any feasible point. So the constraints seem to conflict
        only if no probe finds it higher.
        """
        line, problem, h = self._line, self._problem, self._total(here.c)
        yield Safeguard(line, "probe")
        level, conflict = float(multipliers @ here.c), True
        for step in self._around(here, multipliers):
            try:
                point = problem.at(here.x + step)
            except FunctionError:  # a probe heeds no bounds, so it may leave the domain of a user's function
                continue
            if point.defined and (gain := h - self._total(point.c)) > _PROBE_GAIN * h:
                yield Trial(line, point.x, point.f, facts={**point.facts, "step": "probe"})
                yield Test(line, "probe gains", gain, ">", _PROBE_GAIN * h, "fall in h > h/10⁴")
                there = problem.differentiate(point)
                yield Verdict(line, Reason.BETTER if there else Reason.NOT_FINITE)
                if there:
                    return there
            else:
                yield Trial(line, point.x, point.f, role="probe", facts=point.facts)
            doubt = 0.01 * float(np.abs(multipliers) @ np.abs(point.c - here.c))
            conflict &= not multipliers @ point.c > level + doubt
        yield _no_feasible_point(line, here, conflict and level < -float(np.abs(multipliers) @ here.rounding))
        return here

    def _around(self, here: Iterate, multipliers: Vector) -> Iterator[Vector]:
        """Along two diagonals and the axes, downhill for f first. Then where Σλᵢcᵢ curves up most, if it does."""
        n, size = here.x.size, 1 + norm(here.x)
        diagonals = [np.ones(n), np.append(-1.0, np.ones(n - 1))] if n > 1 else []
        for length, d in product(_PROBES, [*diagonals, *np.eye(n)[:: 1 + (n - 1) // _MOST_AXES]]):
            step = length * size * d / norm(d)
            yield from (-step, step) if here.gradient @ step > 0 else (step, -step)
        if 2 < n <= _MOST_AXES:
            near = [self._beside(here, _NEAR * size * axis) for axis in np.eye(n)]
            bends = np.array([multipliers @ (point.J - here.J) for point in near])
            values, vectors = np.linalg.eigh(bends + bends.T)
            for length, sign in product(_PROBES, (1, -1)) if values[-1] > 0 else ():
                yield sign * length * size * vectors[:, -1]

    def _beside(self, here: Iterate, step: Vector) -> Iterate:
        try:
            return self._problem.differentiate(self._problem.at(here.x + step)) or here
        except FunctionError:
            return here


def _no_feasible_point(line: str, here: Iterate, conflict: bool) -> Stop:
    stays = f"The total violation stays at {here.violation:.3g}, and no step that was tried lowers it further."
    facts = {"violation": here.violation}
    if conflict:
        detail = f"{stays} The constraints may contradict each other, or another start may meet them."
        return Stop(line, Status.INFEASIBLE, detail, facts=facts)
    detail = f"{stays} So no feasible point was found, which does not show that there is none. Try another start."
    return Stop(line, Status.STALLED, detail, facts=facts)
