"""Gradient descent with momentum: Polyak's heavy ball, and Nesterov's variant."""

from dataclasses import dataclass

from ...problems.vectors import Vector
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Fact, Iteration, Model, Stop
from ..moments import Moment
from ..options import Options, option
from ..parts.arithmetic import Point, finite
from ..parts.step_rules import leap
from ..pseudocode import GRADIENT, WHILE_STEEP, Glossary, Pseudocode, Symbol
from ..status import Status


@dataclass(frozen=True)
class MomentumOptions(Options):
    first_step: float = option(
        0.001, "Each push is t times the gradient.", low=1e-12, high=1e12, label="Learning rate t", primary=True
    )
    momentum: float = option(
        0.9, "The share of the last move that is kept.", low=0, high=1, label="Momentum β", primary=True
    )
    nesterov: bool = option(
        False, "Take the gradient at x + βv, where momentum alone would lead.", label="Nesterov", primary=True
    )


GLOSSARY = GRADIENT | Glossary(
    {
        "t": Symbol("the learning rate", "option.first_step"),
        "β": Symbol("the momentum", "option.momentum"),
        "v": Symbol("the velocity: the move", "model.velocity"),
        "ĝ": Symbol("the gradient at x + βv", "model.ahead"),
    },
    {"kept": "the part of the move that comes from earlier ones", "push": "the part that the new gradient adds"},
)


def _pseudocode(options: MomentumOptions) -> Pseudocode:
    nesterov = ("  v = βv − t·ĝ, with ĝ taken at x + βv", "v, β, t, ĝ")
    lines = {
        "start": ("choose a start x; v = 0", "x, v"),
        "check": WHILE_STEEP,
        "velocity": nesterov if options.nesterov else ("  v = βv − t·g", "v, β, t, g"),
        "trial": ("  find f at x + v, but make no test", "x, v"),
        "move": ("  x = x + v", "x, v"),
    }
    return Pseudocode(lines, GLOSSARY)


def momentum(problem: Counted, x: Vector, options: MomentumOptions) -> Events:
    here, v = Point(x, problem.f(x), problem.grad(x)), 0 * x
    t, beta = options.first_step, options.momentum
    while True:
        yield Iteration("check", *here)
        kept = beta * v
        g = problem.grad(here.x + kept) if options.nesterov and kept.any() else here.g
        if not finite(g):
            yield Stop("velocity", Status.UNDEFINED, "The gradient at x + βv is not a finite number.")
        v = kept - t * g
        facts: dict[str, Fact] = {"velocity": v, "kept": kept, "push": -t * g}
        yield Model("velocity", here.x, here.f, kind="move", facts=facts | {"ahead": g} if options.nesterov else facts)
        here = yield from leap(problem, here, v)


MOMENTUM = Solver(
    "momentum",
    "Momentum",
    momentum,
    _pseudocode(MomentumOptions()),
    MomentumOptions,
    family="textbook",
    source="Polyak (1964), and Nesterov (1983) in the form of Sutskever, Martens, Dahl and Hinton (2013)",
    when="Gradient descent that keeps rolling. It tests nothing, so the learning rate must suit the function.",
    pseudocode_for=_pseudocode,
    examples=(
        Example(
            "Rolling along the valley",
            "Pushes across the bowl cancel from step to step, and pushes along it add up.",
            "bowl",
            {"first_step": 0.09, "momentum": 0.55},
            moment=Moment("model", nth=3),
        ),
        Example(
            "Too much momentum",
            "The ball rolls past the minimum and up the far side, and must swing back.",
            "bowl",
            {"first_step": 0.05, "momentum": 0.9, "max_iterations": 60},
            moment=Moment("model", nth=10),
        ),
    ),
)
