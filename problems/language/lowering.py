"""The syntax tree as a graph, for one n. This is where names, indices, limits and the domain are checked."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np

from ..errors import FormulaError, counted, quoted
from ..vectors import MAX_N
from .arrays import Expansion
from .graph import Graph, Vertex, as_place
from .operations import Array
from .printing import as_text
from .squares import stacked
from .tree import Node, Statement
from .unknowns import Unknowns
from .vocabulary import JUMPING, KINKED

MAX_TERMS = 4_000_000
"""In one sum, counting those of the sums around it."""
BLOCK = 16_000
"""A long sum is taken this many terms at a time, so that its arrays stay in the processor's cache."""

_SIGNS = {"+": "add", "-": "subtract", "*": "multiply", "/": "divide"}
_RECIPROCALS = {"sec": "cos", "csc": "sin", "cot": "tan"}


@dataclass(frozen=True)
class _Scope:
    """Inside a sum, every index has one value for each term. Nested sums list their terms in one flat array."""

    size: int = 0
    indices: dict[str, Vertex] = field(default_factory=dict)


class FromZero(Exception):
    """An index 0 was met, so the formula must be lowered again with these `unknowns`."""

    def __init__(self, unknowns: Unknowns) -> None:
        self.unknowns = unknowns


class Lowering:
    """Builds the expressions of one problem. A vector of unknown size takes it from the `highest` index used."""

    def __init__(self, unknowns: Unknowns, data: Mapping[str, Array]) -> None:
        self.unknowns, self._data, self.n = unknowns, data, unknowns.size
        self.graph, self.highest = Graph(self.n or 0), 0
        self.features: set[str] = set()
        """Which of ‘kinks’, ‘jumps’, ‘domain’ and ‘empty sum’ were met."""
        self.read: dict[str, Array] = {}
        """Which entries of each list are used."""
        self._outside: dict[Vertex, None] = {}

    def difference(self, left: Node, right: Node | None = None, over: tuple[Node, ...] = ()) -> Vertex:
        """`left - right`, and NaN wherever a part of either is undefined. It has a row for each value of `over`."""
        graph, scope, self._outside = self.graph, _Scope(), {}
        if over:
            first, last = map(self.whole, over[1:])
            if last < first:
                raise FormulaError("This range is empty.", over[0].start, keys=["n"])
            scope = self._counting(over[0].text, first, first + _checked(np.array(last - first + 1), left) - 1)
        value = self._visit(left, scope)
        if right:
            value = graph.apply("subtract", value, self._visit(right, scope))
        value = graph.spread(value, scope.size) if over else value
        if not self._outside:
            return value
        self.features.add("domain")
        return graph.apply("guard", value, reduce(lambda a, b: graph.apply("either", a, b), self._outside))

    def whole(self, node: Node) -> int:
        return int(self._whole(self._visit(node, _Scope()), node, "A limit"))

    def sequence(self, node: Node, n: int) -> Array:
        """The values for i = 1 … n of a formula in i and n."""
        values = self._visit(node, self._counting("i", 1, n)).value
        assert values is not None
        return np.broadcast_to(values, n)

    def _visit(self, node: Node, scope: _Scope) -> Vertex:
        if node.op in ("sum", "prod"):
            vertex = self._sum(node, scope)
        else:
            vertex = self._combine(node, [self._visit(arg, scope) for arg in node.args], scope)
        if vertex.value is not None and not np.isfinite(vertex.value).all():
            fault = (
                "is not a real number" if np.isnan(vertex.value).any() else "is infinite, or too large to compute with"
            )
            raise FormulaError(f"This part of the formula {fault}.", node.start)
        return vertex

    def _combine(self, node: Node, args: list[Vertex], scope: _Scope) -> Vertex:
        graph = self.graph
        match node.op:
            case "number":
                if float(node.text) == 0 and node.text.partition("e")[0].strip("0."):
                    raise FormulaError("This number is too small to compute with.", node.start)
                return graph.constant(float(node.text))
            case "name":
                return self._name(node, scope)
            case "entry" | "element":
                return self._entry(node, args) if node.text else self._item(node, *args)
            case "sign":
                return graph.scale(-1, args[0]) if node.text == "-" else args[0]
            case "power":
                return self._power(node, *args)
            case "call":
                return self._call(node, args)
        result = args[0]
        for sign, arg, typed in zip(node.signs, args[1:], node.args[1:], strict=False):
            if sign == "/":
                self._exclude("equal", arg, 0, typed)
            result = graph.apply(_SIGNS[sign], result, arg)
        return result

    def _name(self, node: Node, scope: _Scope) -> Vertex:
        name = node.text
        if name in scope.indices:
            return scope.indices[name]
        if name in self.unknowns.order:
            return self.graph.take(self.graph.x, self.unknowns.place(name))
        if name in self._data:
            return self.graph.constant(self._data[name])
        if name in ("e", "pi") or (name == "n" and self.n):
            return self.graph.constant({"e": math.e, "pi": math.pi, "n": self.n or 0}[name])
        raise FormulaError(f"The symbol {quoted(name, 30)} is unknown here.", node.start)

    def _whole(self, vertex: Vertex, node: Node, what: str) -> Array:
        if vertex.value is None:
            raise FormulaError(f"{what} cannot depend on the variables. For a product, write x*(…).", node.start)
        rounded = np.round(vertex.value)
        if (np.abs(vertex.value - rounded) > 1e-9).any():
            given, keys = (f" when n = {self.n}", ["n"]) if node.mentions("n") else ("", [])
            cause = f"{what} must be a whole number, but {as_text(node)[:40]} is not{given}."
            raise FormulaError(cause, node.start, keys=keys)
        if np.abs(rounded).max() > 1e12:
            raise FormulaError(f"{what} is too large; the limit is {MAX_TERMS:,} terms and n = {MAX_N:,}.", node.start)
        return rounded

    def _entry(self, node: Node, indices: list[Vertex]) -> Vertex:
        name, unknowns = node.text, self.unknowns
        data = self._data.get(name)
        origin = 1 if node.op == "element" else unknowns.origin if data is None else unknowns.data_origin
        sizes = (self.n or MAX_N,) if data is None else data.shape
        places = []
        for index, typed, size in zip(indices, node.args, sizes, strict=True):
            rows = self._whole(index, typed, "An index")
            low, high = int(rows.min()), int(rows.max())
            if low == 0 and origin and node.op == "entry":
                raise FromZero(replace(unknowns, origin=0) if data is None else replace(unknowns, data_origin=0))
            if low < origin or high >= size + origin:
                raise self._no_entry(node, low if low < origin else high, origin, size)
            places.append((rows - origin).astype(np.intp))
        if data is None:
            self.highest = max(self.highest, int(places[0].max()) + 1)
            return self.graph.take(self.graph.x, as_place(places[0] + unknowns.place(name)))
        self.read.setdefault(name, np.zeros(data.shape, dtype=bool))[tuple(places)] = True
        return self.graph.constant(data[tuple(places)], (name, origin, *(index.number for index in indices)))

    def _no_entry(self, node: Node, index: int, origin: int, size: int) -> FormulaError:
        name = node.text
        if len(node.args) > 1:
            fault = "{} is a {} by {} matrix".format(name, *self._data[name].shape)
            return FormulaError(f"There is no index {index} here: {fault}, counted from {origin}.", node.start)
        if index < origin:
            fault = f"the first is {name}[{origin}]"
        elif name in self._data:
            fault = f"{name} has {counted(size, 'number')}"
        else:
            fault = f"n = {size:,}" if self.n else f"the limit is n = {MAX_N:,}"
        if not origin and index > 0:
            fault += f", and counting from 0 the last is {name}[{size - 1}]"
        return FormulaError(
            f"There is no {name}[{index}]: {fault}.",
            node.start,
            keys=["n"] * (index > 0 and self.graph.work <= 100_000),
        )

    def _item(self, node: Node, index: Vertex, *items: Vertex) -> Vertex:
        """An entry of a vector that is typed out, such as [x - 1, y]."""
        if any(item.size for item in items):
            raise FormulaError("A vector that is typed out cannot depend on the index of a sum.", node.start)
        return self.graph.take(stacked(self.graph, list(items)), as_place(self._whole(index, node, "An index") - 1))

    def _exclude(self, test: str, vertex: Vertex, bound: float, node: Node) -> None:
        """Leave out of the domain the points where `vertex` is less than, at most or equal to `bound`."""
        if bound == 0 and (_positive(vertex) or (test == "less" and vertex.never_negative)):
            return
        outside = self.graph.any(self.graph.apply(test, vertex, self.graph.constant(bound)))
        if outside.scalar:
            cause = "This divides by zero." if test == "equal" else "This part of the formula is not a real number."
            raise FormulaError(cause, node.start)
        if outside.value is None:
            self._outside[outside] = None

    def _power(self, node: Node, base: Vertex, exponent: Vertex) -> Vertex:
        graph, known = self.graph, exponent.value
        if base.scalar == math.e:
            return graph.apply("exp", exponent)
        if known is None:
            self._exclude("less", base, 0, node)
            if not _positive(base):  # 0 to a negative power
                self._exclude(
                    "less", graph.apply("multiply", graph.apply("equal", base, graph.constant(0)), exponent), 0, node
                )
        elif base.value is None:
            for test, applies in (("less", known != np.round(known)), ("equal", known < 0)):
                if applies.any():
                    self._exclude(
                        test,
                        base if applies.all() else graph.take(graph.spread(base, len(known)), np.flatnonzero(applies)),
                        0,
                        node,
                    )
        return graph.power(base, exponent)

    def _call(self, node: Node, args: list[Vertex]) -> Vertex:
        graph, name, u = self.graph, node.text, args[0]
        if any(arg.value is None for arg in args):
            self.features |= {"kinks"} if name in KINKED else {"jumps"} if name in JUMPING else set()
        if name in _RECIPROCALS:
            divisor = graph.apply(_RECIPROCALS[name], u)
            self._exclude("equal", divisor, 0, node)
            return graph.apply("divide", graph.constant(1), divisor)
        if name in ("max", "min"):
            return reduce(lambda a, b: graph.apply(name, a, b), args)
        if name == "hypot":
            return graph.apply("sqrt", graph.apply("add", *(graph.power(arg, graph.constant(2)) for arg in args)))
        if name in ("sqrt", "log", "log2", "log10", "acosh"):
            self._exclude("at_most" if name.startswith("log") else "less", u, name == "acosh", node)
        elif name in ("asin", "acos", "atanh"):
            self._exclude("at_most" if name == "atanh" else "less", graph.scale(-1, graph.apply("abs", u)), -1, node)
        elif name == "mod":
            self._exclude("equal", args[1], 0, node)
        return graph.apply(name, *args)

    def _counting(self, index: str, first: int, last: int) -> _Scope:
        values = self.graph.constant(np.arange(first, last + 1.0), ("range", first, last))
        return _Scope(values.size, {index: values})

    def _sum(self, node: Node, scope: _Scope) -> Vertex:
        graph, body = self.graph, node.args[0]
        first, last = (self._whole(self._visit(limit, scope), limit, "A limit of a sum") for limit in node.args[1:])
        counts = np.maximum(last - first + 1, 0)
        outer = [name for name in scope.indices if name != node.text and body.mentions(name)]
        if not counts.any():
            self.features.add("empty sum")
            return graph.constant(float(node.op == "prod"))
        if not outer and counts.ndim == 0:
            return self._plain(node, int(first), _checked(counts, node))
        if node.op == "prod":
            raise FormulaError("A product inside a sum cannot depend on the index of that sum.", node.start)
        first, last, counts = (np.broadcast_to(array, scope.size) for array in (first, last, counts))
        if not outer and (running := self._running(node, first, last)):
            return running
        # The general case lists every pair of an outer and an inner term.
        size, lengths = _checked(counts, node), counts.astype(np.intp)
        parent = np.repeat(np.arange(scope.size), lengths)
        indices = {name: graph.take(scope.indices[name], parent) for name in outer}
        indices[node.text] = graph.constant(np.arange(size) + (first - np.cumsum(counts) + counts)[parent])
        return graph.scatter([(parent, graph.spread(self._visit(body, _Scope(size, indices)), size))], scope.size)

    def _plain(self, node: Node, first: int, count: int) -> Vertex:
        """A sum or a product that owes nothing to the sums around it."""
        graph, body, end = self.graph, node.args[0], first + count
        if node.op == "prod":
            return self._product(self._visit(body, self._counting(node.text, first, end - 1)), count)
        nested = any(part.op in ("sum", "prod") for part in body.walk())  # each block would redo the inner one
        step, total = count if nested else BLOCK, graph.constant(0)
        for low in range(first, end, step):
            inner = self._counting(node.text, low, min(low + step, end) - 1)
            total = graph.apply("add", total, graph.total(self._visit(body, inner), inner.size))
        return total

    def _running(self, node: Node, first: Array, last: Array) -> Vertex | None:
        """Partial sums and moving windows, in O(n). None if the limits have another pattern."""
        graph, filled = self.graph, last >= first
        starts, ends = first[filled], last[filled]
        low, high, width = int(starts.min()), int(ends.max()), int((ends - starts).max()) + 1
        if (np.diff(np.sort(starts)) > np.sort(ends)[:-1] - np.sort(starts)[:-1] + 1).any():
            return None  # a gap: its terms are no part of the formula, nor of its domain
        if (starts == np.maximum(ends - width + 1, low)).all():
            op, rows = "behind", last
        elif (ends == np.minimum(starts + width - 1, high)).all():
            op, rows = "ahead", first
        else:
            return None
        inner = self._counting(node.text, low, low + _checked(np.array(high - low + 1), node) - 1)
        sums = graph.window(op, graph.spread(self._visit(node.args[0], inner), inner.size), width)
        taken = graph.take(sums, as_place(rows[filled] - low))
        return taken if filled.all() else graph.scatter([(as_place(np.flatnonzero(filled)), taken)], len(filled))

    def _product(self, terms: Vertex, size: int) -> Vertex:
        """Multiply by halves: few operations, and no division to go wrong at a zero factor."""
        graph = self.graph
        terms, odd = graph.spread(terms, size), graph.constant(1)
        while size > 1:
            if size % 2:
                odd = graph.apply("multiply", odd, graph.take(terms, size - 1))
            size //= 2
            terms = graph.apply("multiply", *(graph.take(terms, slice(k, k + size, 1)) for k in (0, size)))
        return graph.apply("multiply", odd, graph.take(terms, 0))


def constant_value(statement: Statement) -> float:
    """The value of an objective that has no variable."""
    assert statement.objective
    lowering = Lowering(Unknowns(), statement.data)
    written = Expansion(statement, Unknowns(), lowering.whole).statement.objective
    assert written
    if (value := lowering.difference(written).scalar) is None:
        raise FormulaError("This must be one plain number.", written.start)
    return value


def _checked(counts: Array, node: Node) -> int:
    total = int(counts.sum())
    if total > MAX_TERMS:
        raise FormulaError(f"This sum has {total:,} terms in all; the limit is {MAX_TERMS:,}.", node.start)
    return total


def _positive(vertex: Vertex) -> bool:
    """Whether it is plain that the value is above zero, as for 1 + x^2."""
    waiting, seen = [vertex], 0
    while waiting and seen < 20:
        part, seen = waiting.pop(), seen + 1
        if part.op in ("exp", "cosh") or (part.value is not None and (part.value > 0).all()):
            return True
        if part.op == "sqrt" or (part.op == "add" and part.never_negative):
            waiting.extend(part.args)
    return False
