"""A scene's map and charts as Plotly figures: what the player draws at the last step, over the whole run."""

import math
import re
import textwrap
from collections.abc import Iterator
from functools import cache
from html import escape
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ...problems.vectors import Matrix
from ..scene import Panel, Scene, Style, styles
from ..scene.fitting import fit
from ..scene.panel import Layer
from . import bundle

_PASSING = (styles.CURSOR, styles.MEMORY)
"""Marks that only say where the player stands."""
_SYMBOLS = {"triangle": "triangle-up", "cross": "x-thin", "plus": "cross-thin"}
_ORDER = ("cells", "field", "box", "region", "circle", "series", "line", "arrow", "point", "label")
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 73))
Mark = tuple[list[float], str]
"""Its numbers and its text."""


def figures_of(scene: Scene) -> dict[str, go.Figure]:
    last = len(scene.texts) - 1
    panels = [panel for panel in scene.panels.values() if panel.layers and panel.slot in ("main", "strip", "below")]
    return {panel.id: _Drawn(panel, last).figure for panel in panels}


@cache
def _colours() -> dict[str, str]:
    """The player's light theme, which comes first in its file."""
    found = re.findall(r'(\w+): "(#\w{6})"', (bundle.FOLDER / "theme.js").read_text(encoding="utf-8"))
    return dict(reversed(found))


def _line(style: Style) -> dict[str, Any]:
    return {"color": _colours()[style.colour], "width": style.width, "dash": style.dash or "solid"}


def _fill(style: Style) -> str:
    return "rgba({}, {}, {}, {})".format(*bytes.fromhex(_colours()[style.colour][1:]), style.fill)


class _Drawn:
    def __init__(self, panel: Panel, step: int) -> None:
        self.figure, self._step, self._named = go.Figure(), step, {""}
        self._chart = panel.whole_x
        if panel.page or not panel.views:
            panel.page, panel.views = 0, []
            fit(panel)
        self._window = max(reversed(panel.views), key=lambda view: view[0])[1]
        drawn = [(kind, style) for kind, style in panel.layers if kind in _ORDER and style not in _PASSING]
        for kind, style in sorted(drawn, key=lambda pair: (pair[1].z, _ORDER.index(pair[0]))):
            layer = panel.layers[kind, style]
            if marks := list(self._showing(layer)):
                if kind in ("cells", "field"):
                    self._grid(kind, style, marks[0][0], layer)
                elif kind == "box":
                    self._boxes(style, marks)
                else:
                    self._scatter(kind, style, marks)
        notes = [
            text for (kind, _), layer in panel.layers.items() if kind == "note" for _, text in self._showing(layer)
        ]
        self._lay_out(panel, notes[-1] if notes else "")

    def _showing(self, layer: Layer) -> Iterator[Mark]:
        for i, (start, end, numbers) in enumerate(layer.marks()):
            if start <= self._step < end:
                yield numbers, escape(layer.texts.get(i, ""), quote=False)

    def _lay_out(self, panel: Panel, note: str) -> None:
        def axis(label: str, log: bool, low: float, high: float) -> dict[str, Any]:
            scale = {"type": "log", "range": [math.log10(low), math.log10(high)]} if log else {"range": [low, high]}
            return {"title": escape(label, quote=False), "exponentformat": "power", "zeroline": False, **scale}

        x, y = axis(panel.x_label, panel.x_log, *self._window[:2]), axis(panel.y_label, panel.y_log, *self._window[2:])
        if panel.equal:
            x, y = x | {"constrain": "domain"}, y | {"scaleanchor": "x", "constrain": "domain"}
        if panel.y_names:
            y |= {"tickvals": list(range(len(panel.y_names))), "ticktext": [escape(name) for name in panel.y_names]}
        subtitle = "<br>".join(escape(line, quote=False) for line in textwrap.wrap(note, 90))
        title = {"text": escape(panel.title, quote=False), "subtitle": {"text": subtitle}}
        self.figure.update_layout(title=title, xaxis=x, yaxis=y, template="plotly_white", showlegend=panel.legend)

    def _name(self, style: Style) -> dict[str, Any]:
        new = style.label not in self._named
        self._named.add(style.label)
        return {"name": escape(style.label, quote=False), "showlegend": new, "opacity": style.alpha}

    def _scatter(self, kind: str, style: Style, marks: list[Mark]) -> None:
        if kind in ("line", "arrow") and not style.width:
            return
        shapes = [np.reshape(numbers, (-1, 2)) if kind != "circle" else _circle(*numbers) for numbers, _ in marks]
        joined = kind in ("series", "point", "label")
        points = np.concatenate(
            [part for shape in shapes for part in (shape, *[[(math.nan, math.nan)]] * (not joined))]
        )
        mode = {"series": "lines" + "+markers" * bool(style.size), "point": "markers+text", "label": "text"}
        colour = _colours()[style.colour]
        # As in the player, a pinned point beyond a chart stands on its edge. Hovering gives its true height.
        pinned = kind == "point" and style.pin and self._chart
        pinning = {"customdata": points[:, 1], "hovertemplate": "%{x}, %{customdata:.6g}", "cliponaxis": False}
        self.figure.add_scatter(
            x=points[:, 0],
            y=points[:, 1].clip(*self._window[2:]) if pinned else points[:, 1],
            **(pinning if pinned else {}),
            mode=mode.get(kind, "lines"),
            text=[text for _, text in marks] if joined and any(text for _, text in marks) else None,
            textposition="top right",
            line=_line(style),
            marker={
                "symbol": _SYMBOLS.get(style.shape, style.shape) + "-open" * style.hollow,
                "size": 2 * style.size,
                "color": colour,
                "line": {"color": colour, "width": style.width if kind == "point" else 0},
            },
            **({"fill": "toself", "fillcolor": _fill(style)} if kind in ("region", "circle") else {}),
            **self._name(style),
        )

    def _boxes(self, style: Style, marks: list[Mark]) -> None:
        """Bands and level lines. An endless side stops at the edge of the view."""
        left, right, bottom, top = self._window
        for box, text in marks:
            x0, x1, y0, y1 = max(box[0], left), min(box[1], right), max(box[2], bottom), min(box[3], top)
            if x0 <= x1 and y0 <= y1:
                flat = x0 == x1 or y0 == y1
                self.figure.add_scatter(
                    x=[x1, x0] if flat else [x1, x0, x0, x1, x1],
                    y=[y1, y0] if flat else [y1, y1, y0, y0, y1],
                    mode="lines+text",
                    text=[text],
                    textposition="bottom left",
                    textfont={"color": _colours()[style.colour]},
                    line=_line(style),
                    hoverinfo="skip",
                    **({} if flat else {"fill": "toself", "fillcolor": _fill(style)}),
                    **self._name(style),
                )

    def _grid(self, kind: str, style: Style, numbers: list[float], layer: Layer) -> None:
        """The first grid of a layer is the one for the whole map."""
        left, right, bottom, top, rows, columns, base, scale, offset = numbers[:9]
        packed = np.frombuffer(b"".join(layer.grids), "<f4", int(rows * columns), 4 * int(offset))
        with np.errstate(over="ignore"):
            z = base + scale * packed.reshape(int(rows), int(columns)).astype(float)
        if kind == "cells":
            x, y = np.linspace(left, right, int(columns) + 1), np.linspace(bottom, top, int(rows) + 1)
            series = [_colours()[name] for name in (*styles.SERIES_COLOURS, "muted", "faint")]
            categories = {"colorscale": series, "zmin": 0, "zmax": len(series) - 1, "showscale": False, "opacity": 0.6}
            self.figure.add_heatmap(x=x, y=y, z=z, **(categories if numbers[9] else {"colorscale": "Viridis"}))
            return
        place = {"x": np.linspace(left, right, int(columns)), "y": np.linspace(bottom, top, int(rows))}
        look = {"showscale": False, "hoverinfo": "skip", "line": _line(style), **place}
        if style.levels is None:
            self._contours(z, style, look)
        for level in style.levels or ():
            contours = {"type": "constraint", "operation": "=", "value": level}
            self.figure.add_contour(z=z, contours=contours, **look, **self._name(style))
        low, high = numbers[9:11]
        if style.fill and low < high:
            # Plotly shades what a constraint forbids, so the band is given as the outside of its range.
            limits = np.clip([low, high], np.nanmin(z) - 1, np.nanmax(z) + 1).tolist()
            contours = {"type": "constraint", "operation": "][", "value": limits}
            unlined = look | {"line": {"width": 0}}
            self.figure.add_contour(z=z, contours=contours, fillcolor=_fill(style), **unlined, **self._name(style))

    def _contours(self, z: Matrix, style: Style, look: dict[str, Any]) -> None:
        """Plotly spaces its levels evenly, which shows nothing of a valley. So it gets the log of the height."""
        rise = z - np.nanmin(z)
        height = np.log(rise + (float(np.nanquantile(rise, 0.01)) or 1.0))
        self.figure.add_contour(
            z=height,
            ncontours=16,
            colorscale=["#fff9e2", "#d0dcec"],
            contours={"coloring": "fill" if style.relief else "none"},
            **look,
            **self._name(style),
        )


def _circle(x: float, y: float, radius: float) -> Matrix:
    return np.column_stack([x + radius * _CIRCLE.real, y + radius * _CIRCLE.imag])
