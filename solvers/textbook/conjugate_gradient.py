"""Nonlinear conjugate gradients: straight downhill, plus a share of the last direction."""

import math
from dataclasses import dataclass

from ...problems.vectors import Vector
from ..declaration import Example, Solver
from ..events import Model, Safeguard, Steps
from ..moments import Moment
from ..options import inherited, option
from ..parts.arithmetic import Point
from ..parts.descent import Descent
from ..parts.line_search import Found
from ..parts.step_rules import STEP, StepOptions, step_lines
from ..pseudocode import GRADIENT, WHILE_STEEP, Glossary, Pseudocode, Symbol
from .sources import NOCEDAL_WRIGHT


@dataclass(frozen=True)
class ConjugateOptions(StepOptions):
    line_search: str = inherited(StepOptions, "line_search", "wolfe")
    first_step: float = inherited(StepOptions, "first_step", 1.0, primary=False)
    slope_ratio: float = inherited(StepOptions, "slope_ratio", 0.1)
    beta: str = option(
        "polak-ribiere",
        "The formula for the share β of the last direction. The two agree on a quadratic, if the search is exact.",
        choices=("fletcher-reeves", "polak-ribiere"),
        label="Formula for β",
        primary=True,
    )
    restart: bool = option(
        True, "Start again straight downhill when β is negative, or when the direction is of no use.", label="Restarts"
    )


GLOSSARY = Glossary(
    {
        "β": Symbol("the share of the last direction that is kept", "model[conjugate].beta"),
        "g₋": Symbol("the gradient before; a subscript minus marks the last iteration", "model[conjugate].before"),
    },
    {"kept": "βd, the part of the direction that comes from the last one", "estimate": "the β that was refused"},
)
_FORMULAS = {"fletcher-reeves": "gᵀg/g₋ᵀg₋", "polak-ribiere": "gᵀ(g − g₋)/g₋ᵀg₋"}


def _pseudocode(options: ConjugateOptions) -> Pseudocode:
    restart = "; 0 if negative, or if d would not descend" * options.restart
    first = "t₀, later t₋·g₋ᵀd₋/gᵀd" if options.line_search == "wolfe" else "t₀"
    lines = {
        "start": ("choose a start x; β = 0", "x, β"),
        "check": WHILE_STEEP,
        "beta": (f"  β = {_FORMULAS[options.beta]}{restart}", "β, g, g₋"),
        **step_lines(options, "d = −g + βd", "g, β, d", first),
    }
    return Pseudocode(lines, GRADIENT | STEP | GLOSSARY)


class ConjugateGradient(Descent[ConjugateOptions]):
    d: Vector
    before: Vector | None = None
    """The gradient at the last iterate, unless the method is starting afresh."""
    beta = 0.0
    promised = math.nan
    """The change in f that the slope promised for the last step."""

    def direction(self, here: Point) -> Steps[Vector]:
        g, before = here.g, self.before
        if before is None:
            self.beta, self.d = 0.0, -g
            return self.d
        beta = float(g @ (g if self.options.beta == "fletcher-reeves" else g - before) / (before @ before))
        if self.options.restart and not (beta >= 0 and g @ (-g + beta * self.d) < 0):
            yield Safeguard("beta", "negative-beta" if beta < 0 else "not-downhill", facts={"estimate": beta})
            beta = 0.0
        kept = beta * self.d
        yield Model("beta", here.x, here.f, kind="conjugate", facts={"beta": beta, "before": before, "kept": kept})
        self.beta, self.d = beta, -g + kept
        return self.d

    def learn(self, old: Point, new: Found) -> Steps[None]:
        yield from ()
        self.before, self.promised = old.g, new.t * self.slope(old, self.d)

    def forget(self) -> bool:
        self.before, self.promised = None, math.nan
        return self.options.restart and self.beta != 0

    def first_step(self, here: Point, d: Vector) -> float:
        """d has no natural length, so a Wolfe search first expects the last change again (section 3.5)."""
        guess = float(self.promised / (here.g @ d))
        return guess if self.options.line_search == "wolfe" and 0 < guess < math.inf else self.options.first_step


CONJUGATE_GRADIENT = Solver(
    "conjugate-gradient",
    "Conjugate gradients",
    ConjugateGradient.run,
    _pseudocode(ConjugateOptions()),
    ConjugateOptions,
    family="textbook",
    source=f"{NOCEDAL_WRIGHT}, section 5.2",
    when="Far faster than gradient descent for one more vector: a quadratic in n variables takes n exact searches.",
    presets={"by-hand": {"line_search": "exact", "beta": "fletcher-reeves", "restart": False}},
    pseudocode_for=_pseudocode,
    examples=(
        Example(
            "Two steps for a bowl",
            "Straight downhill would zigzag. With a share of the last direction added, d points at the minimum.",
            "bowl",
            sliders={"condition": 4},
            preset="by-hand",
            moment=Moment("model", {"kind": "line"}, nth=2),
        ),
        Example(
            "Starting afresh",
            "f is no quadratic, so the last direction goes stale. β comes out negative, and the method restarts.",
            "rosenbrock",
            moment=Moment("safeguard"),
        ),
    ),
)
