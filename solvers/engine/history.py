"""What the runner remembers of the iterates, and the trend that they show."""

import math
from collections import deque
from itertools import pairwise

from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import Vector, norm
from ..events import Iteration
from ..parts.arithmetic import noise
from ..status import Remark

_WINDOW = 40
_LONGEST_CYCLE = 16


class History:
    def __init__(self, x0: Vector) -> None:
        self.best = math.inf, x0
        """The lowest iterate's value, and its place."""
        self.first_f = self.first_g_norm = math.nan
        self.first_g: Vector | None = None
        self.recent: deque[Iteration] = deque(maxlen=_WINDOW if x0.size <= MAX_DENSE_N else 2)
        """The latest iterates. Of a large problem there is room for the values alone."""
        self._values: deque[float] = deque(maxlen=_WINDOW)

    def add(self, event: Iteration) -> None:
        if not self._values:
            self.first_f, self.first_g, self.first_g_norm = event.f, event.g, event.g_norm
        if -math.inf < event.f < self.best[0]:
            self.best = event.f, event.x
        self.recent.append(event)
        self._values.append(event.f)

    def trend(self) -> Remark:
        """What the last iterations did."""
        values = list(self._values)
        if len(values) < 2:
            return Remark.NONE
        if self.diverging():
            return Remark.DIVERGING
        if self.period():
            return Remark.CYCLING
        if all(b > a + noise(a) for a, b in pairwise(values[-4:])):
            return Remark.RISING
        half = len(values) // 2
        return Remark.FALLING if min(values[half:]) < min(values[:half]) else Remark.NONE

    def diverging(self) -> bool:
        """Whether f is above its start and grows with the steps: each time, or from one swing to the next."""
        values = [f for f in self._values if math.isfinite(f)][1:]
        steps = [norm(b.x - a.x) for a, b in pairwise(self.recent) if math.isfinite(b.f)]
        if not values or max(values[-_WINDOW // 3 :]) <= self.first_f:
            return False
        if values[-1] > 1e12 * max(1.0, abs(self.first_f)):
            return True
        if len(steps) < 3:
            return False
        if all(b >= a for a, b in pairwise(values[-6:])) and all(b > a * (1 + 1e-6) for a, b in pairwise(steps[-6:])):
            return True
        block = len(steps) // 3
        peaks = [(max(steps[-k * block :][:block]), max(values[-k * block :][:block])) for k in (3, 2, 1)]
        return block > 2 and all(b[0] > 1.5 * a[0] and b[1] > a[1] for a, b in pairwise(peaks))

    def period(self) -> int:
        """After how many iterations x comes back to where it was, or 0."""
        points = [event.x for event in self.recent]
        step = norm(points[-1] - points[-2]) if len(points) > 2 else 0.0
        if not step > 1e-9 * norm(points[-1]):
            return 0
        for period in range(2, min(_LONGEST_CYCLE + 1, len(points))):
            # A slow zigzag also comes back nearly to where it was, but has drifted further after several rounds.
            if all(norm(points[-1] - earlier) <= 1e-6 * step for earlier in points[::-period][1:4]):
                return period
        return 0
