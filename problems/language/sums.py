"""What a sum runs over when its limits are left out, or name the length of the data."""

from dataclasses import replace

import numpy as np

from ..errors import FormulaError
from .operations import Array
from .tree import Node, Relation, Statement, enclosed, number
from .vocabulary import LETTERS, RESERVED

_INDICES = "ijklmpqrstuvw"


def with_limits(statement: Statement) -> Statement:
    """Each sum gets its limits, unless it is over a whole vector, as in sum((y - a t)^2)."""
    statement = statement.rebuilt(lambda node: _named(node, statement))
    taken = {*statement.data, *statement.declared}
    statement = statement.rebuilt(lambda node: _limited(node, statement, taken))
    relations = tuple(_for_each(relation, statement, taken) for relation in statement.relations)
    statement = replace(statement, relations=relations)
    return replace(statement, data={**statement.data, **_lengths(statement, taken)})


def _named(node: Node, statement: Statement) -> Node:
    """b_1 may be a number's name, and A_{ij} has two indices."""
    if node.op != "entry" or len(node.args) > 1:
        return node
    below = node.args[0]
    if below.op == "number" and (name := node.text + below.text) in statement.data:
        return Node("name", name, (), node.start, node.end)
    if len(statement.shape(node.text)) == 2 and not node.marks:
        if below.op == "beside":
            return replace(node, args=below.args)
        if below.op == "number" and len(below.text) == 2:
            return replace(node, args=tuple(replace(below, text=digit) for digit in below.text))
    return node


def _limited(node: Node, statement: Statement, taken: set[str]) -> Node:
    norm = (node.op, node.text) == ("call", "norm")
    if not norm and (node.op not in ("sum", "prod") or len(node.args) > 1):
        return node
    body, index = node.args[0], "" if norm else node.text
    names = {part.text for part in body.free() if part.op == "name"}
    places = {name.text for part in body.free() if part.op == "entry" for arg in part.args for name in arg.free()}
    plain = not any(map(statement.shape, statement.data)) and not any(map(_is_vector, body.walk()))
    others = names - RESERVED - taken
    free = [index] if index else sorted(others & places or (others & set("ijk") if plain else ()))
    free = [name for name in free if name in "ijk"] or free  # the m of K_m is part of a name
    if not free and plain and "x" in names and not (names & {*LETTERS[1:]} or others or {"x", "n"} & {*statement.data}):
        used = {part.text for part in body.walk() if part.op == "name"} | taken
        free = [next((name for name in _INDICES if name not in used), "a")]
        body = _entrywise(body, free[0])
    if not free:
        return node
    if len(free) > 1:
        raise FormulaError("It is not clear what this runs over. Give the limits: sum(x[i]^2, i = 1..n).", node.start)
    length = _length(body, free[0], statement)
    limits = number(1, node.start), number(length, node.start) if length else Node("name", "n", (), node.start)
    if not norm:
        return replace(node, text=free[0], args=(body, *limits))
    squares = Node("power", "", (enclosed(body), number(2)), node.start, node.end)
    return replace(node, text="sqrt", args=(Node("sum", free[0], (squares, *limits), node.start, node.end),))


def _is_vector(node: Node) -> bool:
    listed = node.op == "group" and len(node.args) > 1
    return listed or node.op in ("transpose", "slice") or "@" in node.marks or node.text in ("dot", "mean", "len")


def _entrywise(node: Node, index: str) -> Node:
    def entry(part: Node) -> Node:
        whole = (part.op, part.text) == ("name", "x")
        return Node("entry", "x", (replace(part, text=index),), part.start, part.end) if whole else part

    return node.rebuilt(entry)


def _length(body: Node, index: str, statement: Statement) -> int:
    """That of the lists which the index runs over; 0 if there are none."""
    lengths = {
        size: part
        for part in body.walk()
        if part.op == "entry"
        for size, place in zip(statement.shape(part.text), part.args, strict=False)
        if place.mentions(index)
    }
    if len(lengths) > 1:
        (a, one), (b, other) = list(lengths.items())[:2]
        raise FormulaError(f"{one.text} has {a} entries, but {other.text} has {b}.", other.start)
    return next(iter(lengths), 0)


def _for_each(relation: Relation, statement: Statement, taken: set[str]) -> Relation:
    """x_i >= 0 with no range is x >= 0."""

    def whole(node: Node) -> Node:
        return Node("name", node.text, (), node.start, node.end) if node in entries else node

    free = [node for side in relation.sides for node in side.free()]
    indices = [node for node in free if node.op == "name" and node.text in set("ijk") - taken]
    entries = [node for node in free if node.op == "entry" and len(node.args) == 1 and node.args[0] in indices]
    summed = any(node.op in ("sum", "prod") for side in relation.sides for node in side.walk())
    if relation.over or summed or not statement.objective or len(entries) != len(indices) or len({*indices}) != 1:
        return relation
    return replace(relation, sides=tuple(side.rebuilt(whole) for side in relation.sides))


def _lengths(statement: Statement, taken: set[str]) -> dict[str, Array]:
    """In a sum over the data from 1 to m, an m that has no value is their number."""
    ranges = [
        (node.args[0], node.text, node.args[2])
        for node in statement.walk()
        if node.op in ("sum", "prod") and node.args[1:]
    ]
    ranges += [
        (side, each.over[0].text, each.over[2]) for each in statement.relations if each.over for side in each.sides
    ]
    indices = {index for _, index, _ in ranges}
    found: dict[str, Array] = {}
    for body, index, last in ranges:
        for name in {part.text for part in last.free() if part.op == "name"} - taken - indices - {"e", "pi"}:
            if length := _length(body, index, statement):
                found.setdefault(name, np.array(float(length)))
    return found
