"""How a run can end."""

from enum import StrEnum


class Status(StrEnum):
    CONVERGED = "converged"
    SADDLE = "saddle"
    MAXIMUM = "maximum"
    ITERATION_LIMIT = "iteration-limit"
    EVALUATION_LIMIT = "evaluation-limit"
    EVENT_LIMIT = "event-limit"
    TIME_LIMIT = "time-limit"
    STALLED = "stalled"
    UNBOUNDED = "unbounded"
    INFEASIBLE = "infeasible"
    UNDEFINED_START = "undefined-start"
    UNDEFINED = "undefined"
    """The method needed a value at a point where there is none, and has no way round it."""

    @property
    def success(self) -> bool:
        """Whether the stopping test was met, at whatever kind of stationary point."""
        return self in (Status.CONVERGED, Status.SADDLE, Status.MAXIMUM)

    @property
    def out_of_budget(self) -> bool:
        return self.endswith("-limit")


class Remark(StrEnum):
    """What the runner knows of an ending beyond its status."""

    NONE = ""
    FALLING = "falling"
    """The run was cut short while f still fell."""
    RISING = "rising"
    CYCLING = "cycling"
    DIVERGING = "diverging"
    WORSE = "worse"
    """The run failed with f above its first value, and no trend to name."""
    NEAR = "near"
    """The stopping test was not met, but x is a solution to several digits."""
    FLAT = "flat"
    """The stopping test was met where the curvature does not show a minimum."""
    SHORT = "short"
    """The stopping test was met well short of the minimum that the curvature shows."""
    COARSE = "coarse"
    """The stopping test is on the length of steps, and some variable is not much larger than that."""
    ROUNDING = "rounding"
    """The slope came out small, but rounding in f could hide one above the tolerance."""
    NO_ROOT = "no-root"
    """The squares of a system's equations have no slope left, but are not zero."""
