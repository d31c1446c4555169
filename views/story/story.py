"""The walk over a run's events that makes its scene."""

import math

from ...solvers import events as ev
from ...solvers.engine.recording import Recording
from ..numbers import apart, coordinates, num
from ..pictures.plane import PlaneChoice
from ..scene import Check, Question, Scene
from .sentences import Sentences

_SIGNS = {"<": "<", "<=": "≤", ">": ">", ">=": "≥"}
_HANDLERS = {kind: name.replace("-", "_") for kind, name in ev.EVENT_NAMES.items()}


class Story(Sentences):
    """For each event: `read`, then `draw_<event>`, then `say_<event>`. A family overrides what it knows better."""

    def __init__(self, run: Recording, choice: PlaneChoice) -> None:
        scene = Scene(
            f"{run.method.title} · {run.about.title}",
            run.outcome.headline,
            run.message,
            run.success,
            run.method.pseudocode,
            f"{run.about.id or run.about.text or run.about.title} {run.n} {choice}",
        )
        scene.glosses = run.method.pseudocode.glosses()
        super().__init__(run, scene, choice)
        self._rows: list[dict[str, str]] = []
        self._rejected = 0
        self._judged: tuple[int, ev.Test] | None = None
        """The step of the latest verdict and its trial's ratio test, until the radius has been asked about."""

    def tell(self) -> Scene:
        scene, run = self.scene, self.run
        for self.step, (event, (self.k, _, _)) in enumerate(zip(run.events, run.counts, strict=True)):
            name = _HANDLERS[type(event)]
            scene.advance(self.k, line=event.line)
            self.read(event)
            self.close_scopes(event)
            self._annotate(event)
            getattr(self, f"draw_{name}")(event)
            scene.texts[-1] = getattr(self, f"say_{name}")(event)
        self.finish()
        headings = dict.fromkeys(heading for row in self._rows for heading in row)
        scene.table = {heading: [row.get(heading, "") for row in self._rows] for heading in headings}
        return scene

    def check(self, test: ev.Test) -> Check:
        left, right = apart(test.left, test.right)
        return Check(test.formula or test.name, left, _SIGNS[test.relation], right, test.passed)

    def row(self, event: ev.Iteration) -> dict[str, str]:
        """The iterate's row in the table."""
        row = {"k": str(self.k), "x": coordinates(event.x, 6) if event.x.size else "", self.value_name: num(event.f, 6)}
        if not math.isnan(event.g_norm):
            row["stopping measure" if event.g is None else f"‖{self.traits.symbol}‖"] = num(event.g_norm)
        return row | {"evaluations": str(self.run.counts[self.step][1])}

    def _annotate(self, event: ev.Event) -> None:
        """The step's tone, inequality, question and entries in the table."""
        scene, step = self.scene, self.step
        row = self._rows[-1] if self._rows else {}
        if type(event) is ev.Iteration:
            self._rows.append(self.row(event))
            self._rejected = 0
            if event.g is not None and math.isfinite(event.g_norm):
                formula = f"stop if ‖{self.traits.symbol}‖ ≤ tol"
                scene.checks[step] = self.check(ev.Test("", "", event.g_norm, "<=", self.option("tol"), formula))
        elif type(event) is ev.Test:
            scene.checks[step] = self.check(event)
        elif type(event) is ev.Safeguard:
            scene.step_tones[-1] = "safeguard"
        elif type(event) is ev.Reference:
            row["reference"] = num(event.value)
        elif type(event) is ev.Region:
            row.setdefault("radius", num(event.radius))
            if self.last_region:
                self._ask_radius(self.last_region.radius, event.radius, event)
        elif type(event) is ev.ParameterChange and event.name == "radius":
            self._ask_radius(event.old, event.new, event)
        elif type(event) is ev.Verdict:
            scene.step_tones[-1] = self.tone(event)
            self._rejected += event.rejected
            row["rejected"] = str(self._rejected)
            if event.accepted:
                row["accepted by"] = event.reason.replace("-", " ")
            self._ask_verdict(event)

    def _ask_verdict(self, event: ev.Verdict) -> None:
        tried, scene = self.tried(event), self.scene
        self._judged = None
        if not (tried and tried.tests) or event.reason in (ev.Reason.NOT_FINITE, ev.Reason.UNCHECKED):
            return
        ratio = next((test for test in tried.tests if test.name == "ratio"), None)
        deciding = ratio if ratio and event.reason == ev.Reason.POOR_RATIO else tried.tests[-1]
        scene.checks[self.step] = self.check(deciding)
        if ratio:
            self._judged = self.step, ratio
        if not scene.questions or scene.questions[-1].reveal < tried.tested_at:
            prompt = f"At the trial, {self.value_at(tried, where='')} Is it accepted or rejected?"
            at = tried.tested_at
            scene.questions.append(Question(at, at, self.step, prompt, ("Accepted", "Rejected"), int(event.rejected)))

    def _ask_radius(self, old: float, new: float, event: ev.Region | ev.ParameterChange) -> None:
        """Ask where the ratio alone settles the answer: not where the radius also follows the gradient."""
        judged, self._judged = self._judged, None
        if judged is None or "scale" in event.facts:
            return
        step, ratio = judged
        prompt = f"The ratio was r = {num(ratio.left)} and the radius Δ = {num(old)}. What happens to the radius?"
        # Ask before the next model is drawn, which would give the size away.
        question = Question(
            step + 1, step, self.step, prompt, ("It shrinks", "It stays", "It grows"), (new >= old) + (new > old)
        )
        if not self.scene.questions or self.scene.questions[-1].reveal <= step:
            self.scene.questions.append(question)
