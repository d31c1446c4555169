"""Equations: the zero curves, two trials on one line through x, and which test decided between them."""

import math
from functools import partial

import numpy as np

from ...problems.vectors import Vector
from ...solvers import events as ev
from ...solvers.events import Reason
from ...solvers.parts.arithmetic import slack_sequence
from ..numbers import apart, change, coordinates, indexed, num
from ..pictures.map import RootMap
from ..scene import Style, styles
from ..story import Story, Tried, looks

ZEROS = (
    Style("teal", "F₁ = 0", width=2, levels=(0.0,), z=-4),
    Style("orange", "F₂ = 0", width=2, levels=(0.0,), z=-4),
)
_AIM = Style("blue", size=3.5, hollow=True, z=2)
_NEGATIVE = Style("orange", "σ < 0", shape="triangle", size=4, z=2)
_DECIDED = [style._replace(label="", size=3.5, pin=False) for style in (styles.ACCEPTED, styles.FILTERED)]
_TESTS = {
    "test-minus": "bar, back",
    "test-plus": "bar, forward",
    "minus": "filter, back",
    "plus": "filter, forward",
}
"""The tests by their pseudocode lines, from the last that is made to the first."""


def _side(trial: ev.Trial) -> str:
    return "forward" if trial.line == "plus" else "back"


def _name(trial: ev.Trial) -> str:
    return "the forward trial" if trial.line == "plus" else "the backward trial"


class RootsStory(Story):
    """What every solver of equations shows: the merit, and the curves on which each equation holds."""

    def draw_background(self) -> None:
        self.values.title = "Merit f = ½‖F‖²"
        self.slices.panel.title = "Merit f along the line"
        if isinstance(self.map, RootMap):
            self.map.terrain("F0", partial(self.sampler.residual, 0), styles.TERRAIN)
            self.map.panel.level(0, ZEROS[0]._replace(label="F = 0"), "end")
            return
        super().draw_background()
        for j, style in enumerate(ZEROS[: self.n] if self.n <= 2 else ()):
            look = style._replace(label="F = 0") if self.n == 1 else style
            self.map.terrain(f"F{j}", partial(self.sampler.residual, j), look)

    def say_start(self, event: ev.Start) -> str:
        # Kept with the samples, since a trace that was loaded from a file has no problem to ask.
        known = {"is": np.array([float(getattr(self.run.problem, "objective", None) is not None)])}
        of_objective = np.any(self.sampler.remembered("gradient system", lambda: known).get("is", ()))
        goal = "F is the function's gradient, and the goal is F(x) = 0" if of_objective else "The goal is F(x) = 0"
        where = f", where the curves {indexed('F', 1)} = 0 and {indexed('F', 2)} = 0 meet" if self.n == 2 else ""
        return (
            f"{goal}{where}. The merit f = ½‖F‖² measures how far off a point is. The start is {coordinates(event.x)}."
        )


class EquationsStory(RootsStory):
    _lengths = (1.0, 1.0)
    """The step lengths forward and back."""
    _bar = "R"

    @property
    def _filtered(self) -> bool:
        return "filter_capacity" in self.options

    def trial_name(self, tried: Tried | None) -> str:
        return _name(tried.event) if tried else super().trial_name(tried)

    def vector_at(self, tried: Tried | None) -> str:
        return f"{self.trial_name(tried)}'s residual"

    def draw_background(self) -> None:
        super().draw_background()
        self.values.title += " and the reference"

    def _direction(self) -> Vector:
        assert self.model and self.iterate and self.iterate.g is not None
        return -self.model.number("sigma") * self.iterate.g

    def draw_iteration(self, event: ev.Iteration) -> None:
        super().draw_iteration(event)
        if self.previous:
            self.slices.panel.note("the search that led here", "slice")

    def draw_model(self, event: ev.Model) -> None:
        sigma, sizes = event.number("sigma"), self.chart("sigmas", "Size of σ", log=True)
        sizes.series(self.k, abs(sigma), looks.HISTORY)
        if sigma < 0:
            sizes.point(self.k, -sigma, _NEGATIVE, "end")
        self._extend_bar(event)
        self._lengths = (1.0, 1.0)
        self._aim()

    def _extend_bar(self, event: ev.Model) -> None:
        if self._bar != "R":
            self.values.series(self.k, event.number("level"), styles.labelled(styles.RELAXED, self._bar))

    def skim(self, event: ev.Event) -> None:
        if type(event) is ev.Model:
            self._extend_bar(event)
        else:
            super().skim(event)

    def _aim(self) -> None:
        """The line through x with the two places to be tried, on the map and as a slice."""
        assert self.model
        model, d, (plus, minus) = self.model, self._direction(), self._lengths
        x, reach = model.centre, max(plus, minus)
        self.scene.end("aim")
        self.expire("aim")
        if x.size and d.size:
            if self.n > 1:
                self.map.line([x - 1.2 * reach * d, x + 1.2 * reach * d], styles.DIRECTION, "aim")
            self.map.point(x + plus * d, _AIM, "step", "forward")
            self.map.point(x - minus * d, _AIM, "step", "back")
            self.map.focus(x, reach * abs(model.number("sigma")) * math.sqrt(2 * model.f))
        level = model.number("level")
        self.slices.begin(x, d, (-1.25 * reach, 1.25 * reach), [model.f], [level], "at x + td, against t")
        self.slices.parabola(level, 0, -2 * self.option("sufficient_decrease") * model.f, looks.BAR)
        self.slices.bar_above(level, looks.PINNED_BAR, "bar at ")
        self.slices.panel.point(0, model.f, looks.HERE, "slice", "x")

    def place(self, tried: Tried) -> float:
        return tried.event.t or 0.0

    def draw_slice(self, tried: Tried) -> None:
        trial, panel = tried.event, self.slices.panel
        self.slices.tell_apart(trial.f, self.model.number("level") if self.model else math.nan)
        self.mark_in_slice(tried)
        panel.point(self.place(tried), trial.f, looks.NAME, "slice", _side(trial))
        self.map.point(trial.x, looks.NAME, "aim", _side(trial))

    def draw_test(self, event: ev.Test) -> None:
        super().draw_test(event)
        if self._filtered and event.name == "enough decrease" and (tried := self.tried(event)):
            # Both trials are on show by now, so the arrow moves to the one in question.
            self.scene.end("trial")
            self.map.arrow(tried.origin, tried.event.x, styles.STEP, "trial")

    def draw_verdict(self, event: ev.Verdict) -> None:
        super().draw_verdict(event)
        if event.accepted:
            lines = list(_TESTS)[: 4 if self._filtered else 2]
            chart = self.choice_chart("deciders", "Which test took the step", [_TESTS[line] for line in lines])
            chart.point(self.k, lines.index(event.line), _DECIDED[event.reason == Reason.FILTER], "end")

    def draw_parameter_change(self, event: ev.ParameterChange) -> None:
        if event.name == "t":
            self._lengths = (event.new, event.number("minus"))
            self.scene.end("trial")
            self._aim()

    def row(self, event: ev.Iteration) -> dict[str, str]:
        model = self.ahead(ev.Model)
        return super().row(event) | {"σ": num(model.number("sigma")) if model else ""}

    def say_reference(self, event: ev.Reference) -> str:
        text = super().say_reference(event)
        model = self.ahead(ev.Model)
        if self._bar != "R" and model:
            text += f" A slack η = {num(slack_sequence(self.k))} is allowed on top."
        return text

    def say_model(self, event: ev.Model) -> str:
        return (
            f"The direction is d = −σF, with the step size σ = {num(event.number('sigma'))}. Without a Jacobian, "
            "nothing says which way is downhill, so there is a forward and a backward trial."
        )

    def say_trial(self, event: ev.Trial) -> str:
        t = abs(event.t or 0.0)
        step = "d" if t == 1 else f"{num(t)}·d"
        where = f"Try forward, to x + {step}" if event.line == "plus" else f"Try backward, to x − {step}"
        return f"{where}: {self.value_at(self.trials[-1])}"

    def say_test(self, event: ev.Test) -> str:
        tried = self.tried(event)
        if tried is None:
            return super().say_test(event)
        name = _name(tried.event)
        if event.name == "filter ceiling":
            return f"At {name}, f is above the filter's ceiling, so the filter does not look at it."
        if event.name != "enough decrease":
            return super().say_test(event)
        lead = "The filter took neither trial, so their merits decide. " if event.trial == -2 else ""
        side = "under" if event.passed else "over"
        return f"{lead}At {name}, f is {side} the bar: the dashed line, a little below {self._bar}."

    def say_verdict(self, event: ev.Verdict) -> str:
        tried = self.tried(event)
        if tried is None:
            return super().say_verdict(event)
        name = _name(tried.event)
        if event.reason == Reason.NOT_FINITE:
            return f"The merit is not a finite number at {name}, so that point cannot be used."
        if event.rejected:
            then = "The other side may still do." if tried.event.line == "plus" else "Both sides have now failed."
            return f"The merit at {name} is too high. {then}"
        text = super().say_verdict(event)
        if event.reason == Reason.FILTER and self.model and tried.event.f > self.model.number("level"):
            text += " The bar would have stopped it."
        return text

    def say_parameter_change(self, event: ev.ParameterChange) -> str:
        if event.name == "t":
            forward, back = num(event.new), num(event.number("minus"))
            return f"Both trials move closer to x: the step length t is now {forward} forward and {back} back."
        _, new = apart(event.old, event.new)
        if event.cause == "fallback":
            return f"σ falls back on 1/‖F‖, but no less than 1 and no more than 10⁵: σ = {new}."
        if event.cause == "clip":
            return f"sᵀs/sᵀy = {num(event.number('estimate'))} is outside the allowed sizes, so σ is held at {new}."
        moves = change(event.old, event.new)
        text = f"The step s changed F by y. The quotient sᵀs/sᵀy stands in for the inverse Jacobian: σ {moves}."
        return text + " It is negative, so the next d points along +F." * (event.new < 0)

    def say_safeguard(self, event: ev.Safeguard) -> str:
        return "F did not change in the direction of the step, so sᵀy = 0 and the usual σ = sᵀs/sᵀy is undefined."


class SlackStory(EquationsStory):
    """DF-SANE's bar has a slack on top of R."""

    _bar = "R + η"
