"""Gauss-Newton: step to the best fit of the linear model r + Jd."""

from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import Vector
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Safeguard, Steps
from ..moments import Moment
from ..parts.arithmetic import Point
from ..parts.descent import Descent
from ..parts.squares import SQUARES, Squares, linear_step
from ..parts.step_rules import STEP, StepOptions, step_lines
from ..pseudocode import WHILE_STEEP, Pseudocode
from ..textbook.sources import NOCEDAL_WRIGHT


def _pseudocode(options: StepOptions) -> Pseudocode:
    lines = {
        "start": ("choose a start x", "x"),
        "check": WHILE_STEEP,
        "model": ("  model the residuals r(x + d) by r + Jd", "r, J, d"),
        **step_lines(options, "d makes ‖r + Jd‖ least: JᵀJd = −Jᵀr", "r, J, d"),
    }
    return Pseudocode(lines, SQUARES | STEP)


class GaussNewton(Descent[StepOptions]):
    def __init__(self, problem: Counted, options: StepOptions) -> None:
        super().__init__(problem, options)
        self.surface: Squares = Squares(problem)

    def direction(self, here: Point) -> Steps[Vector]:
        yield (model := self.surface.model("model", here))
        d, singular = linear_step(model.array("residuals"), model.array("jacobian"))
        if singular:
            yield Safeguard("direction", "singular")
        return d


GAUSS_NEWTON = Solver(
    "gauss-newton",
    "Gauss-Newton",
    GaussNewton.run,
    _pseudocode(StepOptions()),
    StepOptions,
    kind="least-squares",
    family="fitting",
    source=f"{NOCEDAL_WRIGHT}, section 10.3",
    when="Nearly Newton's speed on a close fit, from first derivatives alone. It needs a fair start.",
    max_n=MAX_DENSE_N,
    presets={"by-hand": {"line_search": "fixed"}},
    pseudocode_for=_pseudocode,
    examples=(
        Example(
            "A curve through the data",
            "Each step solves a linear fit. Watch the curve close in on the points, and the red residuals shrink.",
            "enzyme",
            moment=Moment("trial"),
        ),
        Example(
            "Two straightened residuals",
            "Each residual is replaced by its linear model. The best fit of those is one linear solve.",
            "rosenbrock",
            moment=Moment("model", {"line": "model"}),
        ),
    ),
)
