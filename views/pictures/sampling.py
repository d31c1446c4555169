"""Values of the function for pictures. They are never counted, and what they may cost is bounded."""

import math
import time
from collections.abc import Callable

import numpy as np

from ...problems.kinds import Constrained, System
from ...problems.vectors import Matrix, Vector
from ...solvers.engine.recording import Recording
from ...studies.stopwatch import Stopwatch

Function = Callable[[Matrix], Vector]
"""A number for each row of points."""
Samples = dict[str, Matrix]
CHUNK = 200_000
"""Numbers in one batch of points: small enough to stay in the processor's cache."""


class Sampler:
    """`f`, `residuals` and `constraints` take rows of points. Call them only inside `remembered`: a trace that was
    loaded from a file may have no function, only the samples."""

    def __init__(self, run: Recording) -> None:
        self._run = run
        self.kept = run.samples
        self._cost: float | None = None

    def f(self, points: Matrix) -> Vector:
        assert self._run.problem is not None
        return self._run.problem.sample(points)

    def residuals(self, points: Matrix) -> Matrix:
        assert isinstance(self._run.problem, System)
        return self._run.problem.sample_residuals(points)

    def residual(self, j: int, points: Matrix) -> Vector:
        return self.residuals(points)[:, j]

    def constraints(self, points: Matrix) -> Matrix:
        assert isinstance(self._run.problem, Constrained)
        return self._run.problem.sample_constraints(points)

    def remembered(self, key: str, compute: Callable[[], Samples]) -> Samples:
        """What `compute` gives, kept with the trace and saved with it. Empty if it cannot be had.

        Keep the places with the values, so that a later release can draw them wherever it would have sampled itself.
        """
        samples = self._run.samples
        if key not in samples and self._run.problem is not None:
            # In the layout that a file gives back, so that sums over them round the same way after loading.
            samples[key] = {name: np.asarray(array, order="C") for name, array in compute().items()}
        return samples.get(key, {})

    def at(self, function: Function, origin: Vector, directions: Matrix, offsets: Matrix) -> Vector:
        """The function at origin + offsets @ directions, without ever holding all those points."""
        rows = max(1, CHUNK // origin.size)
        parts = (offsets[i : i + rows] for i in range(0, len(offsets), rows))
        if origin.size <= 2:  # NumPy is slow along short rows, so each variable's values lie together
            return np.concatenate([function((origin[:, None] + directions.T @ part.T).T) for part in parts])
        return np.concatenate([function(origin + part @ directions) for part in parts])

    def affordable(self, seconds: float) -> int:
        """About how many values of f can be had in that time."""
        if self._cost is None:
            self._cost = self._measure()
        return int(seconds / self._cost)

    def _measure(self) -> float:
        problem, x0 = self._run.problem, self._run.x0
        if problem is None:
            return math.inf
        # Our own functions only compute, so a busy machine must not make them look slow. A user's may wait.
        clock = time.thread_time if problem.functions.batch else time.perf_counter
        function = (lambda rows: self.constraints(rows).sum(axis=1)) if problem.traits.constrained else self.f
        for count in (1, 2, 16, 128, 1024):
            watch = Stopwatch(clock)
            self.at(function, x0, x0[None], np.zeros((count, 1)))
            if (spent := watch.read()[0]) > (0.2 if count == 1 else 0.004):
                break
        return max(spent / count, 1e-9 * x0.size, 1e-8)
