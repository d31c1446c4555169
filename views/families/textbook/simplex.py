"""Nelder-Mead: the simplex, the line on which its worst corner moves, and the values that a trial must beat."""

import math
from itertools import combinations

import numpy as np

from ....problems.vectors import Matrix, Vector
from ....solvers import events as ev
from ....solvers.events import Reason
from ...numbers import apart, num
from ...pictures.tiles import square
from ...scene import Style, styles
from ...story import Story, Tried, looks

_SIMPLEX = Style("orange", "simplex", width=2, fill=0.14, z=-1)
_PAST = Style("orange", width=0.8, alpha=0.4, z=-3)
_PROPOSED = Style("blue", "if kept", width=1.4, dash="dash", fill=0.06, z=-1)
_CORNER = Style("orange", size=3.5, z=2)
_CENTRE = Style("ink", shape="plus", size=5, z=3)
_PLACE = Style("blue", size=2.5, hollow=True, alpha=0.7)
_LEVEL = Style("muted", width=1.1, dash="dash", pin=True)
_TO_BEAT = Style("good", "to beat", width=2, pin=True, z=1)
_MOVE = Style("blue", size=3.2)
_MOVES = ("shrink", "inside", "outside", "reflect", "expand")
_MOVE_NAMES = ("shrink", "contract in", "contract out", "reflect", "expand")
_MOST_CORNERS = 7
"""A simplex with more corners is drawn without its edges, which would hide the map."""
_TRIALS = {
    "reflect": "Reflect the worst corner through c, to r",
    "expand": "Expand, by going on past r to e",
    "outside": "Contract to a point between c and r",
    "inside": "Contract to a point between c and the worst corner",
    "build": "Add a corner one step along an axis",
    "shrink": "Move a corner towards the best one",
}
_TESTS = {
    "beats the best": (
        "r is lower than even the best corner, so this direction is worth following further.",
        "r is not lower than the best corner, so there is no reason to go further.",
    ),
    "beats the second worst": (
        "r is lower than the second-worst corner, so it would not be the worst itself.",
        "r is not lower than the second-worst corner, so it would be the new worst.",
    ),
    "beats the worst": (
        "r does beat the worst corner, so the shorter step is tried on r's side.",
        "r is no lower than the worst corner, so the shorter step is tried on that corner's side.",
    ),
    "small simplex": (
        "The simplex is within the tolerance. It can collapse where there is no minimum, so a check follows.",
        "The simplex is above the tolerance, but rounding lets it shrink no further.",
    ),
}


class SimplexStory(Story):
    path_style = Style("muted", "best corners", width=1, size=1.5, alpha=0.7, z=-2, ghost=True)
    _shrunk = False
    _on_show: ev.Model | None = None
    """A simplex is drawn as soon as its iterate is reached, one step before its own event."""

    def draw_background(self) -> None:
        super().draw_background()
        self.values.title, self.norms.title = "f at the best corner", "Size of the simplex"
        self.slices.panel.title = "f along the line through c"

    def _outline(self, corners: Matrix, style: Style, until: str) -> None:
        if self.n == 2:
            self.map.region(corners, style, until)
        elif self.n == 1:
            self.map.line(corners, style, until)
        elif len(corners) <= _MOST_CORNERS:
            places, gap = self.map.plane.project(corners).tolist(), (math.nan, math.nan)
            self.map.panel.line([at for edge in combinations(places, 2) for at in (*edge, gap)], style, until)

    def _show(self, model: ev.Model) -> None:
        corners = model.array("corners")
        if model is not self._on_show and corners.size:
            self._on_show = model
            self.scene.end("simplex")
            self._frame(model)
            self._outline(corners, _SIMPLEX, "simplex")
            for corner in corners[:: 1 + len(corners) // 40]:
                self.map.point(corner, _CORNER, "simplex")

    def draw_iteration(self, event: ev.Iteration) -> None:
        super().draw_iteration(event)
        self.scene.end("simplex")
        if self.previous:
            self.slices.panel.note("the move that led here", "slice")
        self._shrunk = False
        if model := self.ahead(ev.Model, 2):
            self._show(model)

    def skim(self, event: ev.Event) -> None:
        if type(event) is ev.Model and self.n == 2 and self.step < self.scene.steps.start:
            self._outline(event.array("corners"), _PAST, "end")
        elif type(event) is not ev.Verdict:
            super().skim(event)

    def _frame(self, model: ev.Model) -> None:
        """Fit the close-up to the simplex and the points that its move may try."""
        corners, centre = model.array("corners"), model.array("centroid")
        if self.map.closeup is None:
            return
        held = np.vstack([corners, centre + self.option("expansion") * (centre - corners[-1])])
        low, high = held.min(axis=0), held.max(axis=0)
        x, y = (low + high) / 2
        self.map.closeup.view(*square(x, y, max(0.62 * float((high - low).max()), 1e-13 * max(abs(x), abs(y)))))

    def _label(self, x: Vector, name: str) -> None:
        """Where there is a close-up the names go there alone, since on the map they would hide a small simplex."""
        place = self.map.xy(x)
        (self.map.closeup or self.map.panel).point(place[0], place[1], looks.NAME, "iteration", name)

    def draw_model(self, event: ev.Model) -> None:
        self._show(event)
        corners, values, centre = event.array("corners"), event.array("values"), event.array("centroid")
        if not (corners.size and values.size and centre.size):
            return
        if self.n == 2:
            self._outline(corners, _PAST, "end")
        self._label(corners[0], "best")
        self._label(corners[-1], "worst")
        if self.n > 1:
            self.map.point(centre, _CENTRE, "iteration")
            self._label(centre, "c")
        d, far, near = centre - corners[-1], self.option("expansion"), self.option("contraction")
        if self.n > 1:
            self.map.line([corners[-1], centre + far * d], styles.DIRECTION._replace(label=""), "iteration")
        for t in (-near, near, 1, far):
            self.map.point(centre + t * d, _PLACE, "iteration")
        levels = {"best": values[0], "second worst": values[-2], "worst": values[-1]}
        if self.n == 1:
            del levels["second worst"]
        note = "worst corner at −1, c at 0, r at 1"
        reflection = self.ahead(ev.Trial, 2)
        wishes = [reflection.f] if reflection else []
        self.slices.begin(centre, d, (-1.2, far + 0.2), list(levels.values()), wishes, note)
        for name, value in levels.items():
            self.slices.panel.level(value, _LEVEL, "slice", name)
        self.slices.panel.point(-1, values[-1], _CORNER, "slice")

    def draw_trial(self, event: ev.Trial) -> None:
        tried = self.trials[-1]
        corners = self.model.array("corners") if self.model else np.empty(0)
        if event.role != "step":
            self.map.point(event.x, _CORNER if event.role == "corner" else styles.SAMPLE, "iteration")
            self.map.point(event.x, styles.TRIAL._replace(label="evaluating"))
            self.map.line([tried.origin, event.x], _PROPOSED._replace(label=""), "iteration")
            if event.line != "shrink":
                self.map.focus(tried.origin, tried.length)
            elif not self._shrunk:
                self._shrunk = True
                self._note_move("shrink")
                if corners.size:
                    self._outline(
                        corners[0] + self.option("shrink") * (corners - corners[0]),
                        _PROPOSED._replace(label="shrunk"),
                        "iteration",
                    )
            return
        name = {"reflect": "r", "expand": "e"}.get(event.line, "new")
        if corners.size and event.x.size:
            self._outline(np.vstack([corners[:-1], event.x]), _PROPOSED, "trial")
            self.map.arrow(corners[-1], event.x, styles.STEP, "trial")
        self.map.point(event.x, styles.TRIAL, f"open {tried.number}")
        self._label(event.x, name)
        self.mark_in_slice(tried)
        self.slices.panel.point(self.place(tried), event.f, looks.NAME, "slice", name)

    def place(self, tried: Tried) -> float:
        return tried.event.t or 0.0

    def draw_test(self, event: ev.Test) -> None:
        if event.name != "small simplex":
            self.slices.panel.level(event.right, _TO_BEAT)

    def draw_verdict(self, event: ev.Verdict) -> None:
        tried, tone = self.tried(event), self.tone(event)
        if tried is None:
            return
        trial, style = tried.event, looks.VERDICTS[tone]
        self.scene.end(f"open {tried.number}")
        self.map.point(trial.x, style, "iteration")
        self.slices.panel.point(self.place(tried), trial.f, style._replace(label=""), "slice")
        if event.rejected:
            self.scene.end("trial")
        else:
            self._note_move(trial.line)
            if event.trial == -2 and self.model and (corners := self.model.array("corners")).size and trial.x.size:
                self._outline(np.vstack([corners[:-1], trial.x]), _PROPOSED, "trial")

    def _note_move(self, line: str) -> None:
        chart = self.choice_chart("moves", "The move made", _MOVE_NAMES)
        chart.point(self.k, _MOVES.index(line), _MOVE, "end")

    def say_iteration(self, event: ev.Iteration) -> str:
        if math.isnan(event.g_norm):
            return f"Here f = {num(event.f, 4)}. The method needs only f, at the {self.n + 1} corners of a simplex."
        best = f"The best corner has f = {num(event.f, 4)}."
        if self.previous and event.f < self.previous.f:
            best = f"There is a new best corner: f has fallen from {' to '.join(apart(self.previous.f, event.f))}."
        return f"{best} The simplex has size {num(event.g_norm)}, measured from that corner to the farthest."

    def say_model(self, event: ev.Model) -> str:
        values = event.array("values")
        ranks = ""
        if values.size:
            best, worst = apart(values[0], values[-1])
            ranks = (
                f" The best has f = {best} and the worst {worst}."
                if values[-1] < math.inf
                else " f is undefined at the worst."
            )
        return f"Rank the corners.{ranks} The worst will move along the line through c, the centre of the others."

    def say_trial(self, event: ev.Trial) -> str:
        value = f"f is {num(event.f, 4)} there." if math.isfinite(event.f) else "f is not a finite number there."
        if event.role == "probe":
            best = self.iterate.f if self.iterate else math.nan
            change = f"f is {num(abs(event.f - best))} {'lower' if event.f < best else 'higher'} there."
            found = "f is the same there." if event.f == best else change if math.isfinite(event.f) else value
            return f"Probe a short way from the best corner along axis {int(event.number('axis')) + 1}: {found}"
        return f"{_TRIALS[event.line]}: {value}"

    def say_test(self, event: ev.Test) -> str:
        if event.name in _TESTS:
            return _TESTS[event.name][not event.passed]
        new, old = {"expand": ("e", "r"), "outside": ("The new point", "r")}.get(
            event.line, ("The new point", "the worst corner")
        )
        side = "as low as" if event.left == event.right else "lower than" if event.passed else "not lower than"
        return f"{new} is {side} {old}."

    def say_verdict(self, event: ev.Verdict) -> str:
        if event.accepted:
            if event.line == "expand":
                return (
                    "r replaces the worst corner."
                    if event.trial == -2
                    else "e replaces the worst corner, and the simplex stretches."
                )
            return (
                "r replaces the worst corner, and the simplex flips over."
                if event.line == "keep"
                else "The new point replaces the worst corner, and the simplex narrows."
            )
        why = "f is not a finite number there. " if event.reason == Reason.NOT_FINITE else ""
        then = {
            "expand": "Going further did not pay, so r will do.",
            "keep": "The reflection went too far, so a shorter move comes next.",
        }
        return why + then.get(event.line, "No point tried on the line will do, so the whole simplex shrinks.")

    def say_safeguard(self, event: ev.Safeguard) -> str:
        if event.name == "small-variables":
            return (
                "The simplex is within the tolerance, but that is coarse for a variable this tiny. From now on each "
                "tiny variable is measured in units of its own size."
            )
        return "The probe found a lower point, so the simplex had collapsed too early. A new one is built there."
