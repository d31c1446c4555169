"""The function along a line, in the panel beside the map."""

import math
from collections.abc import Sequence

import numpy as np

from ...problems.vectors import Vector
from ..scene import Scene, Style, styles
from ..scene.fitting import padded
from .sampling import Function, Sampler

_SECONDS = 1.5
_MOST_POINTS = 50_000


class Slices:
    """One slice shows at a time. Marks that belong to it go in `panel`, with `until="slice"`."""

    def __init__(self, scene: Scene, sampler: Sampler, expected: int, roomy: bool) -> None:
        self.panel = scene.panel("slice", "f along the step", "closeup" if roomy else "detail", x_label="")
        if expected:
            self.panel.note("It is drawn when a step is tried.", "slice")
        self.span = (0.0, 0.0)
        """The range of t on show."""
        self._scene, self._sampler = scene, sampler
        self._left = min(sampler.affordable(_SECONDS), _MOST_POINTS)
        self._points = min(61, max(9, self._left // max(1, expected)))

    def begin(
        self,
        origin: Vector,
        direction: Vector,
        span: tuple[float, float],
        holds: Sequence[float],
        wishes: Sequence[float] = (),
        note: str = "",
        function: Function | None = None,
        kinks: Sequence[float] = (),
        style: Style = styles.CURVE,
    ) -> None:
        """Draw `function` (f, if left out) at origin + t·direction for t in `span`, and at the `kinks` exactly.

        The view holds the curve's lowest part and the values in `holds`. It holds those in `wishes` too, unless that
        would flatten the curve.
        """
        self._scene.end("slice")
        self.span = span
        if not (math.isfinite(span[1] - span[0]) and span[0] < span[1]):
            return

        def compute() -> dict[str, Vector]:
            if self._left <= 0 or not (origin.size and direction.size):
                return {}
            self._left -= self._points
            t = np.sort(np.append(np.linspace(*span, self._points), [0.0, *kinks]))
            values = self._sampler.at(function or self._sampler.f, origin, direction[None], t[:, None])
            return {"t": t, "values": values}

        samples = self._sampler.remembered(f"slice {self._scene.clock.step}", compute)
        heights = [value for value in holds if math.isfinite(value)]
        if samples:
            self.panel.line(np.column_stack([samples["t"], samples["values"]]), style, "slice")
            finite = samples["values"][np.isfinite(samples["values"])]
            if finite.size:
                heights.append(float(finite.min()))
                wishes = [*wishes, float(finite.max())]
        self.panel.note(note if samples else "The curve was not sampled at this step.", "slice")
        if heights:
            low, high = min(heights), max(heights)
            reach = 5 * (high - low) or math.inf
            heights += [value for value in wishes if low - reach <= value <= high + reach]
        self.panel.view(*span, *padded(np.array(heights), margin=0.14))

    def hold(self, value: float) -> None:
        """Raise the view to hold this value, however high it is."""
        if self.panel.views and math.isfinite(value):
            left, right, bottom, top = self.panel.views[-1][1]
            if value > top:
                self.panel.view(left, right, *padded(np.array([bottom, value]), margin=0.12))

    def tell_apart(self, value: float, bar: float) -> None:
        """Raise the view where a value and its bar both lie above it, so that it shows which is the lower."""
        if not (self.panel.views and math.isfinite(value) and math.isfinite(bar)):
            return
        left, right, bottom, top = self.panel.views[-1][1]
        lower, upper = sorted((value, bar))
        if lower > top - 0.1 * (top - bottom):
            highest = upper if upper - bottom < 15 * (lower - bottom) else lower + (lower - bottom) / 2
            self.panel.view(left, right, *padded(np.array([bottom, highest]), margin=0.12))

    def curve(self, t: Vector, values: Vector, style: Style) -> None:
        self.panel.line(np.column_stack([t, values]), style, "slice")

    def straight(
        self, t: float, value: float, slope: float, style: Style, until: str = "slice", share: float = 0
    ) -> None:
        """A line through (t, value): across the slice, or for `share` of its width on each side."""
        left, right = self.span
        ends = (t - share * (right - left), t + share * (right - left)) if share else (max(left, t), right)
        self.panel.add("line", style, [c for at in ends for c in (at, value + slope * (at - t))], until)
