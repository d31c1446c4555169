"""What all four methods show: trials in the sketch, and the bracket of a Wolfe search."""

import math

import numpy as np

from ....solvers import events as ev
from ....solvers.engine.recording import Recording
from ...numbers import num
from ...pictures.plane import PlaneChoice
from ...scene import styles
from ...story import Story, looks
from ..bracket import Bracket
from .sketch import Sketch


class SearchStory(Story):
    def __init__(self, run: Recording, choice: PlaneChoice) -> None:
        super().__init__(run, choice)
        self.sketch = Sketch(self.map)
        self.aim = np.empty(0)
        """The step at t = 1, in the sketch's coordinates."""
        self._bracket = Bracket()

    def draw_iteration(self, event: ev.Iteration) -> None:
        super().draw_iteration(event)
        self._bracket = Bracket()
        if not self.sketch.apart:
            self.sketch.end()

    def draw_trial(self, event: ev.Trial) -> None:
        super().draw_trial(event)
        if self.sketch.apart and self.aim.size:
            step = (event.t or 1.0) * self.aim
            self.sketch.arrow(step, styles.STEP, until="trial")
            self.sketch.point(step, styles.TRIAL._replace(pin=False), until=f"open {self.trials[-1].number}")

    def draw_verdict(self, event: ev.Verdict) -> None:
        super().draw_verdict(event)
        t = self.trials[-1].event.t
        if self.sketch.apart:
            self.sketch.point((t or 1.0) * self.aim, looks.VERDICTS[self.tone(event)]._replace(pin=False))
        if t is not None and event.rejected:
            self._bracket = self._bracket.without(t, event.reason)
            self._bracket.shade(self.slices.panel)

    def say_test(self, event: ev.Test) -> str:
        if event.name == "enough decrease":
            side = "under" if event.passed else "over"
            return (
                f"f must fall by a small share c₁ of what its slope at x promises: that is the green line. "
                f"The trial is {side} it."
            )
        if event.name != "flatter slope" or self.model is None:
            return super().say_test(event)
        first, now = num(self.model.number("slope")), num(event.number("slope"))
        text = f"Along d, the slope of f was {first} at x and is {now} here."
        share = f"c₂ = {num(self.option('slope_ratio'))} times as steep"
        if event.relation == "<=":
            return f"{text} Up or down, that is {'at most' if event.passed else 'more than'} {share}."
        if event.number("slope") > 0:
            return f"{text} f has stopped falling, so the step is not too short."
        return f"{text} So f {'no longer' if event.passed else 'still'} falls more than {share}ly."

    def say_verdict(self, event: ev.Verdict) -> str:
        text = super().say_verdict(event)
        if event.accepted or self.trials[-1].event.t is None or not self.ahead(ev.Trial, 2):
            return text
        if self._bracket.high == math.inf:
            return f"{text} The search quadruples t."
        return f"{text} The next t lies between {self._bracket.ends}."
