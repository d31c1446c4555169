"""A scene's panels as Plotly figures: at one step as the player has them, or the map and charts of the whole run."""

import math
import textwrap
from html import escape
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ...problems.vectors import Matrix
from ..scene import Panel, Scene, Style, checked_step, styles
from .at_step import Mark, Shown, field_at, samples_of, shown_at, window_at
from .bundle import colours

_PASSING = (styles.CURSOR, styles.MEMORY)
"""Marks that only say where the player stands."""
_SYMBOLS = {"triangle": "triangle-up", "cross": "x-thin", "plus": "cross-thin"}
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 73))
_SIDE = 201
"""The samples along each side of a field."""


def figures_of(scene: Scene, step: int | None = None) -> dict[str, go.Figure]:
    """With a step, every panel that shows something there. It changes the scene."""
    panels = [panel for panel in scene.panels.values() if panel.layers or panel.source]
    if step is None:
        panels = [panel for panel in panels if panel.slot in ("main", "strip", "below")]
        for panel in panels:
            panel.page, panel.views = 0, [] if panel.page else panel.views
        return {panel.id: _Drawn(scene, panel, len(scene.texts) - 1, _PASSING).figure for panel in panels}
    at = checked_step(step, len(scene.texts))
    return {panel.id: _Drawn(scene, panel, at).figure for panel in panels if any(shown_at(scene, panel, at))}


def _line(style: Style) -> dict[str, Any]:
    return {"color": colours()[style.colour], "width": style.width, "dash": style.dash or "solid"}


def _fill(style: Style) -> str:
    return "rgba({}, {}, {}, {})".format(*bytes.fromhex(colours()[style.colour][1:]), style.fill)


class _Drawn:
    def __init__(self, scene: Scene, panel: Panel, step: int, left_out: tuple[Style, ...] = ()) -> None:
        self.figure, self._named = go.Figure(), {""}
        self._chart, self._window = not panel.equal and panel.slot != "main", window_at(panel, step)
        note = ""
        for shown in shown_at(scene, panel, step):
            kind, style = shown.kind, shown.style
            marks = [(numbers, escape(text, quote=False)) for numbers, text in shown.marks]
            if kind == "note":
                note = shown.marks[-1][1]
            elif kind == "cells":
                self._cells(shown)
            elif kind == "field":
                self._field(shown)
            elif style not in left_out:
                self._boxes(style, marks) if kind == "box" else self._scatter(kind, style, marks)
        self._lay_out(panel, note)

    def _lay_out(self, panel: Panel, note: str) -> None:
        def axis(label: str, log: bool, low: float, high: float) -> dict[str, Any]:
            scale = {"type": "log", "range": [math.log10(low), math.log10(high)]} if log else {"range": [low, high]}
            return {"title": escape(label, quote=False), "exponentformat": "power", "zeroline": False, **scale}

        x, y = axis(panel.x_label, panel.x_log, *self._window[:2]), axis(panel.y_label, panel.y_log, *self._window[2:])
        if panel.equal:
            x, y = (
                x | {"constrain": "domain"},
                y | {"scaleanchor": "x", "scaleratio": panel.stretch, "constrain": "domain"},
            )
        y["visible"] = panel.axes != "x"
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
        if kind == "region":  # one may reach further than a browser can draw
            left, right, bottom, top = self._window
            far = np.array([right - left, top - bottom]) * 1e3
            shapes = [shape.clip(np.subtract((left, bottom), far), np.add((right, top), far)) for shape in shapes]
        joined = kind in ("series", "point", "label")
        points = np.concatenate(
            [part for shape in shapes for part in (shape, *[[(math.nan, math.nan)]] * (not joined))]
        )
        mode = {
            "arrow": "lines+markers",
            "series": "lines" + "+markers" * bool(style.size),
            "point": "markers+text",
            "label": "text",
        }
        colour = colours()[style.colour]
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
            }
            | ({"symbol": "arrow", "angleref": "previous", "size": [0, 12, 0] * len(marks)} if kind == "arrow" else {}),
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
                    textfont={"color": colours()[style.colour]},
                    line=_line(style),
                    hoverinfo="skip",
                    **({} if flat else {"fill": "toself", "fillcolor": _fill(style)}),
                    **self._name(style),
                )

    def _cells(self, shown: Shown) -> None:
        numbers = shown.marks[-1][0]
        z = samples_of(shown.layer, numbers)
        x, y = np.linspace(numbers[0], numbers[1], z.shape[1] + 1), np.linspace(numbers[2], numbers[3], len(z) + 1)
        series = [colours()[name] for name in (*styles.SERIES_COLOURS, "muted", "faint")]
        categories = {"colorscale": series, "zmin": 0, "zmax": len(series) - 1, "showscale": False, "opacity": 0.6}
        self.figure.add_heatmap(x=x, y=y, z=z, **(categories if numbers[9] else {"colorscale": "Viridis"}))

    def _field(self, shown: Shown) -> None:
        style, x, y = shown.style, np.linspace(*self._window[:2], _SIDE), np.linspace(*self._window[2:], _SIDE)
        z, numbers = field_at(shown, x, y)
        if np.isnan(z).all():
            return
        look = {"showscale": False, "hoverinfo": "skip", "line": _line(style), "x": x, "y": y}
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
            z=height.astype(np.float32),
            ncontours=16 if style.relief else 7,
            colorscale=["#fff9e2", "#d0dcec"],
            contours={"coloring": "fill" if style.relief else "none"},
            **look,
            **self._name(style),
        )


def _circle(x: float, y: float, radius: float) -> Matrix:
    return np.column_stack([x + radius * _CIRCLE.real, y + radius * _CIRCLE.imag])
