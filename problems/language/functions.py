"""From a graph to the functions that a problem calls. What few runs need is compiled when it is first asked for."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ..errors import InputError
from ..kinds import Batch, Functions
from ..sizes import MAX_DENSE_N
from ..vectors import Matrix, Vector
from .derivatives import gradient, tangent
from .graph import MAX_STORED, Graph, Vertex
from .operations import Array
from .program import compiled

_CHUNK = 8_000_000  # numbers computed in one pass over many points; bounds the memory

Later = Callable[[], Vertex]
"""Adds a vertex to the graph when it is needed."""


def scalar_functions(graph: Graph, root: Vertex) -> Functions:
    slope = gradient(graph, root)
    value, jacobian = compiled(root), _jacobian(graph, lambda: slope)

    def hessian(x: Vector) -> Matrix:
        matrix = jacobian(x)
        with np.errstate(all="ignore"):
            return matrix / 2 + matrix.T / 2

    return Functions(
        lambda x: float(value(x)),
        compiled(slope),
        hessian if graph.x.size <= MAX_DENSE_N else None,
        batch_of(graph, lambda: root),
        batch_of(graph, lambda: slope),
    )


def vector_functions(graph: Graph, rows: Later) -> Functions:
    @cache
    def root() -> Vertex:
        with graph.lock:
            return rows()

    program = cache(lambda: compiled(root()))

    def value(x: Vector) -> Vector:
        return program()(x)

    return Functions(value, _jacobian(graph, root), batch=batch_of(graph, root))


def _chunk(graph: Graph) -> int:
    return max(1, _CHUNK // (graph.work + 500))


def batch_of(graph: Graph, root: Later) -> Batch:
    program, step = cache(lambda: compiled(root(), many=True)), _chunk(graph)

    def batch(points: Matrix) -> Matrix:
        values = np.empty((len(points), root().size) if root().size else len(points))
        for k in range(0, len(points), step):
            values[k : k + step] = program()(np.ascontiguousarray(points[k : k + step].T, dtype=np.float64)).T
        return values

    return batch


def _jacobian(graph: Graph, root: Later) -> Callable[[Vector], Matrix]:
    n, step = graph.x.size, _chunk(graph)

    @cache
    def program() -> Callable[..., Array]:
        if root().size * n > MAX_STORED:
            message = (
                f"The Jacobian would have {root().size:,} rows and {n:,} columns; the limit is {MAX_STORED:,} entries."
            )
            raise InputError(message, kind="limit")
        with graph.lock:
            return compiled(tangent(graph, root()), many=True)

    def jacobian(x: Vector) -> Matrix:
        columns, matrix = program(), np.empty((root().size, n))
        for k in range(0, n, step):
            matrix[:, k : k + step] = columns(x[:, None], np.eye(n, min(step, n - k), -k))
        return matrix

    return jacobian
