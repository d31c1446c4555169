"""Gradient steps of the Barzilai-Borwein length, kept safe by a nonmonotone line search (Raydan 1997)."""

from dataclasses import dataclass

from ...problems.vectors import Vector, norm
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Iteration, Model, ParameterChange, Safeguard, Steps
from ..moments import Moment
from ..options import inherited, option
from ..parts.arithmetic import Point
from ..parts.line_search import BACKTRACKING, SEARCH, backtrack
from ..parts.reference import REFERENCE, ReferenceOptions, ReferenceRule
from ..parts.search_options import DecreaseOptions
from ..parts.step_rules import backtracking_lines
from ..pseudocode import GRADIENT, SECANT, WHILE_STEEP, Glossary, Pseudocode, Symbol

_SMALLEST, _LARGEST = 1e-30, 1e30


@dataclass(frozen=True)
class SpectralOptions(DecreaseOptions, ReferenceOptions):
    reference: str = inherited(ReferenceOptions, "reference", "max")
    memory: int = inherited(ReferenceOptions, "memory", 10)
    first_step: float = option(
        1.0, "The first trial is x − σg. This is σ at the start.", low=1e-12, high=1e12, label="First step size σ"
    )


GLOSSARY = (
    GRADIENT
    | BACKTRACKING
    | REFERENCE
    | SECANT
    | Glossary(
        {"σ": Symbol("the spectral step: 1 over the curvature seen", "option.first_step, parameter-change[sigma].new")},
        {"bend": "sᵀy, where it is not positive"},
    )
)
PSEUDOCODE = Pseudocode(
    {
        "start": ("choose a start x and σ", "σ, x"),
        "check": WHILE_STEEP,
        "reference": ("  R = the value to beat: f(x), or more", "R, x"),
        "model": ("  model f as a round bowl of curvature 1/σ", "σ"),
        "direction": ("  d = −σg, the step to its bottom; t = 1", "σ, g, t, d"),
        **backtracking_lines("R"),
        "update": ("  σ = sᵀs/sᵀy (s: the step, y: the change in g)", "σ, s, y"),
    },
    GLOSSARY,
)


def barzilai_borwein(problem: Counted, x: Vector, options: SpectralOptions) -> Events:
    here, sigma = Point(x, problem.f(x), problem.grad(x)), options.first_step
    rule = ReferenceRule(options, here.f)
    while True:
        yield Iteration("check", *here)
        yield rule.event("reference")
        yield Model("model", *here, 1 / sigma)
        new, _ = yield from backtrack(
            problem, SEARCH, here, -sigma * here.g, c1=options.sufficient_decrease, reference=rule.value
        )
        sigma = yield from _step_size(sigma, new.x - here.x, new.g - here.g)
        here = new
        rule.feed(here.f)


def _step_size(sigma: float, s: Vector, y: Vector) -> Steps[float]:
    """One over the curvature seen along s."""
    bend = float(s @ y)
    if bend > 0:
        cause, estimate = "", float(s @ s) / bend
    else:
        change = norm(y)
        yield Safeguard("update", "no-curvature", facts={"bend": bend})
        cause, estimate = ("size", norm(s) / change) if change > 0 else ("double", 2 * sigma)
    new = min(max(_SMALLEST, estimate), _LARGEST)
    yield ParameterChange("update", "sigma", sigma, new, cause if new == estimate else "clip")
    return new


BARZILAI_BORWEIN = Solver(
    "barzilai-borwein",
    "Barzilai-Borwein",
    barzilai_borwein,
    PSEUDOCODE,
    SpectralOptions,
    family="textbook",
    source="Barzilai and Borwein (1988), with the nonmonotone line search of Raydan (1997)",
    when="As cheap a step as gradient descent, and often far faster, if f is allowed to rise now and then.",
    examples=(
        Example(
            "An uphill step that pays",
            "f rises, but stays under the reference R, so the step is kept. Compare the cost with the rule monotone.",
            "rosenbrock",
            moment=Moment("verdict", {"reason": "enough-decrease", "uphill": True}),
        ),
        Example(
            "Where f curves down",
            "Along this step the slope got steeper, so sᵀs/sᵀy is negative and cannot be a step size.",
            "double-well",
            x0=(0.05, 0.05),
            moment=Moment("safeguard"),
        ),
    ),
)
