"""The stopping test that the constrained methods share, and the ways in which their runs end."""

from dataclasses import dataclass

import numpy as np

from ...problems.vectors import norm
from ..events import Events, Fact, Iteration, Stop, Test
from ..options import Options, inherited, option
from ..parts.optimality import balance, violations
from ..pseudocode import POINT, Glossary, Symbol
from ..status import Status
from .points import Evaluator, Iterate

HUGE_MULTIPLIER = 1e3
"""A multiplier this many times the size of ∇f gets a warning."""
_FAR = 1e12
"""A feasible x this many times as large as the start, with f still falling, has run off for good."""
KKT = POINT | Glossary(
    {
        "g": Symbol("the gradient of f", "iteration.gradient"),
        "c": Symbol("the constraints' values", "iteration.c"),
        "h": Symbol("the violation: the sum of |cᵢ| over the broken constraints", "iteration.violation"),
        "λ": Symbol("the Lagrange multipliers", "iteration.multipliers, stop.multipliers"),
        "cᵢ": "constraint i, written as cᵢ = 0 or cᵢ ≥ 0",
        "λᵢ": "the Lagrange multiplier of constraint i",
    },
    {"equalities": "how many constraints are equalities"},
)
UNTIL_KKT = ("until x is feasible and g = Σλᵢ∇cᵢ (KKT):", "g, cᵢ, λᵢ")


@dataclass(frozen=True)
class KktOptions(Options):
    feasibility_tol: float = option(
        1e-8,
        "A constraint that is broken by no more than this counts as met.",
        low=1e-14,
        high=0.1,
        label="Feasibility tolerance δ",
    )
    tol: float = inherited(
        Options,
        "tol",
        1e-6,
        help="Stop at a feasible point where the constraints balance the gradient of f, up to this share of it.",
    )


def undefined_start(line: str, problem: Evaluator, **facts: Fact) -> Events:
    start = problem.start
    yield Iteration(line, start.x, start.f, facts={**start.facts, **facts, "equalities": problem.equalities})
    detail = "A constraint or a slope is not a finite number there. Try another start."
    yield Stop(line, Status.UNDEFINED_START, detail)


def state(worst: float, share: float) -> str:
    return f"The worst violation is {worst:.2g}, and the unbalanced share of the gradient is {share:.2g}."


def huge_multiplier(largest: float, slope: float) -> str:
    """A warning that follows another sentence, or nothing."""
    if not largest > HUGE_MULTIPLIER * max(1.0, slope):
        return ""
    return (
        f" A multiplier is very large ({largest:.2g}): a constraint is badly scaled or the constraints meet "
        "in a cusp, so x may be less accurate than that suggests."
    )


def stop_if_unbounded(line: str, problem: Evaluator, here: Iterate, options: KktOptions) -> Events:
    start = problem.start
    if norm(here.x) > _FAR * max(1.0, norm(start.x)) and here.f < start.f - 1e3 * max(1.0, abs(start.f)):
        allowed = options.feasibility_tol + 1e6 * here.rounding
        if (violations(here.c, problem.equalities) <= allowed).all():
            detail = "x has run off within the constraints while f kept improving."
            yield Stop(line, Status.UNBOUNDED, detail)


class Standing:
    """How an iterate stands against the Karush-Kuhn-Tucker conditions."""

    def __init__(self, problem: Evaluator, here: Iterate, options: KktOptions) -> None:
        self._problem, self._here, self._options = problem, here, options
        self.worst = problem.worst_violation(here)
        self.feasible = self.worst <= options.feasibility_tol
        self.multipliers, self.share = balance(
            here.gradient, here.c, here.J, problem.equalities, options.feasibility_tol
        )

    def iteration(self, line: str, **facts: Fact) -> Iteration:
        here = self._here
        known: dict[str, Fact] = {"gradient": here.gradient, "multipliers": self.multipliers}
        known["equalities"] = self._problem.equalities
        return Iteration(line, here.x, here.f, g_norm=self.share, facts=here.facts | known | facts)

    def check(self, line: str, **facts: Fact) -> Events:
        """Report the iterate, and stop the run if it is a solution or has run off."""
        here, options = self._here, self._options
        yield self.iteration(line, **facts)
        if self.feasible:
            formula = "unbalanced share of g ≤ tol"
            yield (balanced := Test(line, "balanced", self.share, "<=", options.tol, formula, None))
            if balanced.passed:
                warning = huge_multiplier(float(np.abs(self.multipliers).max(initial=0)), norm(here.gradient))
                yield self.stop(line, Status.CONVERGED, state(self.worst, self.share) + warning)
        else:
            yield Test(line, "feasible", self.worst, "<=", options.feasibility_tol, "worst violation ≤ δ", None)
        yield from stop_if_unbounded(line, self._problem, here, options)

    def stop(self, line: str, status: Status, detail: str) -> Stop:
        return Stop(line, status, detail, facts={"violation": self._here.violation, "multipliers": self.multipliers})

    def stalled(self, line: str, why: str) -> Stop:
        """`why` is a sentence."""
        guess = "f or a constraint may have a kink or be undefined just beyond x, or a tolerance may be too small."
        return self.stop(line, Status.STALLED, f"{why} {state(self.worst, self.share)} {guess}")
