"""Vectors and matrices, written out entry by entry as sums. This is where their shapes are checked."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ..errors import FormulaError, counted
from .printing import as_text
from .tree import Node, Relation, Statement, enclosed, number
from .unknowns import Unknowns, is_python_slice

_WHOLE, _PART = -1, -2  # the lengths of the vector of unknowns and of a slice of it, while its size is not known
_REDUCTIONS = ("norm", "mean", "len", "dot", "range")


class Shaped(NamedTuple):
    shape: tuple[int, ...]
    at: Callable[..., Node]
    """An entry, given one index from 1 for each axis."""
    row: bool = False
    height: int = 0
    """How many sums lie inside each other in an entry. The next takes its index from this, so none is used twice."""


def _scalar(node: Node) -> Shaped:
    return Shaped((), lambda: node)


class Expansion:
    """`whole` gives the value of a constant that must be a whole number."""

    def __init__(self, statement: Statement, unknowns: Unknowns, whole: Callable[[Node], int]) -> None:
        self._statement, self._unknowns, self._whole = statement, unknowns, whole
        self.size = unknowns.size
        """That of the vector of unknowns, if the data fix it."""
        self.needs_size = False
        """Whether the formula runs over all of that vector."""
        objective = statement.objective and self._number(statement.objective)
        relations = tuple(map(self._relation, statement.relations))
        self.statement = replace(statement, objective=objective, relations=relations)

    def _number(self, node: Node) -> Node:
        value = self._visit(node, False)
        if value.shape not in ((), (1,)):
            hint = "Write b'x for an inner product, and norm(…)^2 or sum(…) to add up. For equations, end it with = 0."
            raise FormulaError(f"The function must be one number, but this is {_described(value)}. {hint}", node.start)
        return value.at(*[number(1)] * len(value.shape))

    def _relation(self, relation: Relation) -> Relation:
        sides = [self._visit(side, False) for side in relation.sides]
        shape = self._common(sides, relation.sides)
        if not shape:
            over = (*relation.over[:1], *map(self._number, relation.over[1:]))
            return Relation(tuple(side.at() for side in sides), relation.signs, over)
        if len(shape) > 1 or relation.over:
            raise FormulaError("Each side of a relation must be a number or a vector.", relation.sides[0].start)
        index = _index(sides)
        entries = tuple(side.at(*[index] * len(side.shape)) for side in sides)
        return Relation(entries, relation.signs, (index, number(1), number(max(shape[0], 1))))

    def _visit(self, node: Node, summed: bool) -> Shaped:
        """Inside a sum over a whole vector, which is `summed`, two vectors are multiplied entry by entry."""
        if node.op == "name":
            return self._name(node)
        if node.op == "entry":
            return self._entry(node)
        reduces = (node.op == "call" and node.text in _REDUCTIONS) or (node.op in ("sum", "prod") and not node.args[1:])
        args = [self._visit(arg, summed or reduces) for arg in node.args]
        if reduces:
            return self._reduced(node, args)
        if node.op == "group" and len(args) > 1:
            items = tuple(self._single(arg, typed) for arg, typed in zip(args, node.args, strict=True))
            return Shaped((len(items),), lambda i: Node("element", "", (i, *items), node.start, node.end))
        if node.op == "transpose":
            return _transposed(args[0], node)
        if node.op in ("sum", "prod") or not any(arg.shape for arg in args):
            parts = tuple([self._single(arg, typed) for arg, typed in zip(args, node.args, strict=True)])
            return _scalar(
                node if all(a is b for a, b in zip(parts, node.args, strict=True)) else replace(node, args=parts)
            )
        if node.op in ("factors", "beside"):
            return self._product(node, args, summed)
        if node.op == "power" and len(args[0].shape) == 2:
            raise FormulaError("A power of a matrix is ambiguous. Write A A, or type the matrix itself.", node.start)
        return self._entrywise(node, args)

    def _single(self, value: Shaped, node: Node) -> Node:
        if value.shape:
            cause = f"One number must stand here, but {as_text(node)[:40]} is {_described(value)}."
            lists = [part.text for part in node.free() if part.op == "name" and self._name(part).shape]
            raise FormulaError(cause + (f" An entry is written {lists[0]}[i]." if lists else ""), node.start)
        return value.at()

    def _name(self, node: Node) -> Shaped:
        vector = node.text == self._unknowns.vector
        shape = (self._unknowns.size or _WHOLE,) if vector else self._statement.shape(node.text)
        return Shaped(shape, lambda *places: replace(node, op="element", args=places)) if shape else _scalar(node)

    def _entry(self, node: Node) -> Shaped:
        whole, place = self._name(replace(node, op="name", args=())), node.args[0]
        if not whole.shape:
            cause = f"{node.text} is one number, so it has no entries. Write a product with *, and a power with ^."
            raise FormulaError(cause, node.start)
        sliced = any(arg.op == "slice" for arg in node.args)
        if len(node.args) != len(whole.shape) or (sliced and len(node.args) > 1):
            wanted = f"{node.text}[i, j]" if len(whole.shape) == 2 else f"{node.text}[i]"
            raise FormulaError(f"{node.text} is {_described(whole)}, so an entry is written {wanted}.", node.start)
        origin = self._unknowns.origin if node.text == self._unknowns.vector else self._unknowns.data_origin
        if sliced:
            return self._slice(whole, place)
        if place.op == "sign" and place.args[0].op == "number" and not origin and len(node.args) == 1:
            self.needs_size |= whole.shape[0] < 0
            return _scalar(whole.at(Node("terms", "+", (number(whole.shape[0] + 1), place), place.start)))
        return _scalar(replace(node, args=tuple(self._single(self._visit(arg, False), arg) for arg in node.args)))

    def _slice(self, whole: Shaped, place: Node) -> Shaped:
        (length,) = whole.shape
        if length < 0:
            self.needs_size = True
            return Shaped((_PART,), whole.at)
        first, last = (self._whole(self._number(end)) if end.args or end.op != "group" else None for end in place.args)
        if is_python_slice(place, self._statement):
            skipped, stop, _ = slice(first, last).indices(length)
        else:
            skipped, stop = (1 if first is None else first) - 1, length if last is None else last
        if not 0 <= skipped < stop <= length:
            raise FormulaError(f"This slice is empty, or reaches past the {length} entries.", place.start, keys=["n"])
        return Shaped((stop - skipped,), lambda i: whole.at(Node("terms", "+", (i, number(skipped)), place.start)))

    def _length(self, a: int, b: int) -> int | None:
        """The length that two axes share. The first list that meets the unknowns tells their size."""
        if min(a, b) == _WHOLE and max(a, b) > 0:
            self.size = self.size or max(a, b)
        return max(a, b) if a == b or min(a, b) < 0 else None

    def _common(self, values: list[Shaped], nodes: tuple[Node, ...]) -> tuple[int, ...]:
        arrays = [(value, node) for value, node in zip(values, nodes, strict=True) if value.shape]
        shape = arrays[0][0].shape if arrays else ()
        for value, node in arrays[1:]:
            lengths = tuple(filter(None, map(self._length, shape, value.shape)))
            if not len(lengths) == len(shape) == len(value.shape):
                raise _misfit(arrays[0][0]._replace(shape=shape), arrays[0][1], value, node)
            shape = lengths
        return shape

    def _entrywise(self, node: Node, args: list[Shaped]) -> Shaped:
        def at(*places: Node) -> Node:
            return replace(node, args=tuple([arg.at(*places[: len(arg.shape)]) for arg in args]))

        row = all(arg.row for arg in args if arg.shape)
        return Shaped(self._common(args, node.args), at, row, max(arg.height for arg in args))

    def _product(self, node: Node, args: list[Shaped], summed: bool) -> Shaped:
        """Plain numbers are kept aside until the end, so that ½r'r is seen to be a sum of squares."""
        one = number(1, node.start)
        signs, numbers, value, typed = "", [one], _scalar(one), one
        for mark, arg, part in zip("*" + (node.marks or node.signs), args, node.args, strict=True):
            if not arg.shape:
                signs, numbers = signs + ("/" if mark == "/" else "*"), [*numbers, arg.at()]
                continue
            pair = Node("factors", "/" if mark == "/" else "*", (typed, part), node.start, part.end)
            if typed is one and mark != "/":
                value, pair = arg, part
            elif value.shape and self._multiplies(mark, value, arg, pair, summed):
                value = self._matrix_product(value, arg, pair)
            else:
                value = self._entrywise(pair, [value, arg])
            typed = pair
        scaled = Node("factors", signs + "*", (*numbers, typed), node.start, node.end)
        return self._entrywise(scaled, [*map(_scalar, numbers), value]) if signs else value

    def _multiplies(self, mark: str, left: Shaped, right: Shaped, pair: Node, summed: bool) -> bool:
        """Whether this is a product of matrices or an inner product, and not one entry by entry."""
        if mark in "/⊙":
            return False
        if mark == "@" or left.row or right.row or 2 in (len(left.shape), len(right.shape)):
            return True
        first, second = pair.args[0].last, pair.args[1]
        linear = first.op == second.op == "name" and first.text in self._statement.data and not self._statement.python
        linear = linear and second.text == self._unknowns.vector
        return (linear and first.text.isupper()) or (not summed and (linear or mark == "·"))

    def _matrix_product(self, left: Shaped, right: Shaped, pair: Node) -> Shaped:
        height = 1 + max(left.height, right.height)
        if len(left.shape) == 1 and right.row and not left.row:
            outer = (*left.shape, *right.shape)
            return Shaped(outer, lambda i, j: replace(pair, args=(left.at(i), right.at(j))), height=height)
        length, index, rows = self._length(left.shape[-1], right.shape[0]), _index([left, right]), len(left.shape) - 1
        if length is None:
            raise _misfit(left, pair.args[0], right, pair.args[1])

        def at(*places: Node) -> Node:
            a, b = left.at(*places[:rows], index), right.at(index, *places[rows:])
            term = _squared(a) if a.bare == b.bare else Node("factors", "*", (a, b), pair.start, pair.end)
            return self._total("sum", term, index, length, pair)

        shape = (*left.shape[:-1], *right.shape[1:])
        return Shaped(shape, at, not rows, height) if shape else _scalar(at())

    def _total(self, op: str, term: Node, index: Node, length: int, place: Node) -> Node:
        self.needs_size |= length < 0
        parts = term, number(1, place.start), number(length, place.start)
        return Node("prod" if op == "prod" else "sum", index.text, parts, place.start, place.end)

    def _reduced(self, node: Node, args: list[Shaped]) -> Shaped:
        value, index = args[0], _index(args)
        if node.text == "dot" and all(arg.shape for arg in args):
            return self._matrix_product(value._replace(row=True), args[1], node)._replace(row=False)
        if node.text == "norm" and not value.shape:
            return _scalar(replace(node, text="abs", args=(value.at(),)))
        if len(value.shape) != 1 or node.text in ("dot", "range"):
            cause = "It is not clear what this runs over. Give it a vector, or limits: sum(x[i]^2, i = 1..n)."
            raise FormulaError(cause, node.start)
        (length,) = value.shape
        term = _squared(value.at(index)) if node.text == "norm" else value.at(index)
        total, count = self._total(node.op, term, index, length, node), number(length, node.start)
        results = {
            "norm": replace(node, op="call", text="sqrt", args=(total,)),
            "mean": Node("fraction", "", (total, count), node.start, node.end),
            "len": count,
        }
        return _scalar(results.get(node.text, total))


def _index(values: list[Shaped]) -> Node:
    return Node("name", f"#{max(value.height for value in values)}")


def _squared(node: Node) -> Node:
    return Node("power", "", (enclosed(node), number(2)), node.start, node.end)


def _transposed(value: Shaped, node: Node) -> Shaped:
    if not value.shape:
        cause = f"Only a vector or a matrix can be transposed, and {as_text(node.args[0])[:40]} is one number."
        raise FormulaError(cause, node.start)
    return Shaped(
        value.shape[::-1],
        lambda *places: value.at(*places[::-1]),
        len(value.shape) == 1 and not value.row,
        value.height,
    )


def _described(value: Shaped) -> str:
    if len(value.shape) == 2:
        return "a {} by {} matrix".format(*(size if size > 0 else "n" for size in value.shape))
    return f"a vector of {counted(value.shape[0], 'number')}" if value.shape[0] > 0 else "a vector"


def _misfit(left: Shaped, one: Node, right: Shaped, other: Node) -> FormulaError:
    a, b = as_text(one)[:40], as_text(other)[:40]
    cause = f"The shapes do not fit: {a} is {_described(left)}, but {b} is {_described(right)}."
    return FormulaError(cause, other.start, keys=["n"])
