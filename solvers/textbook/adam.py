"""Adam: momentum, with each variable's step divided by the usual size of its own slope."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from ...problems.vectors import Vector
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Iteration, Model
from ..moments import Moment
from ..options import Options, option
from ..parts.arithmetic import Point
from ..parts.step_rules import leap
from ..pseudocode import GRADIENT, WHILE_STEEP, Glossary, Pseudocode, Symbol


@dataclass(frozen=True)
class AdamOptions(Options):
    first_step: float = option(
        0.1,
        "Each variable moves by about this much in a step, at most.",
        low=1e-12,
        high=1e12,
        label="Learning rate t",
        primary=True,
    )
    beta1: float = option(
        0.9, "How slowly the average gradient forgets.", low=0, high=0.999999, label="Decay β₁", primary=True
    )
    beta2: float = option(
        0.999, "How slowly the average squared gradient forgets.", low=0, high=0.999999, label="Decay β₂", primary=True
    )
    epsilon: float = option(1e-8, "Added to the divisor, so that it is never 0.", low=0, high=1, label="Guard ε")


SYMBOLS: dict[str, Symbol | str] = {
    "t": Symbol("the learning rate", "option.first_step"),
    "β₁": Symbol("the decay of m", "option.beta1"),
    "β₂": Symbol("the decay of v", "option.beta2"),
    "ε": Symbol("a guard against dividing by 0", "option.epsilon"),
    "k": "the number of this step, from 1",
    "m": Symbol("the average gradient", "model.mean"),
    "v": Symbol("the average squared gradient, for each variable", "model.square"),
    "m̂": Symbol("m, corrected for its start at 0", "model.mean_corrected"),
    "v̂": Symbol("v, corrected for its start at 0", "model.square_corrected"),
    "d": Symbol("the move", "trial.step"),
}
FACTS = {"kept": "the part of the move that comes from earlier gradients", "push": "the part that the new one adds"}
PSEUDOCODE = Pseudocode(
    {
        "start": ("choose a start x; m = v = 0", "x, m, v"),
        "check": WHILE_STEEP,
        "average": ("  m = β₁m + (1 − β₁)g; v = β₂v + (1 − β₂)g²", "m, v, β₁, β₂"),
        "correct": ("  m̂ = m/(1 − β₁^{k}); v̂ = v/(1 − β₂^{k})", "m̂, v̂, k"),
        "trial": ("  d = −t·m̂/(√v̂ + ε), for each variable", "d, t, ε"),
        "move": ("  x = x + d, with no test", "x, d"),
    },
    GRADIENT | Glossary(SYMBOLS, FACTS),
)


def adam(problem: Counted, x: Vector, options: AdamOptions) -> Events:
    here, m, v = Point(x, problem.f(x), problem.grad(x)), 0 * x, 0 * x
    t, beta1, beta2 = options.first_step, options.beta1, options.beta2
    for k in count(1):
        yield Iteration("check", *here)
        m, v = beta1 * m + (1 - beta1) * here.g, beta2 * v + (1 - beta2) * here.g**2
        yield Model("average", here.x, here.f, kind="averages", facts={"mean": m, "square": v})
        m_hat, v_hat = m / (1 - beta1**k), v / (1 - beta2**k)
        divisor = np.maximum(np.sqrt(v_hat) + options.epsilon, 1e-300)
        d, push = -t * m_hat / divisor, -t * (1 - beta1) * here.g / (1 - beta1**k) / divisor
        facts = {"mean_corrected": m_hat, "square_corrected": v_hat, "kept": d - push, "push": push}
        yield Model("correct", here.x, here.f, kind="move", facts=facts)
        here = yield from leap(problem, here, d)


ADAM = Solver(
    "adam",
    "Adam",
    adam,
    PSEUDOCODE,
    AdamOptions,
    family="textbook",
    source="Kingma and Ba (2015), Adam: a method for stochastic optimization, Algorithm 1",
    when="The usual choice for training neural networks. Here the gradients are exact, and it is slow to settle.",
    examples=(
        Example(
            "The same pace in every variable",
            "The slope is far steeper across the bowl than along it, yet the step is about as long in both.",
            "bowl",
            {"first_step": 0.3},
            moment=Moment("model", {"kind": "move"}, nth=2),
        ),
    ),
)
