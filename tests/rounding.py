"""Another machine's rounding, imitated by moving a start in its last digits."""

from dataclasses import replace

import numpy as np


def nudged(x, seed=0):
    x = np.asarray(x, dtype=float)
    return tuple((x + 1e-13 * np.random.default_rng(seed).standard_normal(x.size) * np.maximum(1, abs(x))).tolist())


def nudged_events(experiment, seed):
    return iter(replace(experiment, x0=nudged(experiment.start().x0, seed)).start())
