"""An exercise's answer, worked out from the runs. The player only compares a student's answer with it."""

import math
from numbers import Integral, Real
from typing import Any

from ...problems.errors import InputError, quoted
from .lesson import Exercise, place
from .placeholders import Lookup, doubt, shown, value_of, worded


def worked_out(exercise: Exercise, lookup: Lookup) -> tuple[dict[str, Any], str | None]:
    """The exercise as the player takes it, and a doubt if the runs do not single out one of its choices."""
    data: dict[str, Any] = {key: worded(key, getattr(exercise, key), lookup) for key in ("question", "explanation")}
    if not exercise.choices:
        with place("answer"):
            return data | _number(exercise, lookup), None
    with place("choices"):
        holds = [claim if isinstance(claim, bool) else not doubt(claim, lookup) for claim in exercise.choices.values()]
    data["choices"] = [worded("choices", text, lookup) for text in exercise.choices]
    data["right"] = [index for index, right in enumerate(holds) if right]
    return data, None if sum(holds) == 1 else f"One choice must be right, and in this run {sum(holds) or 'none'} are."


def _number(exercise: Exercise, lookup: Lookup) -> dict[str, Any]:
    value = value_of(exercise.answer, lookup)
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(
            f"An answer is one finite number, and {quoted(exercise.answer)} is {shown(value)}. "
            "Take one component of a vector, as in trial.x.1, or ask with choices."
        )
    size = abs(float(value))
    if exercise.tolerance is None:
        margin = 0.0 if isinstance(value, Integral) else 0.02 * size
    else:
        margin = exercise.tolerance * (size if exercise.relative else 1)
    # The answer is shown with enough digits to pass, and rounding fails nobody at the edge of the tolerance.
    margin += 1e-9 * size
    digits = next(count for count in range(3, 18) if abs(float(f"{value:.{count}g}") - float(value)) <= margin)
    return {"value": float(value), "margin": margin, "shown": shown(value, digits)}
