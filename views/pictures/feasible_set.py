"""The constraints on the map: their curves with their names, and the set in which the inequalities hold."""

import math

import numpy as np

from ...problems.vectors import Matrix, Vector
from ..numbers import indexed
from ..scene import Style
from . import tiles
from .map import Map
from .sampling import Function

_CURVE = Style("violet", "constraint", width=2, levels=(0.0,), z=-4)
_ALLOWED = Style("good", "feasible", width=0, fill=0.2, levels=(), z=-6)
_NAME = Style("violet", size=0, z=1)
_MOST_CURVES = 10
SMOOTH = 0.04
"""A constraint has no creases, so it needs only this share of the samples that f gets."""


class FeasibleSet:
    def __init__(self, map: Map, last: Vector, equalities: int) -> None:
        """With many constraints, those nearest to 0 in their `last` values are the ones that shape the answer."""
        self._map, self._sampler, self.count, self.equalities = map, map.sampler, last.size, equalities
        self.shown: list[int] = sorted(np.argsort(np.abs(last))[:_MOST_CURVES].tolist())

    @property
    def hidden(self) -> str:
        """A sentence to follow another, if some curves are left out."""
        return f" Only {len(self.shown)} of the {self.count} constraints are drawn." * (self.count > len(self.shown))

    def draw(self, empty: bool) -> None:
        for i in self.shown:
            self._map.terrain(f"c {i}", self.constraint(i), _CURVE._replace(key=str(i)), share=SMOOTH)
        if empty:  # there is no feasible set to show, so show the sides that fail to meet
            for i in (i for i in self.shown if i >= self.equalities):
                style = _ALLOWED._replace(label="allowed side", key=str(i), fill=0.16)
                self._map.terrain(f"c {i}", self.constraint(i), style, shade=(0, math.inf), share=SMOOTH)
        elif self.count > self.equalities:
            style = _ALLOWED._replace(label="inequalities hold") if self.equalities else _ALLOWED
            creased = self.count > self.equalities + 1
            self._map.terrain("room", self._room, style, shade=(0, math.inf), share=0.5, creased=creased)
        if self.shown:
            names = self._sampler.remembered(f"names {self._map.plane.key}", self._place_names)
            for i, x in zip(names.get("constraints", ()), names.get("places", ()), strict=True):
                self._map.point(x, _NAME, "end", indexed("c", int(i) + 1))

    def constraint(self, i: int) -> Function:
        return lambda rows: self._sampler.constraints(rows)[:, i]

    def _room(self, rows: Matrix) -> Vector:
        return np.asarray(self._sampler.constraints(rows)[:, self.equalities :].min(axis=1))

    def _place_names(self) -> dict[str, Matrix]:
        """A point on each curve that crosses the window, as far from the names before it as can be."""
        plane, (left, right, bottom, top) = self._map.plane, self._map.window
        dx, dy, side = 0.1 * (right - left), 0.1 * (top - bottom), 21
        offsets = tiles.lattice((left + dx, right - dx, bottom + dy, top - dy), side)
        values = self._sampler.at(self._sampler.constraints, plane.origin, plane.basis, offsets)
        cells = np.arange(side * side).reshape(side, side)
        a, b = np.append(cells[:, :-1], cells[:-1]), np.append(cells[:, 1:], cells[1:])
        named, places = [], [np.array([(left + right) / 2, (bottom + top) / 2])]
        for i in self.shown:
            here, there = values[a, i], values[b, i]
            crossed = (here * there <= 0) & (here != there)
            if crossed.any():
                share = (here / (here - there))[crossed, None]
                points = (1 - share) * offsets[a[crossed]] + share * offsets[b[crossed]]
                gaps = np.linalg.norm(points[:, None] - np.array(places), axis=2).min(axis=1)
                named.append(float(i))
                places.append(points[np.argmax(gaps)])
        return {"constraints": np.array(named), "places": plane.origin + (np.array(places) @ plane.basis)[1:]}
