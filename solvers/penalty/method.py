"""The exact ℓ1 penalty method: minimise ψ = μf + V, and lower μ whenever the minimiser turns out to be infeasible."""

from dataclasses import replace
from itertools import count

import numpy as np

from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import Vector
from ..constrained.points import Iterate
from ..constrained.runaway import ran_away
from ..constrained.stopping import stop_if_unbounded, undefined_start
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Iteration, Safeguard, Steps, Test
from ..moments import Moment
from ..pseudocode import Pseudocode
from ..status import Status
from .active_set import ActiveSet
from .controls import Controls
from .curvature import Curvature
from .ending import Ending
from .glossary import GLOSSARY
from .merit import Merit
from .options import WIDE, PenaltyOptions
from .steps import Stepper

CLEARLY_CLOSER = 0.99
"""Of two passes that found no feasible point, the second is kept only with at most this share of the first's V."""

PSEUDOCODE = Pseudocode(
    {
        "start": ("choose x and μ; ψ = μf + V, V the violation", "μ, ψ, V, x"),
        "repeat": "repeat:",
        "active": ("  active = the constraints with |cᵢ| ≤ ε", "cᵢ, ε"),
        "optimal": ("  if x is feasible and ∇f is balanced: stop", "x"),
        "weight": ("  if ψ is level but V > 0: lower μ, repeat", "ψ, V, μ"),
        "horizontal": ("  h = the model's step along the active ones", "h"),
        "global": ("  if their slope ρ > τ: d = h", "ρ, τ, h, d"),
        "drop": ("  else if a λᵢ is out of range: d leaves cᵢ", "λᵢ, cᵢ, d"),
        "newton": ("  else try x + h + v, with v back onto them", "h, v, x"),
        "search": ("  with a d: try the best t of a kinked model", "t, d"),
        "accept": ("  if ψ fell enough: move there", "ψ"),
        "reject": "  else correct or shorten the step, try again",
        "tighten": ("  if no try worked: shrink ε or τ", "ε, τ"),
        "rescale": ("  if steep cᵢ make it crawl: scale them; reset μ, ε, τ", "cᵢ"),
        "again": ("if unsolved: once more, small μ and wide ε", "μ, ε"),
    },
    GLOSSARY,
)


def exact_penalty(problem: Counted, x: Vector, options: PenaltyOptions) -> Events:
    merit = Merit(problem, x)
    start = merit.differentiate(merit.start)
    if start is None:
        yield from undefined_start("repeat", merit, psi=merit.start.psi(options.weight), mu=options.weight)
        return
    ending = yield from _one_pass(merit, start, options, 1)
    if ending.status is not Status.CONVERGED and options.second_pass:
        ending = yield from _again(merit, start, options, ending)
    yield ending.stop(options)


def _one_pass(merit: Merit, here: Iterate, options: PenaltyOptions, number: int) -> Steps[Ending]:
    controls, curvature = Controls(options, merit.worst_violation(here)), Curvature(merit.G, here.x.size, options)
    before: Iterate | None = None
    there: Iterate | None
    anchor = here
    for k in count():
        sets = ActiveSet(here, merit.equalities, controls.mu, controls.epsilon, merit.scales)
        facts = {"psi": here.psi(sets.mu), **here.facts, **controls.facts, "equalities": merit.equalities}
        facts |= {"pass": number, "scales": merit.scales} if (merit.scales != 1).any() else {"pass": number}
        yield (iteration := Iteration("repeat", here.x, here.f, g_norm=sets.imbalance, facts=facts))
        yield sets.event("active")
        if (yield from _optimal(sets, options)):
            return Ending(Status.CONVERGED, "optimal", sets, iteration)
        yield from stop_if_unbounded("optimal", merit, here, options)
        if k == options.pass_iterations:
            return Ending(Status.ITERATION_LIMIT, "repeat", sets, iteration)

        # The last step teaches curvature even if μ is about to fall.
        model, before = curvature.horizontal(sets, before, sets.slope <= controls.tau, controls.steps), None
        stepper = Stepper(merit, sets, options.sufficient_decrease)
        if (yield from controls.exhausted(sets)):
            if not (there := (yield from _lower_weight(controls, sets, stepper))):
                break
            here = anchor = there
            continue

        yield from model.events("horizontal", sets)
        if (yield from _steep(sets, controls.tau)):
            step, there = "global", (yield from stepper.global_step(model.h))
        elif (yield from _out_of_range(sets)):
            step, there = "dropping", (yield from stepper.dropping_step())
        else:
            step, there = "newton", (yield from stepper.newton_step(model.h))

        if merit.G is None and there and (yield from ran_away("weight", merit, anchor, there, 1.0)):
            yield from controls.back_off()
            here, curvature = anchor, Curvature(None, here.x.size, replace(options, weight=controls.mu))
        elif controls.crawling(here, there, model.h):
            here = anchor = merit.rescale(there or here, here.scales)
            yield Safeguard("rescale", "scaled-rows", facts={"scales": merit.scales})
            yield from controls.begin_again(merit.scales)
            curvature = Curvature(merit.G, here.x.size, options)
        elif there:
            yield from controls.after_step(step, sets, there)
            before, here = here, there
        elif not (yield from controls.tighten(step, sets, model.h)):
            if sets.worst_violation <= options.feasibility_tol:
                return Ending(Status.STALLED, "tighten", sets, iteration)
            if not (there := (yield from _lower_weight(controls, sets, stepper))):
                break
            here = there
    return Ending(Status.INFEASIBLE, "weight", sets, iteration)


def _optimal(sets: ActiveSet, options: PenaltyOptions) -> Steps[bool]:
    """The Karush-Kuhn-Tucker conditions, to the two tolerances."""
    feasible = Test("optimal", "feasible", sets.offset, "<=", options.feasibility_tol, "constraint error ≤ δ", None)
    yield feasible
    if not feasible.passed:
        return False
    balanced = Test("optimal", "balanced", sets.imbalance, "<=", options.tol, "unbalanced share of ∇f ≤ tol", None)
    yield balanced
    return balanced.passed


def _lower_weight(controls: Controls, sets: ActiveSet, stepper: Stepper) -> Steps[Iterate | None]:
    """The point to go on from: x itself with a lower μ, or if that has stopped helping, a less violating neighbour."""
    if (yield from controls.lower_weight(sets)):
        return sets.here
    return (yield from stepper.probe())


def _steep(sets: ActiveSet, tau: float) -> Steps[bool]:
    steep = Test("global", "steep", sets.slope, ">", tau, "ρ > τ", None)
    yield steep
    return steep.passed


def _out_of_range(sets: ActiveSet) -> Steps[bool]:
    """Whether ψ falls on leaving an active constraint."""
    if not sets.active.size:
        return False
    if sets.dependent:
        yield Safeguard("drop", "dependent-gradients")
    out_of_range = sets.range_test("drop")
    yield out_of_range
    return out_of_range.passed


def _again(merit: Merit, start: Iterate, options: PenaltyOptions, first: Ending) -> Steps[Ending]:
    """A second pass from the start with the wide setting. The better of the two endings stands."""
    wide = replace(options, weight=WIDE["weight"], wide_band=True)
    if wide == options:
        return first
    yield Safeguard("again", "second-pass", facts={"status": first.status.value})
    merit.scales = np.ones_like(merit.scales)
    second = yield from _one_pass(merit, start, wide, 2)
    feasible = first.sets.worst_violation <= options.feasibility_tol
    closer = second.sets.total_violation <= CLEARLY_CLOSER * first.sets.total_violation
    if second.status is Status.CONVERGED or (closer and not feasible):
        return second
    yield Safeguard("again", "first-pass-kept", facts={"violation": second.sets.total_violation})
    yield replace(first.iteration, line="again")
    return first._replace(line="again")


EXACT_PENALTY = Solver(
    "exact-penalty",
    "Exact penalty",
    exact_penalty,
    PSEUDOCODE,
    PenaltyOptions,
    kind="constrained",
    family="penalty",
    source="Bidabadi (2021), after Coleman and Conn (1982)",
    when="One penalty function whose minimiser is exactly the solution. Best on linear least squares.",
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
            "A steep constraint",
            "The crease is so deep that every step along it falls short, until the method scales the constraint.",
            "steep-circle",
            moment=Moment("safeguard", {"name": "scaled-rows"}),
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
