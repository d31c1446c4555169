"""Steepest descent with a backtracking line search."""

from dataclasses import dataclass

from ...problems.vectors import Vector
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Iteration
from ..moments import Moment
from ..options import inherited, option
from ..parts.arithmetic import Point
from ..parts.line_search import BACKTRACKING, SEARCH, backtrack
from ..parts.search_options import DecreaseOptions
from ..pseudocode import GRADIENT, WHILE_STEEP, Glossary, Pseudocode
from .searching import NOCEDAL_WRIGHT, backtracking_lines


@dataclass(frozen=True)
class DescentOptions(DecreaseOptions):
    first_step: float = option(
        1.0, "Every line search tries this t first.", low=1e-12, high=1e12, label="First step length t₀", primary=True
    )
    sufficient_decrease: float = inherited(DecreaseOptions, "sufficient_decrease", 1e-4, primary=True)


GLOSSARY = GRADIENT | BACKTRACKING | Glossary({"t₀": "the first step length"})
PSEUDOCODE = Pseudocode(
    {
        "start": ("choose a start x", "x"),
        "check": WHILE_STEEP,
        "direction": ("  d = −g, straight downhill; t = t₀", "g, t, t₀, d"),
        **backtracking_lines(),
    },
    GLOSSARY,
)


def gradient_descent(problem: Counted, x: Vector, options: DescentOptions) -> Events:
    here = Point(x, problem.f(x), problem.grad(x))
    while True:
        yield Iteration("check", *here)
        here, _ = yield from backtrack(
            problem, SEARCH, here, -here.g, c1=options.sufficient_decrease, t=options.first_step
        )


GRADIENT_DESCENT = Solver(
    "gradient-descent",
    "Gradient descent",
    gradient_descent,
    PSEUDOCODE,
    DescentOptions,
    family="textbook",
    source=f"{NOCEDAL_WRIGHT}, chapter 3",
    when="The simplest method, and the one to learn first. It is slow in a narrow valley.",
    examples=(
        Example(
            "Zigzag in a stretched bowl",
            "Straight downhill points across the bowl, not along it. A long step climbs the far side and is cut back.",
            "bowl",
            {"sufficient_decrease": 0.2},
            sliders={"condition": 8},
            moment=Moment("verdict", {"reason": "too-little-decrease"}),
        ),
        Example(
            "Lower, but not low enough",
            "This trial is below f(x), yet above the sloping line, so it is rejected. A large c₁ asks for a lot.",
            "bowl",
            {"sufficient_decrease": 0.45},
            sliders={"condition": 1.8},
            moment=Moment("verdict", {"reason": "too-little-decrease", "uphill": False}),
        ),
        Example(
            "A crawl along the valley",
            "Every step is accepted in the end, but each is tiny: 300 iterations do not reach the minimum.",
            "rosenbrock",
            {"max_iterations": 300},
            moment=Moment("iteration", nth=20),
        ),
    ),
)
