"""Exact derivatives of a graph: SymPy differentiates each function of the language, and the chain rule joins them.

Handing SymPy a whole formula would let it cancel parts, which widens the domain, and its work would have no bound.
"""

import math
from collections import defaultdict
from functools import cache, reduce
from typing import TYPE_CHECKING

from .graph import FLAT, Graph, Vertex, ordered
from .operations import Place

if TYPE_CHECKING:
    from sympy import Expr

_TRANSPOSE = {"behind": "ahead", "ahead": "behind"}


@cache
def rule(op: str, which: int) -> tuple["Expr", tuple["Expr", ...]]:
    """The derivative of a smooth function with respect to one of its arguments, and the symbols for those."""
    import sympy  # slow to load, and polynomials do without it

    symbols = sympy.symbols("u v")
    return getattr(sympy, op)(*symbols[: 1 + (op == "atan2")]).diff(symbols[which]), symbols


def _from_sympy(graph: Graph, expression: "Expr", args: dict["Expr", Vertex]) -> Vertex:
    if expression.is_Symbol:
        return args[expression]
    if expression.is_Number:
        return graph.constant(float(expression))
    parts = [_from_sympy(graph, part, args) for part in expression.args]
    if expression.is_Add:
        return reduce(lambda a, b: _plus(graph, a, b), parts)
    if expression.is_Mul:
        return reduce(lambda a, b: _times(graph, a, b), parts)
    return graph.power(*parts) if expression.is_Pow else graph.apply(expression.func.__name__, *parts)


def _split(vertex: Vertex) -> tuple[float, Vertex | None]:
    """A constant factor, and the rest if there is any."""
    if vertex.scalar is not None:
        return vertex.scalar, None
    if vertex.op == "multiply" and (factor := vertex.args[0].scalar) is not None:
        return factor, vertex.args[1]
    return 1.0, vertex


def _times(graph: Graph, a: Vertex, b: Vertex) -> Vertex:
    """A product with its constant factors gathered in front, so that they cost one pass at most."""
    (p, u), (q, v) = _split(a), _split(b)
    return graph.scale(p * q, graph.apply("multiply", u, v) if u and v else u or v or graph.constant(1))


def _plus(graph: Graph, a: Vertex, b: Vertex) -> Vertex:
    (p, u), (q, v) = _split(a), _split(b)
    if q == -1 and v:
        return graph.apply("subtract", a, v)
    return graph.apply("subtract", b, u) if p == -1 and u else graph.apply("add", a, b)


def _through(graph: Graph, vertex: Vertex, which: int, change: Vertex) -> Vertex:
    """`change` times the partial derivative of an elementwise vertex with respect to one of its arguments."""
    if vertex.op == "divide":
        factor, rest = _split(change if which == 0 else _times(graph, change, graph.scale(-1, vertex)))
        if divisor := vertex.args[1].scalar:
            return graph.scale(factor / divisor, rest or graph.constant(1))
        return graph.scale(factor, graph.apply("divide", rest or graph.constant(1), vertex.args[1]))
    return _times(graph, change, _partial(graph, vertex, which))


def _partial(graph: Graph, vertex: Vertex, which: int) -> Vertex:
    number, apply = graph.constant, graph.apply
    u, v = vertex.args[0], vertex.args[-1]
    match vertex.op:
        case "add" | "subtract":
            return number(-1 if which and vertex.op == "subtract" else 1)
        case "multiply":
            return vertex.args[1 - which]
        case "whole_power":
            return graph.scale(vertex.count, graph.power(u, number(vertex.count - 1)))
        case "power" if which == 0:  # adding the test keeps 0 * 0^-1 out of the derivative of u^0
            lowered = apply("add", apply("subtract", v, number(1)), apply("equal", v, number(0)))
            return _times(graph, v, graph.power(u, lowered))
        case "power":  # likewise 0 * log(0)
            return _times(graph, vertex, apply("log", apply("add", u, apply("equal", u, number(0)))))
        case "sqrt":
            return graph.scale(0.5, apply("divide", number(1), vertex))
        case "cbrt":
            return graph.scale(1 / 3, graph.power(vertex, number(-2)))
        case "log2" | "log10":
            return graph.scale(1 / math.log(int(vertex.op[3:])), apply("divide", number(1), u))
        case "abs":
            return apply("sign", u)
        case "max" | "min":  # at a tie, the mean of the two sides
            side = apply("sign", apply("subtract", u, v))
            return graph.scale(
                0.5, apply("add" if (vertex.op == "max") == (which == 0) else "subtract", number(1), side)
            )
        case "mod":
            return graph.scale(-1, apply("floor", apply("divide", u, v))) if which else number(1)
    derivative, symbols = rule(vertex.op, which)
    return _from_sympy(graph, derivative, dict(zip(symbols, vertex.args, strict=False)))


def gradient(graph: Graph, root: Vertex) -> Vertex:
    """The gradient of a single number, in one sweep from the result back to x."""
    whole: dict[Vertex, list[Vertex]] = defaultdict(list, {root: [graph.constant(1)]})
    placed: dict[Vertex, list[tuple[Place, Vertex]]] = defaultdict(list)
    for vertex in reversed(ordered([root])):
        if vertex is graph.x or vertex.value is not None or vertex.op in FLAT:
            continue
        changes = whole.pop(vertex, [])
        if vertex in placed:
            changes.append(graph.scatter(placed.pop(vertex), vertex.size))
        if not changes:
            continue
        change, source = reduce(lambda a, b: _plus(graph, a, b), changes), vertex.args[0]
        if vertex.op == "take":
            placed[source].append((vertex.places[0], change))
        elif vertex.op in ("total", "guard"):
            whole[source].append(change)
        elif vertex.op == "spread":
            whole[source].append(graph.total(change, vertex.size))
        elif vertex.op in _TRANSPOSE:
            whole[source].append(graph.window(_TRANSPOSE[vertex.op], graph.spread(change, vertex.size), vertex.count))
        elif vertex.op == "scatter":
            for place, part in zip(vertex.places, vertex.args, strict=True):
                whole[part].append(graph.take(change, place) if change.size else change)
        else:
            for which, arg in enumerate(vertex.args):
                if arg.value is None and arg.op not in FLAT:
                    part = _through(graph, vertex, which, change)
                    whole[arg].append(graph.total(part, vertex.size) if vertex.size and not arg.size else part)
    result = graph.scatter(placed[graph.x], graph.x.size)
    return graph.apply("guard", result, root.args[1]) if root.op == "guard" else result


def tangent(graph: Graph, root: Vertex) -> Vertex:
    """The derivative of an array along the input `v`, in one sweep from x to the result."""
    changes = {graph.x: graph.input("v", graph.x.size)}
    for vertex in ordered([root]):
        moving = [(which, changes[arg]) for which, arg in enumerate(vertex.args) if arg in changes]
        if vertex.op == "guard":
            changes[vertex] = graph.apply("guard", changes.get(vertex.args[0], graph.constant(0)), vertex.args[1])
        if not moving or vertex.op in FLAT or vertex.op == "guard":
            continue
        change, size = moving[0][1], vertex.args[0].size
        if vertex.op == "take":
            changes[vertex] = graph.take(change, vertex.places[0]) if change.size else change
        elif vertex.op == "total":
            changes[vertex] = graph.total(change, size)
        elif vertex.op == "spread":
            changes[vertex] = change
        elif vertex.op in _TRANSPOSE:
            changes[vertex] = graph.window(vertex.op, graph.spread(change, size), vertex.count)
        elif vertex.op == "scatter":
            changes[vertex] = graph.scatter([(vertex.places[which], part) for which, part in moving], vertex.size)
        else:
            parts = [_through(graph, vertex, which, part) for which, part in moving]
            changes[vertex] = reduce(lambda a, b: _plus(graph, a, b), parts)
    return changes.get(root, graph.constant(0))
