"""Newton-Raphson and Broyden: the tangent or secant, or the straight lines that stand in for the zero curves."""

import math

import numpy as np

from ...problems.vectors import Matrix, Vector, norm
from ...solvers import events as ev
from ...solvers.parts.squares import linear_step
from ..numbers import indexed, num
from ..pictures.map import RootMap
from ..scene import Style, styles
from ..story import looks
from .equations import ZEROS, RootsStory
from .textbook.descent import DescentStory

_ROOT = looks.BOTTOM._replace(label="model's root", colour="blue")
_DROP = Style("blue", width=1.2, dash="dot")
_LINES = [
    Style(zero.colour, f"model of {indexed('F', j)} = 0", width=1.6, dash="dash", z=-2)
    for j, zero in enumerate(ZEROS, 1)
]


class LinearStory(RootsStory, DescentStory):
    curve_map = RootMap
    _singular = False

    @property
    def line_name(self) -> str:
        return "tangent"

    def read(self, event: ev.Event) -> None:
        super().read(event)
        if type(event) is ev.Safeguard or (type(event) is ev.Model and event.kind == "linear"):
            self._singular = type(event) is ev.Safeguard and event.name == "singular"

    def draw_model(self, event: ev.Model) -> None:
        if event.kind == "line":
            super().draw_model(event)
            return
        self.scene.end("linear")
        self.expire("linear")
        there = self.ahead(ev.Iteration, 2) if event.line == "update" else self.iterate
        J, x = event.array("jacobian"), event.centre
        if self.n > 2 or there is None or there.g is None or not np.isfinite(J).all():
            return
        d, singular = linear_step(there.g, J)
        if self.n == 1:
            self._draw_tangent(float(x[0]), float(there.g[0]), float(J[0, 0]))
            return
        self._draw_lines(x, there.g, J, norm(d))
        if not singular:
            self.map.point(x + d, _ROOT, "linear")
        self.map.focus(x, norm(d))

    def _draw_tangent(self, x: float, F: float, slope: float) -> None:
        panel, (left, right, _, _) = self.map.panel, self.map.window
        ends = [(at, F + slope * (at - x)) for at in (min(left, x), max(right, x))]
        panel.line(ends, styles.MODEL_CURVE._replace(label=self.line_name), "linear")
        if slope:
            root = x - F / slope
            panel.point(root, 0, _ROOT, "linear")
            panel.line([(root, 0), self.map.xy(np.array([root]))], _DROP, "linear")

    def _draw_lines(self, x: Vector, F: Vector, J: Matrix, reach: float) -> None:
        """Where each row of F + Jd is zero."""
        reach = 3 * max(reach, 1e-13 * norm(x))
        for value, row, style in zip(F, J, _LINES, strict=True):
            if 0 < (size := norm(row)) < math.inf:
                nearest, along = x - value / size * row / size, np.array([-row[1], row[0]]) / size
                self.map.line([nearest - reach * along, nearest + reach * along], style, "linear")

    def say_direction(self, line: ev.Model) -> str:
        if self._singular:
            return "d brings the model as near to zero as it can come."
        place = {1: f"where the {self.line_name} meets zero", 2: "where the two lines cross"}
        return f"d leads to {place.get(self.n, 'the root of the linear model')}."

    def say_model(self, event: ev.Model) -> str:
        if event.kind == "line":
            return super().say_model(event)
        if self.n == 1:
            slope = float(event.array("jacobian")[0, 0])
            return f"F is replaced by its {self.line_name} at x, whose slope is {num(slope, 4)}."
        lines = " The curve on which it holds becomes a straight line, drawn dashed." * (self.n == 2)
        return f"Each equation is replaced by a linear model, {self.slopes}.{lines}"

    @property
    def slopes(self) -> str:
        return "whose slopes are a row of the Jacobian at x"

    def say_safeguard(self, event: ev.Safeguard) -> str:
        if event.name == "singular":
            return "The matrix is singular, so the model has no single root. The least-squares step is taken instead."
        if event.name == "stale":
            return "B has stopped being of use, so the Jacobian will be taken afresh."
        return "The search found no step along d, so B has gone stale. The Jacobian is taken afresh."


class BroydenStory(LinearStory):
    _learnt = False
    """Whether B has been corrected since it was the Jacobian."""

    def read(self, event: ev.Event) -> None:
        super().read(event)
        if type(event) is ev.Model and event.line == "update":
            self._learnt = True
        elif type(event) is ev.Safeguard and event.name != "singular":
            self._learnt = False

    @property
    def line_name(self) -> str:
        return "secant" if self._learnt else "tangent"

    @property
    def slopes(self) -> str:
        return "whose slopes are a row of B" + (", learnt from the steps" if self._learnt else ", the Jacobian at x")

    def say_model(self, event: ev.Model) -> str:
        if event.line == "update":
            if self.n == 1:
                return "B becomes the slope of the secant through the last two points. No derivative is taken."
            return (
                "The step s changed F by y. B gets the smallest correction that makes Bs = y. No derivative is taken."
            )
        if event.kind == "line" and self._learnt and self.rule in ("backtracking", "fixed"):
            how = "The step length t is fixed." if self.rule == "fixed" else "A line search picks the step length t."
            return f"{self.say_direction(event)} {how} If B is right, the slope is {num(event.number('slope'))}."
        return super().say_model(event)
