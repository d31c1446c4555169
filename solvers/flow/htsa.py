"""HTSA: an implicit Euler step along the gradient flow, a second step in a subspace, and a rescuing line search."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from ...problems.vectors import Matrix, Vector, norm
from ..counted import Counted
from ..declaration import Example, Solver
from ..events import Events, Iteration, ParameterChange, Reason, Region, Safeguard, Steps, Test, Trial, Verdict
from ..moments import Moment
from ..options import option
from ..parts.arithmetic import Point, reduction_ratio, stalled, too_short
from ..parts.line_search import WOLFE, Lines, wolfe
from ..parts.search_options import WolfeOptions
from ..pseudocode import GRADIENT, WHILE_STEEP, Glossary, Pseudocode, Symbol
from .attempt import Attempt, decrease_test, settle
from .curvature import Arc, Curvature
from .sr1 import SR1, LimitedSR1
from .time_step import LONGEST, TIME_STEP, TimeStepOptions, lengthen

SOURCE = (
    "F. Modarres Khiyabani and B. Daneshian (2019), A symmetric rank-one update method for large-scale optimization "
    "(in Persian)"
)
PAPER = {"tol": 1e-5, "max_iterations": 1000}


@dataclass(frozen=True)
class HtsaOptions(WolfeOptions, TimeStepOptions):
    past_gradients: int = option(
        5,
        "How many earlier gradients join the current one to span the subspace of the second step.",
        low=0,
        high=50,
        label="Past gradients M",
        primary=True,
    )
    accept_ratio: float = option(
        0.01,
        "The flow step is rejected unless f falls by more than this share of what the model predicted.",
        low=1e-8,
        high=0.99,
        label="Accept at ratio μ",
    )
    rescue_length: float = option(
        100.0,
        "After a rescue h is at least c/‖g‖: the time in which the flow, at its present speed, covers the distance c.",
        low=1e-12,
        high=1e12,
        label="Length after a rescue c",
    )


GLOSSARY = (
    GRADIENT
    | TIME_STEP
    | WOLFE
    | SR1
    | Glossary(
        {
            "x": Symbol("the current point", "start.x, iteration.x, model.centre"),
            "f": Symbol("the function's value at x", "iteration.f, model.f"),
            "g": Symbol("the gradient", "iteration.g, model.gradient"),
            "c₁": TIME_STEP.symbols["c₁"],
            "d": Symbol("the step", "trial[flow].step, trial[second].step, model[line].direction"),
            "r": Symbol("actual over predicted fall", "test[ratio].left"),
            "μ": Symbol("the least ratio accepted", "option.accept_ratio"),
            "V": "recent gradients, as columns",
            "z": Symbol("how much of each", "model[subspace].mix"),
            "M": "how many past gradients are kept",
            "c": Symbol("a fixed distance", "option.rescue_length"),
        },
        {
            "actual": "the fall in f",
            "predicted": "the fall that the model predicts",
            "lengths": "the norm of each column of V",
            "shrunk": "τ₁h",
            "floor": "c/‖g‖",
        },
    )
)
PSEUDOCODE = Pseudocode(
    {
        "start": ("choose a start x and a time step h; B = I", "h, B, I, x"),
        "check": WHILE_STEEP,
        "model": ("  model m(d) = gᵀd + ½dᵀBd", "m, g, B, d"),
        "flow": ("  d = −(B + I/h)⁻¹g: follow the flow for time h", "B, I, h, g"),
        "ratio": ("  r = (f(x) − f(x + d)) / (−½gᵀd)", "r, g, x, d"),
        "move": ("  if r > μ: x = x + d, and step again:", "r, μ, x, d"),
        "subspace": ("    V = the last M + 1 gradients", "V, M"),
        "second": ("    d = Vz, where (hVᵀBV + I)z = −hVᵀg", "V, z, h, B"),
        "decrease": ("    if f(x + d) ≤ f(x) + c₁gᵀd:", "c₁, g, x, d"),
        "grow": ("      x = x + d; h = τ₂h; next iteration", "h, τ₂, x, d"),
        "rescue": ("  rescue: Wolfe search along d; x = x + td", "t, d, x"),
        "reset": ("  h = max(τ₁h, c/‖g‖)", "h, τ₁, c, g"),
        "update": ("after each move: B = I/γ, then SR1 with m pairs", "B, γ, SR1, pairs"),
        "restart": "  not positive definite? keep only the newest",
    },
    GLOSSARY,
)


def htsa(problem: Counted, x: Vector, options: HtsaOptions) -> Events:
    here, h = Point(x, problem.f(x), problem.grad(x)), options.time_step
    memory, gradients = LimitedSR1(options.pairs, problem.n), deque([here.g], options.past_gradients + 1)

    def move(old: Point, new: Point) -> Steps[Point]:
        gradients.append(new.g)
        yield from memory.learn("update", "restart", old, new)
        return new

    while True:
        yield Iteration("check", *here)
        tried = yield from _flow_step(problem, options, here, memory, h)
        if tried.accepted:
            here = yield from move(here, tried.accepted)
            if (size := norm(here.g)) <= options.tol:
                yield Test("check", "small gradient", size, "<=", options.tol, "‖g‖ ≤ tol", trial=None)
                continue
            tried = yield from _subspace_step(problem, options, here, memory, np.array(gradients), h)
        if tried.accepted:
            h = yield from lengthen("grow", h, options)
            here = yield from move(here, tried.accepted)
        else:
            c1, c2 = options.sufficient_decrease, options.slope_ratio
            found = yield from wolfe(problem, Lines.at("rescue"), here, tried.d, c1=c1, c2=c2, known=tried.known)
            h = yield from _reset(options, h, norm(found.point.g))
            here = yield from move(here, found.point)


def _flow_step(problem: Counted, options: HtsaOptions, here: Point, memory: LimitedSR1, h: float) -> Steps[Attempt]:
    """One implicit Euler step, which is also the trust-region step for the radius ‖d‖."""
    arc = Arc(memory.matrix, here)
    yield arc.model("model", time_step=h, pairs=len(memory.pairs))
    d = arc.step(h)
    length = norm(d)
    if too_short(d, here.x):
        yield stalled("flow")
    yield Region("flow", here.x, length, facts={"time_step": h})
    x = here.x + d
    f, predicted = problem.f(x), -float(here.g @ d) / 2
    yield Trial("flow", x, f, facts={"time_step": h})
    r, facts = reduction_ratio(here.f, f, predicted), {"actual": here.f - f, "predicted": predicted}
    test = Test("ratio", "ratio", r, ">", options.accept_ratio, "r > μ", facts=facts)
    new = yield from settle(problem, x, f, test, Verdict("move", Reason.GOOD_RATIO), Reason.POOR_RATIO)
    return Attempt(d, (x, f), new)


def _subspace_step(
    problem: Counted, options: HtsaOptions, here: Point, memory: LimitedSR1, gradients: Matrix, h: float
) -> Steps[Attempt]:
    """An implicit Euler step in the weights z of the recent gradients, which are the rows of `gradients`."""
    arc, z = Arc(memory.matrix, here), subspace_weights(memory.matrix, gradients, here.g, h)
    lengths = np.array([norm(g) for g in gradients])
    yield arc.model("subspace", time_step=h, pairs=len(memory.pairs), mix=z, lengths=lengths)
    d = z @ gradients
    slope = float(here.g @ d)
    if not -math.inf < slope < 0 or too_short(d, here.x):
        yield Safeguard("second", "no-subspace-step")
        return Attempt(arc.step(h), None, None)
    x = here.x + d
    f = problem.f(x)
    yield Trial("second", x, f)
    test = decrease_test("decrease", here.f, f, slope, options.sufficient_decrease)
    new = yield from settle(problem, x, f, test, Verdict("grow", Reason.ENOUGH_DECREASE), Reason.TOO_LITTLE_DECREASE)
    return Attempt(d, (x, f), new)


def subspace_weights(B: Curvature, gradients: Matrix, g: Vector, h: float) -> Vector:
    """The z of (hV'BV + I)z = -hV'g, by least squares; zero if the system overflows."""
    matrix, right = B.restricted(gradients) + np.eye(len(gradients)) / h, -(gradients @ g)
    if not (np.isfinite(matrix).all() and np.isfinite(right).all()):
        return np.zeros(len(gradients))
    return np.asarray(np.linalg.lstsq(matrix, right)[0])


def _reset(options: HtsaOptions, h: float, speed: float) -> Steps[float]:
    shrunk, floor = options.shrink * h, min(options.rescue_length / speed, LONGEST) if speed else LONGEST
    cause = "rescue" if shrunk >= floor else "rescue-floor"
    yield ParameterChange("reset", "time_step", h, max(shrunk, floor), cause, facts={"shrunk": shrunk, "floor": floor})
    return max(shrunk, floor)


HTSA = Solver(
    "htsa",
    "HTSA",
    htsa,
    PSEUDOCODE,
    HtsaOptions,
    family="flow",
    source=SOURCE,
    when="Follows the gradient flow in steps that grow while they succeed, and rescues those that fail. For large n.",
    presets={"paper": PAPER},
    examples=(
        Example(
            "Following the flow",
            "The step lies on an arc that starts along −g, as the flow does, and ends at the model's minimum. "
            "As h grows, the steps move out along it.",
            "rosenbrock",
            {"time_step": 0.02},
            sliders={"steepness": 2},
            moment=Moment("trial", {"line": "flow"}, 5),
        ),
        Example(
            "A second step from old gradients",
            "After a good flow step comes a second one, mixed from gradients that are already paid for. Set the "
            "past gradients to 0 and watch the counts grow.",
            "rosenbrock",
            moment=Moment("trial", {"line": "second"}, 4),
        ),
        Example(
            "A rejected step is rescued",
            "The step is too long, but it points downhill, so a line search along it still finds a good point.",
            "himmelblau",
            moment=Moment("verdict", {"reason": "wolfe"}),
        ),
        Example(
            "The matrix restarts",
            "Moves from different parts of the bend contradict each other. Their matrix has no minimum, so all but "
            "the newest are forgotten.",
            "ring",
            moment=Moment("safeguard", {"name": "restart", "dropped": 4}),
        ),
    ),
)
