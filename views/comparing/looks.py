"""Each run has a colour, a shape and a dash of its own, the same in every picture."""

from ..scene.scene import Row
from ..scene.styles import SERIES_COLOURS, Dash, Shape, Style

_SHAPES: dict[Shape, str] = {"circle": "●", "square": "■", "diamond": "◆", "triangle": "▲", "cross": "✖", "plus": "✚"}
_DASHES: tuple[Dash, ...] = ("", "dash", "dot", "dashdot", "longdash", "longdashdot")


def line_of(i: int, width: float = 1.8) -> Style:
    """An earlier run lies under a later one."""
    return Style(SERIES_COLOURS[i], width=width, dash=_DASHES[i], shape=list(_SHAPES)[i], size=2.1, ghost=True, z=i)


def head_of(i: int, size: float = 5) -> Style:
    return Style(SERIES_COLOURS[i], shape=list(_SHAPES)[i], size=size, width=2.4, z=10 + i, pin=True)


def row_of(i: int, name: str) -> Row:
    return Row(f"{list(_SHAPES.values())[i]} {name}", SERIES_COLOURS[i], {})
