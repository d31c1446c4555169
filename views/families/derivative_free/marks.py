"""The marks of a run of ORBIT or SORT-ORBIT."""

import math

import numpy as np

from ....problems.vectors import Vector, norm
from ....solvers import events as ev
from ....solvers.derivative_free.model import RbfModel
from ....solvers.derivative_free.orbit import units_of
from ....solvers.engine.recording import Recording
from ...pictures.plane import PlaneChoice
from ...scene import Style, styles
from ...scene.scene import Tone
from ...story import Story, looks
from ...story.state import Tried, distance
from .bank import DIRECTION_POINT, EXTRA_POINT, BankPicture
from .beside import RING, BesideCloseup, BesideSection

SHORT = 1 / 8
"""The picture zooms in on a step below this share of the radius."""
_TONES = {
    "recentre": Tone("Re-centred", "violet", "diamond", "Next re-centring"),
    "sample": Tone("Sample", "teal", "triangle"),
}
_SPOKE = Style("teal", width=1.2, alpha=0.8, z=-1)
_NEAR = Style("teal", "limit of “near”", width=1.4, dash="dot", z=-1)
_FAR_SPOKE = Style("teal", width=1.2, dash="dash", z=-1)
_SAMPLE = Style("teal", "new point", size=7, width=2.2, hollow=True, z=4, pin=True)
_LOWEST = Style("violet", "best point", shape="diamond", size=7, width=2, hollow=True, z=5, pin=True)
_JUMP = Style("violet", width=2.2, z=2)
_PROMISED = Style("orange", size=4.5, width=2, hollow=True, z=3, pin=True)
_NOT_LINEAR = Style("teal", "not fully linear", shape="triangle", size=3.5, hollow=True, z=1)


class OrbitDrawing(Story):
    def __init__(self, run: Recording, choice: PlaneChoice) -> None:
        super().__init__(run, choice)
        scene, models = self.scene, sum(type(event) is ev.Model for event in run.events)
        scene.tones = {**scene.tones, **_TONES}
        self.rbf: RbfModel | None = None
        """The latest model. It stays on show until the next one."""
        self.units = units_of(run.x0, bool(run.options.get("scaling")))
        self._longest = float(self.units.max())
        self.bank = BankPicture(scene, run, self.map)
        scene.panels = {"bank": self.bank.chart} | scene.panels
        self.norms.title = "Slope of the model at x"
        self._closeup = BesideCloseup(scene, self.map, models) if run.n == 2 else None
        self._section = BesideSection(scene, self.map, models) if run.n > 2 else None
        self._beside = self._closeup or self._section
        if self._beside:
            self.slices.panel.slot, self.slices.panel.x_label = "below", "distance from x"
            self._beside.panel.note("none has been fitted yet", "fitted")
        else:
            self.slices.panel.title = "f and the model m near x"

    def finish(self) -> None:
        self.values.layers.clear()  # evaluations are the cost that counts, and the bank's chart has those
        if self._closeup:
            self._closeup.finish()
        super().finish()

    def reach(self) -> float:
        """The region and a little around it, unless the coming step is too short to see at that scale."""
        trial, radius = self.ahead(ev.Trial), self.region.radius * self._longest if self.region else math.nan
        length = distance(trial.x, self.origin) if trial and trial.role == "step" else math.nan
        # The close-up of two variables can wait, and zoom in at the trial itself.
        return 5 * length if 0 < length < SHORT * radius and not self._closeup else 1.2 * radius

    def radii_away(self, tried: Tried) -> float:
        """The length of a step, as a share of the way to the region's edge."""
        if not (self.region and tried.length > 0):
            return tried.length
        return distance(tried.event.x / self.units, tried.origin / self.units) / self.region.radius

    def _ring(self, centre: Vector, radius: float, style: Style) -> None:
        """A region: a circle, or with scaling the outline of an ellipse."""
        if self.n == 1 or (self.units == 1).all():
            self.map.circle(centre, radius * self._longest, style, "region")
        elif centre.size:
            axes, lengths, _ = np.linalg.svd(self.map.plane.basis * self.units, full_matrices=False)
            self.map.region(centre + radius * (RING * lengths) @ axes.T @ self.map.plane.basis, style, "region")

    def _follow(self) -> None:
        if self._closeup:
            self._closeup.show(self.rbf)

    def skim(self, event: ev.Event) -> None:
        if type(event) is ev.Trial:
            self._deposit(event)
        else:
            super().skim(event)

    def _deposit(self, trial: ev.Trial) -> None:
        self.bank.add(int(trial.number("number", 0)), trial.x, trial.f)
        if trial.role != "step":
            self.scene.step_tones[-1] = "sample"

    def extend_path(self, event: ev.Iteration) -> None:
        if self.n > 1:  # on a graph, chords between iterates would pass for a model
            self.map.series(event.x, self.path_style)
        if not self.bank.points:
            self.bank.add(int(event.number("centre", 0)), event.x, event.f)
            self.map.focus(event.x, 1.2 * event.number("radius") * self._longest)

    def draw_iteration(self, event: ev.Iteration) -> None:
        self.extend_path(event)
        self.map.point(event.x, styles.CURRENT, "iteration")
        self.bank.centre(int(event.number("centre", 0)), event.f)
        if self.rbf and self._beside:
            self._beside.panel.note("as it was before this iteration", "fitted")

    def draw_region(self, event: ev.Region) -> None:
        self.last_region = None  # a change of radius has had its own step
        self._ring(event.centre, event.radius, styles.REGION)
        self.map.focus(event.centre, self.reach())
        self.radii.series(self.k, event.radius, looks.HISTORY)
        self.radii.point(self.k, event.radius, looks.HERE._replace(colour="blue"), "region")
        if event.number("near") < self.n:
            self._ring(event.centre, self.option("nearby") * event.radius, _NEAR)
        numbers = [int(number) for number in event.array("affine")]
        self.bank.use(numbers)
        for rank, number in enumerate(numbers if self.n == 2 else []):
            if number in self.bank.points:
                style = _SPOKE if rank < event.number("near") else _FAR_SPOKE
                self.map.line([event.centre, self.bank.points[number][0]], style, "spokes")
        self._follow()

    def close_scopes(self, event: ev.Event) -> None:
        super().close_scopes(event)
        if type(event) in (ev.Iteration, ev.Region) or (type(event) is ev.Trial and event.role == "step"):
            self.scene.end("spokes")

    def draw_model(self, event: ev.Model) -> None:
        self.rbf = model = RbfModel.of_event(event)
        members = [int(number) for number in event.array("members")]
        self.bank.use(members[1 : self.n + 1], members[self.n + 1 :])
        if not event.facts.get("fully_linear"):
            self.radii.point(self.k, event.number("radius"), _NOT_LINEAR, "end")
        self.scene.end("fitted", "beside trial")
        self.map.focus(event.centre, self.reach())
        self._follow()
        if self._section:
            trial = self.ahead(ev.Trial)
            known = trial is not None and trial.role == "step" and trial.x.size == event.centre.size
            self._section.show(model, trial.x - event.centre if trial and known else np.empty(0), self.reach())
        if self._beside:
            kind = "fully linear" if event.facts.get("fully_linear") else "not fully linear"
            self._beside.panel.note(f"{len(members)} points, {kind}" if model else "not kept here", "fitted")
        elif model:
            self._draw_curve(model, members)

    def _draw_curve(self, model: RbfModel, members: list[int]) -> None:
        """With one variable: the model over the graph of f, and both close up."""
        self.map.model(
            lambda steps: model.sample(model.centre + steps),
            model.centre,
            3 * model.radius * self._longest,
            styles.MODEL_CURVE,
            "fitted",
        )
        reach = 1.3 * self.reach()
        self._slice(model, np.ones(1), (-reach, reach), "against the distance from x")
        for rank, (number, u) in enumerate(zip(members[1:], model.positions[1:, 0], strict=False)):
            if number in self.bank.points:
                style = (EXTRA_POINT if rank else DIRECTION_POINT)._replace(pin=False, label="")
                self.slices.panel.point(u * model.reach[0], self.bank.points[number][1], style, "slice")

    def _slice(self, model: RbfModel, direction: Vector, span: tuple[float, float], note: str) -> None:
        t = np.linspace(*span, 41 if self.n == 1 else 15)
        predicted = model.sample(model.centre + t[:, None] * direction)
        trial = self.trials[-1].event if self.n > 1 else None
        holds, wishes = [model.f, float(predicted.min())], [trial.f if trial else float(predicted.max())]
        # Large weights of both signs cancel, and what is left can be mostly rounding error.
        nudged = model.sample(model.centre + (t[:, None] + 1e-4 * (span[1] - span[0])) * direction)
        if np.abs(nudged - predicted).max() > 0.05 * np.ptp(predicted):
            note = "m's zigzag is rounding error"
        self.slices.begin(model.centre, direction, span, holds, wishes, note)
        self.slices.curve(t, predicted, styles.MODEL_CURVE)
        edge = 1 / norm(direction / model.reach)
        self.slices.panel.box((-edge, edge, -math.inf, math.inf), styles.REGION._replace(label="", width=1), "slice")
        self.slices.panel.point(0, model.f, looks.PINNED_HERE, "slice")

    def place(self, tried: Tried) -> float:
        return float(tried.event.x[0] - tried.origin[0]) if self.n == 1 else tried.length

    def draw_slice(self, tried: Tried) -> None:
        if not (self.rbf and tried.length > 0):
            self.scene.end("slice")
            return
        if self.n > 1:
            share = self.radii_away(tried)
            end = 1.2 * tried.length * (1 / share if share >= 1 / 3 else 1.5)
            self._slice(self.rbf, (tried.event.x - tried.origin) / tried.length, (-0.1 * end, end), "")
        panel, at = self.slices.panel, self.place(tried)
        panel.point(at, self.rbf.f - tried.event.number("predicted"), _PROMISED._replace(label="predicted"), "slice")
        self.mark_in_slice(tried)

    def draw_trial(self, event: ev.Trial) -> None:
        tried, number = self.trials[-1], int(event.number("number", 0))
        self._deposit(event)
        style = styles.TRIAL if event.role == "step" else _SAMPLE
        self.bank.chart.point(number + 1, event.f, style._replace(label="", size=4.5), "trial")
        self.map.arrow(tried.origin, event.x, styles.STEP._replace(colour=style.colour), "trial")
        if event.role == "step":
            self.map.point(event.x, style, f"open {tried.number}")
            self.draw_slice(tried)
            if self.region and self.radii_away(tried) < SHORT:
                self.map.focus(tried.origin, 5 * tried.length)
                self._follow()
            if self._section:
                self._section.trial(event.x, style)
        else:
            self.map.point(event.x, style, "trial")
            self.map.focus(tried.origin, 1.2 * tried.length)
            self._follow()

    def draw_test(self, event: ev.Test) -> None:
        if event.name == "flat model":
            if not self.norms.layers and event.right > 0:
                self.norms.level(event.right, styles.THRESHOLD._replace(pin=True), "end", "tol/2")
            self.norms.series(self.k, event.left, styles.VALUE._replace(label=""))
            self.norms.point(self.k, event.left, looks.PINNED_HERE, "region")
        elif event.name == "lower point" and (tried := self.tried(event)):
            self.map.point(tried.event.x, _LOWEST, "iteration")
            self.bank.chart.point(
                tried.event.number("number") + 1, tried.event.f, _LOWEST._replace(label=""), "iteration"
            )
            self.map.focus(self.origin, 1.2 * distance(tried.event.x, self.origin))
            self._follow()
        else:
            super().draw_test(event)

    def ratio_zones(self, accept: float) -> list[tuple[float, float, Style, str]]:
        low, high = self.option("accept_ratio"), self.option("poor_ratio")
        return [
            (-math.inf, low, Style("bad", width=0, fill=0.25), "reject"),
            (low, high, Style("orange", width=0, fill=0.25), "poor"),
            (high, math.inf, Style("good", width=0, fill=0.22), "success"),
        ]

    def tone(self, event: ev.Verdict) -> str:
        return "recentre" if event.reason == ev.Reason.BETTER else super().tone(event)

    def draw_verdict(self, event: ev.Verdict) -> None:
        tried = self.tried(event)
        if event.reason != ev.Reason.BETTER:
            super().draw_verdict(event)
            if tried and self._section:
                self._section.trial(tried.event.x, looks.VERDICTS[self.tone(event)])
        elif tried and (old := self.bank.points.get(int(event.number("from", -1)))):
            self.scene.end("trial")
            self.map.arrow(old[0], tried.event.x, _JUMP, "iteration")

    def draw_parameter_change(self, event: ev.ParameterChange) -> None:
        """The next region, around the centre as it now is."""
        tried = self.trials[-1] if self.trials else None
        moved = tried and event.cause.endswith("ratio") and tried.tests and tried.tests[-1].passed
        centre = tried.event.x if tried and moved else self.origin
        self.scene.end("region")
        self._ring(self.origin, event.old, styles.OLD_REGION)
        self._ring(centre, event.new, styles.REGION)
        self.map.focus(centre, max(event.old, event.new) * self._longest)
        self._follow()
