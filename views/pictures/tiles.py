"""Where to sample a function so that its contours are true in the whole map and in every close-up."""

import math
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from ...problems.about import Window
from ...problems.vectors import EPSILON, Matrix, Vector
from .plane import Plane
from .sampling import Function, Sampler, Samples

_WIDEST = 1.8
"""The tiles cover a panel up to this many times as wide as it is high."""
_MOST_SAMPLES = 160_000
Tile = tuple[Window, int]
"""A window, and the samples along each side."""
_OWN, _MOST_GROUNDS = 3, 64
_grounds: dict[Hashable, Vector] = {}
"""The values on the first tiles of a plan, which do not follow the path. The latest used come last."""


def square(x: float, y: float, half: float, stretch: float = 1.0) -> Window:
    return x - half, x + half, y - half / stretch, y + half / stretch


def plan(
    window: Window, closeups: Sequence[Window], affordable: int, creased: bool = False, stretch: float = 1.0
) -> list[Tile]:
    """The map's own tile, wider ones for zooming out, and nested ones along the close-ups.

    Cubics ripple for two samples on each side of a crease, so a creased function gets finer tiles if they can be had.
    """
    affordable = min(affordable, _MOST_SAMPLES)
    left, right, bottom, top = window
    x, y = (left + right) / 2, (bottom + top) / 2
    half = max(1.4 * (right - left), _WIDEST * stretch * (top - bottom)) / 2
    side = int(min(141, max(13, math.sqrt(affordable / 2.5))))
    tiles = [(square(x, y, half * zoom, stretch), side * 2 // parts) for zoom, parts in ((1, 2), (4, 4), (16, 5))]
    room = affordable - sum(side**2 for _, side in tiles)
    finer = ((2.2, 101), (2.2, 71), (2.2, 49)) if creased else ()
    for span, side in (*finer, (3, 33), (3, 21), (4, 13), (12, 13), (40, 13), (200, 13), (2000, 9)):
        nested = _nested(closeups, tiles[0], span, side, room // side**2)
        if nested is not None:
            return tiles + nested
    return tiles


def _nested(closeups: Sequence[Window], base: Tile, span: float, side: int, most: int) -> list[Tile] | None:
    """Tiles `span` times the size of the close-ups that they serve; None if that takes more than `most`."""
    made: list[Tile] = []
    for left, right, bottom, top in closeups:
        x, y, half = (left + right) / 2, (bottom + top) / 2, (right - left) / 2
        reach, finest = _WIDEST * half, 4 * span * half / side
        if not any(
            w[0] <= x - reach
            and x + reach <= w[1]
            and w[2] <= y - reach
            and y + reach <= w[3]
            and max(w[1] - w[0], w[3] - w[2]) / s <= finest
            for w, s in (base, *made[-6:])
        ):
            if len(made) >= most:
                return None
            made.append((square(x, y, span * half), side))
    return made


def lattice(window: Window, side: int) -> Matrix:
    """Rows of (u, v), along the bottom first."""
    steps = np.arange(side) / (side - 1)
    points = np.empty((side, side, 2))
    points[..., 0] = window[0] + steps * (window[1] - window[0])
    points[..., 1] = (window[2] + steps * (window[3] - window[2]))[:, None]
    return points.reshape(-1, 2)


def sample(sampler: Sampler, function: Function, plane: Plane, tiles: Sequence[Tile], known_as: Hashable) -> Samples:
    """The map's own tiles are sampled once for all runs that know the function by one name. None is no name."""

    def values(part: Sequence[Tile]) -> Vector:
        if not part:
            return np.empty(0)
        return sampler.at(function, plane.origin, plane.basis, np.concatenate([lattice(*tile) for tile in part]))

    own, key = tiles[:_OWN], (known_as, *tiles[:_OWN])
    ground = _grounds.pop(key, None)
    ground = values(own) if ground is None else ground
    if known_as is not None:
        _grounds[key] = ground
        for old in list(_grounds)[:-_MOST_GROUNDS]:
            _grounds.pop(old, None)
    return {
        "windows": np.array([window for window, _ in tiles]),
        "sides": np.array([float(side) for _, side in tiles]),
        "values": np.concatenate([ground, values(tiles[_OWN:])]),
    }


def unpack(samples: Samples) -> Iterator[tuple[Window, Matrix]]:
    """Each tile's window and grid. A tile of mere rounding noise is left out, and a coarser one stands in for it."""
    start = 0
    for (left, right, bottom, top), side in zip(samples.get("windows", ()), samples.get("sides", ()), strict=True):
        values = samples["values"][start : start + int(side) ** 2]
        low, high = values.min(), values.max()
        if not math.isfinite(high - low) and (finite := values[np.isfinite(values)]).size:
            low, high = finite.min(), finite.max()
        if math.isfinite(low) and (not start or high - low > 1e5 * EPSILON * max(-low, high)):
            yield (left, right, bottom, top), values.reshape(int(side), -1)
        start += values.size
