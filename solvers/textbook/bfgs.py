"""BFGS: a quadratic model whose curvature is learnt from the gradients, with a strong Wolfe line search."""

from dataclasses import dataclass

import numpy as np

from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import EPSILON, Matrix, Vector, norm
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Iteration, Model, Safeguard, Steps
from ..moments import Moment
from ..options import inherited
from ..parts.arithmetic import Point
from ..parts.line_search import SEARCH, WOLFE, wolfe
from ..parts.search_options import WolfeOptions
from ..pseudocode import GRADIENT, SECANT, WHILE_STEEP, Glossary, Pseudocode, Symbol
from .newton import model_step
from .searching import NOCEDAL_WRIGHT


@dataclass(frozen=True)
class BfgsOptions(WolfeOptions):
    slope_ratio: float = inherited(WolfeOptions, "slope_ratio", 0.9, primary=True)


GLOSSARY = (
    GRADIENT
    | WOLFE
    | SECANT
    | Glossary(
        {"m": "the model of f", "B": Symbol("an estimate of the Hessian", "model.matrix")},
        {"seen": "the curvature along s"},
    )
)
PSEUDOCODE = Pseudocode(
    {
        "start": ("choose a start x; B = a round bowl", "B, x"),
        "check": WHILE_STEEP,
        "model": ("  model m(d) = gᵀd + ½dᵀBd", "m, g, B, d"),
        "direction": ("  d = −B⁻¹g, the step to m's minimum; t = 1", "B, g, m, t"),
        "trial": ("  try x + td", "t, x, d"),
        "test": ("  is f low enough, and the slope flatter?", "c₁, c₂"),
        "reject": ("  if not: move t and try again", "t"),
        "move": ("  x = x + td", "t, x, d"),
        "update": ("  B = B − BssᵀB/sᵀBs + yyᵀ/sᵀy, so Bs = y", "B, s, y"),
    },
    GLOSSARY,
)


def bfgs(problem: Counted, x: Vector, options: BfgsOptions) -> Events:
    here = Point(x, problem.f(x), problem.grad(x))
    B: Matrix | None = None
    while True:
        yield Iteration("check", *here)
        d = None if B is None else model_step(here.g, B)
        if d is None:
            if B is not None:
                yield Safeguard("model", "restart")
            B, scale = None, max(norm(here.g), 1.0)  # so that the first trial is at most 1 away
            d = -here.g / scale
        yield Model("model", *here, scale if B is None else B)
        new, _ = yield from wolfe(
            problem, SEARCH, here, d, c1=options.sufficient_decrease, c2=options.slope_ratio, strong=True
        )
        B = yield from _update(B, here, new)
        here = new


def _update(B: Matrix | None, old: Point, new: Point) -> Steps[Matrix | None]:
    """The matrix with Bs = y that BFGS makes from B. None stands for the round bowl, which has learnt nothing."""
    s, y = new.x - old.x, new.g - old.g
    bend = float(s @ y)
    if not bend > EPSILON * norm(s) * norm(y):  # the Wolfe conditions rule this out, but for rounding
        yield Safeguard("update", "skip-update")
        return B
    if B is None:
        B = float(y @ y) / bend * np.eye(s.size)  # Nocedal and Wright, equation 6.20
    pushed = B @ s
    lost, gained = pushed / np.sqrt(s @ pushed), y / np.sqrt(bend)
    B = np.asarray(B - np.outer(lost, lost) + np.outer(gained, gained))
    yield Model("update", *new, B, facts={"seen": bend / max(float(s @ s), 1e-300)})
    return B


BFGS = Solver(
    "bfgs",
    "BFGS",
    bfgs,
    PSEUDOCODE,
    BfgsOptions,
    family="textbook",
    source=f"{NOCEDAL_WRIGHT}, section 6.1",
    when="The usual first choice for a smooth function of modest n: nearly Newton's speed, from gradients alone.",
    max_n=MAX_DENSE_N,
    examples=(
        Example(
            "Learning the bowl's shape",
            "The step s ran along the bowl and found it flat. So the model stretches from its dashed shape to fit f.",
            "bowl",
            sliders={"condition": 6},
            x0=(4, 2),
            moment=Moment("model", {"line": "update"}, nth=3),
        ),
        Example(
            "A step that is too short",
            "f has fallen, but it is still falling steeply, so the search goes further.",
            "plateau",
            x0=(1.6, 0.7),
            moment=Moment("verdict", {"reason": "still-steep"}),
        ),
        Example(
            "A quadratic in two steps",
            "With a nearly exact line search, two steps are enough to reach the minimum of a bowl in two variables.",
            "bowl",
            {"slope_ratio": 0.001},
            moment=Moment("model", {"line": "update"}),
        ),
    ),
)
