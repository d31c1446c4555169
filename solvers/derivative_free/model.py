"""The model: radial bumps on the chosen points, plus a linear function."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ...problems.vectors import EPSILON, Matrix, Vector
from ..events import Fact, Model
from .kernels import KERNELS, bumps

_FACTS = ("radius", "kernel", "shape", "positions", "weights", "constant", "tilt")


@dataclass(frozen=True, eq=False)
class RbfModel:
    """m(u) = Σ weightsⱼ φ(shape·‖u − positionsⱼ‖) + constant + tilt·u, which stands for f(centre + radius·u) − f."""

    centre: Vector
    f: float
    radius: float
    kernel: str
    shape: float
    positions: Matrix
    weights: Vector
    constant: float
    tilt: Vector
    units: Vector = field(default_factory=lambda: np.ones(1))
    """With scaling, u is stretched by these as well as by the radius."""

    @property
    def reach(self) -> Vector:
        """The region's half-width along each variable."""
        return self.radius * self.units

    @property
    def rounding(self) -> float:
        """About how much of a value of m near the centre is rounding. Wide bumps have huge weights that cancel."""
        heights = KERNELS[self.kernel].phi(self.shape * np.sqrt(np.vecdot(self.positions, self.positions)))
        return EPSILON * float(np.abs(self.weights) @ heights)

    def within(self, radius: float) -> Self:
        """The same function, with u measured in another radius."""
        if radius == self.radius:
            return self
        k = radius / self.radius
        return replace(self, radius=radius, shape=self.shape * k, positions=self.positions / k, tilt=self.tilt * k)

    def values(self, u: Matrix) -> Vector:
        """m at each row of `u`."""
        return bumps(self.kernel, self.shape, u, self.positions) @ self.weights + u @ self.tilt + self.constant

    def at(self, u: Vector) -> tuple[float, Vector]:
        """m and its gradient at one point."""
        kernel, gaps = KERNELS[self.kernel], u - self.positions
        t = self.shape * np.sqrt(np.vecdot(gaps, gaps))
        value = kernel.phi(t).dot(self.weights) + u.dot(self.tilt) + self.constant
        return float(value), self.shape**2 * (kernel.psi(t) * self.weights).dot(gaps) + self.tilt

    def sample(self, points: Matrix) -> Vector:
        """The model's estimate of f at each row of `points`."""
        return self.f + self.values((points - self.centre) / self.reach)

    def event(self, line: str, **more: Fact) -> Model:
        """An event from which `of_event` makes the model again."""
        facts = {name: getattr(self, name) for name in _FACTS}
        facts |= {"units": self.units} if (self.units != 1).any() else {}
        return Model(line, self.centre, self.f, kind="rbf", facts=facts | more)

    @classmethod
    def of_event(cls, event: Model) -> Self | None:
        """The model that an event holds, or None if a long run has thinned it out."""
        positions, weights, tilt = event.array("positions"), event.array("weights"), event.array("tilt")
        units = event.array("units") if "units" in event.facts else np.ones(tilt.size)
        if not (positions.size and weights.size and tilt.size and units.size and event.centre.size):
            return None
        radius, shape, constant = event.number("radius"), event.number("shape"), event.number("constant")
        kernel = str(event.facts["kernel"])
        return cls(event.centre, event.f, radius, kernel, shape, positions, weights, constant, tilt, units)
