"""Scaled Fletcher-Reeves conjugate gradients, with Powell's restarts."""

import math
import sys
from dataclasses import dataclass

from ...problems.vectors import Vector, norm
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Iteration, Model, ParameterChange, Safeguard, Steps, Test
from ..moments import Moment
from ..options import inherited, option
from ..parts.arithmetic import Point
from ..parts.line_search import SEARCH, WOLFE, wolfe
from ..parts.search_options import WolfeOptions
from ..pseudocode import GRADIENT, SECANT, WHILE_STEEP, Glossary, Pseudocode, Symbol
from .htsa import PAPER

_LEAST_COSINE = 1e-3


@dataclass(frozen=True)
class FrscgOptions(WolfeOptions):
    slope_ratio: float = inherited(WolfeOptions, "slope_ratio", 0.1, primary=True)
    restart_overlap: float = option(
        0.2,
        "On a quadratic, with exact searches, each gradient is at right angles to the last. The method restarts when "
        "their product reaches this share of ‖g‖². A huge value turns that test off.",
        low=0,
        high=1e12,
        label="Restart at overlap ω",
        primary=True,
    )


GLOSSARY = (
    GRADIENT
    | WOLFE
    | SECANT
    | Glossary(
        {
            "d": Symbol("the direction", "model.direction"),
            "θ": Symbol("the scale of the gradient", "parameter-change[scale].new, model[mix].theta"),
            "β": Symbol("the weight of the last move", "model[mix].beta"),
            "ω": "how much two gradients may overlap",
        },
        {
            "gradient_part": "‖θg‖",
            "move_part": "‖βs‖",
            "sy": "sᵀy, where it gives no scale",
            "cause": "the name of the test that failed",
        },
    )
)
PSEUDOCODE = Pseudocode(
    {
        "start": ("choose a start x; θ = 1, d = −g", "θ, g, x, d"),
        "check": WHILE_STEEP,
        "mix": ("  d = −θg + βs, where s is the last move", "θ, g, β, s"),
        "overlap": ("  if |gᵀg_{old}| ≥ ω‖g‖², or d is hardly downhill:", "g, ω, d"),
        "restart": ("    restart: d = −θg", "θ, g, d"),
        "direction": ("  t = the step as long as the last move", "t"),
        "trial": ("  try x + td", "t, x, d"),
        "test": ("  has f fallen enough, and is it nearly level?", "c₁, c₂"),
        "reject": ("    if not: change t and try again", "t"),
        "move": ("  x = x + td; s = td, y = change in g", "t, s, y, g"),
        "scale": ("  θ = sᵀs/sᵀy;  β = θ‖g‖² / (t θ_{old}‖g_{old}‖²)", "θ, s, y, β"),
    },
    GLOSSARY,
)


def frscg(problem: Counted, x: Vector, options: FrscgOptions) -> Events:
    here, theta = Point(x, problem.f(x), problem.grad(x)), 1.0
    c1, c2 = options.sufficient_decrease, options.slope_ratio
    yield Iteration("check", *here)
    d, length = -here.g, 1.0
    while True:
        size = max(norm(d), sys.float_info.min)
        new, t = yield from wolfe(problem, SEARCH, here, d, c1=c1, c2=c2, strong=True, t=length / size)
        s, length, old_theta = new.x - here.x, t * size, theta
        theta = yield from _scale(s, new.g - here.g, theta)
        growth = norm(new.g) / norm(here.g)
        beta = theta / old_theta * growth * growth / t
        yield Iteration("check", *new)
        d = yield from _direction(options, new, here.g, s, theta, beta)
        here = new


def _scale(s: Vector, y: Vector, theta: float) -> Steps[float]:
    """One over the curvature seen along the move. A Wolfe step makes that positive, but for rounding."""
    sy = float(s @ y)
    if not (sy > 0 and 0 < (new := float(s @ s) / sy) < math.inf):
        yield Safeguard("scale", "scale-kept", facts={"sy": sy})
        return theta
    yield ParameterChange("scale", "scale", theta, new)
    return new


def _direction(
    options: FrscgOptions, here: Point, old_g: Vector, s: Vector, theta: float, beta: float
) -> Steps[Vector]:
    """The conjugate direction if it passes both tests, and the scaled gradient if not."""
    steepest, size = -theta * here.g, norm(here.g)
    d = steepest + beta * s
    length = norm(d)
    sizes = {"gradient_part": theta * size, "move_part": beta * norm(s)}
    yield Model("mix", *here, kind="conjugate", facts={"direction": d, "theta": theta, "beta": beta, **sizes})
    overlap = abs(float(here.g @ old_g)) / size / size
    test = Test("overlap", "overlap", overlap, "<", options.restart_overlap, "|gᵀg_{old}|/‖g‖² < ω", trial=None)
    yield test
    if test.passed:
        cosine = -float(here.g @ d) / size / length if length else 0.0
        test = Test("overlap", "downhill", cosine, ">=", _LEAST_COSINE, "cos(d, −g) ≥ 0.001", trial=None)
        yield test
    if test.passed:
        return d
    yield Safeguard("restart", "steepest-descent", facts={"cause": test.name})
    return steepest


FRSCG = Solver(
    "frscg",
    "Scaled Fletcher-Reeves",
    frscg,
    PSEUDOCODE,
    FrscgOptions,
    family="flow",
    source="Fletcher and Reeves (1964), scaled as by Birgin and Martínez (2001), with the restarts of Powell (1977)",
    when="Conjugate gradients: it remembers only its last move, so it needs the least memory, but careful searches.",
    presets={"paper": PAPER},
    examples=(
        Example(
            "Two steps for a bowl",
            "With an exact search, adding a share of the last move to −g aims the second step straight at the minimum.",
            "bowl",
            {"slope_ratio": 0.001},
            sliders={"condition": 5},
            moment=Moment("model", {"line": "mix"}),
        ),
        Example(
            "A restart in the valley",
            "The new gradient is far from a right angle to the last, so the old direction is dropped. Set the overlap "
            "to 1000 to see the cost of keeping it.",
            "rosenbrock",
            moment=Moment("safeguard", {"name": "steepest-descent"}, 3),
        ),
    ),
)
