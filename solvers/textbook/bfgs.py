"""BFGS, DFP and SR1: a quadratic model whose curvature is learnt from the gradients."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import EPSILON, Matrix, Vector, norm
from ..declaration import Example, Solver
from ..events import Fact, Model, Safeguard, Steps
from ..moments import Moment
from ..options import inherited, option
from ..parts.arithmetic import Point
from ..parts.descent import Descent
from ..parts.line_search import Found
from ..parts.squares import linear_step
from ..parts.step_rules import STEP, StepOptions, step_lines
from ..pseudocode import GRADIENT, SECANT, WHILE_STEEP, Glossary, Pseudocode, Symbol
from .newton import model_step
from .sources import NOCEDAL_WRIGHT

_INVERTED_UP_TO = 20
"""The largest n at which events carry the inverse of B, which the method itself never needs."""


@dataclass(frozen=True)
class BfgsOptions(StepOptions):
    line_search: str = inherited(StepOptions, "line_search", "wolfe")
    first_step: float = inherited(StepOptions, "first_step", 1.0, primary=False)
    slope_ratio: float = inherited(StepOptions, "slope_ratio", 0.9, primary=True)
    update: str = option(
        "bfgs",
        "The formula that corrects B after a step. bfgs and dfp keep B positive definite; sr1 (rank one) may not.",
        choices=("bfgs", "dfp", "sr1"),
        label="Update of B",
        primary=True,
    )
    first_matrix: str = option(
        "scaled",
        "identity: B starts as I. scaled: as a multiple of I that suits the size of f.",
        choices=("scaled", "identity"),
        label="First B",
    )


GLOSSARY = Glossary(
    {
        "m": "the model of f",
        "B": Symbol("an estimate of the Hessian", "model.matrix"),
        "B⁻¹": Symbol("the inverse of B, which some books call H or D", "model.inverse"),
    },
    {"seen": "the curvature along s", "rescaled": "the multiple of I that B became just before this update"},
)
_FORMULAS = {
    "bfgs": "B − BssᵀB/sᵀBs + yyᵀ/sᵀy",
    "dfp": "VBVᵀ + yyᵀ/sᵀy, V = I − ysᵀ/sᵀy",
    "sr1": "B + (y − Bs)(y − Bs)ᵀ/(y − Bs)ᵀs",
}


def _pseudocode(options: BfgsOptions) -> Pseudocode:
    scaled = options.first_matrix == "scaled"
    rescale = "B = (yᵀy/sᵀy)·I the first time; then " * scaled
    lines = {
        "start": (f"choose a start x; B = {'max(1, ‖g‖)·I' if scaled else 'I'}", "B, x"),
        "check": WHILE_STEEP,
        "model": ("  model m(d) = gᵀd + ½dᵀBd", "m, g, B, d"),
        **step_lines(options, "d = −B⁻¹g" + ", the step to m's minimum" * (options.update != "sr1"), "B⁻¹, g, m"),
        "update": (f"  {rescale}B = {_FORMULAS[options.update]}, so Bs = y", "B, s, y"),
    }
    return Pseudocode(lines, GRADIENT | STEP | SECANT | GLOSSARY)


class Bfgs(Descent[BfgsOptions]):
    B: Matrix | None = None
    """None stands for the first matrix, which has learnt nothing."""

    def direction(self, here: Point) -> Steps[Vector]:
        if self.B is not None:
            if (d := self._solve(self.B, here.g)) is not None:
                yield Model("model", *here, self.B, facts=_inverse(self.B))
                return d
            yield Safeguard("model", "restart")
            self.B = None
        scale = max(norm(here.g), 1.0) if self.options.first_matrix == "scaled" else 1.0  # a step of at most 1
        yield Model("model", *here, scale, facts=_inverse(scale * np.eye(here.x.size)))
        return -here.g / scale

    def learn(self, old: Point, new: Found) -> Steps[None]:
        s, y = new.point.x - old.x, new.point.g - old.g
        B, facts = self.B, {"seen": float(s @ y) / max(float(s @ s), 1e-300)}
        if B is None:
            if self.options.first_matrix == "scaled" and _curves_up(s, y):
                facts["rescaled"] = float(y @ y) / float(s @ y)  # Nocedal and Wright, equation 6.20
            B = facts.get("rescaled", 1.0) * np.eye(s.size)
        B = _UPDATES[self.options.update](B, s, y)
        if B is None:
            yield Safeguard("update", "skip-update")
        else:
            self.B = B
            yield Model("update", *new.point, B, facts={**facts, **_inverse(B)})

    def forget(self) -> bool:
        learnt, self.B = self.B is not None, None
        return learnt

    def _solve(self, B: Matrix, g: Vector) -> Vector | None:
        """-B⁻¹g, if it can be used. SR1's B need not be positive definite, and a fixed step need not go downhill."""
        if self.options.update != "sr1":
            return model_step(g, B)
        d, singular = linear_step(g, B)
        return d if not singular and (g @ d < 0 or self.options.line_search == "fixed") else None


def _bfgs(B: Matrix, s: Vector, y: Vector) -> Matrix | None:
    if not _curves_up(s, y):
        return None
    lost, gained = B @ s / np.sqrt(s @ (B @ s)), y / np.sqrt(s @ y)
    return np.asarray(B - np.outer(lost, lost) + np.outer(gained, gained))


def _dfp(B: Matrix, s: Vector, y: Vector) -> Matrix | None:
    if not _curves_up(s, y):
        return None
    V = np.eye(s.size) - np.outer(y, s) / (s @ y)
    B = V @ B @ V.T + np.outer(y, y) / (s @ y)
    return np.asarray(B / 2 + B.T / 2)


def _sr1(B: Matrix, s: Vector, y: Vector) -> Matrix | None:
    miss = y - B @ s
    if not abs(miss @ s) > 1e-8 * norm(miss) * norm(s):  # Nocedal and Wright, equation 6.26
        return None
    B = B + np.outer(miss, miss) / (miss @ s)
    return B if np.isfinite(B).all() else None


_UPDATES = {"bfgs": _bfgs, "dfp": _dfp, "sr1": _sr1}
"""Each gives a matrix with Bs = y, or None where its formula breaks down."""


def _curves_up(s: Vector, y: Vector) -> bool:
    """The Wolfe conditions and an exact search ensure it, but for rounding."""
    return bool(s @ y > EPSILON * norm(s) * norm(y))


def _inverse(B: Matrix) -> dict[str, Fact]:
    with suppress(np.linalg.LinAlgError):
        if len(B) <= _INVERTED_UP_TO:
            return {"inverse": np.linalg.inv(B)}
    return {}


BFGS = Solver(
    "bfgs",
    "BFGS",
    Bfgs.run,
    _pseudocode(BfgsOptions()),
    BfgsOptions,
    family="textbook",
    source=f"{NOCEDAL_WRIGHT}, section 6.1",
    when="The usual first choice for a smooth function of modest n: nearly Newton's speed, from gradients alone.",
    max_n=MAX_DENSE_N,
    presets={"by-hand": {"line_search": "exact", "first_matrix": "identity"}},
    pseudocode_for=_pseudocode,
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
