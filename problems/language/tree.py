"""The syntax tree: a formula as it was typed, with its order and its brackets."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from ..errors import FormulaError
from .tokens import MAX_NESTING

Op = Literal[
    "number",  # text: its digits
    "name",  # text: x, y, z, e, pi, n or an index
    "entry",  # x[args[0]]
    "group",  # text: the opening bracket
    "terms",  # text: + or - between each two args
    "factors",  # text: * or / between each two args
    "beside",  # a product with no sign, such as 2xy
    "sign",  # text: + or -
    "power",
    "fraction",
    "call",  # text: the function
    "sum",  # text: the index; args: the body, the first value and the last
    "prod",
]

_MAX_DEPTH = 4 * MAX_NESTING + 10  # keeps every walk over the tree well inside Python's recursion limit


@dataclass(frozen=True)
class Node:
    op: Op
    text: str = ""
    args: tuple["Node", ...] = ()
    start: int = field(default=0, compare=False)
    end: int = field(default=0, compare=False)
    open_ended: bool = field(default=False, compare=False)
    """Whether no bracket shows where it ends, as in `sin x` and `x^2`."""
    depth: int = field(init=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "depth", 1 + max((arg.depth for arg in self.args), default=0))
        if self.depth > _MAX_DEPTH:
            raise FormulaError(f"The formula is nested too deeply; the limit is {MAX_NESTING} levels.", self.start)

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, from left to right."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting.extend(reversed(node.args))

    def mentions(self, name: str) -> bool:
        """Whether the name occurs, other than as the index of a sum inside."""
        if self.op == "name":
            return self.text == name
        hidden = self.op in ("sum", "prod") and self.text == name
        return any(arg.mentions(name) for arg in self.args[hidden:])

    @property
    def signs(self) -> str:
        """For terms, factors or a fraction: one of + - * / between each two args."""
        return {"terms": self.text, "factors": self.text, "fraction": "/"}.get(self.op, "*" * (len(self.args) - 1))

    @property
    def last(self) -> "Node":
        """The factor with which a product ends."""
        node = self
        while node.op in ("beside", "sign"):
            node = node.args[-1]
        return node

    @property
    def bare(self) -> "Node":
        """The node without the brackets around it."""
        node = self
        while node.op == "group" and len(node.args) == 1:
            node = node.args[0]
        return node


@dataclass(frozen=True)
class Relation:
    """`sides` with one of =, <= and >= between each two. A lone expression has one side."""

    sides: tuple[Node, ...]
    signs: tuple[str, ...] = ()


@dataclass(frozen=True)
class Statement:
    """An objective, equations, or an objective with its constraints."""

    objective: Node | None
    relations: tuple[Relation, ...] = ()
    declared: tuple[str, ...] = ()
    """The variables listed in a heading such as `f(x, y) =`."""

    def walk(self) -> Iterator[Node]:
        if self.objective:
            yield from self.objective.walk()
        for relation in self.relations:
            for side in relation.sides:
                yield from side.walk()
