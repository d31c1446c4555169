"""What a method holds after each event, by the symbols of its pseudocode."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ...problems.errors import InputError
from ...problems.kinds import KINDS
from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import Matrix, Vector
from ..events import EVENT_NAMES, Event, Fact, FilterChange, Iteration, Model, ParameterChange, Region, Stop, Trial
from ..options import Options
from ..parts.filter import FILTER
from ..pseudocode import Place, Symbol
from .recording import Recording

UNKNOWN = np.empty(0)
"""The value of a variable whose vector was thinned out, or whose events were not recorded."""
_USUAL = {
    "x": Symbol("the current point", "start.x, iteration.x"),
    "f": Symbol("the function's value at x", "iteration.f"),
    "d": Symbol("the step, or its direction", "model[line].direction, trial[step].direction"),
    "t": Symbol("the step length", "trial[step].t"),
    "Δ": Symbol("the radius of the trust region", "region.radius, parameter-change[radius].new"),
    "R": Symbol("the reference: the value to beat", "reference.value"),
    "r": Symbol("actual over predicted fall", "test[ratio].left"),
    "B": Symbol("the model's curvature", "model.matrix"),
    **{name: symbol for name, symbol in FILTER.symbols.items() if isinstance(symbol, Symbol)},
}


class Hessian(NamedTuple):
    """A quadratic model's matrix, which is put together only for someone who looks at it."""

    model: Model

    @property
    def shape(self) -> tuple[int, int]:
        return self.model.centre.size, self.model.centre.size

    def _parts(self) -> tuple[Matrix, Matrix, Vector]:
        model, n = self.model, self.model.centre.size
        bend = np.asarray(0.0 if model.curvature is None else model.curvature)
        if model.directions is None or model.weights is None or not model.weights.size:
            return bend, np.empty((0, n)), UNKNOWN
        return bend, model.directions, model.weights

    def diagonal(self) -> Vector:
        bend, rows, weights = self._parts()
        return np.asarray((bend.diagonal() if bend.ndim else bend) + weights @ rows**2)

    def whole(self) -> Matrix:
        bend, rows, weights = self._parts()
        matrix = bend if bend.ndim else bend * np.eye(self.shape[0])
        return matrix + (rows.T * weights) @ rows if weights.size else matrix


class Entries(NamedTuple):
    """The vectors in a filter, the oldest first."""

    rows: tuple[Vector, ...]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), self.rows[0].size

    def whole(self) -> Matrix:
        return np.array(self.rows)


Value = Fact | Hessian | Entries


class Tried(NamedTuple):
    """A trial, with the point that its step came from, and the value and the gradient there."""

    event: Trial
    origin: Vector
    origin_f: float
    origin_g: Vector | None


def variables_of(run: Recording) -> dict[str, Symbol]:
    """The symbols that have a place. A student's solver, and one from a version 1 file, also gets the usual ones."""
    code = run.method.pseudocode
    found = {name: symbol for name, symbol in code.symbols.items() if symbol.held}
    if code.facts is not None and run.method.family != "own":
        return found
    traits, own = KINDS[run.kind], run.method.family == "own"
    usual = {"x": _USUAL["x"], "f": _USUAL["f"], traits.symbol: Symbol(f"the {traits.vector}", "iteration.g")} | _USUAL
    usual |= _named_by_events(run) if own else {}
    taken = {_claim(place) for symbol in found.values() for place in symbol.places}
    free = {name: each for name, each in usual.items() if name == "x" or taken.isdisjoint(map(_claim, each.places))}
    return {name: found.get(name) or free[name] for name in [*usual, *found] if name in found or name in free}


def _named_by_events(run: Recording) -> dict[str, Symbol]:
    """A student's options, parameters and facts of an iterate, each under its own name."""
    options = filter(str.isidentifier, run.options.keys() - vars(Options()).keys())
    named = {name: ("an option", f"option.{name}") for name in options}
    meanings = run.method.pseudocode.facts or {}
    for event in run.events:
        if type(event) is ParameterChange and (name := event.name) != "radius":
            named[name] = "a parameter", f"option.{name}, " * name.isidentifier() + f"parameter-change[{name}].new"
        elif type(event) is Iteration:
            named |= {name: (meanings.get(name, "a fact of the iterate"), f"iteration.{name}") for name in event.facts}
    symbols = {}
    for name in sorted(named.keys() - {*_USUAL, "g", "F"}):
        with suppress(InputError):  # not every name can stand in a place
            symbols[name] = Symbol(*named[name])
    return symbols


def _claim(place: Place) -> tuple[str, str]:
    """Equal for two places that hold much the same."""
    name = {"curvature": "matrix", "step": "direction"}.get(place.name, place.name)
    return (place.event, place.only if place.event in ("parameter-change", "test") else name)


class Variables:
    """`now` holds each variable's value after the event at `step`. `advance` goes on to the next event."""

    def __init__(self, run: Recording) -> None:
        self.run, self.symbols, self.step = run, variables_of(run), -1
        self._places = [(name, place) for name, symbol in self.symbols.items() for place in symbol.places]
        given = ((name, run.options.get(place.name)) for name, place in self._places if place.event == "option")
        self.now: dict[str, Value] = {name: value for name, value in given if value is not None}
        self.constants = self.symbols.keys() - {name for name, place in self._places if place.event != "option"}
        self.trials: list[Tried] = []
        self.model: Model | None = None
        self.entries: dict[int, Vector] = {}
        """The filter's, by number."""
        self._iterate: Iteration | None = None
        self._origin: tuple[Vector, float, Vector | None] = run.x0, math.nan, None
        self._k = -1
        self._sources: dict[tuple[type, str, str], list[tuple[str, str]]] = {}

    def advance(self) -> dict[str, Value]:
        """Returns what the event set."""
        self.step += 1
        event = self.run.events[self.step]
        changes = self._follow(event)
        label = getattr(event, _LABELS[type(event)], "")
        sources = self._sources.get((type(event), event.line, label))
        if sources is None:
            kind, only = EVENT_NAMES[type(event)], ("", event.line, label)
            sources = [(name, place.name) for name, place in self._places if place.event == kind and place.only in only]
            self._sources[type(event), event.line, label] = sources
        for symbol, name in sources:
            value: Value | None = event.facts.get(name)
            if value is None and (value := getattr(event, name, None)) is None and (derive := _DERIVED.get(name)):
                value = derive(self, event)
            if isinstance(value, _VALUES):
                changes[symbol] = value
        self.now.update(changes)
        return changes

    def at(self, step: int) -> dict[str, Fact]:
        """Copies of the values that are known after a step, which may not lie behind the present one."""
        with np.errstate(all="ignore"):
            while self.step < step:
                self.advance()
            found: dict[str, Fact] = {}
            for name in self.symbols:
                value = self.now.get(name, UNKNOWN)
                if isinstance(value, Hessian | Entries):
                    value = UNKNOWN if min(value.shape) > MAX_DENSE_N else value.whole()
                if not isinstance(value, np.ndarray):
                    found[name] = value
                elif value.size:
                    found[name] = value.copy()
        return found

    def tried(self, event: Event) -> Tried | None:
        """The trial that an event is about: for most, the latest."""
        back = getattr(event, "trial", -1)
        return self.trials[back] if back is not None and -len(self.trials) <= back < 0 else None

    def _follow(self, event: Event) -> dict[str, Value]:
        """Keep what derived values need. Returns the variables that the event outdates without naming them."""
        if type(event) is Trial:
            if event.origin is None or same(event.origin, self._origin[0]):
                self.trials.append(Tried(event, *self._origin))
            else:
                self.trials.append(Tried(event, event.origin, math.nan, None))
        elif type(event) is Iteration:
            last, self._k = self._k, self.run.counts[self.step][0]
            self._iterate, self.model, self._origin = event, None, (event.x, event.f, event.g)
            if self._k > last + 1:
                return self._forgotten()
        elif type(event) is Model:
            self.model, self._origin = event, (event.centre, event.f, self.gradient(event))
        elif type(event) is Region and not same(event.centre, self._origin[0]):
            self._origin = event.centre, math.nan, None
        elif type(event) is FilterChange:
            for entry in event.removed:
                self.entries.pop(entry, None)
            self.entries[event.entry] = event.vector
        elif type(event) is Stop and event.x is not None:
            changes = self._forgotten() if self.run.counts[self.step][0] > max(self._k, 0) else {}
            if changes or not (self._iterate and same(event.x, self._iterate.x)):
                answer: dict[str, Value] = {"x": event.x, "f": event.f, "g": UNKNOWN}
                for name, place in self._places:
                    if place.event == "iteration" and place.name in answer:
                        changes[name] = answer[place.name]
            return changes
        return {}

    def _forgotten(self) -> dict[str, Value]:
        """After iterations that were not recorded, nothing but the constants is known."""
        self.entries[0] = UNKNOWN
        return dict.fromkeys(self.now.keys() - self.constants, UNKNOWN)

    def gradient(self, model: Model) -> Vector | None:
        """The gradient at a model's centre, if any event has told it."""
        if model.gradient is not None:
            return model.gradient
        if same(model.centre, self._origin[0]):
            return self._origin[2]
        return self._iterate.g if self._iterate and same(model.centre, self._iterate.x) else None


def same(a: Vector, b: Vector) -> bool:
    return a is b or (a.shape == b.shape and bool((a == b).all()))


def _difference(a: Vector, b: Vector) -> Vector:
    return a - b if a.shape == b.shape else UNKNOWN


def _step(held: Variables, event: Event) -> Vector | None:
    return _difference(tried.event.x, tried.origin) if (tried := held.tried(event)) else None


def _direction(held: Variables, event: Event) -> Vector | None:
    """The d of x + td. Without a t, the step."""
    if type(event) is not Trial:
        return None
    if event.t and held.model and isinstance(known := held.model.facts.get("direction"), np.ndarray):
        return known
    return _difference(event.x, held.trials[-1].origin) / (event.t or 1.0)


def _move(held: Variables, event: Event) -> Vector | None:
    return _step(held, event) if getattr(event, "accepted", False) else None


def _change(held: Variables, event: Event) -> Vector | None:
    """The gradient at an accepted trial comes with the next iterate or model, so this looks ahead for it."""
    if not (getattr(event, "accepted", False) and (tried := held.tried(event))):
        return None
    for later in held.run.events[held.step + 1 : held.step + 12]:
        if isinstance(later, Iteration | Model):
            x, g = (later.x, later.g) if isinstance(later, Iteration) else (later.centre, later.gradient)
            if g is not None and tried.origin_g is not None and same(x, tried.event.x):
                return _difference(g, tried.origin_g)
    return UNKNOWN


def _matrix(_: Variables, event: Event) -> Value | None:
    if type(event) is not Model or (event.curvature is None and event.directions is None):
        return None
    low_rank = event.weights is not None and (event.weights.size or getattr(event.directions, "ndim", 0) == 1)
    parts = (event.centre, event.curvature, *((event.directions, event.weights) if low_rank else ()))
    return Hessian(event) if all(getattr(part, "size", 1) for part in parts) else UNKNOWN


def _entries(held: Variables, _: Event) -> Value | None:
    rows = tuple(held.entries.values())
    return None if not rows else Entries(rows) if len(set(map(len, rows))) == 1 and rows[0].size else UNKNOWN


_DERIVED: dict[str, Callable[[Variables, Any], Value | None]] = {
    "step": _step,
    "direction": _direction,
    "tried": lambda held, event: tried.event.x if (tried := held.tried(event)) else None,
    "t": lambda held, event: tried.event.t if (tried := held.tried(event)) else None,
    "move": _move,
    "change": _change,
    "gradient": lambda held, event: held.gradient(event) if type(event) is Model else None,
    "matrix": _matrix,
    "vectors": _entries,
    "rival": lambda held, event: held.entries.get(event.facts.get("entry"), UNKNOWN),
}
"""The places that are neither a field nor a fact, but follow from the events so far."""
_VALUES = (float, np.ndarray, int, str, Hessian, Entries, np.generic)
_LABELS = dict.fromkeys(EVENT_NAMES, "name") | {Model: "kind", Trial: "role"}
