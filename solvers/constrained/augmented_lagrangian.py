"""The method of multipliers. With its multipliers held at 0 it is the quadratic penalty method."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...problems.vectors import Vector, norm
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Fact, Model, ParameterChange, Safeguard, Steps, Test
from ..moments import Moment
from ..options import Options, inherited, option
from ..pseudocode import Glossary, Pseudocode, Symbol
from .descent import DESCENT, DESCENT_LINES, Descent, merit
from .penalties import Augmented
from .points import MAX_N, Evaluator, Iterate
from .restoration import RESTORATION, Restoration, even_scales
from .runaway import ran_away
from .stopping import KKT, UNTIL_KKT, KktOptions, Standing, undefined_start

ENOUGH = 0.25
"""ρ stays if the constraints' error has fallen to this share of what it was at the last minimiser."""
MOST_WEIGHT = 1e24
MOST_IDLE = 100
"""The method gives up after this many new functions in a row that did not move x."""
STAYS, FAINT = 0.9, 1e-2
"""The violation is stuck if this share of it is left, while the constraints' pulls cancel to this share."""


@dataclass(frozen=True)
class AugmentedOptions(KktOptions):
    weight: float = option(
        1.0,
        "The first weight ρ of the squared violations. The larger it is, the nearer to feasible the minimiser of Φ, "
        "and the narrower its valley.",
        low=1e-6,
        high=1e12,
        label="First weight ρ",
        primary=True,
    )
    multipliers: bool = option(
        True,
        "Off: λ stays 0, which is the quadratic penalty method. It reaches the solution only as ρ grows without bound.",
        label="Update the multipliers",
        primary=True,
    )
    weight_factor: float = option(
        10.0, "The factor by which ρ rises.", low=1.1, high=1e4, label="Factor for the weight"
    )
    max_iterations: int = inherited(Options, "max_iterations", 3000)


SYMBOLS = {
    "ρ": Symbol("the weight of the squared violations", "iteration.rho, parameter-change[rho].new"),
    "λ": Symbol("the multipliers in Φ", "iteration.shifts, model[multipliers].shifts, stop.multipliers"),
}


def pseudocode(options: AugmentedOptions) -> Pseudocode:
    if options.multipliers:
        start = "choose x, ρ; λ = 0; Φ = f − Σλᵢcᵢ + ½ρΣcᵢ²", "Φ, ρ, λᵢ, cᵢ"
        outer = {
            "multipliers": ("    λᵢ = λᵢ − ρcᵢ (at least 0 for an inequality)", "λᵢ, ρ, cᵢ"),
            "weight": ("    if the violation fell too little: raise ρ", "ρ"),
        }
    else:
        start = "choose x and ρ; Φ = f + ½ρΣ(broken cᵢ)²", "Φ, ρ, cᵢ"
        outer = {"weight": ("    raise ρ", "ρ")}
    lines = {"start": start, "check": UNTIL_KKT, **DESCENT_LINES, "level": ("  once x minimises Φ:", "Φ"), **outer}
    lines["escape"] = "    if the violation is stuck: lower it alone; λ = 0, raise ρ", "ρ, Δ"
    return Pseudocode(lines, KKT | RESTORATION | DESCENT | Glossary(SYMBOLS))


def augmented_lagrangian(counted: Counted, x: Vector, options: AugmentedOptions) -> Events:
    problem = Evaluator(counted, x)
    if not (here := problem.differentiate(problem.start)):
        yield from undefined_start("check", problem)
        return
    scales = yield from even_scales("start", here)
    descent, anchor = Descent(problem, options.tol), here
    lam, rho, last_error, idle = np.zeros_like(here.c), options.weight, math.inf, 0
    while True:
        penalty, standing = Augmented(lam, rho * scales**2, problem.equalities), Standing(problem, here, options)
        facts: dict[str, Fact] = {"rho": rho, "shifts": lam, "scales": scales, "merit": merit(penalty, here)}
        yield from standing.check("check", **facts, multipliers=penalty.multipliers(here.c))
        if there := (yield from descent.step(here, penalty)):
            here, idle = there, 0
            if (yield from ran_away("weight", problem, anchor, there, scales)):
                yield from descent.curvature.forget("weight")
                here, rho = anchor, (yield from _raise(rho, options, "runaway"))
            continue

        error = float(np.abs(scales * penalty.errors(here.c)).max(initial=0.0))
        if not standing.feasible and error > STAYS * last_error and _pulls_cancel(here, penalty):
            here = yield from _escape(problem, here, scales, options)
            yield from descent.curvature.forget("escape")
            scales = yield from even_scales("escape", here)
            lam, anchor, last_error = np.zeros_like(lam), here, math.inf
            rho = yield from _raise(rho, options, "escaped")
            continue
        if rho >= MOST_WEIGHT or (idle := idle + 1) > MOST_IDLE:
            yield standing.stalled("weight", "A larger ρ no longer helps.")
        if options.multipliers:
            lam = penalty.multipliers(here.c)
            yield Model("multipliers", here.x, here.f, kind="multipliers", facts={"shifts": lam})
        if not (options.multipliers and (last_error == math.inf or (yield from _fell_enough(error, last_error)))):
            rho = yield from _raise(rho, options, "minimised")
        anchor, last_error = here, error


def _pulls_cancel(here: Iterate, penalty: Augmented) -> bool:
    """Whether the broken constraints pull against each other, so that a larger ρ would not move x."""
    pulls = replace(penalty, lam=np.zeros_like(here.c)).multipliers(here.c)
    return norm(pulls @ here.J) <= FAINT * float(np.abs(pulls) @ here.slopes)


def _escape(problem: Evaluator, here: Iterate, scales: Vector, options: AugmentedOptions) -> Steps[Iterate]:
    """Leave f aside and seek a feasible point. If none is found, the run stops."""
    yield Safeguard("escape", "restoration")
    restoration, radius = Restoration(problem, "escape", scales), 1.0
    while True:
        there, radius, multipliers = yield from restoration.step(here, radius)
        if not there:
            there, radius = (yield from restoration.probe(here, multipliers)), 1.0
        if (standing := Standing(problem, here := there, options)).feasible:
            return here
        yield standing.iteration("escape")


def _fell_enough(error: float, last: float) -> Steps[bool]:
    yield (test := Test("weight", "error falls", error, "<", ENOUGH * last, "error < ¼ of the last error", None))
    return test.passed


def _raise(rho: float, options: AugmentedOptions, cause: str) -> Steps[float]:
    yield (change := ParameterChange("weight", "rho", rho, rho * options.weight_factor, cause))
    return change.new


AUGMENTED_LAGRANGIAN = Solver(
    "augmented-lagrangian",
    "Augmented Lagrangian",
    augmented_lagrangian,
    pseudocode(AugmentedOptions()),
    AugmentedOptions,
    kind="constrained",
    family="penalty",
    source="Nocedal and Wright, Numerical Optimization, 2nd edition (2006), chapter 17",
    when="A series of unconstrained problems. Without its multipliers it is the quadratic penalty method.",
    presets={"quadratic-penalty": {"multipliers": False}},
    max_n=MAX_N,
    pseudocode_for=pseudocode,
    examples=(
        Example(
            "Multipliers do the work",
            "Each new λ shifts the minimiser of Φ towards the circle, while ρ stays small and the contours stay wide.",
            "lagrange",
            moment=Moment("model", {"kind": "multipliers"}),
        ),
        Example(
            "The quadratic penalty",
            "With no multipliers, each minimiser is off the circle. They near it only as ρ grows.",
            "lagrange",
            preset="quadratic-penalty",
            moment=Moment("parameter-change", {"name": "rho"}, nth=2),
        ),
        Example(
            "An inactive constraint",
            "The constraint that does not hold x back keeps the multiplier 0, and adds nothing to Φ.",
            "inactive",
            moment=Moment("stop"),
        ),
    ),
)
