"""The story of filter SQP. Each trial is shown twice: on the map, and in the plane of its two goals."""

import math
from typing import ClassVar

import numpy as np

from ....problems.errors import counted
from ....solvers import events as ev
from ....solvers.constrained.filter_sqp import ENOUGH, SWITCH
from ....solvers.constrained.pair_filter import CEILING, CURRENT, Pair
from ....solvers.engine.recording import Recording
from ....solvers.events import Reason
from ...numbers import coordinates, num
from ...pictures.plane import PlaneChoice
from ...scene import styles
from ...story import looks
from .pair_plane import PairPlane
from .restoring import RestoringStory, against_prediction, moved


def _pair(event: ev.Iteration | ev.Trial) -> Pair:
    return Pair(event.number("violation"), event.f)


class SqpStory(RestoringStory):
    safeguards: ClassVar[dict[str, str]] = {
        "restoration": "No step within the square meets the linearised constraints and gets x anywhere. So "
        "restoration begins: the method lowers the violation h alone, until it can go on."
    }

    def __init__(self, run: Recording, choice: PlaneChoice) -> None:
        super().__init__(run, choice)
        self.scene.panels.pop("slice", None)
        self.pairs = PairPlane(self.scene, "detail" if run.n == 2 else "closeup")

    def _for_f(self, plan: ev.Model) -> bool:
        h = self.iterate.number("violation") if self.iterate else math.nan
        return plan.number("predicted") > SWITCH * h * h

    def draw_start(self, event: ev.Start) -> None:
        super().draw_start(event)
        if (first := self.ahead(ev.Iteration)) and np.array_equal(first.x, event.x):
            self.pairs.stand(_pair(first), first.number("ceiling"), None)

    def draw_iteration(self, event: ev.Iteration) -> None:
        super().draw_iteration(event)
        trial = self.ahead(ev.Trial)
        self.pairs.stand(_pair(event), event.number("ceiling"), _pair(trial) if trial else None)

    def draw_model(self, event: ev.Model) -> None:
        if event.line != "step":
            super().draw_model(event)
            return
        self.draw_model_contours()
        self.draw_plan(event)
        fall = event.number("predicted")
        self.pairs.promise(fall, ENOUGH * fall if self._for_f(event) else None)

    def draw_trial(self, event: ev.Trial) -> None:
        super().draw_trial(event)
        self.scene.end("contours")
        if event.role == "step":
            self.pairs.land(_pair(event), f"open {self.trials[-1].number}")

    def draw_test(self, event: ev.Test) -> None:
        if event.name in ("beats the filter", "f falls"):
            self.scene.subjects[self.step] = "filter"

    def draw_verdict(self, event: ev.Verdict) -> None:
        super().draw_verdict(event)
        if tried := self.tried(event):
            style = looks.VERDICTS[self.tone(event)]._replace(label="")
            self.pairs.panel.point(*_pair(tried.event), style, f"judged {tried.number}")
            if event.reason == Reason.NOT_BETTER and tried.tests:
                self.pairs.blame(int(tried.tests[-1].number("entry")))

    def draw_filter_change(self, event: ev.FilterChange) -> None:
        self.pairs.change(event)
        self.map.point(event.x, styles.FILTER_ENTRY, f"entry {event.entry}", f"#{event.entry}" * (event.entry < 10))

    def say_start(self, event: ev.Start) -> str:
        return (
            f"The run starts at x = {coordinates(event.x)}. It has two goals: a low f, and no violation h of the "
            "constraints. A filter judges each trial by both, with no weight between them."
        )

    def say_model(self, event: ev.Model) -> str:
        if event.line != "step":
            return super().say_model(event)
        q, lead = event.number("predicted"), "Of the allowed steps, d is the best for a quadratic model of f."
        if self._for_f(event):
            return f"{lead} The model promises that f falls by q = {num(q)}, and f will be held to that."
        hope = f"expects f to rise by {num(-q)}" if q < 0 else "promises next to nothing for f"
        return f"{lead} The model {hope}, so this step is for feasibility."

    def say_trial(self, event: ev.Trial) -> str:
        step = event.facts.get("step")
        if step not in ("sqp", "corrected") or not (self.iterate and math.isfinite(event.number("violation"))):
            return super().say_trial(event)
        here, there = _pair(self.iterate), _pair(event)
        lead = "At x + d," if step == "sqp" else "A second-order correction bends the step back to the constraints:"
        return f"{lead} f {moved(here.f, there.f)}, and the violation h {moved(here.h, there.h)}."

    def say_test(self, event: ev.Test) -> str:
        if event.name == "f falls":
            return f"This step is meant to lower f. {against_prediction('f', event)} A tenth of that is enough."
        if event.name != "beats the filter":
            return super().say_test(event)
        if event.trial is None:
            if event.passed:
                return "The linearised constraints can be met again, and nothing blocks x. Restoration is over."
            return "The linearised constraints can be met again, but the filter still blocks the point x."
        if event.passed:
            return "The trial lands outside the shaded area: it does beat x and every pair in the filter, in h or in f."
        entry = int(event.number("entry"))
        if entry == CEILING:
            return "The trial's violation is above the filter's ceiling, whatever its f."
        rival = "The point x itself" if entry == CURRENT else f"Filter entry #{entry}"
        return f"{rival} blocks the trial, which is not clearly lower in h, nor in f."

    def say_verdict(self, event: ev.Verdict) -> str:
        tried = self.tried(event)
        if not (tried and tried.event.facts.get("step") in ("sqp", "corrected")) or event.reason == Reason.NOT_FINITE:
            return super().say_verdict(event)
        if event.reason == Reason.NOT_BETTER:
            return "The trial lies in the shaded area, so x stays."
        if event.rejected:
            return "The filter would allow it, but f did not fall enough, so x stays."
        if event.reason == Reason.ENOUGH_DECREASE:
            return "The filter allows it and f fell enough, so the step stands."
        rose = self.iterate and tried.event.f > self.iterate.f
        return "A step for feasibility need only pass the filter, so the step stands" + (
            ", though f rose." if rose else "."
        )

    def say_filter_change(self, event: ev.FilterChange) -> str:
        pair = f"(h, f) = ({num(event.number('violation'))}, {num(event.number('value'))})"
        whose = "The old x" if event.line == "join" else "x"
        text = f"{whose} joins the filter as entry #{event.entry}, with {pair}, so the run cannot come back to it."
        return text + f" It beats {counted(len(event.removed), 'older pair')} in both." * bool(event.removed)
