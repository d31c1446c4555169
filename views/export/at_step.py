"""What a panel shows at one step, for the pictures that Python draws itself."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...problems.about import Window
from ...problems.vectors import Matrix, Vector
from ..scene import Panel, Scene, Style
from ..scene.fitting import fit
from ..scene.panel import Layer

_ORDER = ("cells", "field", "box", "region", "circle", "series", "line", "arrow", "point", "label", "note")
Mark = tuple[list[float], str]
"""Its numbers and its text."""


class Shown(NamedTuple):
    """The marks of one layer that show."""

    kind: str
    style: Style
    marks: list[Mark]
    layer: Layer


def window_at(panel: Panel, step: int) -> Window:
    """Before its first view, that one stands in."""
    if not panel.views:
        fit(panel)
    views = sorted(panel.views, key=lambda view: view[0])
    return next((window for since, window in reversed(views) if since <= step), views[0][1])


def shown_at(scene: Scene, panel: Panel, step: int) -> Iterator[Shown]:
    """In the order of painting."""
    shared = scene.panels[panel.source].layers if panel.source else {}
    layers = [*(item for item in shared.items() if item[0][0] != "note"), *panel.layers.items()]
    for (kind, style), layer in sorted(layers, key=lambda item: (item[0][1].z, _ORDER.index(item[0][0]))):
        marks = [
            (numbers, layer.texts.get(i, ""))
            for i, (start, end, numbers) in enumerate(layer.marks())
            if start <= step < end
        ]
        if marks:
            yield Shown(kind, style, marks, layer)


def samples_of(layer: Layer, numbers: list[float]) -> Matrix:
    """Those of one field or heat map. What is not finite is NaN."""
    grid = layer.grids[int(numbers[8])]
    return np.where(np.isfinite(grid), grid, np.nan)


def field_at(shown: Shown, x: Vector, y: Vector) -> tuple[Matrix, list[float]]:
    """A field on the grid of x and y, from the finest of the tiles that cover most of it, and that tile's numbers."""

    def fitness(tile: list[float]) -> tuple[int, float]:
        covered = np.count_nonzero((tile[0] <= x) & (x <= tile[1])) * np.count_nonzero((tile[2] <= y) & (y <= tile[3]))
        return int(covered), tile[5] / (tile[1] - tile[0])

    tile = max((numbers for numbers, _ in shown.marks), key=fitness)
    left, right, bottom, top = tile[:4]
    z = samples_of(shown.layer, tile)
    with np.errstate(all="ignore"):
        z = _along_rows(_along_rows(z, (y - bottom) / (top - bottom)).T, (x - left) / (right - left)).T
        z[np.hypot(x - (left + right) / 2, y[:, None] - (bottom + top) / 2) > tile[11]] = np.nan
    return np.where(np.isfinite(z), z, np.nan), tile


def _along_rows(z: Matrix, shares: Vector) -> Matrix:
    """The player's cubic through the four nearest rows, at shares of the way from the first to the last."""
    order, places = min(4, len(z)), np.clip(shares, 0, 1) * (len(z) - 1)
    first = np.clip(places.astype(int) - 1, 0, len(z) - order)
    total = np.zeros((len(shares), z.shape[1]))
    for a in range(order):
        weight = np.prod([(places - first - b) / (a - b) for b in range(order) if b != a], axis=0)
        total += weight[:, None] * z[first + a]
    total[np.abs(shares - 0.5) > 0.5 + 1e-9] = np.nan
    return total
