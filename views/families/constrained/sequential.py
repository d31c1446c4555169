"""The stories of the methods that minimise one function Φ after another, so that Φ stands where others have f."""

import math
from dataclasses import replace
from typing import ClassVar

import numpy as np

from ....problems.vectors import Matrix, Vector
from ....solvers import events as ev
from ....solvers.constrained.penalties import Augmented, Barrier, Penalty
from ....solvers.engine.recording import Recording
from ....solvers.events import Reason
from ...numbers import apart, coordinates, num
from ...pictures.plane import PlaneChoice
from ...scene import Style, styles
from ...scene.scene import Tone
from ...story import looks
from ...story.state import Tried, distance
from .restoring import BEND, RUNAWAY, RestoringStory

_MINIMISERS = Style("orange", "minimisers of Φ", shape="diamond", size=4, width=2, z=2)
_SHARE = 0.04
"""Of the samples, for each function. There are many, and all are smooth."""
_MOST_DRAWN = 6
"""Later functions are too steep for contours, or look like the one before."""


def _by_merit(event: ev.Event) -> ev.Event:
    if isinstance(event, ev.Iteration | ev.Trial):
        return replace(event, f=event.number("merit"), facts={**event.facts, "merit": event.f})
    return event


class SequentialStory(RestoringStory):
    """In its events, f holds Φ and the fact "merit" holds f."""

    value_name = "Φ"
    weight: ClassVar[tuple[str, str]]
    """The weight's name as a fact, and its symbol."""
    formula: str
    phi_share = _SHARE

    def __init__(self, run: Recording, choice: PlaneChoice) -> None:
        super().__init__(run, choice)
        self.run = replace(run, events=tuple(map(_by_merit, run.events)))
        self.values.title, self.values.y_log, self.slices.panel.title = "Φ", False, "Φ along the step"
        self.weights = self.chart("weights", f"Weight {self.weight[1]}", log=True)
        self.scene.tones = {**self.scene.tones, "weight": Tone("New function", "violet", "diamond", "Next change of Φ")}
        self.penalty: Penalty | None = None
        self._drawn, self._stale = 0, True
        self._direction: Vector = np.empty(0)

    def penalty_at(self, event: ev.Iteration) -> Penalty | None:
        raise NotImplementedError

    def phi(self, rows: Matrix, penalty: Penalty) -> Vector:
        return self.sampler.f(rows) + penalty.value(self.sampler.constraints(rows))

    def read(self, event: ev.Event) -> None:
        super().read(event)
        if type(event) is ev.Iteration:
            self.penalty = self.penalty_at(event)
        elif self.iterate and type(event) is ev.Model:
            self.origin_f = self.iterate.f

    def row(self, event: ev.Iteration) -> dict[str, str]:
        name, symbol = self.weight
        weight = num(event.number(name)) if name in event.facts else ""
        return {"f": num(event.number("merit"), 6), **super().row(event), symbol: weight}

    def draw_background(self) -> None:
        self.map.terrain("f", self.sampler.f, styles.TERRAIN, "end" if self.n == 1 else "weight", share=_SHARE)
        self.draw_constraints()

    def _draw_contours(self, event: ev.Iteration, penalty: Penalty) -> None:
        """Of the function that is minimised from here on."""
        map, self._stale, self._drawn = self.map, False, self._drawn + 1
        if self._drawn > _MOST_DRAWN + 1:
            return
        self.scene.end("weight")
        if self._drawn > _MOST_DRAWN:
            if self.n > 1:
                map.terrain("f again", self.sampler.f, styles.TERRAIN, share=_SHARE)
            map.panel.note(f"{map.plane.caption} Only the first {_MOST_DRAWN} Φ are drawn; this is f.".strip(), "end")
            return
        style = styles.TERRAIN if self.n > 1 else Style("orange", "Φ")
        map.terrain(f"phi {self.step}", lambda rows: self.phi(rows, penalty), style, "weight", share=self.phi_share)
        lead = {1: "f in grey, and", 2: "Contours of"}.get(self.n, f"{map.plane.caption} They show")
        weight = f"{self.weight[1]} = {num(event.number(self.weight[0]))}"
        map.panel.note(f"{lead} Φ = {self.formula} for {weight}.{self.feasible_set.hidden}", "weight")

    def draw_iteration(self, event: ev.Iteration) -> None:
        if self.penalty and self._stale:
            self._draw_contours(event, self.penalty)
        super().draw_iteration(event)
        self.weights.series(self.k, event.number(self.weight[0]), looks.HISTORY)

    def draw_model(self, event: ev.Model) -> None:
        x, d, trial = event.centre, event.array("direction"), self.ahead(ev.Trial)
        if event.kind == "multipliers":
            self._changed()
        elif event.kind == "direction":
            self.draw_plan(event)
            self._draw_slice(x, d, 0 * d, trial)
        elif event.kind == "bend" and self._direction.size:
            t = np.linspace(0, 1, 21)[:, None]
            self.map.line(
                x + t * self._direction + t * t * event.array("bend"), BEND._replace(label="bent line"), "iteration"
            )
            self._draw_slice(x, self._direction, event.array("bend"), trial)
        else:
            super().draw_model(event)

    def _draw_slice(self, x: Vector, d: Vector, v: Vector, trial: ev.Trial | None) -> None:
        """Φ at x + td + t²v."""
        self._direction, penalty = d, self.penalty
        if penalty is None or not (x.size and d.size):
            self.scene.end("slice")
            return

        def along(rows: Matrix) -> Vector:
            t = (rows - x) @ d / (d @ d)
            return self.phi(rows + np.square(t)[:, None] * v, penalty)

        wishes, style = [trial.f] if trial else [], styles.CURVE._replace(label="Φ")
        self.slices.begin(x, d, (-0.06, 1.25), [self.origin_f], wishes, "against the step length t", along, (), style)
        self.slices.panel.level(self.origin_f, styles.THRESHOLD, "slice")
        self.slices.panel.point(0, self.origin_f, looks.HERE, "slice")

    def draw_trial(self, event: ev.Trial) -> None:
        super().draw_trial(event)
        if self.on_slice(self.trials[-1]):
            self.mark_in_slice(self.trials[-1])

    def on_slice(self, tried: Tried) -> bool:
        return tried.event.t is not None

    def place(self, tried: Tried) -> float:
        return tried.event.t or 0.0

    def draw_test(self, event: ev.Test) -> None:
        if event.name == "level" and self.iterate:
            self.map.series(self.iterate.x, _MINIMISERS)
            self.map.focus(self.iterate.x, 1.5 * distance(self.iterate.x, self.run.x))
        elif event.name == "merit falls":
            self.scene.subjects[self.step] = "slice"

    def draw_parameter_change(self, event: ev.ParameterChange) -> None:
        super().draw_parameter_change(event)
        if event.name == self.weight[0]:
            self._changed()

    def draw_safeguard(self, event: ev.Safeguard) -> None:
        self._stale |= event.name == "restoration"

    def _changed(self) -> None:
        self._stale, self.scene.step_tones[-1] = True, "weight"

    def say_iteration(self, event: ev.Iteration) -> str:
        f, merit = event.number("merit"), f" and Φ = {num(event.f)}" * math.isfinite(event.f)
        if not math.isfinite(f):
            return "f is not a finite number at this point."
        stayed = self.previous and self.previous.x.size and np.array_equal(self.previous.x, event.x)
        lead = "x has not moved, but Φ is new:" if stayed and merit else "Here"
        return f"{lead} f = {num(f)}{merit}. {self.standing()}".strip()

    def say_model(self, event: ev.Model) -> str:
        if event.kind == "direction":
            return "The direction d goes to the lowest point of a model of Φ, in which the constraints are straight."
        if event.kind == "bend":
            return "The constraints curved away from the straight step, so the line of search is bent to follow them."
        return super().say_model(event)

    def say_trial(self, event: ev.Trial) -> str:
        if event.t is None:
            return super().say_trial(event)
        if not math.isfinite(event.f):
            return f"Try the step length t = {num(event.t)}: Φ has no finite value there."
        return f"Try the step length t = {num(event.t)}: {self.value_at(self.trials[-1])}"

    def say_test(self, event: ev.Test) -> str:
        if event.name == "merit falls":
            return f"Φ at the trial is {'low enough' if event.passed else 'above the bar that it must get under'}."
        if event.name == "level":
            if event.passed:
                return "Φ is almost level here, so x is its minimiser. But that is not yet the problem's own solution."
            return (
                "Φ is not flat here to the tolerance, but no step gains more than rounding. x counts as its minimiser."
            )
        return super().say_test(event)

    def say_verdict(self, event: ev.Verdict) -> str:
        tried = self.tried(event)
        if not (tried and self.on_slice(tried)):
            return super().say_verdict(event)
        if event.reason == Reason.NOT_FINITE:
            outside = isinstance(self.penalty, Barrier) and (tried.event.array("c") <= 0).any()
            return "The trial is beyond a wall, so the step cannot be used." if outside else super().say_verdict(event)
        return "Φ did not fall enough, so x stays." if event.rejected else "Φ fell enough, so the step stands."


class AugmentedStory(SequentialStory):
    weight = "rho", "ρ"
    safeguards: ClassVar[dict[str, str]] = RUNAWAY | {
        "restoration": "The broken constraints pull against each other, so a larger ρ would not move x. The method "
        "leaves f aside and seeks a feasible point."
    }

    def __init__(self, run: Recording, choice: PlaneChoice) -> None:
        super().__init__(run, choice)
        self.formula = "f − Σλᵢcᵢ + ½ρΣcᵢ²" if run.options.get("multipliers") else "f + ½ρΣ(broken cᵢ)²"

    def penalty_at(self, event: ev.Iteration) -> Penalty | None:
        shifts, scales = event.array("shifts"), event.array("scales")
        if "rho" not in event.facts or shifts.size != self.feasible_set.count:
            return None
        return Augmented(shifts, event.number("rho") * scales**2, self.survey.equalities)

    def say_start(self, event: ev.Start) -> str:
        return (
            f"The run starts at x = {coordinates(event.x)}. It minimises Φ = {self.formula} with no constraint, "
            "then changes Φ and minimises again."
        )

    def say_model(self, event: ev.Model) -> str:
        if event.kind != "multipliers":
            return super().say_model(event)
        now = f", to λ = {coordinates(shifts)}" if (shifts := event.array("shifts")).size else ""
        return f"Each multiplier takes over the push that its penalty was giving{now}. That shifts the minimiser of Φ."

    def say_test(self, event: ev.Test) -> str:
        if event.name != "error falls":
            return super().say_test(event)
        if event.passed:
            return "The constraints' error is lower than a quarter of the last, so ρ can stay as it is."
        return "The constraints' error is not lower than a quarter of the last, so the multipliers need help."

    def say_parameter_change(self, event: ev.ParameterChange) -> str:
        if event.name != "rho":
            return super().say_parameter_change(event)
        old, new = apart(event.old, event.new)
        return f"The weight ρ rises from {old} to {new}. Breaking a constraint costs more, so the valley of Φ narrows."


class BarrierStory(SequentialStory):
    weight = "mu", "μ"
    formula = "f − μΣlog cᵢ"
    phi_share = 3 * _SHARE  # its picture ends at the walls, where the samples show as steps
    safeguards: ClassVar[dict[str, str]] = {
        "first-phase": "The start is not strictly inside the constraints, so the barrier is infinite there. A first "
        "phase leaves f aside and heads inside."
    }

    def penalty_at(self, event: ev.Iteration) -> Penalty | None:
        return Barrier(event.number("mu")) if "mu" in event.facts else None

    def say_start(self, event: ev.Start) -> str:
        return (
            f"The run starts at x = {coordinates(event.x)}. It minimises Φ = {self.formula}, which rises to infinity "
            "at each constraint, then lowers μ and minimises again."
        )

    def say_parameter_change(self, event: ev.ParameterChange) -> str:
        old, new = apart(event.old, event.new)
        if event.name == "margin":
            return f"No point was found that far inside every constraint, so the margin m shrinks from {old} to {new}."
        if event.name == "mu":
            return f"The weight μ falls from {old} to {new}. The barrier thins, so x can come nearer to the walls."
        return super().say_parameter_change(event)
