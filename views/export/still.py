"""A small picture of a scene's map at its last step, for a saved notebook, where no script can draw."""

from base64 import b64encode
from html import escape
from io import BytesIO

import numpy as np
from PIL import Image, ImageDraw

from ...problems.about import Window
from ...problems.vectors import Matrix
from ..numbers import apart
from ..scene import Scene
from .at_step import Shown, field_at, shown_at, window_at
from .bundle import colours

_WIDTH, _HEIGHT, _FINE = 420, 320, 2
"""It is drawn with `_FINE` pixels to one of the page's."""
_LOW, _HIGH = np.array([255, 249, 226]), np.array([208, 220, 236])
_BANDS = 14


def still_html(scene: Scene) -> str:
    """An image with its caption."""
    panel, last = next(panel for panel in scene.panels.values() if panel.slot == "main"), len(scene.texts) - 1
    left, right, bottom, top = window_at(panel, last)
    if panel.equal:
        x, y, height = (left + right) / 2, (bottom + top) / 2, _HEIGHT / panel.stretch
        unit = max((right - left) / _WIDTH, (top - bottom) / height) / 2
        left, right, bottom, top = x - unit * _WIDTH, x + unit * _WIDTH, y - unit * height, y + unit * height
    image = Image.new("RGB", (_FINE * _WIDTH, _FINE * _HEIGHT), "white")
    for shown in shown_at(scene, panel, last):
        if shown.kind == "field":
            image = _with_field(image, shown, (left, right, bottom, top))
        elif shown.kind in ("series", "line", "point"):
            _draw(image, shown, (left, right, bottom, top))
    image.quantize(64).save(file := BytesIO(), "PNG")
    across, up = (" to ".join(apart(*ends)) for ends in ((left, right), (bottom, top)))
    caption = escape(
        f"The path starts at the hollow square. Across: {panel.x_label or 'x'} from {across}. "
        f"Up: {panel.y_label or 'f'} from {up}."
    )
    source = f"data:image/png;base64,{b64encode(file.getvalue()).decode()}"
    return f'<p><img alt="The map, with the path taken" width="{_WIDTH}" src="{source}"><br>{caption}</p>'


def _with_field(image: Image.Image, shown: Shown, window: Window) -> Image.Image:
    """The terrain in bands, and a field with levels of its own, such as a constraint, as lines and shade."""
    style, pixels = shown.style, np.array(image, dtype=float)
    z, tile = field_at(shown, np.linspace(*window[:2], image.width), np.linspace(window[3], window[2], image.height))
    known = np.isfinite(z)
    if not known.any() or not (style.relief or style.levels):
        return image
    levels = np.sort(style.levels or np.quantile(z[known], (np.arange(1, _BANDS) / _BANDS) ** 1.6))
    band, ink = np.searchsorted(levels, z), np.array([*bytes.fromhex(colours()[style.colour][1:])])
    if style.relief:
        pixels[known] = _LOW + (_HIGH - _LOW) * band[known, None] / _BANDS
    shaded = (tile[9] <= z) & (z <= tile[10])
    pixels[shaded] += style.fill * (ink - pixels[shaded])
    edges = (band[1:, 1:] != band[:-1, 1:]) | (band[1:, 1:] != band[1:, :-1])
    pixels[1:, 1:][edges & known[1:, 1:] & (style.width > 0)] = ink
    return Image.fromarray(pixels.astype(np.uint8))


def _draw(image: Image.Image, shown: Shown, window: Window) -> None:
    pen, style, colour = ImageDraw.Draw(image), shown.style, colours()[shown.style.colour]
    parts = [np.reshape(numbers, (-1, 2)) for numbers, _ in shown.marks]
    for part in parts if shown.kind == "line" else [np.concatenate(parts)]:
        places = _placed(part, window, image)
        if shown.kind != "point" and style.width:
            for piece in np.split(places, np.flatnonzero(np.isnan(places).any(axis=1))):
                pen.line(piece[~np.isnan(piece).any(axis=1)].ravel().tolist(), colour, round(_FINE * style.width))
        radius, hollow = _FINE * style.size * (shown.kind != "line"), style.hollow or style.shape in ("cross", "plus")
        for x, y in places[~np.isnan(places).any(axis=1)][-400:].tolist() if radius else ():
            marker = pen.rectangle if style.shape == "square" else pen.ellipse
            marker((x - radius, y - radius, x + radius, y + radius), None if hollow else colour, colour, _FINE)


def _placed(points: Matrix, window: Window, image: Image.Image) -> Matrix:
    """In pixels. A point that is very far off is drawn nearer, in the same direction."""
    left, right, bottom, top = window
    with np.errstate(all="ignore"):
        places = (points - (left, top)) / (right - left, bottom - top) * image.size
        return np.asarray(places / np.maximum(1, np.abs(places).max(axis=1, keepdims=True) / 3e4))
