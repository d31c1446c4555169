"""The largest radius of a trust region. Its default suits variables of size 1, and makes a long way a crawl."""

from ..events import Safeguard, Steps
from ..options import Options, describe
from ..pseudocode import Glossary

PATIENCE = 20
"""The good steps that the default cap may hold back before it gives way."""
_LARGEST = 1e100
CAP_HELP = f"The radius stays below this. The default gives way once it has held back {PATIENCE} good steps."
CAP = Glossary({}, {"cap": "the largest radius until now"})


class RadiusCap:
    def __init__(self, options: Options, value: float, liftable: bool = True) -> None:
        self.value = value
        """No radius so far was larger."""
        self._liftable = liftable and value == describe(type(options))["max_radius"].default
        self._held = 0

    def allow(self, line: str, radius: float, wanted: float) -> Steps[float]:
        """The radius that follows `radius`, where the method would like `wanted`."""
        if self._liftable and wanted > radius >= self.value:
            self._held += 1
            if self._held == PATIENCE:
                yield Safeguard(line, "lift-cap", facts={"cap": self.value})
        if self._held >= PATIENCE:
            self.value = min(max(self.value, wanted), _LARGEST)
        return min(wanted, self.value)
