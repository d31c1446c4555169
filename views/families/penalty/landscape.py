"""What lies under the path: the contours of ψ for the current μ, the constraint curves and their ε bands."""

import math

import numpy as np

from ....problems.vectors import Matrix, Vector
from ....solvers.engine.recording import Recording
from ....solvers.events import Iteration
from ....solvers.parts.optimality import violations
from ....solvers.status import Status
from ...numbers import indexed, num
from ...pictures import tiles
from ...pictures.map import Map
from ...pictures.sampling import Function
from ...scene import Style, styles

_CURVE = Style("violet", "constraint", width=2, levels=(0.0,), z=-4)
_BAND = Style("violet", "band ε", width=0, fill=0.2, levels=(), z=-5)
_ALLOWED = Style("good", "feasible", width=0, fill=0.2, levels=(), z=-6)
_NAME = Style("violet", size=0, z=1)
_MOST_CURVES, _MOST_BANDS = 10, 400
_SMOOTH = 0.04
"""A constraint has no creases, so it needs only this share of the samples that ψ gets."""


class Landscape:
    def __init__(self, map: Map, run: Recording) -> None:
        self._map, self._sampler = map, map.sampler
        iterates = [event for event in run.events if type(event) is Iteration]
        values = [c for event in iterates if (c := event.array("c")).size]
        self.count = values[0].size if values else 0
        self.equalities = int(iterates[0].number("equalities", 0)) if iterates else 0
        # With many constraints, those nearest to the end of the run are the ones that shape the answer.
        self._shown: list[int] = sorted(np.argsort(np.abs(values[-1]))[:_MOST_CURVES].tolist()) if values else []
        self.mu = self.epsilon = math.nan
        self.scales: Vector = np.ones(self.count)
        self._bands = 0
        self._infeasible = run.status is Status.INFEASIBLE

    def psi(self) -> Function:
        """The penalty function for the current μ."""
        mu, sampler, scales = self.mu, self._sampler, self.scales
        return lambda rows: mu * sampler.f(rows) + violations(sampler.constraints(rows), self.equalities) @ scales

    def draw_constraints(self) -> None:
        for i in self._shown:
            self._map.terrain(f"c {i}", self._constraint(i), _CURVE._replace(key=str(i)), share=_SMOOTH)
        if self._infeasible:  # there is no feasible set to show, so show the sides that fail to meet
            for i in (i for i in self._shown if i >= self.equalities):
                style = _ALLOWED._replace(label="allowed side", key=str(i), fill=0.16)
                self._map.terrain(f"c {i}", self._constraint(i), style, shade=(0, math.inf), share=_SMOOTH)
        elif self.count > self.equalities:
            style = _ALLOWED._replace(label="inequalities hold") if self.equalities else _ALLOWED
            self._map.terrain(
                "room", self._room, style, shade=(0, math.inf), share=0.5, creased=self.count > self.equalities + 1
            )
        if self._shown:
            names = self._sampler.remembered(f"names {self._map.plane.key}", self._place_names)
            for i, x in zip(names.get("constraints", ()), names.get("places", ()), strict=True):
                self._map.point(x, _NAME, "end", indexed("c", int(i) + 1))

    def rescale(self, scales: Vector) -> None:
        """ψ and the bands are drawn anew at the next update, if the method has changed the constraints' factors."""
        if scales.size == self.count and (scales != self.scales).any():
            self.scales, self.mu, self.epsilon = scales, math.nan, math.nan

    def update(self, mu: float = math.nan, epsilon: float = math.nan) -> None:
        """Redraw whatever has changed."""
        map, step = self._map, self._map.scene.clock.step
        if mu > 0 and mu != self.mu:
            self.mu = mu
            map.scene.end("weight")
            style = styles.TERRAIN if map.n > 1 else Style("orange", "ψ")
            map.terrain(f"psi {step}", self.psi(), style, "weight", creased=True)
            hidden = f" Only {len(self._shown)} of the {self.count} constraints are drawn."
            lead = {1: "f in grey, and ψ = μf + V", 2: "Contours of ψ = μf + V"}.get(
                map.n, f"{map.plane.caption} They show ψ"
            )
            map.panel.note(f"{lead} for μ = {num(mu)}.{hidden * (self.count > len(self._shown))}", "weight")
        if epsilon > 0 and epsilon != self.epsilon:
            self.epsilon = epsilon
            map.scene.end("band")
            self._bands += len(self._shown)
            fill = _BAND.fill if epsilon < 1 else 0.15 / max(1, len(self._shown))  # wide bands pile up
            for i in self._shown if self._bands <= _MOST_BANDS else ():
                style, shade = _BAND._replace(key=str(i), fill=fill), (-epsilon / self.scales[i], epsilon / self.scales[i])
                map.terrain(f"band {i} {step}", self._constraint(i), style, "band", shade, share=_SMOOTH / 2)

    def _constraint(self, i: int) -> Function:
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
        for i in self._shown:
            here, there = values[a, i], values[b, i]
            crossed = (here * there <= 0) & (here != there)
            if crossed.any():
                share = (here / (here - there))[crossed, None]
                points = (1 - share) * offsets[a[crossed]] + share * offsets[b[crossed]]
                gaps = np.linalg.norm(points[:, None] - np.array(places), axis=2).min(axis=1)
                named.append(float(i))
                places.append(points[np.argmax(gaps)])
        return {"constraints": np.array(named), "places": plane.origin + (np.array(places) @ plane.basis)[1:]}
