"""IMPBOT: implicit Euler steps along the gradient flow, solved again with a shorter time step until one passes."""

from dataclasses import dataclass

import numpy as np

from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import Vector
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Iteration, ParameterChange, Reason, Safeguard, Steps, Trial, Verdict
from ..moments import Moment
from ..options import conflict, option
from ..parts.arithmetic import Point, stalled, too_short
from ..parts.search_options import DecreaseOptions
from ..pseudocode import GRADIENT, WHILE_STEEP, Pseudocode
from .attempt import decrease_test, settle
from .curvature import Arc, Curvature
from .htsa import PAPER
from .sr1 import SR1, LimitedSR1
from .time_step import TIME_STEP, TimeStepOptions, lengthen


@dataclass(frozen=True)
class ImpbotOptions(DecreaseOptions, TimeStepOptions):
    matrix: str = option(
        "sr1",
        f"The matrix B. sr1: built from the last few moves, as in HTSA. hessian: the true second derivatives, for n "
        f"up to {MAX_DENSE_N}.",
        choices=("sr1", "hessian"),
        label="Matrix B",
        primary=True,
    )

    def check(self, n: int) -> None:
        super().check(n)
        if self.matrix == "hessian" and n > MAX_DENSE_N:
            raise conflict(
                f"matrix = hessian is limited to n = {MAX_DENSE_N:,}, but this has n = {n:,}. Use matrix = sr1.",
                "matrix",
            )


PSEUDOCODE = Pseudocode(
    {
        "start": ("choose a start x and a time step h; B = I", "h, B, I, x"),
        "check": WHILE_STEEP,
        "model": ("  model m(d) = gᵀd + ½dᵀBd", "m, g, B, d"),
        "definite": ("  shrink h until B + I/h is positive definite", "h, B, I"),
        "flow": ("  d = −(B + I/h)⁻¹g: follow the flow for time h", "B, I, h, g"),
        "decrease": ("  if f(x + d) > f(x) + c₁gᵀd:", "c₁, g, x, d"),
        "shrink": ("    h = τ₁h; find d again", "h, τ₁, d"),
        "move": ("  x = x + d", "x, d"),
        "grow": ("  if the first d passed: h = τ₂h", "h, τ₂, d"),
        "update": ("  B = I/γ, then SR1 with m pairs (or B = Hessian)", "B, γ, SR1, pairs"),
        "restart": "    not positive definite? keep only the newest",
    },
    GRADIENT | TIME_STEP | SR1,
)


def impbot(problem: Counted, x: Vector, options: ImpbotOptions) -> Events:
    here, h = Point(x, problem.f(x), problem.grad(x)), options.time_step
    memory = LimitedSR1(options.pairs, problem.n)
    while True:
        yield Iteration("check", *here)
        B = memory.matrix if options.matrix == "sr1" else (yield from _hessian(problem, here.x))
        arc = Arc(B, here)
        yield arc.model("model", time_step=h, pairs=len(memory.pairs))
        first = yield from _short_enough(options, B, h)
        new, h = yield from _step(problem, options, here, arc, first)
        if h == first:
            h = yield from lengthen("grow", h, options)
        if options.matrix == "sr1":
            yield from memory.learn("update", "restart", here, new)
        here = new


def _hessian(problem: Counted, x: Vector) -> Steps[Curvature]:
    H = problem.hess(x)
    if np.isfinite(H).all():
        return Curvature.dense(H)
    yield Safeguard("model", "no-hessian")
    return Curvature.uniform(0.0, x.size)


def _short_enough(options: ImpbotOptions, B: Curvature, h: float) -> Steps[float]:
    """Shrink h until B + I/h is positive definite. Only a true Hessian can call for that."""
    lowest, short = float(B.spectrum.min()), h
    while lowest + 1 / short <= 0:
        short *= options.shrink
    if short < h:
        yield ParameterChange("definite", "time_step", h, short, "indefinite", facts={"lowest": lowest})
    return short


def _step(problem: Counted, options: ImpbotOptions, here: Point, arc: Arc, h: float) -> Steps[tuple[Point, float]]:
    """Slide back along the arc until a trial is accepted. Returns it and its time step."""
    while True:
        d = arc.step(h)
        if too_short(d, here.x):
            yield stalled("flow")
        x = here.x + d
        f = problem.f(x)
        yield Trial("flow", x, f, facts={"time_step": h})
        test = decrease_test("decrease", here.f, f, float(here.g @ d), options.sufficient_decrease)
        accept = Verdict("move", Reason.ENOUGH_DECREASE)
        if new := (yield from settle(problem, x, f, test, accept, Reason.TOO_LITTLE_DECREASE)):
            return new, h
        yield ParameterChange("shrink", "time_step", h, options.shrink * h, "failed-step")
        h *= options.shrink


IMPBOT = Solver(
    "impbot",
    "IMPBOT",
    impbot,
    PSEUDOCODE,
    ImpbotOptions,
    family="flow",
    source="Brown and Bartholomew-Biggs (1989), with the limited-memory SR1 matrix of HTSA",
    when="The gradient flow in its plainest form: one time step h takes the place of a radius or a line search.",
    presets={"paper": PAPER},
    examples=(
        Example(
            "The arc of steps",
            "Every time step h has its own point on the arc. A small h follows the gradient, as the true flow does, "
            "and a large one trusts the model.",
            "rosenbrock",
            {"time_step": 0.01},
            sliders={"steepness": 5},
            moment=Moment("trial", nth=9),
        ),
        Example(
            "Back along the arc",
            "After a failure h halves. The next trial is not only shorter: it also turns towards −g.",
            "rosenbrock",
            {"time_step": 0.02},
            sliders={"steepness": 2},
            moment=Moment("trial", nth=19),
        ),
        Example(
            "From the flow to Newton's method",
            "The first steps are short and hug the flow. Each success doubles h, and the last steps are all but "
            "Newton's.",
            "bowl",
            {"time_step": 0.02, "matrix": "hessian"},
            moment=Moment("trial", nth=3),
        ),
        Example(
            "Where f curves down",
            "On the ridge a long implicit step would climb to the saddle, so h is cut first.",
            "double-well",
            {"matrix": "hessian"},
            moment=Moment("parameter-change", {"cause": "indefinite"}),
        ),
    ),
)
