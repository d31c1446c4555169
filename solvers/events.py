"""The vocabulary in which every solver reports what it does. Events hold facts; `views` words and draws them."""

import math
import operator
from collections.abc import Generator, Iterator, Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..problems.vectors import Matrix, Vector, norm
from .status import Status

Fact = float | int | bool | str | NDArray[Any]
Relation = Literal["<", "<=", ">", ">="]
RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Reason(StrEnum):
    """Why a trial point was accepted or rejected."""

    GOOD_RATIO = "good-ratio"
    """Accepted: f fell by enough of what the model predicted."""
    ENOUGH_DECREASE = "enough-decrease"
    """Accepted: f is far enough below the reference value."""
    WOLFE = "wolfe"
    """Accepted: enough decrease, and the slope has flattened."""
    EXACT_SEARCH = "exact-search"
    """Accepted: it is the first minimum along the line."""
    FILTER = "filter"
    """Accepted by the filter."""
    STATIONARY = "stationary"
    """Accepted: it already passes the stopping test."""
    BETTER = "better"
    """Accepted: it beats the point that it was compared with."""
    UNCHECKED = "unchecked"
    """Accepted without a test."""
    INNER_STEP = "inner-step"
    """Provisional: an inner method moves there, but it is not yet an iterate."""
    POOR_RATIO = "poor-ratio"
    TOO_LITTLE_DECREASE = "too-little-decrease"
    STILL_STEEP = "still-steep"
    """Rejected as too short: f still falls steeply there."""
    OVERSHOT = "overshot"
    """Rejected as too long: f already rises steeply there."""
    NOT_BETTER = "not-better"
    NOT_KEPT = "not-kept"
    """Rejected as an iterate; an inner method may still go on from it."""
    NOT_FINITE = "not-finite"
    """Rejected: a value or a derivative is NaN or infinite there."""


ACCEPTING = frozenset(
    {
        Reason.GOOD_RATIO,
        Reason.ENOUGH_DECREASE,
        Reason.WOLFE,
        Reason.EXACT_SEARCH,
        Reason.FILTER,
        Reason.STATIONARY,
        Reason.BETTER,
        Reason.UNCHECKED,
    }
)


@dataclass(frozen=True, slots=True, eq=False)
class Event:
    """One thing that a solver did, at one `line` of its pseudocode.

    A long run may have had the vectors of some iterations thinned out; they are then empty arrays.
    """

    line: str
    facts: Mapping[str, Fact] = field(default_factory=dict, kw_only=True)
    """Whatever else the method knows at this point."""

    def number(self, name: str, default: float = math.nan) -> float:
        """A fact that is a number."""
        return float(self.facts.get(name, default))

    def array(self, name: str) -> Matrix:
        """A fact that is an array; empty if it is absent or was thinned out."""
        return np.asarray(self.facts.get(name, ()))

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(
            _same(getattr(self, part.name), getattr(other, part.name)) for part in fields(self)
        )

    def __hash__(self) -> int:
        return hash((type(self), self.line))


def _same(a: object, b: object) -> bool:
    """Equality under which NaN equals itself."""
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return isinstance(a, np.ndarray) and isinstance(b, np.ndarray) and np.array_equal(a, b, equal_nan=True)
    if isinstance(a, Mapping) and isinstance(b, Mapping):
        return a.keys() == b.keys() and all(_same(a[key], b[key]) for key in a)
    return bool(a == b or (a != a and b != b))


@dataclass(frozen=True, slots=True, eq=False)
class Start(Event):
    """The run begins at `x`. The runner emits this."""

    x: Vector


@dataclass(frozen=True, slots=True, eq=False)
class Iteration(Event):
    """The method stands at the iterate `x`. The first one is iteration 0.

    `g` is the gradient, or the residual of a system. If it is given, the runner stops when its norm is at most `tol`.
    A method with a stopping test of its own leaves `g` out, and may put its measure in `g_norm`.
    """

    x: Vector
    f: float
    g: Vector | None = None
    g_norm: float = math.nan

    def __post_init__(self) -> None:
        if self.g is not None and math.isnan(self.g_norm) and np.size(self.g):
            object.__setattr__(self, "g_norm", norm(np.asarray(self.g)))


@dataclass(frozen=True, slots=True, eq=False)
class Model(Event):
    """What the method believes about the function near `centre`, where its value is `f`.

    With a `gradient` and a `curvature` it is the quadratic `f + g'd + d'Bd/2`. B is `curvature` (a matrix, or a
    number times the identity), plus `weights[i]` times the outer product of each row of `directions` with itself.
    Any other model names its `kind` and keeps its data in `facts`.
    """

    centre: Vector
    f: float
    gradient: Vector | None = None
    curvature: float | Matrix | None = None
    directions: Matrix | None = None
    weights: Vector | None = None
    kind: str = "quadratic"


@dataclass(frozen=True, slots=True, eq=False)
class Region(Event):
    """The model is trusted within `radius` of `centre`."""

    centre: Vector
    radius: float


@dataclass(frozen=True, slots=True, eq=False)
class Reference(Event):
    """Trials will be compared with `value`, which `rule` made from the last `remembered` values of f."""

    value: float
    rule: str = "monotone"
    remembered: int = 1


@dataclass(frozen=True, slots=True, eq=False)
class Trial(Event):
    """The function was evaluated at `x`.

    The step came from `origin`; if that is left out, from the latest model, region or iterate. `t` is the step length
    in a line search. `role` is "step" for a candidate that a verdict will judge.
    """

    x: Vector
    f: float
    t: float | None = None
    origin: Vector | None = None
    role: str = "step"


@dataclass(frozen=True, slots=True, eq=False)
class Test(Event):
    """The inequality `left relation right`. `formula` is the same in symbols, such as "r ≥ μ".

    `trial` says which trial it is about: -1 is the latest, -2 the one before, None no trial at all.
    """

    __test__ = False  # for pytest, which would otherwise collect this class

    name: str
    left: float
    relation: Relation
    right: float
    formula: str = ""
    trial: int | None = -1

    @property
    def passed(self) -> bool:
        """The outcome. A NaN on either side fails."""
        return bool(RELATIONS[self.relation](self.left, self.right))


@dataclass(frozen=True, slots=True, eq=False)
class Verdict(Event):
    """The decision on a trial: -1 is the latest, -2 the one before."""

    reason: Reason
    trial: int = -1

    @property
    def accepted(self) -> bool:
        return self.reason in ACCEPTING

    @property
    def rejected(self) -> bool:
        return self.reason not in ACCEPTING and self.reason != Reason.INNER_STEP


@dataclass(frozen=True, slots=True, eq=False)
class FilterChange(Event):
    """`vector`, the gradient or residual at `x`, joined the filter as number `entry`, and `removed` entries left."""

    entry: int
    x: Vector
    vector: Vector
    removed: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True, eq=False)
class ParameterChange(Event):
    """The method changed one of its own numbers. `cause` is a short key for the rule that did it."""

    name: str
    old: float
    new: float
    cause: str = ""


@dataclass(frozen=True, slots=True, eq=False)
class Safeguard(Event):
    """The usual rule could not be used, so the fallback called `name` was."""

    name: str


@dataclass(frozen=True, slots=True, eq=False)
class Stop(Event):
    """The run is over; the runner never resumes a solver after this.

    `detail` is one sentence for the outcome's message. If `x` is left out, the runner fills in the final point.
    """

    status: Status
    detail: str = ""
    x: Vector | None = None
    f: float = math.nan


EVENT_TYPES: dict[str, type[Event]] = {
    "start": Start,
    "iteration": Iteration,
    "model": Model,
    "region": Region,
    "reference": Reference,
    "trial": Trial,
    "test": Test,
    "verdict": Verdict,
    "filter-change": FilterChange,
    "parameter-change": ParameterChange,
    "safeguard": Safeguard,
    "stop": Stop,
}
"""Each event class under the name that files and lessons use for it."""
EVENT_NAMES = {kind: name for name, kind in EVENT_TYPES.items()}

_Result = TypeVar("_Result")
Events = Iterator[Event]
Steps = Generator[Event, None, _Result]
"""A part of a solver: it yields events, and hands a result to the `yield from` that ran it."""
