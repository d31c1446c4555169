"""The function along a line, in the panel beside the map. The curves are sampled many at a time, and framed last."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...problems.vectors import Vector
from ..numbers import num
from ..scene import Scene, Style, styles
from ..scene.fitting import widened
from .sampling import CHUNK, Function, Sampler

_SECONDS = 1.5
_MOST_POINTS = 50_000


@dataclass(slots=True)
class _Slice:
    steps: list[int]
    span: tuple[float, float]
    holds: Sequence[float]
    wishes: Sequence[float]
    style: Style
    bar: tuple[float, Style, str] | None = None
    contests: list[tuple[int, float, float]] = field(default_factory=list)
    """Steps at which a value must be told from its bar."""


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
        self._shares = np.linspace(0, 1, min(61, max(9, self._left // max(1, expected))))
        self._all: list[_Slice] = []
        self._parabolas: list[tuple[Style, list[int], tuple[float, ...]]] = []
        self._unsampled: list[tuple[_Slice, Vector, Vector]] = []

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
        clock = self._scene.clock
        clock.end("slice")
        self.span = span
        if not (math.isfinite(span[1] - span[0]) and span[0] < span[1]):
            return
        self._all.append(new := _Slice(clock.span("slice"), span, holds, wishes, style))
        self.panel.layer("line", style)  # it comes first in the legend
        sampled = f"slice {clock.step}" in self._sampler.kept
        if not sampled and self._left > 0 and origin.size and direction.size:
            sampled, self._left = True, self._left - self._shares.size
            if function or kinks:
                self._sample([(new, origin, direction)], function or self._sampler.f, kinks)
            else:
                self._unsampled.append((new, origin, direction))
                if len(self._unsampled) * self._shares.size * origin.size > CHUNK:
                    self._catch_up()
        self.panel.note(note if sampled else "The curve was not sampled at this step.", "slice")

    def wish(self, value: float) -> None:
        """One more of the slice's `wishes`."""
        if self._all:
            self._all[-1].wishes = *self._all[-1].wishes, value

    def bar_above(self, level: float, style: Style, words: str = "") -> None:
        """If the slice's view turns out too low to hold this level, pin it to the top with its value."""
        if self._all:
            self._all[-1].bar = level, style, words

    def hold(self, value: float) -> None:
        """Raise the view to hold this value, however high it is."""
        self.tell_apart(value, value)

    def tell_apart(self, value: float, bar: float) -> None:
        """Raise the view where a value and its bar both lie above it, so that it shows which is the lower."""
        if self._all and math.isfinite(value) and math.isfinite(bar):
            self._all[-1].contests.append((self._scene.clock.step, value, bar))

    def curve(self, t: Vector, values: Vector, style: Style) -> None:
        self.panel.line(np.column_stack([t, values]), style, "slice")

    def parabola(self, value: float, slope: float, bend: float, style: Style, until: str = "slice") -> None:
        """value + slope·t + bend·t²/2, across the slice."""
        self._parabolas.append((style, self._scene.clock.span(until), (*self.span, value, slope, bend)))
        self.panel.layer("line", style)

    def straight(
        self, t: float, value: float, slope: float, style: Style, until: str = "slice", share: float = 0
    ) -> None:
        """A line through (t, value): across the slice, or for `share` of its width on each side."""
        left, right = self.span
        a, b = (t - share * (right - left), t + share * (right - left)) if share else (max(left, t), right)
        self.panel.add("line", style, (a, value + slope * (a - t), b, value + slope * (b - t)), until)

    def finish(self) -> None:
        """Draw the curves and set the views."""
        self._catch_up()
        kept, clock, last = self._sampler.kept, self._scene.clock, self._scene.clock.step
        curves = {step: kept[key] for step in (each.steps[0] for each in self._all) if kept.get(key := f"slice {step}")}
        ranges = dict(zip(curves, _ranges([each["values"] for each in curves.values()]), strict=True))
        for each in self._all:
            if curve := curves.get(each.steps[0]):
                self.panel.curve(curve["t"], curve["values"], each.style, *each.steps)
            self._frame(each, *ranges.get(each.steps[0], (math.nan, math.nan)))
        clock.step = last
        left, right, value, slope, bend = np.reshape([each[2] for each in self._parabolas], (-1, 5)).T[..., None]
        t = left + (right - left) * np.linspace(0, 1, 17)
        for (style, steps, _), x, y in zip(self._parabolas, t, value + t * (slope + t * bend / 2), strict=True):
            self.panel.curve(x, y, style, *steps)

    def _catch_up(self) -> None:
        if self._unsampled:
            self._sample(self._unsampled, self._sampler.f, ())
        self._unsampled = []

    def _sample(self, lines: list[tuple[_Slice, Vector, Vector]], function: Function, kinks: Sequence[float]) -> None:
        slices, origins, directions = zip(*lines, strict=True)
        left, right = np.array([each.span for each in slices]).T[..., None]
        t = np.hstack([left + (right - left) * self._shares, np.tile([0.0, *kinks], (len(lines), 1))])
        t.sort()
        if len(lines) == 1:  # perhaps with very many variables
            values = self._sampler.at(function, origins[0], directions[0][None], t.T)
        else:
            points = np.array(origins)[:, None] + t[..., None] * np.array(directions)[:, None]
            values = function(points.reshape(t.size, -1))
        for each, places, heights in zip(slices, t, values.reshape(t.shape), strict=True):
            self._sampler.kept[f"slice {each.steps[0]}"] = {"t": places, "values": heights}

    def _frame(self, each: _Slice, lowest: float, highest: float) -> None:
        clock, panel = self._scene.clock, self.panel
        heights = [value for value in (*each.holds, lowest) if abs(value) < 1e300] or [0.0]
        low, high = min(heights), max(heights)
        reach = min(5 * (high - low) or math.inf, 1e300)
        heights += [value for value in (*each.wishes, highest) if low - reach <= value <= high + reach]
        bottom, top = widened(min(heights), max(heights), 0.14)
        clock.step = each.steps[0]
        panel.view(*each.span, bottom, top)
        if each.bar and each.bar[0] > top:
            level, style, words = each.bar
            panel.level(level, style, "pinned bar", words + num(level))
            clock.step = each.steps[1]
            clock.end("pinned bar")
        for clock.step, value, bar in each.contests:
            lower, upper = (value, bar) if value < bar else (bar, value)
            if lower > top - 0.1 * (top - bottom):
                reached = upper if upper - bottom < 15 * (lower - bottom) else lower + (lower - bottom) / 2
                bottom, top = widened(bottom, reached, 0.12)
                panel.view(*each.span, bottom, top)


def _ranges(curves: list[Vector]) -> list[list[float]]:
    """The least and the greatest finite value of each."""
    if not curves:
        return []
    values, starts = np.concatenate(curves), np.cumsum([0, *map(len, curves[:-1])])
    values[np.isinf(values)] = math.nan
    ranges: list[list[float]] = np.array(
        [np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]
    ).T.tolist()
    return ranges
