"""Steepest descent."""

from dataclasses import dataclass

from ...problems.vectors import Vector
from ..declaration import Example, Solver
from ..events import Steps
from ..moments import Moment
from ..options import inherited
from ..parts.arithmetic import Point
from ..parts.descent import Descent
from ..parts.step_rules import STEP, StepOptions, step_lines
from ..pseudocode import GRADIENT, WHILE_STEEP, Pseudocode
from .sources import NOCEDAL_WRIGHT


@dataclass(frozen=True)
class DescentOptions(StepOptions):
    sufficient_decrease: float = inherited(StepOptions, "sufficient_decrease", 1e-4, primary=True)


def _pseudocode(options: DescentOptions) -> Pseudocode:
    lines = {
        "start": ("choose a start x", "x"),
        "check": WHILE_STEEP,
        **step_lines(options, "d = −g, straight downhill", "g, d"),
    }
    return Pseudocode(lines, GRADIENT | STEP)


class GradientDescent(Descent[DescentOptions]):
    def direction(self, here: Point) -> Steps[Vector]:
        yield from ()
        return -here.g


GRADIENT_DESCENT = Solver(
    "gradient-descent",
    "Gradient descent",
    GradientDescent.run,
    _pseudocode(DescentOptions()),
    DescentOptions,
    family="textbook",
    source=f"{NOCEDAL_WRIGHT}, chapter 3",
    when="The simplest method, and the one to learn first. It is slow in a narrow valley.",
    presets={"by-hand": {"line_search": "exact"}},
    pseudocode_for=_pseudocode,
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
        Example(
            "Right angles, by an exact search",
            "Each step ends where the line just touches a contour, so the next one leaves at a right angle.",
            "bowl",
            sliders={"condition": 4},
            preset="by-hand",
            moment=Moment("verdict", nth=2),
        ),
        Example(
            "A fixed step that is too long",
            "t is just past 2 over the greatest curvature, so each step lands higher up the other side.",
            "bowl",
            {"line_search": "fixed", "first_step": 0.105, "max_iterations": 15},
            moment=Moment("trial", nth=4),
        ),
    ),
)
