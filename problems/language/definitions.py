"""Names that stand for formulas, as in `where r = x^2 + y^2` and `where h(t) = a + b t`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from ..errors import FormulaError, counted
from .tree import Node, Statement, enclosed

_MAX_NODES = 8000  # as many as the longest formula with no definitions has
_MAX_DEPTH = 20


class Formula(NamedTuple):
    parameters: tuple[str, ...]
    body: Node


def substituted(statement: Statement, formulas: Mapping[str, Formula]) -> Statement:
    """The statement with each formula written out where its name stands."""
    left = _MAX_NODES

    def written(node: Node, inside: tuple[str, ...]) -> Node:
        nonlocal left
        name, args = node.text, node.args
        if node.op == "entry" and len(args) == 1 and args[0].op == "number" and name + args[0].text in formulas:
            name, args = name + args[0].text, ()
        if node.op not in ("name", "entry") or name not in formulas:
            return node
        parameters, body = formulas[name]
        if name in inside or len(inside) > _MAX_DEPTH:
            raise FormulaError(f"{name} is defined by itself, or through too many other names.", node.start)
        if args and len(args) != len(parameters):
            hint = "" if parameters else f" To index it, define it as {name}_i = …"
            raise FormulaError(f"{name} takes {counted(len(parameters), 'argument')}.{hint}", node.start)
        given = dict(zip(parameters, args, strict=False))
        bound = {part.text for part in body.walk() if part.op in ("sum", "prod")}
        if any(arg.mentions(index) for arg in args for index in bound):
            raise FormulaError(f"The sum in {name} needs an index of its own. Give it another letter.", node.start)
        body = body.rebuilt(lambda part: _given(part, given))
        for _ in body.walk():
            if (left := left - 1) < 0:
                raise FormulaError("The formula is too long once its definitions are written out.", node.start)
        return enclosed(body.rebuilt(lambda part: written(part, (*inside, name))))

    if not formulas:
        return statement
    return statement.mapped(lambda tree: tree.rebuilt(lambda node: written(node, ())).bare)


def _given(node: Node, arguments: Mapping[str, Node]) -> Node:
    if node.op == "name" and node.text in arguments:
        return enclosed(arguments[node.text])
    if node.op != "entry":
        return node
    if (whole := node.text + node.args[0].text) in arguments and node.args[0].op == "number":
        return enclosed(arguments[whole])
    if node.text in arguments and arguments[node.text].op != "name":
        raise FormulaError(f"{node.text} has entries, so it must be given a name.", arguments[node.text].start)
    return replace(node, text=arguments[node.text].text) if node.text in arguments else node
