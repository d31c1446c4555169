"""The syntax tree: a formula as it was typed, with its order and its brackets."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from ..errors import FormulaError
from .operations import Array

Op = Literal[
    "number",  # text: its digits
    "name",  # text: a variable, a constant, a list or an index
    "entry",  # text[args]
    "element",  # the same, counted from 1 whatever the user counts from; with no text, args[args[0]]
    "slice",  # text: its bracket; args: the first and the last, each an empty group if it was left out
    "group",  # text: the opening bracket; with several args, a vector
    "transpose",
    "terms",  # text: + or - between each two args
    "factors",  # text: * or / between each two args
    "beside",  # a product with no sign, such as 2xy
    "sign",  # text: + or -
    "power",
    "fraction",
    "call",  # text: the function
    "sum",  # text: the index; args: the body, the first value and the last. With no limits, the body alone
    "prod",
]

MAX_NESTING = 50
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
    marks: str = field(default="", compare=False)
    """The signs of a product or a power as they were typed, where that matters: ·, ⊙, @ and .^."""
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

    def rebuilt(self, change: Callable[["Node"], "Node"]) -> "Node":
        """The tree with each node changed, from the leaves up."""
        return change(replace(self, args=tuple([arg.rebuilt(change) for arg in self.args])) if self.args else self)

    def free(self, bound: frozenset[str] = frozenset()) -> Iterator["Node"]:
        """The names and entries, from left to right, other than the indices of sums."""
        if self.op == "entry" or (self.op == "name" and self.text not in bound):
            yield self
        for place, arg in enumerate(self.args):
            yield from arg.free(bound | {self.text} if self.op in ("sum", "prod") and not place else bound)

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


def number(value: int, position: int = 0) -> Node:
    return Node("number", str(value), (), position, position)


def enclosed(node: Node) -> Node:
    """In brackets, unless it is all of a piece."""
    whole = node.op in ("number", "name", "entry", "element", "group")
    return node if whole else Node("group", "(", (node,), node.start, node.end)


@dataclass(frozen=True)
class Relation:
    """`sides` with one of =, <= and >= between each two. A lone expression has one side."""

    sides: tuple[Node, ...]
    signs: tuple[str, ...] = ()
    over: tuple[Node, ...] = ()
    """An index with its first and last value, if the relation holds for each."""


@dataclass(frozen=True)
class Statement:
    """An objective, equations, or an objective with its constraints."""

    objective: Node | None
    relations: tuple[Relation, ...] = ()
    declared: tuple[str, ...] = ()
    """The variables listed in a heading such as `f(x, y) =`."""
    text: str = ""
    """All of it as it was typed."""
    label: str = ""
    """The z of `z = x^2 - y^2`."""
    maximise: bool = False
    python: bool = False
    data: Mapping[str, Array] = field(default_factory=dict)
    """The numbers, lists and matrices. One that has no name stands under its text."""
    sliders: tuple[str, ...] = ()
    """The numbers that can be changed without changing a size."""
    start: Array | None = None
    notes: tuple[str, ...] = ()

    @property
    def trees(self) -> list[Node]:
        sides = (side for relation in self.relations for side in (*relation.sides, *relation.over[1:]))
        return [*filter(None, [self.objective]), *sides]

    def walk(self) -> Iterator[Node]:
        for tree in self.trees:
            yield from tree.walk()

    def free(self) -> Iterator[Node]:
        if self.objective:
            yield from self.objective.free()
        for relation in self.relations:
            for side in (*relation.sides, *relation.over[1:]):
                yield from side.free(frozenset(index.text for index in relation.over[:1]))

    def mapped(self, change: Callable[[Node], Node]) -> "Statement":
        """With each of its trees changed."""
        relations = (
            Relation(tuple(map(change, each.sides)), each.signs, (*each.over[:1], *map(change, each.over[1:])))
            for each in self.relations
        )
        return replace(self, objective=self.objective and change(self.objective), relations=tuple(relations))

    def rebuilt(self, change: Callable[[Node], Node]) -> "Statement":
        return self.mapped(lambda tree: tree.rebuilt(change))

    def shape(self, name: str) -> tuple[int, ...]:
        """That of a list or a matrix. Anything else has none."""
        return self.data[name].shape if name in self.data else ()
