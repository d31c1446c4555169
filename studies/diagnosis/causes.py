"""The findings that rest on the run's record, and on a look around the point where it ended."""

import math
from collections.abc import Iterator

import numpy as np

from ...problems.kinds import KINDS, LeastSquares, Objective, System
from ...problems.vectors import EPSILON, Vector, norm, sizes_of
from ...solvers.engine.ending import point_words
from ...solvers.engine.outcome import Sense
from ...solvers.engine.recording import Recording
from ...solvers.engine.stationary import within
from ...solvers.status import Remark, Status
from .findings import Finding, Remedy, seen, start_at, tol_of, tolerance
from .survey import Descent, Survey

_FAR = 0.03
"""A move by this share of a variable's size is no mere polish."""
_UNEQUAL = 1e3
"""Variables or equations whose units differ by this factor are badly scaled."""


def is_far(run: Recording, x: Vector, f: float) -> bool:
    """Whether x, where f is lower, is clearly another place than the run's end."""
    gain, fall = run.f - f, abs(seen(run).first_f - f)
    if gain < 1e-12 * fall:  # a variable that began at 0 and belongs there has no size but its worth in f
        x = np.where((run.x0 == 0) & (np.abs(x) <= np.abs(run.x) / 100), run.x, x)
    moves, own = np.abs(x - run.x), np.maximum(np.abs(x), np.abs(run.x))
    if not within(_FAR, run.x, x, run.x0):
        return True
    moved = (moves > 1e-3 * own + 1e-13 * own.max()).any()
    return bool(moved and gain > 1e-3 * fall)


def of_equations(run: Recording) -> bool:
    return KINDS[run.kind].goal == "root" or (isinstance(run.problem, LeastSquares) and bool(run.problem.system))


def value_words(run: Recording, f: float, other: float = math.nan) -> str:
    """Such as "f = 2.5", with enough digits to tell it from another value."""
    if of_equations(run):
        return f"‖F‖ = {math.sqrt(2 * f):.3g}"
    digits = next((k for k in (4, 8, 12) if f"{f:.{k}g}" != f"{other:.{k}g}"), 16)
    return f"f = {Sense.of(run.about.maximise).value(f, digits)}"


def at_start(run: Recording, explained: bool) -> Iterator[Finding]:
    if run.success and not run.iterations and (run.x == run.x0).all():
        aside = run.x0 + sizes_of(run.x0, run.x0) * np.resize([0.5, 0.25, -0.5], run.n)
        text = "The start already passes the stopping test, so the method had nothing to do."
        yield Finding("at-start", text, None if explained else start_at(aside, "Start a little way off"))


def lost_slope(run: Recording) -> Iterator[Finding]:
    if run.outcome.remark is Remark.ROUNDING:
        yield _hidden_slope()


def _hidden_slope() -> Finding:
    return Finding(
        "rounding",
        "The differences of f that stand in for its gradient are lost to rounding, so the slope here is not known. "
        "Supply the gradient, work in double precision, or take a large constant out of f.",
    )


def better_point(run: Recording) -> Iterator[Finding]:
    if KINDS[run.kind].constrained or (run.success and of_equations(run)):
        return
    first, f, x, _ = seen(run)
    margin = 0.01 * min(abs(first - f), abs(f) if not run.success else math.inf) + 1e-6 * abs(f)
    if f < run.f - margin and is_far(run, x, f):
        at_first = bool((x == run.x0).all())
        where = "at its very start" if at_first else f"at {point_words(run.about, x)}"
        text = f"The run saw {value_words(run, f, run.f)} {where}, which is better than where it ended"
        yield Finding("better-point", f"{text} ({value_words(run, run.f, f)}).", None if at_first else start_at(x))


def local_causes(run: Recording) -> Iterator[Finding]:
    settled = run.status is Status.CONVERGED or run.status is Status.STALLED or run.status.out_of_budget
    if not (settled and isinstance(run.problem, Objective | System) and math.isfinite(run.f)):
        return
    if run.outcome.remark in (Remark.DIVERGING, Remark.CYCLING):
        return
    survey = Survey(run.problem, run.x, run.x0)
    descent = survey.descend(lambda x, f: is_far(run, x, f))
    far = is_far(run, descent.x, descent.f)
    if run.outcome.tone == "good" and not far and descent.level < 0.01:
        return
    if (far or not run.success or run.outcome.remark is Remark.FLAT) and (kink := _kink(run, survey)):
        yield kink
    elif rounding := _rounding(run, survey, descent, far):
        yield rounding
    elif run.success:
        yield from _met_too_soon(run, survey, descent) if far else _level(run, survey, descent)
    elif of_equations(run) and not far and survey.jacobian is not None and descent.f > 0.99 * run.f:
        yield Finding(
            "flat",
            f"The merit ½‖F‖² levels off where the run ended, at {value_words(run, run.f)}, and no small move lowers "
            "it by much. There seems to be no root close by. Another start may reach one, if there is one.",
        )
    else:
        yield from _unequal(run, survey)


def _kink(run: Recording, survey: Survey) -> Finding | None:
    for i in survey.axes:
        d, name = survey.along(i), run.about.name(i)
        if any(math.isnan(survey.value(run.x + side * 1e-9 * d)) for side in (1, -1)):
            text = f"The run is held at the edge of the function's domain: a tiny move of {name} leaves it."
            return Finding("kink", f"{text} The slope need not vanish at such an edge. State it as a constraint.")
        if survey.kink_along(d):
            text = f"The run is held at a kink: the slope along {name} jumps there, as that of |x| does at 0."
            return Finding("kink", f"{text} A kink has no derivative, and the method relies on a smooth f.")
    return None


def _rounding(run: Recording, survey: Survey, descent: Descent, far: bool) -> Finding | None:
    problem, g_norm, noise = survey.problem, run.outcome.g_norm, survey.noise
    by_values = isinstance(problem, Objective) and not run.outcome.g_evals
    coarse = noise > 1e-9 * abs(seen(run).first_f - run.f) and noise > 0
    hidden = by_values and seen(run).differenced and noise > 1e-5 * tol_of(run) * norm(np.maximum(np.abs(run.x), 1))
    if hidden and coarse:
        return _hidden_slope()
    if run.success:
        blurred = by_values and coarse and (survey.f - descent.f < 1e3 * noise if far else descent.level < 1)
        text = f"Values of f carry rounding of about {noise:.1g}, which hides its changes over a wide area around x."
        return (
            Finding("rounding", f"{text} Work in double precision, or take a constant out of f.") if blurred else None
        )
    curvature = survey.model[1]
    polished = (np.abs(descent.x - run.x) <= 1e-5 * survey.sizes).all() or survey.f - descent.f <= 100 * noise
    if of_equations(run):
        polished = polished and survey.f <= 1e-12 * seen(run).first_f
    if far or not (run.outcome.remark is Remark.NEAR or (polished and curvature and curvature.values[0] > -1e-8)):
        return None
    if run.status.out_of_budget and run.outcome.remark is not Remark.NONE and survey.f - descent.f > 100 * noise:
        return None  # it was still making real progress
    return Finding(
        "rounding",
        "x is about as good as rounding allows: the changes in f that are left are lost in its last digits or in "
        f"those of x. The tolerance {tol_of(run):g} asks for more than this method can see here.",
        tolerance(2 * g_norm),
    )


def _met_too_soon(run: Recording, survey: Survey, descent: Descent) -> Iterator[Finding]:
    goal = "root" if of_equations(run) else Sense.of(run.about.maximise).best
    better = f"{value_words(run, descent.f, run.f)} at {point_words(run.about, descent.x)}"
    evidence = f"Going on from there reaches {better}, against {value_words(run, run.f, descent.f)}."
    faded = run.outcome.remark is Remark.FLAT and run.f - descent.f < 1e-6 * (seen(run).first_f - run.f)
    if descent.uneven or faded:
        reason = f"the function levels off where the run ended, as on a plateau or at an inflection. It is no {goal}"
        remedy = None if descent.endless else start_at(descent.x)
        yield Finding("flat", f"The test was met because {reason}. {evidence}", remedy)
        return
    measure = run.outcome.g_norm if run.outcome.g_norm > 0 else tol_of(run)
    yield Finding(
        "scale",
        f"The tolerance {tol_of(run):g} is too coarse for the scale of this problem, so it was met far from any "
        f"{goal}. {evidence} Use a smaller tolerance, or rescale so that f and the variables are of size about 1.",
        _scaling(run) or tolerance(1e-6 * measure),
    )


def _level(run: Recording, survey: Survey, descent: Descent) -> Iterator[Finding]:
    """f cannot be lowered nearby, but is the same far and wide."""
    i, curvature = descent.level_along, survey.model[1]
    bowl = survey.problem.functions.second and curvature and curvature.convex
    if bowl and run.iterations and run.outcome.tone == "good":  # its rise is only lost beside the size of f
        return
    plateau = i is not None and (not run.iterations or survey.mattered(i))
    plateau = plateau and (run.f != 0 or not run.iterations or survey.underflows())
    if descent.level >= 0.5 and not of_equations(run) and (plateau or run.outcome.remark is Remark.FLAT):
        way = "along a line through x" if i is None else f"over a long way in {run.about.name(i)}"
        text = f"f does not change {way}, so its gradient says nothing there. This is a plateau, or a valley floor"
        yield Finding("flat", f"{text} whose points are all equally good. Another start will show which.")


def _unequal(run: Recording, survey: Survey) -> Iterator[Finding]:
    """A failed run on variables or equations of very unequal units."""
    curvature, jacobian = survey.model[1], survey.jacobian
    if of_equations(run) and jacobian is not None and (ends := extremes(np.linalg.norm(jacobian, axis=1))):
        most, least, ratio = ends
        text = (
            f"Equation {most + 1} is about {ratio:.0e} times as steep as equation {least + 1}, so it rules the merit."
        )
        yield Finding("scale", f"{text} Divide it by a constant to even them out.")
    elif curvature and (ends := extremes(np.sqrt(np.abs(curvature.hessian.diagonal())))):
        stiff, soft = run.about.name(ends[0]), run.about.name(ends[1])
        yield Finding(
            "scale",
            f"The variables differ in scale: at the end a move in {stiff} counts as much as one about {ends[2]:.0e} "
            f"times as long in {soft}. Steps that suit one do not suit the other. Change their units to even them out.",
            _scaling(run),
        )


def extremes(sizes: Vector) -> tuple[int, int, float] | None:
    """The largest and the smallest that is not 0, with their ratio, if they are far apart."""
    most, least = int(sizes.argmax()), int(np.where(sizes > 0, sizes, math.inf).argmin())
    ratio = float(sizes[most] / sizes[least])
    return (most, least, ratio) if _UNEQUAL <= ratio < 1 / EPSILON**2 else None


def _scaling(run: Recording) -> Remedy | None:
    """For a solver that offers it, where the start tells the sizes."""
    sizes = np.abs(run.x0[run.x0 != 0])
    if run.options.get("scaling") is False and ((sizes > 100) | (sizes < 0.01)).any():
        return Remedy("Scale by the start", options={"scaling": True})
    return None
