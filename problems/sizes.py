"""Which numbers of variables a problem allows."""

import math
from dataclasses import dataclass
from typing import SupportsInt

import numpy as np

from .errors import InputError, quoted
from .vectors import MAX_N

MAX_DENSE_N = 500
"""The largest n at which a dense n by n matrix is formed."""


def checked_n(n: object) -> int:
    """A number of variables that some problem could have."""
    whole = isinstance(n, int | np.integer) or (isinstance(n, float | np.floating) and float(n).is_integer())
    size = int(n) if whole and isinstance(n, SupportsInt) and not isinstance(n, bool) else 0
    if size < 1:
        raise InputError(f"n must be a whole number from 1 up, not {quoted(n)}.")
    if size > MAX_N:
        raise InputError(f"n is too large; the limit is n = {MAX_N:,}.")
    return size


@dataclass(frozen=True)
class Sizes:
    """Every `step`th n from `least` to `most`, or the perfect squares between them."""

    least: int = 1
    most: int = MAX_N
    step: int = 1
    squares: bool = False

    @property
    def fixed(self) -> bool:
        return self.least == self.most

    def allows(self, n: int) -> bool:
        if not self.least <= n <= self.most:
            return False
        return math.isqrt(n) ** 2 == n if self.squares else (n - self.least) % self.step == 0

    def around(self, n: int) -> tuple[int, ...]:
        """The nearest allowed n on each side, or n alone if it is allowed."""
        n = min(max(n, self.least), self.most)
        if self.allows(n):
            return (n,)
        below = math.isqrt(n) ** 2 if self.squares else n - (n - self.least) % self.step
        above = (math.isqrt(n) + 1) ** 2 if self.squares else below + self.step
        return (below, above) if above <= self.most else (below,)

    def nearest(self, n: int) -> int:
        """The allowed n closest to this one; the smaller at a tie."""
        return min(self.around(n), key=lambda allowed: abs(allowed - n))

    def __str__(self) -> str:
        if self.fixed:
            return f"n = {self.least}"
        which = "any square n" if self.squares else {1: "any n", 2: "any even n"}.get(self.step)
        which = which or f"any multiple of {self.step}"
        if self.most < MAX_N:
            return f"{which} from {self.least} to {self.most}"
        return which if self.least <= self.step else f"{which} from {self.least}"
