"""Newton's method for equations: step to the root of the linear model F + Jd."""

import numpy as np

from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import Matrix, Vector
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Model, Safeguard, Steps, Stop
from ..moments import Moment
from ..parts.arithmetic import Point
from ..parts.descent import Descent
from ..parts.line_search import Found
from ..parts.squares import Merit, linear_step
from ..parts.step_rules import STEP, StepOptions, step_lines
from ..pseudocode import RESIDUAL, Glossary, Pseudocode, Symbol
from ..status import Status
from ..textbook.sources import NOCEDAL_WRIGHT

WHILE_OFF = ("while ‖F‖ > tol:", "F, tol")
ROOTS = RESIDUAL | STEP | Glossary({"g": "the gradient of the merit, JᵀF"})
_GLOSSARY = ROOTS | Glossary({"J": Symbol("the Jacobian: the slopes of each equation, in a row", "model.jacobian")})


def _pseudocode(options: StepOptions) -> Pseudocode:
    lines = {
        "start": ("choose a start x; f = ½‖F‖²", "x, f, F"),
        "check": WHILE_OFF,
        "model": ("  model F(x + d) by F + Jd", "F, J, d"),
        **step_lines(options, "solve Jd = −F", "J, F, d"),
    }
    return Pseudocode(lines, _GLOSSARY)


class NewtonRaphson(Descent[StepOptions]):
    stuck = False
    """Whether the last search lowered the merit by nothing but rounding."""
    fresh = True
    """Whether the model's matrix is the Jacobian at x itself."""

    def __init__(self, problem: Counted, options: StepOptions) -> None:
        super().__init__(problem, options)
        self.surface: Merit = Merit(problem)

    def direction(self, here: Point) -> Steps[Vector]:
        if self.stuck:
            yield Stop("model", Status.STALLED, "No step along the last direction made ‖F‖ any smaller.")
        J = self.jacobian(here.x)
        if not np.isfinite(J).all():
            yield Stop("model", Status.UNDEFINED, "The Jacobian is not finite here, so F has no linear model.")
        yield Model("model", here.x, here.f, kind="linear", facts={"jacobian": J})
        d, singular = linear_step(here.g, J)
        if singular:
            yield Safeguard("direction", "singular")
            if self.fresh and not d.any():
                yield Stop("direction", Status.STALLED, "The Jacobian is singular here, and points to no better x.")
        return d

    def jacobian(self, x: Vector) -> Matrix:
        return self.surface.jac(x)

    def slope(self, point: Point, d: Vector) -> float:
        return float(point.g @ self.surface.jac(point.x) @ d)

    def learn(self, old: Point, new: Found) -> Steps[None]:
        yield from ()
        self.stuck = self.options.line_search != "fixed" and new.point.f >= (1 - 1e-13) * old.f


NEWTON_RAPHSON = Solver(
    "newton-raphson",
    "Newton-Raphson",
    NewtonRaphson.run,
    _pseudocode(StepOptions()),
    StepOptions,
    kind="system",
    family="equations",
    source=f"{NOCEDAL_WRIGHT}, sections 11.1 and 11.2",
    when="The first choice for equations of modest n: very fast near a root, and one step if they are linear.",
    max_n=MAX_DENSE_N,
    presets={"by-hand": {"line_search": "fixed"}},
    pseudocode_for=_pseudocode,
    examples=(
        Example(
            "Two curves become two lines",
            "Each equation is replaced by its linear model, whose zeros are a straight line. The step goes to where "
            "the lines cross.",
            "two-roots",
            moment=Moment("model", {"kind": "linear"}),
        ),
        Example(
            "Lines that cross far away",
            "The Jacobian is nearly singular, so the lines are nearly parallel. The line search cuts the step back.",
            "four-roots",
            x0=(1.3, 1.1),
            moment=Moment("verdict", {"reason": "too-little-decrease"}),
        ),
    ),
)
