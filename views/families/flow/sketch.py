"""How a step is built, drawn around the point where it starts."""

import math

import numpy as np

from ....problems.vectors import Matrix, Vector, norm
from ...pictures import tiles
from ...pictures.map import Map
from ...pictures.sampling import Function
from ...scene import Style, styles

DOWNHILL = Style("muted", width=1.4, z=1)
_CONTOURS = styles.MODEL._replace(width=1, alpha=0.6)


class Sketch:
    """Its methods take steps from the centre. With one or two variables it draws on the map.

    With more, the map's plane would hide how a step turns away from -g, so it has a panel of its own on the plane of
    -g and the step. Steps may then be given in any orthonormal coordinates. Marks last until the next sketch.
    """

    def __init__(self, map: Map) -> None:
        self._map, self._scene, self.apart = map, map.scene, map.n > 2
        self._panel = map.panel
        if self.apart:
            self._panel = map.scene.panel("sketch", "Plane of −g and the step", "detail", equal=True, axes="scale")
        self._centre, self._basis, self._shown = np.empty(0), np.empty((2, 0)), False

    def begin(self, centre: Vector, g: Vector, step: Vector, reach: float) -> bool:
        """Show everything within `reach` of the centre. False if there is nothing to draw, as after thinning."""
        self.end()
        self._centre, self._shown = centre, bool(g.size and step.size and 0 < reach < 1e150 and norm(g) > 0)
        if not self._shown:
            if self.apart:
                self._panel.note("nothing to draw at this step", "sketch")
        elif self.apart:
            self._basis = _plane(g, step)
            self._panel.view(*tiles.square(0, 0, 1.15 * reach))
            self._panel.point(0, 0, styles.CURRENT, "sketch")
        else:
            self._map.focus(centre, reach, least=0.27)
        return self._shown

    def end(self) -> None:
        self._scene.end("sketch")
        self._shown = False

    def _xy(self, step: Vector) -> list[float]:
        if not self.apart:
            return list(self._map.xy(self._centre + step))
        return (self._basis @ step).tolist() if step.size == self._basis.shape[1] else [math.nan, math.nan]

    def point(self, step: Vector, style: Style, text: str = "", until: str = "sketch") -> None:
        """A point with a name would crowd the whole map, so only the close-up has it."""
        if self._shown:
            panel = self._map.closeup if text and self._map.closeup else self._panel
            panel.add("point", style, self._xy(step), until, text)

    def pointer(self, head: Vector, style: Style, name: str) -> None:
        """An arrow with its name at the tip."""
        self.arrow(head, style)
        if self._map.n > 1:
            self.point(head, style._replace(size=0, label=""), name)

    def arrow(
        self, head: Vector, style: Style, text: str = "", until: str = "sketch", tail: Vector | None = None
    ) -> None:
        if self._shown and self._map.n > 1:
            self._panel.arrow(self._xy(0 * head if tail is None else tail), self._xy(head), style, until, text)

    def line(self, steps: Matrix, style: Style, until: str = "sketch") -> None:
        if self._shown and self._map.n > 1:
            self._panel.line(steps @ self._basis.T if self.apart else self._centre + steps, style, until)

    def region(self, steps: Matrix, style: Style, until: str = "sketch") -> None:
        if self._shown and self._map.n > 1:
            self._panel.region(steps @ self._basis.T if self.apart else self._centre + steps, style, until)

    def circle(self, radius: float, style: Style, until: str) -> None:
        if self._shown and self.apart:
            self._panel.circle(0, 0, radius, style, until)
        self._map.circle(self._centre, radius, style, until)

    def model(self, function: Function, radius: float) -> None:
        """Contours of a quadratic, whose `function` takes rows of steps."""
        if self._shown and self.apart:
            window = tiles.square(0, 0, radius)
            values = function(tiles.lattice(window, 3) @ self._basis).reshape(3, 3)
            self._panel.grid(window, values, _CONTOURS, "sketch", clip=radius)
        elif self._shown:
            if self._map.n == 1:  # there is no close-up, so the parabola must be wide enough for the whole map
                radius = max(radius, (self._map.window[1] - self._map.window[0]) / 5)
            self._map.model(function, self._centre, radius, _CONTOURS, "sketch")

    def across(self, g: Vector) -> Vector:
        """The unit step at a right angle to g in the plane on show."""
        return np.asarray(self._basis[1] if self.apart else np.array([-g[1], g[0]]) / norm(g))

    def downhill(self, g: Vector, length: float) -> None:
        self.pointer(-length / norm(g) * g, DOWNHILL, "−g")


def _plane(g: Vector, step: Vector) -> Matrix:
    """Orthonormal rows: -g, and the part of the step across it. Any other direction serves if the step has none."""
    first = -g / norm(g)
    across = step - (step @ first) * first
    if not norm(across) > 1e-9 * norm(step):
        across = np.eye(1, g.size, int(np.argmin(np.abs(first))))[0]
        across = across - (across @ first) * first
    return np.array([first, across / norm(across)])
