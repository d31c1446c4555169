"""Newton's method, with a Hessian made positive definite where it is not."""

from dataclasses import dataclass

import numpy as np

from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import Matrix, Vector
from ..declaration import Example, Solver
from ..events import Model, Safeguard, Steps, Stop
from ..moments import Moment
from ..options import option
from ..parts.arithmetic import Point, finite
from ..parts.descent import Descent
from ..parts.squares import linear_step
from ..parts.step_rules import STEP, StepOptions, step_lines
from ..pseudocode import GRADIENT, WHILE_STEEP, Glossary, Pseudocode, Symbol
from ..status import Status
from .sources import NOCEDAL_WRIGHT

_FLATTEST = 1e-8
"""A repaired eigenvalue is at least this share of the largest."""


@dataclass(frozen=True)
class NewtonOptions(StepOptions):
    repair: bool = option(
        True,
        "Where the Hessian is not positive definite, turn its downward curvatures upward. "
        "Without this, a step may head for a saddle or a maximum.",
        label="Repair the Hessian",
        primary=True,
    )


GLOSSARY = Glossary(
    {"m": "the model of f", "H": Symbol("the Hessian", "model.matrix")}, {"lowest": "the lowest eigenvalue of H"}
)


def _pseudocode(options: NewtonOptions) -> Pseudocode:
    goal = "to m's minimum" if options.repair else "to where m is level"
    lines = {
        "start": ("choose a start x", "x"),
        "check": WHILE_STEEP,
        "model": ("  model m(d) = gᵀd + ½dᵀHd, H the Hessian", "m, g, H, d"),
        **({"repair": ("  if m has no minimum: make H curve up", "m, H")} if options.repair else {}),
        **step_lines(options, f"d = −H⁻¹g, the step {goal}", "H, g, m"),
    }
    return Pseudocode(lines, GRADIENT | STEP | GLOSSARY)


class Newton(Descent[NewtonOptions]):
    def direction(self, here: Point) -> Steps[Vector]:
        H = self.problem.hess(here.x)
        return (yield from (_repaired if self.options.repair else _plain)(here, H / 2 + H.T / 2))


def model_step(g: Vector, B: Matrix) -> Vector | None:
    """The step to the minimum of g'd + d'Bd/2, or None if there is none that rounding leaves downhill."""
    try:
        np.linalg.cholesky(B)
        d = np.asarray(np.linalg.solve(B, -g), dtype=np.float64)
    except np.linalg.LinAlgError:
        return None
    return d if finite(d) and g @ d < 0 else None


def _plain(here: Point, H: Matrix) -> Steps[Vector]:
    if not np.isfinite(H).all():
        yield Stop("model", Status.UNDEFINED, "The Hessian is not finite here, so there is no Newton step.")
    yield Model("model", *here, H)
    d, singular = linear_step(here.g, H)
    if singular:
        yield Stop("direction", Status.STALLED, "The Hessian is singular here, so Hd = −g has no single solution.")
    return d


def _repaired(here: Point, H: Matrix) -> Steps[Vector]:
    if np.isfinite(H).all() and H.any():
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
    Newton.run,
    _pseudocode(NewtonOptions()),
    NewtonOptions,
    family="textbook",
    source=f"{NOCEDAL_WRIGHT}, section 3.4",
    when="Very fast near a minimum, when the Hessian is known and n is modest.",
    max_n=MAX_DENSE_N,
    presets={"by-hand": {"line_search": "fixed", "repair": False}},
    pseudocode_for=_pseudocode,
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
        Example(
            "Plain Newton climbs a hill",
            "With no repair and no search, the step goes to where the model is level. Here that is its top.",
            "himmelblau",
            x0=(0.5, 0),
            preset="by-hand",
            moment=Moment("trial"),
        ),
    ),
)
