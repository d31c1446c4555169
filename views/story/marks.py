"""The marks that each kind of event makes, whichever solver it came from.

Besides "step" and "end", these scopes close by themselves: "iteration" at the next iterate, "trial" at the next
trial or iterate, "model" and "region" at the next of their kind or the next iterate, and "slice" at the next slice.
"""

import math
from collections.abc import Sequence

import numpy as np

from ...problems.vectors import norm
from ...solvers import events as ev
from ...solvers.engine.recording import Recording
from ..numbers import spans_decades
from ..pictures.components import heat_maps
from ..pictures.filter import FilterPicture
from ..pictures.map import CurveMap, Map
from ..pictures.plane import PlaneChoice, plane_of
from ..pictures.reference import follow_decisions
from ..pictures.sampling import Sampler
from ..pictures.slices import Slices
from ..scene import Panel, Scene, Style, styles
from ..scene.panel import FOREVER, Layer
from . import looks
from .convergence import draw_errors
from .slice_marks import SliceMarks
from .state import distance, drawable, quadratic
from .subjects import name_subjects

_SMALL = {tone: style._replace(size=0.65 * style.size, width=1.5, label="") for tone, style in looks.VERDICTS.items()}
_QUIET = {tone: style._replace(label="") for tone, style in looks.VERDICTS.items()}
_SLOPE = Style("blue", "slope at t", width=2.4, z=3)
_NEEDED_SLOPE = Style("orange", "slope needed", width=1.6, dash="dash", z=2)
_BAR_AHEAD = styles.REFERENCE._replace(label="", name="the reference R")
_NEEDLE = Style("ink", shape="triangle", size=5.5, z=3, pin=True)
_RADIUS_NOW = looks.HERE._replace(colour="blue")
_END_COLOURS: dict[str, styles.Colour] = {"good": "good", "doubtful": "orange", "neutral": "muted", "bad": "bad"}
_DRAW = {kind: "draw_" + name.replace("-", "_") for kind, name in ev.EVENT_NAMES.items()}
_PAGE = 40
_MOST_CHARTS = 12


class Marks(SliceMarks):
    """Marks made at a Test must not give its outcome away: predict mode shows them while it asks."""

    path_style = styles.PATH
    curve_map = CurveMap
    """The map of a problem with one variable."""
    general = False
    """Whether the story knows nothing of its solver, and so charts every parameter that changes."""

    def __init__(self, run: Recording, scene: Scene, choice: PlaneChoice) -> None:
        super().__init__(run)
        self.scene, self.sampler = scene, Sampler(run)
        self.map = (self.curve_map if run.n == 1 else Map)(scene, run, plane_of(run, choice), self.sampler)
        self.steps_tried = sum(type(event) is ev.Trial and event.role == "step" for event in run.events)
        self.slices = Slices(scene, self.sampler, self.steps_tried, run.n != 2)
        self._charts: list[Panel] = []
        self._expiring: list[str] = []
        log = spans_decades(event.f for event in run.events if type(event) is ev.Iteration)
        referenced = any(type(event) is ev.Reference for event in run.events)
        self.values = self.chart("values", self.value_name + " and the reference" * referenced, log, _PAGE * referenced)
        self.values.slot = "strip" if referenced else "below"
        self.radii = self.chart("radii", "Radius Δ", log=True, page=_PAGE)
        self.filter = FilterPicture(scene, run, choice.axes)
        self.ratios = self.chart("ratios", "Ratio r: actual over predicted fall", page=_PAGE)
        self.norms = self.chart("norms", f"Norm of {self.traits.vector_words}", log=True)
        self.errors = self.chart("errors", "", log=True)
        self._charts += heat_maps(scene, run)
        self.gauge = scene.panel("gauge", "", "gauge", axes="x", legend=False)

    def chart(self, id: str, title: str, log: bool = False, page: int = 0) -> Panel:
        """A chart over the iterations, with a cursor. Its x is `self.k`."""
        if id not in self.scene.panels:
            self._charts.append(self.scene.panel(id, title, x_label="iteration", y_log=log, whole_x=True, page=page))
        return self.scene.panels[id]

    def choice_chart(self, id: str, title: str, names: Sequence[str]) -> Panel:
        """A chart with one row for each name."""
        chart = self.chart(id, title)
        if not chart.layers:
            chart.y_names = names
            chart.line([(self.k, -0.4), (self.k, len(names) - 0.6)], looks.UNSEEN)
        return chart

    def draw_background(self) -> None:
        self.map.terrain("f", self.sampler.f, styles.TERRAIN)

    def finish(self) -> None:
        """Called once, after the last event."""
        self.slices.finish()
        self.map.finish()
        self.filter.finish()
        if self.values.slot == "strip":
            follow_decisions(self.values, self.run, self.scene.steps)
        name_subjects(self.scene, self.run)
        if not self.scene.part:  # which has no charts below the first screen
            draw_errors(self.scene, self.errors, self.run)
        groups = np.array(self.scene.groups)
        starts = np.flatnonzero(np.diff(groups, prepend=-1))
        k, far = groups[starts], np.full(starts.size, math.inf)
        cursor = Layer.of(starts, np.append(starts[1:], FOREVER), k, k, -far, far)
        for chart in self._charts:
            if chart.layers:
                chart.layers["box", styles.CURSOR] = cursor

    def draw(self, event: ev.Event) -> None:
        getattr(self, _DRAW[type(event)])(event)

    def skim(self, event: ev.Event) -> None:
        """In place of `draw`, outside the part that is told: only what stays on the first screen later."""
        if type(event) is ev.Iteration:
            self.extend_path(event)
        elif type(event) is ev.Start:
            self.draw_start(event)
        elif type(event) is ev.Test:
            if event.name == "ratio" and not self.gauge.layers:
                self._draw_thresholds(event.right)
        elif self.step < self.scene.steps.start:
            if type(event) is ev.Reference:
                self._extend_reference(event)
            elif type(event) is ev.FilterChange:
                self.draw_filter_change(event)
            elif type(event) is ev.Verdict and event.rejected and (tried := self.tried(event)):
                self.cross_out(tried.event, event)

    def draw_start(self, event: ev.Start) -> None:
        self.draw_background()
        for solution in self.run.about.solutions:
            if len(solution) == self.n:
                self.map.point(np.array(solution, dtype=float), styles.SOLUTION, "end")
        self.map.point(event.x, styles.START, "end")
        self.map.focus(event.x, (self.map.window[1] - self.map.window[0]) / 10)

    def extend_path(self, event: ev.Iteration) -> None:
        self.map.series(event.x, self.path_style)
        self.values.series(self.k, event.f, styles.labelled(styles.VALUE, self.value_name))

    def draw_iteration(self, event: ev.Iteration) -> None:
        self.extend_path(event)
        self.map.point(event.x, styles.CURRENT, "iteration")
        self.values.point(self.k, event.f, looks.PINNED_HERE, "iteration")
        if not math.isnan(event.g_norm):
            if not self.norms.layers and self.option("tol") > 0:
                self.norms.level(self.option("tol"), styles.THRESHOLD._replace(pin=True), "end", "tol")
            self.norms.series(self.k, event.g_norm, styles.labelled(styles.VALUE))
            self.norms.point(self.k, event.g_norm, looks.PINNED_HERE, "iteration")
        if self.previous and not (self.trials and self.trials[-1].event.x is event.x):
            self.map.focus(event.x, distance(event.x, self.previous.x))

    def _extend_reference(self, event: ev.Reference) -> None:
        self.values.series(self.k, event.value, styles.labelled(styles.REFERENCE, "R"))
        if "relaxed" in event.facts:
            self.values.series(self.k, event.number("relaxed"), styles.labelled(styles.RELAXED, "T"))

    def draw_reference(self, event: ev.Reference) -> None:
        self._extend_reference(event)
        self.values.box((self.k, self.k + 1.7, event.value, event.value), _BAR_AHEAD, "iteration", "R")
        if event.remembered > 1:
            window = (self.k - event.remembered + 1, self.k, -math.inf, math.inf)
            self.values.box(window, styles.MEMORY, "iteration")

    def reach(self) -> float:
        """How far from the origin the coming step matters: the radius, unless the step is much shorter."""
        trial = self.ahead(ev.Trial)
        region = self.ahead(ev.Region, 3) or self.region
        length = distance(trial.x, self.origin) if trial else math.nan
        if region is None:
            return length
        return min(region.radius, 3 * length) if length > 0 else region.radius

    def draw_model(self, event: ev.Model) -> None:
        if event.kind == "line":
            self.scene.end("region")
            self.region = None
            self._draw_line(event)
        self.draw_model_contours()
        self.map.focus(event.centre, self.reach())

    def draw_model_contours(self) -> None:
        """Around the coming step only, so that they do not cover the map. Drawn again when the region changes."""
        self.scene.end("contours")
        if (model := self.model) and drawable(model):
            shift = model.f if self.n == 1 else 0.0
            reach = 1.25 * self.reach()
            self.map.model(lambda steps: shift + quadratic(model, steps), model.centre, reach, styles.MODEL, "contours")

    def draw_region(self, event: ev.Region) -> None:
        if last := self.resized(event):
            self.map.circle(last.centre, last.radius, styles.OLD_REGION, "region")
            self.draw_model_contours()
        self.map.circle(event.centre, event.radius, styles.REGION, "region")
        self.map.focus(event.centre, self.reach())
        self.radii.series(self.k, event.radius, looks.HISTORY)
        self.radii.point(self.k, event.radius, _RADIUS_NOW, "region")

    def draw_trial(self, event: ev.Trial) -> None:
        tried = self.trials[-1]
        if event.role != "step":
            self.map.point(event.x, styles.SAMPLE, "iteration")
            self.map.point(event.x, styles.labelled(styles.TRIAL, "evaluating"))
            self.map.focus(tried.origin, max(tried.length, self.region.radius if self.region else 0))
            return
        self.map.arrow(tried.origin, event.x, styles.STEP, "trial")
        self.map.point(event.x, styles.TRIAL, f"open {tried.number}")
        self.map.focus(
            tried.origin, min(max(self.region.radius, tried.length), 3 * tried.length) if self.region else tried.length
        )
        self.values.point(self.k + 1, event.f, looks.TRIAL, f"open {tried.number}")
        self.draw_slice(tried)

    def _draw_line(self, model: ev.Model) -> None:
        trial, d = self.ahead(ev.Trial), model.array("direction")
        t = trial.t if trial and trial.t else 1.0
        if d.size and model.centre.size and math.isfinite(norm(d)):
            self.map.line([model.centre, model.centre + 1.25 * t * d], styles.DIRECTION, "model")
        self.slice_line(model, t, trial.f if trial else math.nan)

    def draw_test(self, event: ev.Test) -> None:
        tried = self.tried(event)
        if event.name == "filter":
            self.filter.test(event)
        elif event.name == "ratio":
            self.draw_ratio(event)
        elif event.name == "flatter slope" and tried and "slope" in event.facts:
            t, f = self.place(tried), tried.event.f
            self.slices.straight(t, f, event.number("slope"), _SLOPE, "trial", 0.12)
            for slope in (event.right, -event.right) if event.relation == "<=" else (event.right,):
                self.slices.straight(t, f, slope, _NEEDED_SLOPE, "trial", 0.16)

    def draw_ratio(self, event: ev.Test) -> None:
        """The ratio on a gauge with its thresholds, and in its chart."""
        if not self.gauge.layers:
            self._draw_thresholds(event.right)
        r = min(max(event.left, -1e9), 1e9)
        self.gauge.point(r, 0.2, _NEEDLE, "trial")
        self.ratios.line([(self.k, min(max(r, -0.5), 2.0))], looks.UNSEEN)

    def ratio_zones(self, accept: float) -> list[tuple[float, float, Style, str]]:
        """The ranges of the ratio, each with its look and its name."""
        poor, good = self.option("poor_ratio"), self.option("good_ratio")
        zones: list[tuple[float, float, Style, str]] = [(-math.inf, accept, Style("bad", width=0, fill=0.25), "reject")]
        if accept <= poor <= good:
            zones.append((accept, poor, Style("orange", width=0, fill=0.25), "shrink"))
        if good >= accept:
            zones.append(
                (max(accept, poor) if poor <= good else accept, good, Style("muted", width=0, fill=0.16), "keep")
            )
        zones.append(
            (zones[-1][1], math.inf, Style("good", width=0, fill=0.22), "grow" if good >= accept else "accept")
        )
        return zones

    def _draw_thresholds(self, accept: float) -> None:
        now, self.scene.clock.step = self.scene.clock.step, 0
        for low, high, style, name in self.ratio_zones(accept):
            self.gauge.box((low, high, 0, 0.4), style, "end")
            self.gauge.box((low, high, 0.4, 1), style, "end", name)
            self.ratios.box((-math.inf, math.inf, low, high), style._replace(fill=style.fill / 2, z=-3), "end", name)
        self.gauge.x_label = "r"
        self.gauge.view(-0.25, 1.25, 0, 1)
        self.ratios.line([(self.k, -0.5), (self.k, 1.5)], looks.UNSEEN)
        self.scene.clock.step = now

    def draw_verdict(self, event: ev.Verdict) -> None:
        tried, tone = self.tried(event), self.tone(event)
        if tried is None:
            return
        trial, scope = tried.event, f"judged {tried.number}"
        self.scene.end(f"open {tried.number}", scope)
        self.expire(scope)
        self.map.point(trial.x, looks.VERDICTS["inner" if event.reason == ev.Reason.NOT_KEPT else tone], scope)
        if tone == "inner":
            self.map.line([tried.origin, trial.x], styles.INNER_PATH, "iteration")
        self.values.point(self.k + 1, trial.f, _QUIET[tone], scope)
        if event.rejected:
            self.cross_out(trial, event)
        if self.on_slice(tried):
            self.slices.panel.point(self.place(tried), trial.f, _QUIET[tone], "slice")
        for test in tried.tests[-3:]:
            if test.name == "filter":
                self.filter.verdict(test)
        if tried.tests and (ratio := next((t for t in tried.tests if t.name == "ratio"), None)):
            style = _SMALL["accepted" if ratio.passed else "rejected"]
            self.ratios.point(self.k, min(max(ratio.left, -1e9), 1e9), style, "end")

    def cross_out(self, trial: ev.Trial, verdict: ev.Verdict) -> None:
        """The small marks that a rejected trial leaves for good."""
        if verdict.reason != ev.Reason.NOT_KEPT:
            self.map.point(trial.x, styles.PAST_REJECTED, "end")
        self.values.point(self.k + 1, trial.f, _SMALL[self.tone(verdict)], "end")

    def expire(self, scope: str) -> None:
        """Have a scope close with the iteration, if it has not closed by then."""
        self._expiring.append(scope)

    def close_scopes(self, event: ev.Event) -> None:
        """Close the scopes that this event ends."""
        if type(event) is ev.Iteration:
            self.scene.end("iteration", "trial", "model", "contours", "region", "candidate", *self._expiring)
            self._expiring = []
        elif type(event) is ev.Trial:
            self.scene.end("trial", "candidate")
            self.expire(f"open {len(self.trials) - 1}")
        elif type(event) is ev.Model:
            self.scene.end("model")
        elif type(event) is ev.Region:
            self.scene.end("region")

    def draw_filter_change(self, event: ev.FilterChange) -> None:
        self.filter.change(event)
        self.map.point(event.x, styles.FILTER_ENTRY, f"entry {event.entry}")

    def draw_parameter_change(self, event: ev.ParameterChange) -> None:
        if event.name == "radius" and self.region:
            self.scene.end("region")
            self.map.circle(self.region.centre, event.old, styles.OLD_REGION, "region")
            self.map.circle(self.region.centre, event.new, styles.REGION, "region")
        elif self.general and (len(self._charts) < _MOST_CHARTS or f"parameter {event.name}" in self.scene.panels):
            name = self.parameter_name(event)
            self.chart(f"parameter {event.name}", name[:1].upper() + name[1:]).series(self.k, event.new, looks.HISTORY)

    def draw_safeguard(self, event: ev.Safeguard) -> None:
        """A safeguard has a sentence and a tick on the timeline, but no mark."""

    def draw_stop(self, event: ev.Stop) -> None:
        if event.x is not None:
            colour = _END_COLOURS[self.run.outcome.tone]
            self.map.point(event.x, Style(colour, "end", size=9, width=2.2, hollow=True, z=6))
