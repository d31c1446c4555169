"""One pass of the method: minimise ψ, and lower μ whenever the minimiser turns out to be infeasible."""

from itertools import product
from typing import NamedTuple

import numpy as np

from ...problems.vectors import Vector, norm
from ..events import Iteration, Safeguard, Steps, Test
from ..status import Status
from .active_set import ActiveSet
from .controls import Controls
from .curvature import Curvature
from .merit import Iterate, Merit
from .options import PenaltyOptions
from .steps import Stepper


class Ending(NamedTuple):
    """How a pass ended, at which line, and its last iterate."""

    status: Status
    line: str
    sets: ActiveSet
    iteration: Iteration


def one_pass(merit: Merit, here: Iterate, options: PenaltyOptions, number: int) -> Steps[Ending]:
    controls, curvature = Controls(options, merit.worst_violation(here)), Curvature(merit.G, options)
    before, iterations = None, 0
    while True:
        sets = ActiveSet(here, merit.equalities, controls.mu, controls.epsilon)
        facts = {**here.facts(sets.mu), **controls.facts, "equalities": merit.equalities, "pass": number}
        iteration = Iteration("repeat", here.x, here.f, g_norm=sets.imbalance, facts=facts)
        yield iteration
        yield sets.event("active")
        if (yield from _optimal(sets, options)):
            return Ending(Status.CONVERGED, "optimal", sets, iteration)
        if iterations == options.pass_iterations:
            return Ending(Status.ITERATION_LIMIT, "repeat", sets, iteration)
        iterations += 1
        horizontal = curvature.horizontal(sets, before, sets.slope <= controls.tau, controls.steps)
        before = None
        if exhausted := controls.exhausted(sets):
            yield exhausted
        else:
            yield from horizontal.events("horizontal", sets)
            step, there = yield from _step(merit, sets, horizontal.h, controls.tau, options)
            if there:
                yield from controls.after_step(step, sets, there)
                before, here = here, there
                continue
            if (yield from controls.after_failure(step, sets, horizontal.h)):
                continue
            if merit.worst_violation(here) <= options.feasibility_tol:
                return Ending(Status.STALLED, "tighten", sets, iteration)
        if not (yield from controls.lower_weight(sets)):
            if not (there := (yield from _probe(merit, here, sets.mu))):
                return Ending(Status.INFEASIBLE, "weight", sets, iteration)
            here = there


def _optimal(sets: ActiveSet, options: PenaltyOptions) -> Steps[bool]:
    """The Karush-Kuhn-Tucker conditions, to the two tolerances."""
    feasible = Test("optimal", "feasible", sets.offset, "<=", options.feasibility_tol, "constraint error ≤ δ", None)
    yield feasible
    if not feasible.passed:
        return False
    balanced = Test("optimal", "balanced", sets.imbalance, "<=", options.tol, "unbalanced share of ∇f ≤ tol", None)
    yield balanced
    return balanced.passed


def _step(
    merit: Merit, sets: ActiveSet, h: Vector, tau: float, options: PenaltyOptions
) -> Steps[tuple[str, Iterate | None]]:
    """Choose the kind of step, and take it."""
    stepper = Stepper(merit, sets, options.sufficient_decrease)
    steep = Test("global", "steep", sets.slope, ">", tau, "ρ > τ", None)
    yield steep
    if steep.passed:
        return "global", (yield from stepper.global_step(h))
    if sets.active.size:
        if sets.dependent:
            yield Safeguard("drop", "dependent-gradients")
        out_of_range = _range_test(sets)
        yield out_of_range
        if out_of_range.passed:
            return "dropping", (yield from stepper.dropping_step())
    return "newton", (yield from stepper.newton_step(h))


def _range_test(sets: ActiveSet) -> Test:
    """Whether ψ falls on leaving an active constraint."""
    if sets.dependent:
        left = norm(sets.Y.T @ sets.residual) if sets.excess.any() else 0.0
        return Test("drop", "no multipliers fit", left, ">", 1e-8 * sets.scale, "pull left over > rounding", None)
    j = np.argmax(sets.excess)
    facts = {"constraint": int(sets.active[j]), "multiplier": float(sets.multipliers[j])}
    formula = "distance of λ from its range > rounding"
    return Test("drop", "out of range", float(sets.excess[j]), ">", 1e-8 * sets.mu, formula, None, facts=facts)


def _probe(merit: Merit, here: Iterate, mu: float) -> Steps[Iterate | None]:
    """The violation is level here, but that may be a saddle of it: look a short way around it."""
    yield Safeguard("weight", "probe")
    n = here.x.size
    diagonals = [np.ones(n), np.resize([1.0, -1.0], n)] if n > 1 else []  # xy = 1 is level along both axes at 0
    for d, sign in product([*np.eye(n), *diagonals], (1, -1)):
        point = merit.at(here.x + sign * 0.01 * (1 + norm(here.x)) * d / norm(d))
        yield point.trial("weight", mu, step="probe")
        test = Test("weight", "violation falls", point.violation, "<", (1 - 1e-6) * here.violation, "V(trial) < V(x)")
        if test.passed:
            test = Test("weight", "probe lowers penalty", point.psi(mu), "<", here.psi(mu), "ψ(trial) < ψ(x)")
        if there := (yield from merit.judge(point, test, "weight", "weight")):
            return there
    return None
