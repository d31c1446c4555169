"""The walk over a run's events that makes its scene."""

import math
from collections.abc import Iterator

import numpy as np

from ...problems.vectors import Vector
from ...solvers import events as ev
from ...solvers.engine.recording import Recording
from ...solvers.engine.variables import Variables
from ..numbers import indexed
from ..pictures.plane import PlaneChoice
from ..scene import Check, Choice, Scene
from ..scene.scene import Success
from .arithmetic import Arithmetic
from .iterations import iteration_columns
from .part import Part
from .questions import question_on_radius, questions_on_tests, why_radius
from .sentences import Sentences
from .state import Tried
from .tracks import Tracks

_LISTED_UP_TO, _FIRST = 6, 2
"""With more variables than this, the table has only the first components of x, g and d."""
_SAY = {kind: "say_" + name.replace("-", "_") for kind, name in ev.EVENT_NAMES.items()}

_ENDINGS: dict[str, Success] = {"good": True, "doubtful": "doubtful", "neutral": None, "bad": False}


class Story(Sentences):
    """For each event: `read`, then `draw_<event>`, then `say_<event>`. A family overrides what it knows better."""

    measure_name = "stopping measure"
    """The table's heading for what a method with no gradient holds against the tolerance."""

    def __init__(self, run: Recording, choice: PlaneChoice) -> None:
        scene = Scene(
            f"{run.method.title} · {run.about.title}",
            run.outcome.headline,
            run.message,
            _ENDINGS[run.outcome.tone],
            run.method.pseudocode,
            f"{run.about.id or run.about.text or run.about.title} {run.n} {choice}",
        )
        scene.glosses = run.method.pseudocode.glosses()
        super().__init__(run, scene, choice)
        self._rows: list[dict[str, str]] = []
        self.variables = Variables(run)
        self._arithmetic = Arithmetic(self.variables)
        self._checks: dict[int, Check] = {}
        """By the `id` of their tests."""
        self._offered: ev.Region | None = None
        self._judged: tuple[int, float, float] | None = None
        """The step of the latest verdict and its trial's ratio and length, until the radius has been asked about."""

    def tell(self, part: Part | None = None) -> Scene:
        """Of a `part`, the first screen alone. The events around it are only skimmed."""
        scene, events = self.scene, self.run.events
        scene.part, told = (part.shown, part.told) if part else (None, range(len(events)))
        tracks = Tracks(self.variables)
        for event in self._walk(range(told.start)):
            self.variables.advance()
            self._pass_by(event, tracks)
        tracks.note(max(told.start - 1, 0), self.variables.now)
        for event in self._walk(told):
            if changes := self.variables.advance():
                tracks.note(self.step, changes)
            self.close_scopes(event)
            self._annotate(event)
            self.draw(event)
            scene.texts[-1] = getattr(self, _SAY[type(event)])(event)
        for event in self._walk(range(told.stop, len(events))):
            self._pass_by(event, tracks)
        self.finish()
        scene.variables, scene.table = tracks.used(), {} if part else self._table()
        scene.questions += questions_on_tests(events, told, self.traits.vector)
        return scene

    def _walk(self, steps: range) -> Iterator[ev.Event]:
        """Each event, once the scene has a step for it and it has been read."""
        events, counts, advance = self.run.events, self.run.counts, self.scene.advance
        for step in steps:
            event, self.step, self.k = events[step], step, counts[step][0]
            advance(self.k, "", event.line, self._tone_of(event))
            self.read(event)
            yield event

    def _tone_of(self, event: ev.Event) -> str:
        return self.tone(event) if type(event) is ev.Verdict else "safeguard" if type(event) is ev.Safeguard else ""

    def _pass_by(self, event: ev.Event, tracks: Tracks) -> None:
        if type(event) is ev.Iteration:
            self.close_scopes(event)
        if type(event) is ev.Iteration or type(event) is ev.Start:
            tracks.note(self.step, {"x": event.x})  # by which the player finds where the next run leaves this one
        self.skim(event)

    def row(self, event: ev.Iteration) -> dict[str, str]:
        """What a family adds to the iterate's row in the table."""
        return {}

    def why_radius(self, r: float, length: float, old: float, new: float) -> str:
        """Predict mode's explanation of what became of the radius: a template, as in `question_on_radius`."""
        return why_radius(r, length, old, new, self.option)

    def _table(self) -> dict[str, list[str] | Vector]:
        columns, vectors = iteration_columns(self.run, self.n if self.n <= _LISTED_UP_TO else _FIRST)
        symbol, sloped = self.traits.symbol, self.iterate is not None and self.iterate.g is not None
        x, g, d = (list(enumerate(vectors[name].T, 1)) for name in "xgd")
        numbers = {self.run.about.names[i - 1] if self.run.about.names else indexed("x", i): each for i, each in x}
        others = {self.value_name: columns["f"], f"‖{symbol}‖" if sloped else self.measure_name: columns["g_norm"]}
        others |= {indexed(name, i): each for name, parts in ((symbol, g), ("d", d)) for i, each in parts}
        others |= {"t": columns["t"], "evaluations": columns["f_evals"]}
        others |= {name: columns[name] for name in ("reference", "radius", "rejected")}
        table: dict[str, list[str] | Vector] = {"k": columns["iteration"]}
        # A user's own name for a variable, such as t, must not take the place of the method's.
        table |= {name + " (variable)" * (name in others or name == "k"): each for name, each in numbers.items()}
        table |= {name: each for name, each in others.items() if not np.isnan(each).all()}
        for heading in dict.fromkeys(heading for row in self._rows for heading, text in row.items() if text):
            table[heading] = [row.get(heading, "") for row in self._rows]
        return table if self._rows else {}

    def _annotate(self, event: ev.Event) -> None:
        """The step's inequality, its row in the table, and the question about the radius."""
        scene, step = self.scene, self.step
        if type(event) is ev.Iteration:
            self._rows.append(self.row(event))
            if event.g is not None and math.isfinite(event.g_norm):
                scene.checks[step] = self._arithmetic.stopping(event, self.option("tol"))
        elif type(event) is ev.Test:
            scene.checks[step] = self._checks[id(event)] = self._arithmetic.check(event)
        elif type(event) is ev.Trial and event.role == "step" and self.run.method.family != "own":
            self._offer_choice(self.trials[-1])
        elif type(event) is ev.Region and self.last_region:
            self._ask_radius(self.last_region.radius, event.radius, event)
        elif type(event) is ev.ParameterChange and event.name == "radius":
            self._ask_radius(event.old, event.new, event)
        elif type(event) is ev.Verdict:
            if event.accepted and self._rows:
                self._rows[-1]["accepted by"] = event.reason.replace("-", " ")
            self._show_deciding_test(event)

    def _offer_choice(self, tried: Tried) -> None:
        """What if the trial had had another t or Δ? The offer stands through its tests and its verdict."""
        events, symbols, t, until = self.run.events, self.variables.symbols, tried.event.t, self.step + 1
        while until < len(events) and isinstance(events[until], ev.Test | ev.Verdict):
            until += 1
        if "corner" in tried.event.facts:  # it corrects another step, whose size is not chosen again
            return
        if t and "t" in symbols:
            self.scene.choices.append(Choice("t", self.step, until, abs(t), (), False, self.place(tried), 1.0))
        elif self.region and self.region is not self._offered and "Δ" in symbols and (length := tried.length) > 0:
            self._offered = self.region  # a second trial in one region corrects the first, and has no choice of its own
            square = bool(self.region.facts.get("square"))
            extent = float(np.abs(tried.event.x - tried.origin).max()) if square else length
            place, centre = self.place(tried), self.map.xy(self.region.centre)
            unit = extent / abs(place) if place else 1.0
            choice = Choice("Δ", self.step, until, self.region.radius, centre, square, place, unit)
            self.scene.choices.append(choice)

    def _show_deciding_test(self, event: ev.Verdict) -> None:
        tried, self._judged = self.tried(event), None
        if not (tried and tried.tests) or event.reason in (ev.Reason.NOT_FINITE, ev.Reason.UNCHECKED):
            return
        ratio = next((test for test in tried.tests if test.name == "ratio"), None)
        deciding = ratio if ratio and event.reason == ev.Reason.POOR_RATIO else tried.tests[-1]
        if check := self._checks.get(id(deciding)):
            self.scene.checks[self.step] = check
        if ratio and "Δ" in self.variables.symbols and math.isfinite(length := tried.length):
            self._judged = self.step, ratio.left, length

    def _ask_radius(self, old: float, new: float, event: ev.Region | ev.ParameterChange) -> None:
        """Ask where the ratio alone settles the answer: not where the radius also follows the gradient."""
        judged, self._judged = self._judged, None
        if judged is not None and "scale" not in event.facts:
            step, r, length = judged
            why = self.why_radius(r, length, old, new)
            self.scene.questions.append(question_on_radius(step, self.step, r, length, old, new, why))
