"""A panel and its marks. A mark shows from the step at which it is made until its scope ends."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...problems.about import Window
from ...problems.vectors import Matrix, Vector
from .packing import as_samples, encoded
from .styles import Style

Slot = Literal["main", "closeup", "detail", "gauge", "strip", "below"]
"""Where a panel stands. Charts stand side by side, in the "strip" on the first screen or "below" it. Of several panels
in any other slot, the one whose view was set last shows."""
FOREVER = 2**31 - 1
_PLAIN = Style()


class Clock:
    """The step being built, and the marks that wait for each scope to end. The scope "end" never does."""

    def __init__(self) -> None:
        self.step = -1
        self.waiting: dict[str, list[tuple[list[int], int]]] = defaultdict(list)

    def span(self, until: str) -> list[int]:
        """This step, and the one at which the scope ends, which is filled in when it does."""
        self.waiting[until].append((steps := [self.step, FOREVER], 1))
        return steps

    def end(self, scope: str) -> None:
        """The marks of this scope show no more, from the current step on."""
        for ends, index in self.waiting.pop(scope, ()):
            ends[index] = self.step


@dataclass
class Layer:
    """All marks of one kind and style. Mark i has the numbers from `offsets[i]` to `offsets[i + 1]`."""

    starts: list[int] = field(default_factory=list)
    ends: list[int] = field(default_factory=list)
    offsets: list[int] = field(default_factory=lambda: [0])
    numbers: list[float] = field(default_factory=list)
    texts: dict[int, str] = field(default_factory=dict)
    grids: list[Matrix] = field(default_factory=list)
    """The samples of each field or heat map. Curves have two each, their x and y, and no `numbers`."""

    @classmethod
    def of(cls, starts: NDArray[Any], ends: NDArray[Any], *numbers: Vector) -> Self:
        """Many marks at once. Each has one number from each of `numbers`."""
        offsets = list(range(0, len(starts) * len(numbers) + 1, len(numbers)))
        return cls(starts.tolist(), ends.tolist(), offsets, np.column_stack(numbers).ravel().tolist())

    def marks(self) -> Iterator[tuple[int, int, list[float]]]:
        for i, (start, end) in enumerate(zip(self.starts, self.ends, strict=True)):
            if self.grids and not self.numbers:
                yield start, end, np.column_stack(self.grids[2 * i : 2 * i + 2]).ravel().tolist()
            else:
                yield start, end, self.numbers[self.offsets[i] : self.offsets[i + 1]]

    def as_data(self, kind: str, style: Style) -> tuple[object, ...]:
        """In the order that `layerOf` in scene.js reads. A scene has some eighty layers, so names would weigh."""
        numbers, steps, samples = encoded(self.numbers), encoded(self.starts + self.ends + self.offsets, "<i4"), None
        if self.grids:
            places = np.cumsum([0, *(grid.size for grid in self.grids[:-1])])
            values = np.concatenate(self.grids, axis=None, dtype=float)
            bases, scales, samples = as_samples(values, places, from_zero=style.levels is not None)
            if not self.numbers:
                numbers = np.column_stack([bases, scales]).ravel()
            else:
                numbers.reshape(len(places), -1)[:, 6:9] = np.column_stack([bases, scales, places])
                ends = steps[len(places) : 2 * len(places)]
                ends[np.isnan(np.fmax.reduceat(samples, places))] = 0  # with no value at all it never shows
        return kind, style, steps, numbers, samples, self.texts


@dataclass
class Panel:
    """`until` is "step" (this step alone), "end", or the name of a scope that `Scene.end` will close."""

    id: str
    title: str
    clock: Clock
    slot: Slot = "below"
    x_label: str = ""
    y_label: str = ""
    x_log: bool = False
    y_log: bool = False
    equal: bool = False
    """One unit is as long on both axes, and the user can zoom and pan."""
    stretch: float = 1.0
    """With `equal`, a unit of y is this many times as long after all."""
    axes: Literal["both", "x", "scale"] = "both"
    """Ticks on both axes, on x alone, or only a scale bar."""
    whole_x: bool = False
    """Ticks on x stand at whole numbers."""
    y_names: Sequence[str] = ()
    """Names for y = 0, 1, 2 …, in place of numbers."""
    source: str = ""
    """The id of a panel whose marks this one shows too."""
    pick: str = ""
    """If set, a click is sent to the host, and this says what it does."""
    handle: Sequence[float] | None = None
    """A point that can be dragged, which counts as a click where it is dropped."""
    movable: bool = False
    """The host can centre the panel on another step."""
    legend: bool = True
    page: int = 0
    """A chart with no view of its own fits its marks: all at once, or this many units of x at a time."""
    layers: dict[tuple[str, Style], Layer] = field(default_factory=dict)
    views: list[tuple[int, Window]] = field(default_factory=list)

    def view(self, left: float, right: float, bottom: float, top: float) -> None:
        """Show this window from now on."""
        if math.isfinite(right - left) and math.isfinite(top - bottom) and left < right and bottom < top:
            self.views.append((self.clock.step, (left, right, bottom, top)))

    def point(self, x: float, y: float, style: Style, until: str = "step", text: str = "") -> None:
        self.add("point", style, (x, y), until, text)

    def label(self, x: float, y: float, text: str, style: Style = _PLAIN, until: str = "step") -> None:
        self.add("label", style, (x, y), until, text)

    def arrow(
        self, tail: Sequence[float], head: Sequence[float], style: Style, until: str = "step", text: str = ""
    ) -> None:
        self.add("arrow", style, (*tail, *head), until, text)

    def circle(self, x: float, y: float, radius: float, style: Style, until: str = "step") -> None:
        self.add("circle", style, (x, y, radius), until)

    def line(self, points: ArrayLike, style: Style, until: str = "step", text: str = "") -> None:
        """Through rows of (x, y). A NaN breaks it."""
        self.add("line", style, np.ravel(points).tolist(), until, text)

    def region(self, points: ArrayLike, style: Style, until: str = "step") -> None:
        """A polygon. Regions of one style are filled as their union."""
        self.add("region", style, np.ravel(points).tolist(), until)

    def box(self, window: Window, style: Style, until: str = "step", text: str = "") -> None:
        """Left, right, bottom, top; any may be infinite."""
        self.add("box", style, window, until, text)

    def level(self, y: float, style: Style, until: str = "step", text: str = "") -> None:
        self.box((-math.inf, math.inf, y, y), style, until, text)

    def upright(self, x: float, style: Style, until: str = "step", text: str = "") -> None:
        self.box((x, x, -math.inf, math.inf), style, until, text)

    def series(self, x: float, y: float, style: Style) -> None:
        """Extend the line of this style, which grows as the steps go by."""
        self.add("series", style, (x, y), "end")

    def whole_series(self, steps: Vector, x: Vector, y: Vector, style: Style) -> None:
        """As `series` at each of the steps."""
        self.layers["series", style] = Layer.of(steps, np.full(len(steps), FOREVER), x, y)

    def note(self, text: str, until: str = "step") -> None:
        """A line of text under the title. The latest one shows."""
        self.add("note", _PLAIN, (), until, text)

    def grid(
        self,
        window: Window,
        values: Matrix,
        style: Style,
        until: str = "step",
        shade: tuple[float, float] = (math.nan, math.nan),
        clip: float = math.nan,
    ) -> None:
        """A field, from samples whose first row is at the bottom. The player interpolates them by cubics, so 3 by 3
        hold a quadratic exactly. Of the fields of one style that show, it draws the finest that covers the view.

        Values within `shade` are filled. `clip` is the radius of a circle about the middle, outside which it is cut.
        """
        self._grid("field", window, values, style, until, (*shade, clip))

    def cells(self, window: Window, values: Matrix, categories: bool = False, until: str = "end") -> None:
        """A heat map whose first row is at the bottom. `categories` colours 0, 1, 2 … as the series colours."""
        self._grid("cells", window, values, Style(z=-9), until, (float(categories),))

    def _grid(
        self, kind: str, window: Window, values: Matrix, style: Style, until: str, extra: tuple[float, ...]
    ) -> None:
        """Packing puts the samples' base, scale and place after the shape. Until then the place is in `grids`."""
        grids = self.layer(kind, style).grids
        self.add(kind, style, (*window, *values.shape, 0, 1, len(grids), *extra), until)
        grids.append(values)

    def curve(self, x: Vector, y: Vector, style: Style, start: int, end: int) -> None:
        """A line through samples, for a view that holds its lowest part. It travels in fewer digits than `line`."""
        layer = self.layer("line", style)
        layer.starts.append(start)
        layer.ends.append(end)
        layer.offsets.append(layer.offsets[-1] + 2 * len(x))
        if layer.numbers:  # other lines have this style too
            layer.numbers += np.column_stack([x, y]).ravel().tolist()
        else:
            layer.grids += x, y

    def outline(self, xy: Matrix, style: Style, until: str = "step") -> None:
        """A region, from a row of x and one of y, that travels as `curve` does. Its style must serve no `region`."""
        layer = self.layer("region", style)
        self.add("region", style, (), until)
        layer.offsets[-1] = layer.offsets[-2] + xy.size
        layer.grids += xy[0], xy[1]

    def layer(self, kind: str, style: Style) -> Layer:
        return self.layers.get((kind, style)) or self.layers.setdefault((kind, style), Layer())

    def add(self, kind: str, style: Style, numbers: Sequence[float], until: str, text: str = "") -> None:
        layer, clock = self.layers.get((kind, style)) or self.layer(kind, style), self.clock
        ends = layer.ends
        if text:
            layer.texts[len(ends)] = text
        if until not in ("step", "end"):
            clock.waiting[until].append((ends, len(ends)))
        ends.append(clock.step + 1 if until == "step" else FOREVER)
        layer.starts.append(clock.step)
        layer.numbers.extend(numbers)
        layer.offsets.append(len(layer.numbers))

    def as_data(self) -> dict[str, Any]:
        layers = [layer.as_data(kind, style) for (kind, style), layer in self.layers.items() if layer.starts]
        plain = {name: value for name, value in vars(self).items() if name not in ("clock", "layers", "views", "page")}
        views = sorted(self.views, key=lambda view: view[0])
        return plain | {"layers": layers, "views": encoded([(step, *window) for step, window in views])}
