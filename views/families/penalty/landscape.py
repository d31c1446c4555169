"""What lies under the path: the contours of ψ for the current μ, the constraint curves and their ε bands."""

import math

import numpy as np

from ....problems.vectors import Vector
from ....solvers.engine.recording import Recording
from ....solvers.events import Iteration
from ....solvers.parts.optimality import violations
from ....solvers.status import Status
from ...numbers import num
from ...pictures.feasible_set import SMOOTH, FeasibleSet
from ...pictures.map import Map
from ...pictures.sampling import Function
from ...scene import Style, styles

_BAND = Style("violet", "band ε", width=0, fill=0.2, levels=(), z=-5)
_MOST_BANDS = 400


class Landscape:
    def __init__(self, map: Map, run: Recording) -> None:
        self._map, self._sampler = map, map.sampler
        iterates = [event for event in run.events if type(event) is Iteration]
        values = [c for event in iterates if (c := event.array("c")).size]
        self.count = values[0].size if values else 0
        self.equalities = int(iterates[0].number("equalities", 0)) if iterates else 0
        self._set = FeasibleSet(map, values[-1] if values else np.empty(0), self.equalities)
        self.mu = self.epsilon = math.nan
        self.scales: Vector = np.ones(max(1, self.count))
        self._bands = 0
        self._infeasible = run.status is Status.INFEASIBLE

    def psi(self) -> Function:
        """The penalty function for the current μ."""
        mu, sampler, scales = self.mu, self._sampler, self.scales
        return lambda rows: (
            mu * sampler.f(rows) + violations(sampler.constraints(rows) * scales, self.equalities).sum(axis=1)
        )

    def draw_constraints(self) -> None:
        self._set.draw(empty=self._infeasible)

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
            lead = {1: "f in grey, and ψ = μf + V", 2: "Contours of ψ = μf + V"}.get(
                map.n, f"{map.plane.caption} They show ψ"
            )
            map.panel.note(f"{lead} for μ = {num(mu)}.{self._set.hidden}", "weight")
        if epsilon > 0 and epsilon != self.epsilon:
            self.epsilon = epsilon
            map.scene.end("band")
            self._bands += len(self._set.shown)
            fill = _BAND.fill if epsilon < 1 else 0.15 / max(1, len(self._set.shown))  # wide bands pile up
            for i in self._set.shown if self._bands <= _MOST_BANDS else ():
                style, shade = (
                    _BAND._replace(key=str(i), fill=fill),
                    (-epsilon / self.scales[i], epsilon / self.scales[i]),
                )
                map.terrain(f"band {i} {step}", self._set.constraint(i), style, "band", shade, share=SMOOTH / 2)
