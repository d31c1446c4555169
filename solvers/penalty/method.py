"""The exact ℓ1 penalty method for linear least squares under nonlinear constraints."""

from dataclasses import replace

import numpy as np

from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import Matrix, Vector, norm
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Fact, Iteration, Safeguard, Stop
from ..moments import Moment
from ..status import Status
from .merit import Merit
from .one_pass import Ending, one_pass
from .options import WIDE, PenaltyOptions

PSEUDOCODE = {
    "start": "choose x and μ; ψ = μf + V, V the violation",
    "repeat": "repeat:",
    "active": "  active = the constraints with |cᵢ| ≤ ε",
    "optimal": "  if x is feasible and ∇f is balanced: stop",
    "weight": "  if ψ is level but V > 0: lower μ, repeat",
    "horizontal": "  h = the model's step along the active ones",
    "global": "  if their slope ρ > τ: d = h",
    "drop": "  else if a λᵢ is out of range: d leaves cᵢ",
    "newton": "  else try x + h + v, with v back onto them",
    "search": "  with a d: try the best t of a kinked model",
    "accept": "  if ψ fell enough: move there",
    "reject": "  else correct or shorten the step, try again",
    "tighten": "  if no try worked: shrink ε or τ",
    "again": "if unsolved: once more, small μ and wide ε",
}


def exact_penalty(problem: Counted, x: Vector, options: PenaltyOptions) -> Events:
    merit = Merit(problem, x)
    start = merit.differentiate(merit.start)
    if start is None:
        known = {**merit.start.facts(options.weight), "mu": options.weight, "equalities": merit.equalities}
        yield Iteration("repeat", x, merit.start.f, facts=known)
        detail = "A constraint or its slope is not a finite number there. Try another start."
        yield Stop("repeat", Status.UNDEFINED_START, detail)
        return
    ending = yield from one_pass(merit, start, options, 1)
    wide = replace(options, weight=WIDE["weight"], wide_band=True)
    if ending.status is not Status.CONVERGED and options.second_pass and options != wide:
        yield Safeguard("again", "second-pass", facts={"status": ending.status.value})
        second = yield from one_pass(merit, start, wide, 2)
        feasible = merit.worst_violation(ending.sets.here) <= options.feasibility_tol
        closer = second.sets.here.violation <= 0.99 * ending.sets.here.violation
        if second.status is Status.CONVERGED or (closer and not feasible):
            ending = second
        else:
            yield Safeguard("again", "first-pass-kept", facts={"violation": second.sets.here.violation})
            yield replace(ending.iteration, line="again")
            ending = ending._replace(line="again")
    sets = ending.sets
    facts: dict[str, Fact] = {"violation": sets.here.violation, "multipliers": sets.spread(sets.bounded) / sets.mu}
    yield Stop(ending.line, ending.status, _explain(ending, merit.worst_violation(sets.here), options), facts=facts)


def _explain(ending: Ending, worst: float, options: PenaltyOptions) -> str:
    sets = ending.sets
    if ending.status is Status.INFEASIBLE:
        return (
            f"The total violation stays at {sets.here.violation:.3g}, and no step that was tried lowers it further. "
            "The constraints may contradict each other, or another start may meet them."
        )
    state = f"The worst violation is {worst:.2g}, and the unbalanced share of the gradient is {sets.imbalance:.2g}."
    if ending.status is Status.STALLED:
        usual = " A constraint may have a kink or be undefined just beyond x, or tol may be too small."
        return f"No step lowers the penalty function any more. {state}{_scaling_advice(sets.here.J) or usual}"
    if ending.status is Status.ITERATION_LIMIT:
        return (
            f"A pass is limited to pass_iterations = {options.pass_iterations:,}. {state}{_scaling_advice(sets.here.J)}"
        )
    largest = float(np.abs(sets.bounded).max(initial=0)) / sets.mu
    if largest > 1e3 * max(1.0, norm(sets.here.gradient)):
        state += (
            f" A multiplier is very large ({largest:.2g}): a constraint is badly scaled or the constraints meet in "
            "a cusp, so x may be less accurate than that suggests."
        )
    return state


def _scaling_advice(J: Matrix) -> str:
    slopes = np.linalg.norm(J, axis=1)
    slopes = slopes[slopes > 0]
    if not slopes.size or slopes.max() < 1e3 * slopes.min():
        return ""
    return " Some constraints are over 1,000 times as steep as others: multiply them by numbers that even this out."


EXACT_PENALTY = Solver(
    "exact-penalty",
    "Exact penalty",
    exact_penalty,
    PSEUDOCODE,
    PenaltyOptions,
    kind="constrained",
    family="penalty",
    source="Bidabadi (2021), after Coleman and Conn (1982)",
    when="Linear least squares under nonlinear constraints. The start need not be feasible.",
    presets={"paper": WIDE},
    max_n=MAX_DENSE_N,
    examples=(
        Example(
            "Along the circle, then back onto it",
            "Near the answer a step has two parts: h runs along the tangent, and v returns to the curve.",
            "circle",
            moment=Moment("trial", {"step": "newton"}),
        ),
        Example(
            "Dropping a constraint",
            "The start lies on both constraints. One multiplier is below its range, so that constraint is let go.",
            "dropping",
            moment=Moment("test", {"name": "out of range", "passed": True}),
        ),
        Example(
            "A weight that is too large",
            "With μ = 1 the lowest point of ψ is off the circle. Watch the contours change when μ falls.",
            "large-mu",
            moment=Moment("parameter-change", {"name": "mu"}),
        ),
        Example(
            "No feasible point",
            "μ falls again and again but the violation stays, so the method says that it found no feasible point.",
            "infeasible",
            moment=Moment("safeguard", {"name": "probe"}),
        ),
        Example(
            "A line search with kinks",
            "The line crosses two constraints, so ψ has two kinks along it. The dashed model predicts both.",
            "hs22",
            moment=Moment("model", {"kind": "kinked-line"}),
        ),
        Example(
            "The paper's own problem",
            "Ten variables and eight equalities. With the paper preset's wide band, all are active from the start.",
            "lsq-broyden-constraints",
            n=10,
            preset="paper",
            moment=Moment("model", {"kind": "active-set"}),
        ),
    ),
)
