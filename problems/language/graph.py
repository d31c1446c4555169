"""A formula as a graph of array operations. Equal parts are one vertex, and constant parts are worked out at once.

Nothing is cancelled or reordered, so a value is computed as it was typed, and work grows with the length of the text.
"""

import math
from collections.abc import Container, Hashable, Iterable
from dataclasses import dataclass
from threading import RLock

import numpy as np

from ..errors import FormulaError
from .operations import ELEMENTWISE, WITH_COUNT, Array, Place

MAX_VERTICES = 60_000
MAX_WORK = 60_000_000
"""Numbers computed for a value and its derivatives, on top of `WORK_PER_VARIABLE` for each variable."""
WORK_PER_VARIABLE = 340
MAX_STORED = 40_000_000
"""Numbers kept as constants."""

FLAT = frozenset({"sign", "floor", "ceil", "less", "at_most", "equal", "either", "any"})
"""Operations whose derivative is zero wherever they have one."""
LINEAR = frozenset({"add", "subtract", "total", "take", "scatter", "behind", "ahead", "spread"})


@dataclass(eq=False, slots=True)
class Vertex:
    number: int
    """Larger than the numbers of its arguments, so sorting by it gives an order of evaluation."""
    op: str
    args: tuple["Vertex", ...]
    size: int
    """The number of rows, or 0 for a single number."""
    count: int = 0
    """The exponent, width or size that an operation of `WITH_COUNT` takes."""
    places: tuple[Place, ...] = ()
    value: Array | None = None
    """Known if it does not depend on x."""
    degree: float = 0
    """As a polynomial in x; infinite if it is none."""
    never_negative: bool = False

    @property
    def scalar(self) -> float | None:
        """The value, if it is one known number."""
        return None if self.value is None or self.size else float(self.value)


def ordered(roots: Iterable[Vertex], done: Container[Vertex] = ()) -> list[Vertex]:
    """All that `roots` need beyond what is `done`, each after its arguments."""
    seen, waiting = set(), list(roots)
    while waiting:
        vertex = waiting.pop()
        if vertex not in seen and vertex not in done:
            seen.add(vertex)
            waiting.extend(vertex.args)
    return sorted(seen, key=lambda vertex: vertex.number)


def _key(place: Place) -> Hashable:
    if isinstance(place, slice):
        return place.start, place.stop, place.step
    return place if isinstance(place, int) else id(place)


class Graph:
    def __init__(self, n: int = 0) -> None:
        self._allowed = MAX_WORK + WORK_PER_VARIABLE * n
        self._known: dict[Hashable, Vertex] = {}
        self.work = 0
        self._stored = 0
        self.lock = RLock()
        """A cached graph may be shared by threads, and what is compiled late adds to it."""
        self.x = self.input("x", 1)

    def _keep(self, key: Hashable, vertex: Vertex) -> Vertex:
        self.work += vertex.size
        self._stored += 0 if vertex.value is None else vertex.size
        self._stored += sum(place.size for place in vertex.places if isinstance(place, np.ndarray))
        if len(self._known) > MAX_VERTICES or self.work > self._allowed or self._stored > MAX_STORED:
            raise FormulaError("The formula takes too much work to evaluate. Shorten it or its sums, or lower n.")
        self._known[key] = vertex
        return vertex

    def input(self, name: str, size: int) -> Vertex:
        return self._known.get(name) or self._keep(name, Vertex(len(self._known), name, (), size, degree=1))

    def constant(self, value: float | Array, key: Hashable = None) -> Vertex:
        """A known number or array. Arrays with the same `key` are the same."""
        array = np.asarray(value)
        array = array if array.dtype == bool else array.astype(np.float64, copy=False)
        if array.ndim == 0:
            key = array.tobytes()
        key = key or len(self._known)
        if key not in self._known:
            size = len(array) if array.ndim else 0
            vertex = Vertex(
                len(self._known), "constant", (), size, value=array, never_negative=bool((array >= 0).all())
            )
            self._keep(key, vertex)
        return self._known[key]

    def _make(
        self, op: str, args: tuple[Vertex, ...], size: int, count: int = 0, places: tuple[Place, ...] = ()
    ) -> Vertex:
        key = (op, tuple(arg.number for arg in args), size, count, tuple(map(_key, places)))
        if key in self._known:
            return self._known[key]
        values = [arg.value for arg in args if arg.value is not None]
        if len(values) == len(args) and op != "scatter" and (op != "take" or isinstance(places[0], int | slice)):
            return self.constant(_fold(op, values, count, places), key)
        if len(values) == len(args) and op == "take":
            return self.constant(values[0][places[0]])
        vertex = Vertex(len(self._known), op, args, size, count, places)
        vertex.degree, vertex.never_negative = _degree(vertex), _never_negative(vertex)
        return self._keep(key, vertex)

    def apply(self, op: str, *args: Vertex) -> Vertex:
        """An operation of `ELEMENTWISE`."""
        if op in ("add", "multiply") and args[0].scalar == (op == "multiply"):
            return args[1]
        if op in ("add", "subtract", "multiply", "divide") and args[1].scalar == (op in ("multiply", "divide")):
            return args[0]
        if op == "multiply" and args[1].scalar is not None:
            args = args[::-1]
        return self._make(op, args, max(arg.size for arg in args))

    def scale(self, factor: float, vertex: Vertex) -> Vertex:
        return self.apply("multiply", self.constant(factor), vertex)

    def power(self, base: Vertex, exponent: Vertex) -> Vertex:
        k = exponent.scalar
        if k is None or base.value is not None:
            return self.apply("power", base, exponent)
        if base.op == "sqrt" and k >= 2:  # the chain rule would give 0 times infinity at 0
            return self.power(base.args[0], self.constant(k / 2))
        if k == 0.5:
            return self.apply("sqrt", base)
        if not (abs(k) <= 64 and k.is_integer()):
            return self.apply("power", base, exponent)
        if k < 0:
            return self.apply("divide", self.constant(1), self.power(base, self.constant(-k)))
        return self.constant(1) if k == 0 else base if k == 1 else self._make("whole_power", (base,), base.size, int(k))

    def total(self, terms: Vertex, size: int) -> Vertex:
        """The sum of `size` terms, which are all the same if `terms` is one number."""
        if not terms.size:
            return self.scale(size, terms)
        # Splitting a sum saves passes over memory, and loses no digits if no term is negative.
        parts, waiting = [], [(1.0, terms)]
        while waiting:
            factor, part = waiting.pop()
            if part.op == "add" and part.never_negative and part.size:
                waiting.extend((factor, arg) for arg in part.args[::-1])
            elif part.op == "multiply" and part.size and (weight := part.args[0].scalar) is not None:
                waiting.append((factor * weight, part.args[1]))
            else:
                parts.append(
                    self.scale(factor, self._make("total", (part,), 0) if part.size else self.scale(size, part))
                )
        total = parts[0]
        for part in parts[1:]:
            total = self.apply("add", total, part)
        return total

    def any(self, flags: Vertex) -> Vertex:
        return self._make("any", (flags,), 0) if flags.size else flags

    def spread(self, vertex: Vertex, size: int) -> Vertex:
        """An array of `size` rows, if `vertex` is not one already."""
        return vertex if vertex.size else self._make("spread", (vertex,), size, size)

    def window(self, op: str, terms: Vertex, width: int) -> Vertex:
        """Running sums, `behind` or `ahead`."""
        return terms if width == 1 else self._make(op, (terms,), terms.size, width)

    def take(self, source: Vertex, place: Place) -> Vertex:
        if isinstance(place, slice):
            size = len(range(place.start, -1 if place.stop is None else place.stop, place.step))
        else:
            size = 0 if isinstance(place, int) else len(place)
        return self._make("take", (source,), size, places=(place,))

    def scatter(self, parts: list[tuple[Place, Vertex]], size: int) -> Vertex:
        """Zeros, with each part added at its place: the transpose of `take`."""
        return self._make("scatter", tuple(part for _, part in parts), size, places=tuple(place for place, _ in parts))


def as_place(rows: Array) -> Place:
    """Row numbers as one number or a slice where they allow it, since those need no copy."""
    rows = rows.astype(np.intp)
    if rows.ndim == 0:
        return int(rows)
    first, last = int(rows[0]), int(rows[-1])
    step = int(rows[1]) - first if len(rows) > 1 else 1
    if step == 0 or (np.diff(rows) != step).any():
        return rows
    stop = last + (1 if step > 0 else -1)
    return slice(first, None if stop < 0 else stop, step)


def _fold(op: str, values: list[Array], count: int, places: tuple[Place, ...]) -> Array:
    with np.errstate(all="ignore"):
        if op == "take":
            return np.asarray(values[0][places[0]])
        if op in ("total", "any"):
            return np.asarray(values[0].sum() if op == "total" else values[0].any())
        return np.asarray(WITH_COUNT[op](values[0], count) if op in WITH_COUNT else ELEMENTWISE[op](*values))


def _degree(vertex: Vertex) -> float:
    degrees = [arg.degree for arg in vertex.args]
    if vertex.op in LINEAR or (vertex.op == "divide" and not degrees[1]):
        return max(degrees, default=0)
    if vertex.op == "multiply":
        return sum(degrees)
    return degrees[0] * vertex.count if vertex.op == "whole_power" else math.inf


def _never_negative(vertex: Vertex) -> bool:
    if vertex.op in ("exp", "sqrt", "abs", "cosh") or (vertex.op == "whole_power" and vertex.count % 2 == 0):
        return True
    keeps = vertex.op in ("add", "multiply", "divide", "total", "whole_power", "take", "behind", "ahead", "spread")
    return keeps and all(arg.never_negative for arg in vertex.args)
