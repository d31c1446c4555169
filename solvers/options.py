"""Options are frozen dataclasses whose fields carry their range and help. Widgets, links and docs come from them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from itertools import pairwise
from numbers import Real
from typing import Any, Self, cast

import numpy as np

from ..problems.errors import InputError, quoted, unknown

Value = float | int | bool | str | None
_TRUTH = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


@dataclass(frozen=True)
class Option:
    """The description of one option."""

    name: str
    default: Value
    type: type
    label: str
    help: str
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    primary: bool = False
    """Whether it is one of the few that matter most."""
    automatic: bool = False
    """Whether None is allowed, and means that the solver picks the value."""
    needs: tuple[str, ...] = ()
    """Another option's name, and then those of its choices under which this one has an effect."""

    def applies(self, values: Mapping[str, Value]) -> bool:
        """Whether it has an effect, given the values of all options."""
        return not self.needs or values[self.needs[0]] in self.needs[1:]

    @property
    def allowed(self) -> str:
        """The values that it takes, in words."""
        if self.choices:
            return "one of " + ", ".join(self.choices)
        if self.type is bool:
            return "true or false"
        words = "a whole number" if self.type is int else "a number"
        if math.isfinite(self.low) and math.isfinite(self.high):
            words += f" from {_plain(self.low)} to {_plain(self.high)}"
        elif math.isfinite(self.low):
            words += f" of at least {_plain(self.low)}"
        elif math.isfinite(self.high):
            words += f" of at most {_plain(self.high)}"
        return words + (", or auto" if self.automatic else "")

    def read(self, given: object) -> Value:
        """`given` as a checked value. Text is read as it comes in a link or on the command line."""
        text = given.strip().lower().replace("−", "-") if isinstance(given, str) else None
        if self.automatic and (given is None or text in ("", "auto", "none")):
            return None
        value: Value = None
        if self.choices:
            value = text if text in self.choices else None
        elif self.type is bool:
            value = _TRUTH.get(str(given).strip().lower())
        elif text is not None or (isinstance(given, Real) and not isinstance(given, bool | np.bool_)):
            value = self._number(given if text is None else text)
        if value is None:
            raise InputError(f"{self.name} must be {self.allowed}, not {quoted(given)}.", keys=[self.name])
        return value

    def _number(self, given: Any) -> float | int | None:
        try:
            number = float(given)
        except (ValueError, OverflowError):
            return None
        if not self.low <= number <= self.high:
            return None
        if self.type is int:
            return int(number) if number.is_integer() else None
        return number


def _plain(bound: float) -> str:
    return f"{bound:,.0f}" if 1 <= abs(bound) < 1e9 and bound == int(bound) else f"{bound:g}"


def option(
    default: Value,
    help: str = "",
    *,
    low: float = -math.inf,
    high: float = math.inf,
    choices: tuple[str, ...] = (),
    label: str = "",
    primary: bool = False,
    whole: bool = False,
    needs: tuple[str, ...] = (),
) -> Any:
    """Declare a field of an `Options` class. The range includes its ends.

    The default gives the type. A default of None means "the solver picks"; `whole` then asks for an integer.
    """
    kind = type(default) if default is not None else int if whole else float
    described = Option("", default, kind, label, help, low, high, choices, primary, default is None, needs)
    return field(default=default, metadata={"option": described})


def inherited(owner: "type[Options]", name: str, default: Value, **changes: Any) -> Any:
    """An option of `owner` with another default, and any other changes to its description."""
    return field(default=default, metadata={"option": replace(describe(owner)[name], default=default, **changes)})


def conflict(message: str, *names: str) -> InputError:
    """The error for options that contradict each other or the problem. In a link, the last one set gives way."""
    return InputError(message, kind="conflict", keys=names)


@dataclass(frozen=True)
class Options:
    """The options of every solver."""

    tol: float = option(
        1e-6, "Stop when the norm of the gradient (or of F) is this small.", low=0, high=1e6, label="Tolerance"
    )
    max_iterations: int = option(
        10_000, "Give up after this many iterations.", low=0, high=1e12, label="Iteration limit"
    )
    max_evaluations: int = option(
        50_000, "Give up after this many evaluations of the function.", low=1, high=1e12, label="Evaluation limit"
    )

    def check(self, n: int) -> None:
        """Raise `conflict(…)` if options contradict each other, or do not suit a problem with n variables."""

    def _require_order(self, *names: str) -> None:
        """Require the named options not to fall from one to the next."""
        for small, large in pairwise(names):
            a, b = getattr(self, small), getattr(self, large)
            if a is not None and b is not None and a > b:
                raise conflict(f"{small} ({a:g}) must not be larger than {large} ({b:g}).", small, large)

    @classmethod
    def of(cls, values: Mapping[str, object]) -> Self:
        """Options from checked `values`, and defaults for the rest."""
        described = describe(cls)
        for name in values:
            if name not in described:
                raise unknown("option", name, described)
        checked: dict[str, Any] = {name: described[name].read(value) for name, value in values.items()}
        return cls(**checked)


def describe(options: type[Options]) -> dict[str, Option]:
    """Every option of the class by name: the primary ones first, the tolerance and the budgets last."""
    return _describe(cast(type, options))


@cache
def _describe(options: type) -> dict[str, Option]:
    described = []
    for part in fields(options):
        default: Any = part.default
        found = part.metadata.get("option") or option(default).metadata["option"]
        described.append(replace(found, name=part.name, label=found.label or part.name.replace("_", " ").capitalize()))
    shared = {part.name for part in fields(Options)}
    return {each.name: each for each in sorted(described, key=lambda o: (not o.primary, o.name in shared))}
