"""A supposed trial as the player shows it: where it lies, what its tests come to, and its verdict."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...problems.vectors import norm
from ...solvers.engine.supposing import Supposition
from ...solvers.engine.variables import Variables
from ...solvers.events import Reason, Stop, Test, Trial, Verdict
from ..numbers import coordinates, num
from ..pictures.plane import Plane
from .arithmetic import Arithmetic

_VERDICTS = {
    Reason.FILTER: "The filter would accept it.",
    Reason.INNER_STEP: "It would be accepted, as an inner point.",
    Reason.STILL_STEEP: "It would be rejected as too short.",
    Reason.OVERSHOT: "It would be rejected as too long.",
    Reason.NOT_FINITE: "It would be rejected, since a value or a slope is not finite there.",
}


@np.errstate(all="ignore")
def told(supposition: Supposition, plane: Plane) -> dict[str, Any]:
    """Plain data for JSON: see `Answer` in whatif.js."""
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
    answer: dict[str, Any] = {"text": f"At the trial, {value}.", "f": _sent([trial.f])[0]}
    if trial.x.size == tried.origin.size > 0:
        step_taken = trial.x - tried.origin
        answer["text"] = (
            f"The step would be {coordinates(step_taken)}, of length {num(norm(step_taken))}, to where {value}."
        )
        ends = [(tried.origin[0], tried.origin_f), (trial.x[0], trial.f)]
        answer["arrow"] = _sent(np.ravel(ends if run.n == 1 else plane.project(np.array([tried.origin, trial.x]))))
    if type(verdict) is Verdict:
        words = _VERDICTS.get(verdict.reason, f"It would be {'rejected' if verdict.rejected else 'accepted'}.")
        answer |= {"verdict": words, "rejected": verdict.rejected}
        tests = [each for each in tests if each[0].name == "ratio" and verdict.reason == Reason.POOR_RATIO] or tests
    else:
        answer["verdict"] = "The method would go on without keeping it."
    if tests:
        form, numbers = tests[-1][1]
        answer["check"] = [list(form), _sent(numbers)]
    return answer


def _sent(numbers: Iterable[float]) -> list[float | str]:
    """JSON has no NaN or infinity, so they go as the text that JavaScript reads as them."""
    return [float(each) if math.isfinite(each) else str(each).replace("inf", "Infinity") for each in numbers]
