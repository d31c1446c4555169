"""A supposed trial as the player shows it: where it lies, what its tests come to, and its verdict."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ...problems.errors import InputError
from ...problems.vectors import norm
from ...solvers.engine.recording import Recording
from ...solvers.engine.runner import Run
from ...solvers.engine.supposing import Supposition, supposed
from ...solvers.engine.variables import Variables
from ...solvers.events import Reason, Stop, Test, Trial, Verdict
from ..numbers import coordinates, num
from ..pictures.plane import Plane, PlaneChoice, plane_of
from ..scene import checked_step
from .arithmetic import Arithmetic

_VERDICTS = {
    Reason.FILTER: "The filter would accept it.",
    Reason.INNER_STEP: "It would be accepted, as an inner point.",
    Reason.STILL_STEEP: "It would be rejected as too short.",
    Reason.OVERSHOT: "It would be rejected as too long.",
    Reason.NOT_FINITE: "It would be rejected, since a value or a slope is not finite there.",
}


def answer(run: Recording, again: Callable[[], Run], plane: PlaneChoice, step: object, size: object) -> dict[str, Any]:
    """To the player's question, as plain data for JSON: see `Answer` in whatif.js."""
    if not (isinstance(size, int | float) and 0 < size < 1e300):
        raise InputError("A radius or a step length must be a number above 0 and below 10³⁰⁰.")
    with np.errstate(all="ignore"):
        return _told(supposed(run, again, checked_step(step, len(run.events)), float(size)), plane_of(run, plane))


def _told(supposition: Supposition, plane: Plane) -> dict[str, Any]:
    run, at, judged = supposition
    if at is None:
        last = run.events[-1]
        return {"text": "The method would make no trial. " + (last.detail if type(last) is Stop else "")}
    held = Variables(run)
    arithmetic, tests, tried = Arithmetic(held), [], None
    for step, event in enumerate(run.events[: (judged or len(run.events) - 1) + 1]):
        held.advance()
        tried = held.trials[-1] if step == at else tried
        if type(event) is Test:
            check = arithmetic.check(event)  # the earlier tests show how each is worked out
            if tried and held.tried(event) is tried:
                tests.append((event, check))
    trial, verdict = run.events[at], run.events[judged or at]
    assert type(trial) is Trial and tried
    value = f"f = {num(trial.f, 4)}" if math.isfinite(trial.f) else "f is not defined"
    told: dict[str, Any] = {"text": f"At the trial, {value}.", "f": _sent([trial.f])[0]}
    if trial.x.size == tried.origin.size > 0:
        step_taken = trial.x - tried.origin
        told["text"] = (
            f"The step would be {coordinates(step_taken)}, of length {num(norm(step_taken))}, to where {value}."
        )
        ends = [(tried.origin[0], tried.origin_f), (trial.x[0], trial.f)]
        told["arrow"] = _sent(np.ravel(ends if run.n == 1 else plane.project(np.array([tried.origin, trial.x]))))
    if type(verdict) is Verdict:
        words = _VERDICTS.get(verdict.reason, f"It would be {'rejected' if verdict.rejected else 'accepted'}.")
        told |= {"verdict": words, "rejected": verdict.rejected}
        tests = [each for each in tests if each[0].name == "ratio" and verdict.reason == Reason.POOR_RATIO] or tests
    else:
        told["verdict"] = "The method would go on without keeping it."
    if tests:
        form, numbers = tests[-1][1]
        told["check"] = [list(form), _sent(numbers)]
    return told


def _sent(numbers: Iterable[float]) -> list[float | str]:
    """JSON has no NaN or infinity, so they go as the text that JavaScript reads as them."""
    return [float(each) if math.isfinite(each) else str(each).replace("inf", "Infinity") for each in numbers]
