"""Unequal axes, for two variables so unlike in size that a map true to scale would squeeze one of them into a line."""

import numpy as np

from ...problems.kinds import KINDS
from ...solvers.engine.recording import Recording
from .sampling import Sampler, Samples

_UNLIKE = 30
"""Sizes that differ by less keep equal axes, on which a circle is round and the gradient is square to the contours."""


def stretch_of(run: Recording, sampler: Sampler) -> float:
    """How many times as long a unit of the second variable is drawn as one of the first."""
    if run.n != 2 or KINDS[run.kind].constrained:  # the KKT arrows need true angles
        return 1.0

    def measure() -> Samples:
        return {"factor": np.array([_factor(run, sampler)])}

    kept = sampler.remembered("stretch", measure)
    return float(kept["factor"][0]) if kept else 1.0


def _factor(run: Recording, sampler: Sampler) -> float:
    if window := run.about.window:
        ratio = (window[1] - window[0]) / (window[3] - window[2])
        return 1.0 if 1 / _UNLIKE < ratio < _UNLIKE else ratio
    end = run.x if run.success else run.x0
    sizes = np.maximum(np.abs(run.x0), np.abs(end))
    if not (1e-100 < sizes.min() <= sizes.max() / _UNLIKE < 1e100):
        return 1.0
    # A variable may be small by chance. It is small by nature if a share of it changes f as a share of the other does.
    moves = np.diag(sizes / 10)
    values = sampler.f(np.vstack([end, end + moves, end - moves]))
    effects = np.fmax.reduce(np.abs(values[1:] - values[0]).reshape(2, 2))
    return float(sizes[0] / sizes[1]) if effects[sizes.argmin()] > effects[sizes.argmax()] / _UNLIKE else 1.0
