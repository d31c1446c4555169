"""Windows for charts that set none of their own."""

import math

import numpy as np

from ...problems.vectors import Matrix, Vector
from .panel import Panel


def padded(values: Vector, log: bool = False, margin: float = 0.08) -> tuple[float, float]:
    """A range that holds the finite values, with a margin."""
    with np.errstate(all="ignore"):
        scaled = np.clip(np.log10(values[values > 0]), -280, 280) if log else values[np.abs(values) < 1e300]
    scaled = scaled[np.isfinite(scaled)]
    low, high = (float(scaled.min()), float(scaled.max())) if scaled.size else (0.0, 0.0)
    return widened(low, high, margin, log)


def widened(low: float, high: float, margin: float, log: bool = False) -> tuple[float, float]:
    """With `log`, it takes the ends' logarithms."""
    pad = max(margin * (high - low), 1e-14 * abs(low)) if high > low else 0.5 * (1 if log else abs(low) or 1)
    pad = min(pad, 20) if log else pad
    return (10 ** (low - pad), 10 ** (high + pad)) if log else (low - pad, high + pad)


def fit(panel: Panel) -> None:
    """Give the panel views that hold its series, lines and points. Pinned points do not count."""
    x, y, steps = _vertices(panel).T
    left, right = padded(x, panel.x_log, 0.03)
    if not panel.page or right - left <= 1.5 * panel.page:
        panel.views.append((0, (left, right, *padded(y, panel.y_log))))
        return
    stride = panel.page / 2
    for start in np.arange(math.floor(np.nanmin(x)), np.nanmax(x), stride):
        # The cursor crosses the middle of each page, with what it remembers on the left.
        left = max(start - 0.4 * panel.page, float(np.nanmin(x)) - 1)
        inside = (x >= left) & (x <= left + panel.page)
        step = int(steps[x >= start].min())
        panel.views.append((step, (left, left + panel.page, *padded(y[inside], panel.y_log))))


def _vertices(panel: Panel) -> Matrix:
    """Rows of x, y and the step."""
    found = [np.empty((0, 3))]
    for (kind, style), layer in panel.layers.items():
        if layer.numbers and (kind in ("series", "line", "arrow") or (kind == "point" and not style.pin)):
            steps = np.repeat(layer.starts, np.diff(layer.offsets) // 2)
            found.append(np.column_stack([np.reshape(layer.numbers, (-1, 2)), steps]))
    return np.concatenate(found)
