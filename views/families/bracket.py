"""The range of step lengths that a Wolfe search has not ruled out."""

import math
from typing import NamedTuple, Self

from ...solvers.events import Reason
from ..numbers import apart
from ..scene import Panel, Style

_SHADE = Style("teal", "where t may lie", width=0, fill=0.13, z=-3)


class Bracket(NamedTuple):
    low: float = 0.0
    high: float = math.inf

    def without(self, t: float, reason: Reason) -> Self:
        """What is left once t has been rejected."""
        return self._replace(low=t) if reason == Reason.STILL_STEEP else self._replace(high=t)

    def shade(self, panel: Panel) -> None:
        panel.box((self.low, self.high, -math.inf, math.inf), _SHADE)

    @property
    def ends(self) -> str:
        """Such as "0.25 and 1"."""
        return " and ".join(apart(self.low, self.high))
