"""A graph as a NumPy function.

The source is put together from our own operation names and from numbers. No typed text is in the graph, so none
can reach it.
"""

from collections import Counter
from collections.abc import Callable

import numpy as np

from .graph import Vertex, ordered
from .operations import ELEMENTWISE, INFIX, WITH_COUNT, Array, Place, add_at

_MAX_INLINE = 300  # characters; keeps Python's own parser far from its limit on nesting


def compiled(root: Vertex, many: bool = False) -> Callable[..., Array]:
    """`root` as a function of x. With `many`, each column of x is a point, or each column of `v` a direction."""
    writer = _Writer(many)
    source = writer.function(root)
    exec(compile(source, "<formula>", "exec"), writer.names)
    function: Callable[..., Array] = np.errstate(all="ignore")(writer.names["evaluate"])  # type: ignore[type-var, assignment]
    return function


def _operands(vertex: Vertex, uses: Counter[Vertex]) -> tuple[Vertex, ...]:
    """The two factors of a sum of products, which is one dot product."""
    terms = vertex.args[0]
    if vertex.op != "total" or uses[terms] > 1:
        return ()
    if terms.op == "whole_power" and terms.count == 2:
        return terms.args * 2
    return terms.args if terms.op == "multiply" and all(arg.size for arg in terms.args) else ()


class _Writer:
    def __init__(self, many: bool) -> None:
        self.many = many
        self.names: dict[str, object] = {"__builtins__": {}, "zeros": np.zeros, "add_at": add_at}
        self.names |= ELEMENTWISE | WITH_COUNT
        self._code: dict[Vertex, str] = {}
        self._reads: dict[Vertex, set[str]] = {}
        self._lines: list[tuple[str, set[str]]] = []

    def function(self, root: Vertex) -> str:
        vertices = ordered([root])
        uses = Counter(arg for vertex in vertices for arg in vertex.args)
        dots = {} if self.many else {v: pair for v in vertices if v.args and (pair := _operands(v, uses))}
        fused = {vertex.args[0] for vertex in dots}
        uses.update(v.args[0] for v in vertices if v.op == "whole_power" and v.count <= 3)
        for vertex in vertices:
            if vertex in fused:
                continue
            name, args = f"t{vertex.number}", dots.get(vertex, vertex.args)
            reads = set().union(*(self._reads[arg] for arg in args))
            if vertex.op == "scatter":
                self._scatter(vertex, name)
            else:
                parts = [self._code[arg] for arg in args]
                code = f"{parts[0]}.dot({parts[1]})" if vertex in dots else self._expression(vertex, parts)
                # An unnamed array is one that NumPy may overwrite in place, so what is used once stays unnamed.
                if not args or (uses[vertex] <= 1 and len(code) < _MAX_INLINE):
                    self._code[vertex], self._reads[vertex] = code, reads
                    continue
                self._lines.append((f"{name} = {code}", reads))
            self._code[vertex], self._reads[vertex] = name, {name} if vertex.size or self.many else set()
        # Each array is dropped after its last use.
        lines, needed = [f"return {self._code[root]}"], set(self._reads[root])
        for line, reads in reversed(self._lines):
            lines += [f"del {name}" for name in sorted(reads - needed)] + [line]
            needed |= reads
        columns = ["columns = (x if v is None else v).shape[1]"] if self.many else []
        return "\n    ".join(["def evaluate(x, v=None):", *columns, *reversed(lines)])

    def _stored(self, value: object) -> str:
        name = f"c{len(self.names)}"
        self.names[name] = value
        return name

    def _place(self, place: Place) -> str:
        if isinstance(place, slice):
            return f"{place.start}:{place.stop}:{place.step}"
        return str(place) if isinstance(place, int) else self._stored(place)

    def _expression(self, vertex: Vertex, parts: list[str]) -> str:
        op = vertex.op
        if vertex.value is not None:
            return self._stored(vertex.value[:, None] if vertex.size and self.many else vertex.value[()])
        if not parts:
            return op
        if op in INFIX:
            return f"({parts[0]} {INFIX[op]} {parts[1]})"
        if op == "take":
            return f"{parts[0]}[{self._place(vertex.places[0])}]"
        if op in ("total", "any"):
            return f"{parts[0]}.{'sum' if op == 'total' else op}(0)"
        if op == "whole_power" and vertex.count <= 3:
            return f"({' * '.join(parts * vertex.count)})"
        return f"{op}({parts[0]}, {vertex.count})" if op in WITH_COUNT else f"{op}({', '.join(parts)})"

    def _scatter(self, vertex: Vertex, name: str) -> None:
        shape = f"({vertex.size}, columns)" if self.many else vertex.size
        self._lines.append((f"{name} = zeros({shape})", set()))
        written = np.zeros(vertex.size, dtype=bool)
        for place, part in zip(vertex.places, vertex.args, strict=True):
            if isinstance(place, np.ndarray):
                line = f"add_at({name}, {self._place(place)}, {self._code[part]})"
            else:
                line = f"{name}[{self._place(place)}] {'+=' if written[place].any() else '='} {self._code[part]}"
            self._lines.append((line, self._reads[part]))
            written[place] = True
