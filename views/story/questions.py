"""What predict mode asks. Neither the wording nor the timing of a question may depend on its answer."""

import math
from collections.abc import Callable, Sequence

from ...solvers import events as ev
from ..scene import Question

_FOREGONE = {"filter ceiling", "room in the filter", "small gradient", "lower point"}
"""Solvers report these tests only when they have one outcome."""
_VERDICTS, _YES_NO = ("Accepted", "Rejected"), ("Yes", "No")
_RESIZES = ("It shrinks", "It stays", "It grows")
_PROMPTS = {
    "enough decrease": "Has the value at the trial fallen enough?",
    "ratio": "Is the ratio of actual to predicted fall high enough?",
    "beats the filter": "Does the trial beat x and each entry of the filter, in h or in f? This entry matters most.",
    "watchdog": "The filter did not take z. Is its value low enough for the watchdog?",
}
_RADIUS = "A step of length ⟨1⟩ in the radius Δ = ⟨2⟩ had the ratio r = ⟨0⟩. What happens to the radius?"


def questions_on_tests(events: Sequence[ev.Event], steps: range, vector: str) -> list[Question]:
    """One for each test of a trial. Where a test always settles the verdict, it is the verdict that is asked for."""
    asked: list[tuple[int, ev.Test, bool]] = []
    unsettling = set()
    for step, test in enumerate(events[steps.start : steps.stop], steps.start):
        if type(test) is not ev.Test or test.trial is None or test.name in _FOREGONE:
            continue
        after = events[step + 1] if step + 1 < len(events) else test
        judged = type(after) is ev.Verdict and after.trial == test.trial
        if type(after) is ev.Verdict and after.reason == ev.Reason.NOT_FINITE:
            continue
        settled = judged and type(after) is ev.Verdict and after.rejected != test.passed
        if not settled or test.name == "beats the filter":
            unsettling.add(test.name)
        if test.name != "filter" or test.facts.get("size", 1):
            asked.append((step, test, settled))
    questions = []
    for step, test, settled in asked:
        if test.name == "filter":
            prompt = (
                f"Does the filter let the new {vector} v pass? "
                "It must be clearly smaller than each entry in at least one component."
            )
        elif test.name in unsettling:
            prompt = _PROMPTS.get(test.name) or f"Does the trial pass the test “{test.name}”?"
        else:
            prompt = "Is the trial accepted or rejected?"
        choices = _YES_NO if test.name == "filter" or test.name in unsettling else _VERDICTS
        questions.append(Question(step, step, step + settled, prompt, choices, int(not test.passed)))
    return questions


def question_on_radius(judged: int, step: int, r: float, length: float, old: float, new: float, why: str) -> Question:
    """Asked right after the verdict at `judged`, since the next model would give the size away.

    In `why`, ⟨0⟩ is the ratio, ⟨1⟩ the step's length and ⟨2⟩ the old radius.
    """
    answer = int(new >= old) + int(new > old)
    return Question(judged + 1, judged, step, _RADIUS, _RESIZES, answer, why, (r, length, old))


def why_radius(r: float, length: float, old: float, new: float, option: Callable[[str], float]) -> str:
    """By the usual rules, where the solver has their thresholds and the run bears them out."""
    poor, good = option("poor_ratio"), option("good_ratio")
    if new < old:
        return f"r = ⟨0⟩ is below {poor:g}: the model was poor this far out, so it is trusted less." * (r < poor)
    if new > old:
        return f"r = ⟨0⟩ is above {good:g}, and the radius held the step back, so the model is trusted further." * (
            r > good and length > 0.99 * old
        )
    if poor <= r <= good:
        return f"r = ⟨0⟩ lies between {poor:g} and {good:g}: too good to shrink the radius, and too poor to grow it."
    if r > good and math.isclose(old, option("max_radius")):
        return "r = ⟨0⟩ is very good, but the radius is already the largest allowed."
    return (
        "r = ⟨0⟩ is very good, but the step of length ⟨1⟩ ended inside the radius ⟨2⟩. "
        "The radius did not hold it back, so a larger one would gain nothing."
    ) * (r > good and length < old)
