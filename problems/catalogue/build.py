"""From an entry of the catalogue to a problem."""

import math
from functools import lru_cache
from numbers import Real
from string import Template

import numpy as np

from ..about import About
from ..errors import InputError, quoted, unknown
from ..kinds import Problem
from ..sizes import checked_n
from ..vectors import Vector
from .listing import Definition, Entry, definitions, entry
from .plain import PLAIN

_LISTED_UP_TO = 100  # the largest n at which minimisers are listed
_UNBOUNDED = "It is unbounded below: a solver can find a local minimum at best."


def problem(name: str, n: int | None = None, **sliders: float) -> Problem:
    """The catalogue's problem of this name, with n variables and its standard start."""
    found = entry(name)
    size = found.default_n if n is None else checked_n(n)
    if found.extended and not found.sizes.allows(size):
        found = entry(found.extended)
    if not found.sizes.allows(size):
        nearest = " or ".join(f"n = {allowed:,}" for allowed in found.sizes.around(size))
        hint = "" if found.sizes.fixed else f" Try {nearest}."
        raise InputError(f"{found.id} takes {found.sizes}, not n = {size:,}.{hint}")
    table, settings = definitions()[found.id], _settings(found, sliders)
    about = About(
        found.title,
        found.id,
        tuple(settings.items()),
        window=tuple(map(float, table["window"])) if size == 2 and "window" in table else None,  # type: ignore[arg-type]
        solutions=_solutions(table, size),
        minimum=_minimum(table.get("minimum"), size),
        notes=_notes(found, table, size),
    )
    if "formula" not in table:
        return PLAIN[found.id](size, about)
    from ..language.compile import build  # loads Lark

    text = Template(table["formula"]).substitute({key: f"{value:.15g}" for key, value in settings.items()})
    return build(text, _point(table["start"], size), size, about)


def _settings(found: Entry, given: dict[str, float]) -> dict[str, float]:
    sliders = {slider.name: slider for slider in found.sliders}
    for name in given.keys() - sliders.keys():
        if not sliders:
            raise InputError(f"{found.id} has no sliders, so {quoted(name)} cannot be set.")
        raise unknown(f"slider of {found.id}", name, sliders)
    settings: dict[str, float] = {}
    for name, slider in sliders.items():
        value = given.get(name, slider.default)
        usable = isinstance(value, Real) and not isinstance(value, bool) and slider.low <= value <= slider.high
        if not usable or (slider.integer and value != math.floor(value)):
            what = "a whole number" if slider.integer else "a number"
            raise InputError(f"{name} must be {what} from {slider.low:g} to {slider.high:g}, not {quoted(value)}.")
        settings[name] = int(value) if slider.integer else float(value)
    return settings


def _notes(found: Entry, table: Definition, n: int) -> tuple[str, ...]:
    notes = [_UNBOUNDED] if "unbounded below" in found.properties else []
    if (local := _minimum(table.get("local"), n)) is not None:
        notes.append(f"Methods often stop at a local minimum with f = {local:.6g}.")
    return (*notes, *table.get("notes", ()))


def _point(given: float | str | list[float | str] | Definition, n: int) -> Vector:
    """A number, a formula in i and n, a list that repeats, or `first` and `last` entries with the `rest` between."""
    if isinstance(given, dict):
        point, first, last = _point(given["rest"], n), given.get("first", []), given.get("last", [])
        point[: len(first)], point[n - len(last) :] = first, last
        return point
    if isinstance(given, list):
        return np.tile([_number(part, n) for part in given], -(-n // len(given)))[:n]
    if isinstance(given, str):
        from ..language.compile import sequence

        return sequence(given, n, n).copy()
    return np.full(n, float(given))


@lru_cache(maxsize=256)
def _number(given: float | str, n: int) -> float:
    if not isinstance(given, str):
        return float(given)
    from ..language.compile import sequence

    return float(sequence(given, n, 1)[0])


def _minimum(given: float | str | dict[str, float] | None, n: int) -> float | None:
    """A number, a formula in n, or a table of the n at which it is known."""
    known = given.get(str(n)) if isinstance(given, dict) else given
    return None if known is None else _number(known, n)


def _solutions(table: Definition, n: int) -> tuple[tuple[float, ...], ...]:
    listed = table.get("solutions", ()) if n <= _LISTED_UP_TO else ()
    if n == 2:
        listed = table.get("solutions_2d", listed)
    return tuple(tuple(_point(solution, n).tolist()) for solution in listed)
