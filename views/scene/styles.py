"""How marks look. Colours are names, which the player turns into those of the light or the dark theme."""

from functools import lru_cache
from typing import Literal, NamedTuple

Colour = Literal["ink", "muted", "faint", "good", "bad", "blue", "orange", "violet", "teal", "pink", "gold"]
Dash = Literal["", "dash", "dot", "dashdot", "longdash", "longdashdot"]
Shape = Literal["circle", "square", "diamond", "triangle", "cross", "plus", "star"]


class Style(NamedTuple):
    colour: Colour = "ink"
    label: str = ""
    """Its entry in the legend, which lists only what is on show."""
    width: float = 1.6
    dash: Dash = ""
    shape: Shape = "circle"
    size: float = 4
    """The radius of a point in pixels. On a series, of its dots."""
    hollow: bool = False
    fill: float = 0
    """The opacity inside a circle, region, box or shaded field."""
    alpha: float = 1
    z: int = 0
    """Higher is drawn later. Within one z: fields, areas, lines, then points."""
    pin: bool = False
    """A point or level line beyond a chart's edge is drawn on that edge."""
    ghost: bool = False
    """A series shows its future faintly."""
    levels: tuple[float, ...] | None = None
    """The contour levels of a field. None picks them from the values in view."""
    relief: bool = False
    """A field is shaded by height, and is the surface in 3-D."""
    name: str = ""
    """What pointing at it calls it, if it has no label."""
    key: str = ""
    """Tells apart two series or fields that look the same."""


@lru_cache(maxsize=256)
def labelled(style: Style, label: str = "") -> Style:
    """For marks that are made at every step, where `_replace` would cost more than the mark."""
    return style._replace(label=label)


SERIES_COLOURS: tuple[Colour, ...] = ("blue", "orange", "violet", "teal", "pink", "gold")

TERRAIN = Style("faint", width=1, relief=True, z=-9)
SOLUTION = Style("gold", "solution", shape="star", size=7, z=-1)
START = Style("ink", "start", shape="square", size=4.5, hollow=True, z=1)
PATH = Style("ink", "iterates", size=2.2, ghost=True)
CURRENT = Style("ink", "x now", size=5, z=3)
REGION = Style("blue", "trust region", width=2, fill=0.09, z=-2)
OLD_REGION = Style("blue", width=1.2, dash="dash", alpha=0.7, z=-2)
MODEL = Style("orange", "model", width=1.2, alpha=0.9, z=-3)
STEP = Style("blue", width=2, z=2)
DIRECTION = Style("blue", "search line", width=1.2, dash="dash")
TRIAL = Style("blue", "trial", size=5.5, width=2, hollow=True, z=4, pin=True)
SAMPLE = Style("muted", "evaluated", size=2.5)
ACCEPTED = Style("good", "accepted", size=5.5, z=5, pin=True)
REJECTED = Style("bad", "rejected", shape="cross", size=5, width=2.6, z=5, pin=True)
PAST_REJECTED = Style("bad", shape="cross", size=2.6, width=1.3, alpha=0.55, z=-1)
INNER = Style("teal", "inner point", shape="triangle", size=5.5, z=4, pin=True)
INNER_PATH = Style("teal", width=1.4, dash="dash", z=1)
FILTERED = Style("violet", "filter accepted", shape="diamond", size=6.5, z=5, pin=True)
FILTER_ENTRY = Style("violet", "in the filter", shape="diamond", size=5, hollow=True, z=1)
REFUSED = Style("violet", "refused", width=1, fill=0.16, z=-2)
VALUE = Style("ink", "f", size=2, ghost=True)
CURVE = Style("ink", "f", width=1.8)
MODEL_CURVE = Style("orange", "model", width=1.8)
REFERENCE = Style("pink", "reference R", width=1.8, size=0, pin=True)
RELAXED = Style("pink", "relaxed T", width=1.2, dash="dot", size=0, pin=True)
MEMORY = Style("pink", "memory", width=0, fill=0.1, z=-2)
THRESHOLD = Style("muted", width=1, dash="dash", z=-1)
CURSOR = Style("blue", width=1, alpha=0.6, z=-1)
