"""The residuals of a formula that is typed as a sum of squares."""

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np

from .graph import Graph, Vertex
from .operations import Array, Place


class Square(NamedTuple):
    """`weight` times the square of the product of `factors`, each a vertex with its power."""

    weight: Array
    factors: tuple[tuple[Vertex, int], ...]


@np.errstate(all="ignore")
def squares_in(root: Vertex) -> list[Square] | None:
    """The squares that add up to `root`, as they were typed. None if it is no such sum."""
    found: list[Square] = []
    waiting = [(np.array(1.0), root.args[0] if root.op == "guard" else root, 0)]
    while waiting:
        weight, part, rows = waiting.pop()
        left, right = (*part.args, part, part)[:2]
        if rows and not part.size:  # one number, added once for each term of a sum
            waiting.append((np.broadcast_to(weight, rows).sum(), part, 0))
        elif part.op in ("add", "subtract"):
            waiting += [(weight if part.op == "add" else -weight, right, rows), (weight, left, rows)]
        elif part.op == "total" or (part.op in ("scatter", "spread") and not weight.ndim):
            waiting += [(weight, arg, arg.size or part.size) for arg in part.args[::-1]]
        elif part.op == "multiply" and left.value is not None:
            waiting.append((weight * left.value, right, rows))
        elif part.op in ("multiply", "divide") and right.value is not None:
            waiting.append((weight * right.value if part.op == "multiply" else weight / right.value, left, rows))
        elif (square := _square(part, 6)) and (weight * square.weight >= 0).all():
            found.append(Square(weight * square.weight, square.factors))
        else:
            return None
    found = [square for square in found if square.factors or square.weight.any()]
    usable = any(square.factors for square in found) and all(np.isfinite(square.weight).all() for square in found)
    return found if usable else None


def _square(part: Vertex, depth: int) -> Square | None:
    """One term as a square: a constant, an even power, or a short product or quotient of such."""
    if part.value is not None:
        return Square(part.value, ())
    if part.op == "whole_power" and part.count % 2 == 0:
        base = part.args[0]
        return Square(np.array(1.0), ((base.args[0] if base.op == "abs" else base, part.count // 2),))
    if part.op == "multiply" and part.args[0] is part.args[1]:
        return Square(np.array(1.0), ((part.args[0], 1),))
    if part.op not in ("multiply", "divide") or not depth:
        return None
    left, right = (_square(arg, depth - 1) for arg in part.args)
    if not (left and right):
        return None
    sign = 1 if part.op == "multiply" else -1
    return Square(left.weight * right.weight**sign, (*left.factors, *((v, sign * k) for v, k in right.factors)))


def residuals(graph: Graph, root: Vertex, squares: list[Square]) -> tuple[float, Callable[[], Vertex]]:
    """The weight w, and what adds to the graph the r for which `root` is w‖r‖². A shared factor, such as ½, is w."""
    shared = float(squares[0].weight.flat[0])
    weight = shared if shared and all((square.weight == shared).all() for square in squares) else 1.0

    def row(square: Square) -> Vertex:
        parts = [graph.power(vertex, graph.constant(power)) for vertex, power in square.factors]
        return reduce(
            lambda a, b: graph.apply("multiply", a, b), parts, graph.constant(np.sqrt(square.weight / weight))
        )

    def vector() -> Vertex:
        rows = stacked(graph, list(map(row, squares)))
        return graph.apply("guard", rows, root.args[1]) if root.op == "guard" else rows

    return weight, vector


def stacked(graph: Graph, parts: list[Vertex]) -> Vertex:
    """Numbers and arrays, one after another in one array."""
    placed: list[tuple[Place, Vertex]] = []
    end = 0
    for part in parts:
        placed.append((slice(end, end + part.size, 1) if part.size else end, part))
        end += part.size or 1
    return graph.scatter(placed, end)
