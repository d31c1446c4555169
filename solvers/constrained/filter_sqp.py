"""Sequential quadratic programming in a square trust region, with a filter on the violation h and the value f."""

from dataclasses import dataclass

from ...problems.vectors import Vector
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Fact, Model, Reason, Region, Safeguard, Steps, Test, Trial, Verdict
from ..moments import Moment
from ..options import Options, inherited, option
from ..parts.arithmetic import noise
from ..pseudocode import Glossary, Pseudocode, Symbol
from .curvature import CURVATURE, Curvature
from .pair_filter import PairFilter
from .points import MAX_N, Evaluator, Iterate, Sample
from .quadratic_program import Solution
from .restoration import RESTORATION, SQUARE, Restoration, even_scales, resize, width
from .stopping import KKT, UNTIL_KKT, KktOptions, Standing, undefined_start
from .subproblems import best_step

SWITCH = 1e-4
"""A step is meant to lower f if the model's fall q exceeds this times h²."""
ENOUGH = 0.1
"""f must then fall by this share of q."""
MOST_RESTARTS = 3


@dataclass(frozen=True)
class FilterSqpOptions(KktOptions):
    radius: float | None = option(
        None,
        "Half the width of the first trust region, which is a square. Automatic: the largest |xᵢ|, and at least 1.",
        low=1e-8,
        high=1e8,
        label="First radius Δ",
        primary=True,
    )
    correction: bool = option(
        True,
        "When a step along a curved constraint is rejected, try it once more, bent back onto the constraint. Turn it "
        "off to see the Maratos effect.",
        label="Second-order correction",
        primary=True,
    )
    max_iterations: int = inherited(Options, "max_iterations", 1000)


SYMBOLS: dict[str, Symbol | str] = {
    "d": Symbol("the step", "model.direction"),
    "q": Symbol("the fall in f that the model predicts", "model[step].predicted"),
    "λ": Symbol("the Lagrange multipliers", "iteration.multipliers, model[step].multipliers, stop.multipliers"),
    "J": "the constraints' gradients, one a row",
    "filter": Symbol("past pairs (h, f) that a trial must beat", "filter-change.pairs"),
}
FACTS = {
    "ceiling": "the bound on h that is the filter's first entry",
    "entry": "the number of the entry that a trial is held against; 0 is the ceiling and -1 the current point",
    **dict.fromkeys(("h(trial)", "f(trial)", "h(entry)", "f(entry)"), "the two pairs that the filter compares"),
    "value": "the f of a pair that joins the filter",
    "size": "how many pairs the filter holds",
}
PSEUDOCODE = Pseudocode(
    {
        "start": ("choose x and Δ; B = I; the filter only caps h", "Δ, B, h, filter"),
        "check": UNTIL_KKT,
        "region": ("  allow d with c + Jd feasible and every |dᵢ| ≤ Δ", "c, J, d, Δ"),
        "restore": ("  if there is none: x joins the filter; lower h alone", "h"),
        "step": ("  d minimises gᵀd + ½dᵀBd, which falls by q", "d, g, B, q"),
        "trial": ("  try x + d", "x, d"),
        "filter": ("  does it beat x and each entry, in h or in f?", "h, filter"),
        "fall": ("  and if q > h²/10⁴, does f fall by q/10?", "q, h"),
        "correct": ("  if not, and h rose: bend d back, try once more", "h, d"),
        "shrink": ("  if still not: Δ = ½ max|dᵢ|, and find a new d", "Δ, d"),
        "move": ("  x = x + d; if d reached the edge, double Δ", "d, Δ"),
        "join": ("  if q ≤ h²/10⁴: the old x joins the filter", "q, h, filter"),
        "update": ("  update B by damped BFGS, so that Bs ≈ y", "B, s, y"),
    },
    KKT | CURVATURE | RESTORATION | Glossary(SYMBOLS, FACTS),
)


def filter_sqp(counted: Counted, x: Vector, options: FilterSqpOptions) -> Events:
    problem = Evaluator(counted, x)
    if not (here := problem.differentiate(problem.start)):
        yield from undefined_start("check", problem)
        return
    method = _Method(problem, here, options)
    while True:
        yield from (standing := Standing(problem, here, options)).check("check", ceiling=method.ceiling)
        if there := (yield from method.sqp_step(here)):
            here = there
        elif not standing.feasible:
            here = yield from method.restoring_step(here)
        elif not (yield from method.restart(here)):
            yield standing.stalled("shrink", "No step is accepted any more.")


class _Method:
    """What lasts from one iterate to the next: the radius, the curvature and the filter."""

    def __init__(self, problem: Evaluator, start: Iterate, options: FilterSqpOptions) -> None:
        self.problem, self.options = problem, options
        self.radius = options.radius or max(1.0, width(start.x))
        self.ceiling = max(100.0, 1.25 * start.violation)
        self.filter, self.curvature = PairFilter(self.ceiling), Curvature(start.x.size)
        self.restoration: Restoration | None = None
        self.restarts = 0

    def sqp_step(self, here: Iterate) -> Steps[Iterate | None]:
        """The next iterate, or None if the linearised constraints allow no step that can be accepted."""
        if self.restoration:
            if not self._plan(here, here.c) and self.problem.worst_violation(here) > self.options.feasibility_tol:
                return None
            yield (restored := self.filter.test("restore", here))
            if not restored.passed:
                return None
            self.restoration = None
        while True:
            yield Region("region", here.x, self.radius, facts=SQUARE)
            self.radius = self.problem.chosen(self.radius)
            if not (plan := self._plan(here, here.c)) or here.lost(d := plan.d):
                return None
            B = self.curvature.B
            q = -float(here.gradient @ d + d @ B @ d / 2)
            facts: dict[str, Fact] = {"direction": d, "predicted": q, "multipliers": plan.multipliers}
            yield Model("step", here.x, here.f, here.gradient, B, facts=facts)
            for_f = q > SWITCH * here.violation * here.violation
            trial = self.problem.at(here.x + d)
            yield Trial("trial", trial.x, trial.f, facts={**trial.facts, "step": "sqp"})
            there = yield from self._judge(here, trial, q, for_f)
            if not there and (corrected := (yield from self._correct(here, trial))):
                there = yield from self._judge(here, corrected, q, for_f)
            if there:
                break
            self.radius = yield from resize("shrink", self.radius, width(d) / 2, "rejected")
        if width(d) >= (1 - 1e-9) * self.radius:
            self.radius = yield from resize("move", self.radius, 2 * self.radius, "edge")
        if not for_f and here.violation > self.options.feasibility_tol:
            yield self.filter.add("join", here)
        yield from self.curvature.learn("update", here, there, plan.multipliers)
        return there

    def _plan(self, here: Iterate, c: Vector) -> Solution | None:
        return best_step(here, self.curvature.B, c, self.problem.equalities, self.radius)

    def _judge(self, here: Iterate, trial: Sample, q: float, for_f: bool) -> Steps[Iterate | None]:
        if trial.defined:
            yield (acceptable := self.filter.test("filter", trial, here))
            if not acceptable.passed:
                yield Verdict("filter", Reason.NOT_BETTER)
                return None
            if for_f:
                fall, needed = here.f - trial.f, ENOUGH * q - noise(here.f)
                formula = "f(x) − f(trial) ≥ q/10"
                yield (falls := Test("fall", "f falls", fall, ">=", needed, formula, facts={"predicted": q}))
                if not falls.passed:
                    yield Verdict("fall", Reason.TOO_LITTLE_DECREASE)
                    return None
        if there := self.problem.differentiate(trial):
            yield Verdict("move", Reason.ENOUGH_DECREASE if for_f else Reason.FILTER)
        else:
            yield Verdict("trial", Reason.NOT_FINITE)
        return there

    def _correct(self, here: Iterate, trial: Sample) -> Steps[Sample | None]:
        """The second-order correction: the same subproblem, with the constraints moved by how far they bent."""
        d, rose = trial.x - here.x, trial.violation > here.violation + here.rounding.sum()
        if not (self.options.correction and trial.defined and rose):
            return None
        if not (plan := self._plan(here, trial.c - here.J @ d)) or here.lost(plan.d - d):
            return None
        corrected = self.problem.at(here.x + plan.d)
        facts = {**corrected.facts, "step": "corrected", "corner": trial.x}
        yield Trial("correct", corrected.x, corrected.f, facts=facts)
        return corrected

    def restoring_step(self, here: Iterate) -> Steps[Iterate]:
        if not self.restoration:
            yield Safeguard("restore", "restoration")
            yield self.filter.add("restore", here)
            self.restoration = Restoration(self.problem, "restore", (yield from even_scales("restore", here)))
        there, self.radius, multipliers = yield from self.restoration.step(here, self.radius)
        if not there:
            there = yield from self.restoration.probe(here, multipliers)
            self.radius = yield from resize("restore", self.radius, max(1.0, width(there.x)), "restart")
        return there

    def restart(self, here: Iterate) -> Steps[bool]:
        """Steps may fail only because B has learnt wrong. False if there is nothing left to forget."""
        self.restarts += 1
        if self.restarts > MOST_RESTARTS or not (yield from self.curvature.forget("shrink")):
            return False
        self.radius = yield from resize("shrink", self.radius, max(1.0, width(here.x)), "restart")
        return True


FILTER_SQP = Solver(
    "filter-sqp",
    "Filter SQP",
    filter_sqp,
    PSEUDOCODE,
    FilterSqpOptions,
    kind="constrained",
    family="penalty",
    source="Fletcher, Leyffer and Toint (2002)",
    when="The first choice under constraints: any smooth f, and the start need not be feasible.",
    max_n=MAX_N,
    examples=(
        Example(
            "The filter blocks a trial",
            "The trial beats x, but it lands behind the staircase: an earlier point was better in both h and f.",
            "two-goals",
            moment=Moment("verdict", {"reason": "not-better"}, nth=2),
        ),
        Example(
            "Lagrange's condition",
            "At the answer, ∇f and the constraint's gradient are parallel. The multiplier λ is the ratio between them.",
            "lagrange",
            moment=Moment("stop"),
        ),
        Example(
            "The Maratos effect",
            "The step lands much nearer to the answer, yet f and h both rise. With the correction off it is lost.",
            "maratos",
            {"correction": False},
            moment=Moment("verdict", {"rejected": True}),
        ),
        Example(
            "A second-order correction",
            "The same rejected step, bent back onto the circle, lowers f and is accepted.",
            "maratos",
            moment=Moment("trial", {"step": "corrected"}),
        ),
        Example(
            "A vertex",
            "It takes two constraints to balance ∇f. Their arrows stand tip to tail in the KKT picture.",
            "vertex",
            moment=Moment("stop"),
        ),
        Example(
            "Restoration",
            "The square is too small to reach the linearised constraint, so the method first lowers h alone.",
            "lagrange",
            {"radius": 0.25},
            moment=Moment("safeguard", {"name": "restoration"}),
        ),
    ),
)
