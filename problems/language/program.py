"""A graph as a NumPy function.

The source is put together from our own operation names and from numbers. No typed text is in the graph, so none
can reach it.
"""

from collections import Counter
from collections.abc import Callable

import numpy as np

from .graph import Vertex, ordered
from .operations import ELEMENTWISE, INFIX, WITH_COUNT, Array, Place

_MAX_INLINE = 300  # characters; keeps Python's own parser far from its limit on nesting


def compiled(root: Vertex, many: bool = False) -> Callable[..., Array]:
    """`root` as a function of x. With `many`, each column of x is a point, or each column of `v` a direction."""
    writer = _Writer(root, many)
    source = writer.function()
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
    def __init__(self, root: Vertex, many: bool) -> None:
        self.root, self.many = root, many
        self.names: dict[str, object] = {"__builtins__": {}, "zeros": np.zeros, "add_at": np.add.at}
        self.names |= ELEMENTWISE | WITH_COUNT
        self._code: dict[Vertex, str] = {}
        self._reads: dict[Vertex, set[str]] = {}
        self._lines: list[tuple[str, set[str]]] = []
        vertices = ordered([root])
        self._uses = Counter(arg for vertex in vertices for arg in vertex.args)
        self._dots = {} if many else {v: pair for v in vertices if v.args and (pair := _operands(v, self._uses))}
        self._fused = {vertex.args[0] for vertex in self._dots}
        self._uses.update(v.args[0] for v in vertices if v.op == "whole_power" and v.count <= 3)

    def function(self) -> str:
        root = self.root
        if (result := root.args[0] if root.op == "guard" else root).op == "scatter":
            self._scatter(result)  # first, so that each of its parts is worked out just before it is added
        self._write(root)
        # Each array is dropped after its last use.
        lines, needed = [f"return {self._code[root]}"], set(self._reads[root])
        for line, reads in reversed(self._lines):
            lines += [f"del {name}" for name in sorted(reads - needed)] + [line]
            needed |= reads
        columns = ["columns = (x if v is None else v).shape[1]"] if self.many else []
        return "\n    ".join(["def evaluate(x, v=None):", *columns, *reversed(lines)])

    def _write(self, target: Vertex) -> None:
        """The code for `target`, and for what it needs that is not written yet."""
        for vertex in ordered([target], self._code):
            if vertex.op == "scatter":
                self._scatter(vertex)
            elif vertex not in self._fused:
                args = self._dots.get(vertex, vertex.args)
                parts, reads = [self._code[arg] for arg in args], set().union(*(self._reads[arg] for arg in args))
                code = f"{parts[0]}.dot({parts[1]})" if vertex in self._dots else self._expression(vertex, parts)
                # An unnamed array is one that NumPy may overwrite in place, so what is used once stays unnamed.
                if not args or (self._uses[vertex] <= 1 and len(code) < _MAX_INLINE and vertex.op != "total"):
                    self._code[vertex], self._reads[vertex] = code, reads
                else:
                    self._assign(vertex, code, reads)

    def _assign(self, vertex: Vertex, code: str, reads: set[str]) -> str:
        name = f"t{vertex.number}"
        self._lines.append((f"{name} = {code}", reads))
        self._code[vertex], self._reads[vertex] = name, {name} if vertex.size or self.many else set()
        return name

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

    def _scatter(self, vertex: Vertex) -> None:
        shape = f"({vertex.size}, columns)" if self.many else vertex.size
        name = self._assign(vertex, f"zeros({shape})", set())
        written = np.zeros(vertex.size, dtype=bool)
        for place, part in zip(vertex.places, vertex.args, strict=True):
            self._write(part)
            if isinstance(place, np.ndarray):
                line = f"add_at({name}, {self._place(place)}, {self._code[part]})"
            else:
                line = f"{name}[{self._place(place)}] {'+=' if written[place].any() else '='} {self._code[part]}"
            self._lines.append((line, self._reads[part]))
            written[place] = True
