"""From the bank to a model: choose its points, evaluate new ones where directions are missing, and interpolate."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ...problems.vectors import Matrix, Vector
from ..events import Region, Steps
from .bank import Bank
from .directions import Directions
from .interpolation import Interpolation
from .kernels import KERNELS, bumps
from .model import RbfModel
from .options import SortOrbitOptions

_SLACK = 1 + 1e-9
_WIDTHS = 3
"""No extra point lies more bump widths away. Its bump would not reach the centre, so it would only drag the linear
part of the model off, by an error that no shrinking of the radius removes."""


class Fit(NamedTuple):
    model: RbfModel
    gaps: Matrix
    """The directions, one a row, in which the model has no near point."""

    @property
    def fully_linear(self) -> bool:
        return not len(self.gaps)


def fit_model(
    bank: Bank, centre: int, radius: float, cap: float, options: SortOrbitOptions, *, near_only: bool = False
) -> Steps[Fit | None]:
    """The model around a point of the bank, or None if f has no value on either side of it in some direction."""
    x, f = bank.point(centre)
    order = bank.ordered(centre, options.order_by_value)
    positions = (bank.points[order] - x) / (radius * bank.units)
    lengths = np.sqrt(np.vecdot(positions, positions))
    near = lengths <= options.nearby * _SLACK
    unused = near | (lengths <= math.sqrt(x.size) * cap / radius)

    span = Directions(x.size, options.nearby * options.affine_pivot)
    close = np.flatnonzero(near)[span.take(positions[near])]
    gaps, far = span.missing(), close[:0]
    if span.lacking and not near_only:
        far = np.flatnonzero(unused & ~near)[span.take(positions[unused & ~near])]
    chosen = np.concatenate([close, far])
    unused[chosen] = False
    facts = {"affine": order[chosen], "near": len(close), "far": len(far), "lacking": span.lacking}
    yield Region("affine", x, radius, facts=facts)

    members = [centre, *order[chosen]]
    for direction in span.missing() if len(far) else gaps:
        if not (yield from probe("geometry", bank, centre, radius * direction)):
            return None
        members.append(bank.newest)

    shape = 1.0
    if KERNELS[options.kernel].shaped:
        shape = options.shape
        unused &= near | (lengths * shape <= _WIDTHS)
    affine, phi = (bank.points[members] - x) / (radius * bank.units), partial(bumps, options.kernel, shape)
    system = Interpolation(affine, positions[unused], phi, options.capacity(x.size), options.extra_pivot)
    members.extend(order[unused][system.taken])
    solution = system.solve(bank.values[members] - f)
    model = RbfModel(x, f, radius, options.kernel, shape, system.positions, *solution, bank.units)
    fit = Fit(model, gaps if len(far) else gaps[:0])
    yield model.event("model", members=np.array(members), fully_linear=fit.fully_linear, bank=bank.size)
    return fit


def probe(line: str, bank: Bank, centre: int, step: Vector) -> Steps[bool]:
    """Evaluate f a step from the centre, or the opposite way if it has no value there. Says whether either had one."""
    for x in (bank.points[centre] + step * bank.units, bank.points[centre] - step * bank.units):
        if not bank.known_undefined(x):
            trial = bank.evaluate(line, x, centre, role=line)
            yield trial
            if math.isfinite(trial.f):
                return True
    return False
