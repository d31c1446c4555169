"""Levenberg-Marquardt: Gauss-Newton with a damping λ that shortens the step, and that follows the ratio test."""

import math
from dataclasses import dataclass

from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import Vector, norm
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Iteration, ParameterChange, Reason, Steps, Test, Trial, Verdict
from ..moments import Moment
from ..options import Options, option
from ..parts.arithmetic import Point, finite, stalled, too_short
from ..parts.line_search import DOUBT
from ..parts.squares import SQUARES, DampedSteps, Squares
from ..pseudocode import WHILE_STEEP, Glossary, Pseudocode, Symbol
from ..textbook.sources import NOCEDAL_WRIGHT

_FIRST = 1e-10
"""The first λ, against JᵀJ: so small that the first trial is all but the Gauss-Newton step."""
POOR, GOOD = 0.25, 0.75


@dataclass(frozen=True)
class DampingOptions(Options):
    damping: float | None = option(
        None,
        "Near 0 the step is Gauss-Newton's; a large λ gives a short step downhill. Left automatic, it starts near 0.",
        low=1e-30,
        high=1e30,
        label="First damping λ",
        primary=True,
    )
    scaling: str = option(
        "identity",
        "The matrix D. identity: I. marquardt: the diagonal of JᵀJ, so that the units of the variables do not matter.",
        choices=("identity", "marquardt"),
        label="Scaling D",
        primary=True,
    )
    damping_factor: float | None = option(
        None,
        "Marquardt's rule: divide λ by this when f falls, and multiply when it does not. "
        "Left automatic, λ follows the ratio of the actual to the predicted fall.",
        low=1.01,
        high=1e6,
        label="Damping factor ν",
    )


_SYMBOLS: dict[str, Symbol | str] = {
    "λ": Symbol("the damping", "trial.damping, parameter-change[damping].new"),
    "D": "the scaling",
    "d": Symbol("the step", "trial.step"),
    "ρ": Symbol("actual over predicted fall", "test[ratio].left"),
    "ν": Symbol("the damping factor", "option.damping_factor"),
}
_FACTS = {"actual": "the fall in f", "predicted": "the fall that the model predicted", "ratio": "the ratio ρ"}


def _pseudocode(options: DampingOptions) -> Pseudocode:
    first = "λ" if options.damping else "λ, near 0"
    D = "I" if options.scaling == "identity" else "diag(JᵀJ)"
    by_ratio = ("  if ρ > ¾: λ = λ/10; if ρ < ¼: double λ until d is half as long", "ρ, λ, d")
    lines = {
        "start": (f"choose a start x and {first}", "x, λ"),
        "check": WHILE_STEEP,
        "model": (f"  model r(x + d) by r + Jd; D = {D}", "r, J, D"),
        "trial": ("  solve (JᵀJ + λD)d = −Jᵀr; try x + d", "J, λ, D, d, r"),
        "test": ("  ρ = actual fall / predicted fall", "ρ"),
        "move": ("  if ρ > 0: x = x + d", "ρ, x, d"),
        "damping": ("  λ = λ/ν if x moved, else λ·ν", "λ, ν") if options.damping_factor else by_ratio,
    }
    return Pseudocode(lines, SQUARES | Glossary(_SYMBOLS, _FACTS))


def levenberg_marquardt(problem: Counted, x: Vector, options: DampingOptions) -> Events:
    squares = Squares(problem)
    here, damping = Point(x, squares.f(x), squares.grad(x)), options.damping
    while True:
        yield Iteration("check", *here)
        yield (model := squares.model("model", here))
        steps = DampedSteps(model.array("residuals"), model.array("jacobian"), options.scaling == "marquardt")
        damping, new = damping or max(_FIRST * steps.greatest, 1e-300), None
        while new is None:
            d = steps.at(damping)
            if too_short(d, here.x):
                yield stalled("trial")
            x = here.x + d
            yield (trial := Trial("trial", x, squares.f(x), facts={"damping": damping}))
            new, ratio = yield from _judge(squares, here, trial, squares.weight * steps.fall(damping))
            yield (change := _adjust(damping, ratio, new is not None, steps, options.damping_factor))
            damping = change.new
        here = new


def _judge(squares: Squares, here: Point, trial: Trial, predicted: float) -> Steps[tuple[Point | None, float]]:
    """The new point if the trial is accepted, and the ratio. That is NaN where it says nothing."""
    if not math.isfinite(trial.f):
        yield Verdict("move", Reason.NOT_FINITE)
        return None, math.nan
    actual = here.f - trial.f
    ratio = actual / predicted if predicted > 0 else 0.0
    test = Test("test", "ratio", ratio, ">", 0.0, "ρ > 0", facts={"actual": actual, "predicted": predicted})
    reasons = Reason.POOR_RATIO, Reason.GOOD_RATIO
    if not test.passed and max(predicted, -actual) <= DOUBT * here.f:  # rounding inside f may hide a fall this small
        test = Test("test", "smaller gradient", norm(squares.grad(trial.x)), "<", norm(here.g), "‖g(x + d)‖ < ‖g‖")
        ratio, reasons = math.nan, (Reason.NOT_BETTER, Reason.BETTER)
    yield test
    if test.passed and not finite(squares.grad(trial.x)):
        yield Verdict("move", Reason.NOT_FINITE)
        return None, math.nan
    yield Verdict("move", reasons[test.passed])
    return Point(trial.x, trial.f, squares.grad(trial.x)) if test.passed else None, ratio


def _adjust(damping: float, ratio: float, moved: bool, steps: DampedSteps, factor: float | None) -> ParameterChange:
    new, cause = damping, "keep"
    if factor:
        new, cause = (damping / factor, "moved") if moved else (damping * factor, "stayed")
    elif ratio > GOOD:
        new, cause = damping / 10, "good-ratio"
    elif ratio < POOR or not moved:
        half, cause = steps.length(damping) / 2, "poor-ratio"
        while steps.length(new) > half:
            new *= 2
    return ParameterChange("damping", "damping", damping, max(new, 1e-300), cause, facts={"ratio": ratio})


LEVENBERG_MARQUARDT = Solver(
    "levenberg-marquardt",
    "Levenberg-Marquardt",
    levenberg_marquardt,
    _pseudocode(DampingOptions()),
    DampingOptions,
    kind="least-squares",
    family="fitting",
    source=f"Levenberg (1944) and Marquardt (1963); {NOCEDAL_WRIGHT}, section 10.3",
    when="The first choice for fitting data: Gauss-Newton, with a damping that makes it safe from a poor start.",
    max_n=MAX_DENSE_N,
    presets={"by-hand": {"damping": 0.01, "damping_factor": 10.0}},
    pseudocode_for=_pseudocode,
    examples=(
        Example(
            "Damping bends the step",
            "The Gauss-Newton step failed. A larger λ makes the step shorter, and also turns it downhill.",
            "decay",
            moment=Moment("parameter-change", {"cause": "poor-ratio"}),
        ),
        Example(
            "Finding a peak",
            "The first curve misses the peak. Damping keeps the steps short until the linear model can be trusted.",
            "peak",
            moment=Moment("trial", nth=2),
        ),
    ),
)
