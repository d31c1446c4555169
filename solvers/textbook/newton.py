"""Newton's method, with a Hessian made positive definite where it is not, and a backtracking line search."""

import numpy as np

from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import Matrix, Vector
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Iteration, Model, Safeguard, Steps
from ..moments import Moment
from ..parts.arithmetic import Point, finite
from ..parts.line_search import BACKTRACKING, SEARCH, backtrack
from ..parts.search_options import DecreaseOptions
from ..pseudocode import GRADIENT, WHILE_STEEP, Glossary, Pseudocode, Symbol
from .searching import NOCEDAL_WRIGHT, backtracking_lines

_FLATTEST = 1e-8
"""A repaired eigenvalue is at least this share of the largest."""

GLOSSARY = (
    GRADIENT
    | BACKTRACKING
    | Glossary(
        {"m": "the model of f", "H": Symbol("the Hessian", "model.matrix")}, {"lowest": "the lowest eigenvalue of H"}
    )
)
PSEUDOCODE = Pseudocode(
    {
        "start": ("choose a start x", "x"),
        "check": WHILE_STEEP,
        "model": ("  model m(d) = gᵀd + ½dᵀHd, H the Hessian", "m, g, H, d"),
        "repair": ("  if m has no minimum: make H curve up", "m, H"),
        "direction": ("  d = −H⁻¹g, the step to m's minimum; t = 1", "H, g, m, t"),
        **backtracking_lines(),
    },
    GLOSSARY,
)


def newton(problem: Counted, x: Vector, options: DecreaseOptions) -> Events:
    here = Point(x, problem.f(x), problem.grad(x))
    while True:
        yield Iteration("check", *here)
        d = yield from _direction(here, problem.hess(here.x))
        here, _ = yield from backtrack(problem, SEARCH, here, d, c1=options.sufficient_decrease)


def model_step(g: Vector, B: Matrix) -> Vector | None:
    """The step to the minimum of g'd + d'Bd/2, or None if there is none that rounding leaves downhill."""
    try:
        np.linalg.cholesky(B)
        d = np.asarray(np.linalg.solve(B, -g), dtype=np.float64)
    except np.linalg.LinAlgError:
        return None
    return d if finite(d) and g @ d < 0 else None


def _direction(here: Point, H: Matrix) -> Steps[Vector]:
    if np.isfinite(H).all() and H.any():
        H = H / 2 + H.T / 2
        yield Model("model", *here, H)
        if (d := model_step(here.g, H)) is not None:
            return d
        values, vectors = np.linalg.eigh(H)
        repaired = np.maximum(np.abs(values), _FLATTEST * np.abs(values).max())
        d = np.asarray(-vectors @ (vectors.T @ here.g / repaired))
        if finite(d):
            yield Safeguard("repair", "not-positive-definite", facts={"lowest": float(values[0])})
            yield Model("repair", *here, (vectors * repaired) @ vectors.T)
            return d
    yield Safeguard("repair", "no-hessian")
    yield Model("repair", *here, 1.0)
    return -here.g


NEWTON = Solver(
    "newton",
    "Newton's method",
    newton,
    PSEUDOCODE,
    DecreaseOptions,
    family="textbook",
    source=f"{NOCEDAL_WRIGHT}, section 3.4",
    when="Very fast near a minimum, when the Hessian is known and n is modest.",
    max_n=MAX_DENSE_N,
    examples=(
        Example(
            "A full step that is too long",
            "The model's minimum lies far outside the curved valley, so the line search cuts the step back. Near the "
            "end every full step is taken.",
            "rosenbrock",
            moment=Moment("verdict", {"reason": "too-little-decrease"}),
        ),
        Example(
            "A model with no minimum",
            "Near the ridge the model is a saddle, and a plain Newton step would head for it. The repair avoids that.",
            "double-well",
            x0=(0.3, 1.0),
            moment=Moment("safeguard", {"name": "not-positive-definite"}),
        ),
        Example(
            "One step on a quadratic",
            "Here the model is the function itself, so its minimum is the answer.",
            "booth",
            moment=Moment("model", {"line": "model"}),
        ),
    ),
)
