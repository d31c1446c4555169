"""The data and the model of a typed fit, for its picture."""

from dataclasses import replace
from functools import cache

import numpy as np

from ..kinds import Batch
from ..kinds.least_squares import Curve
from ..vectors import Vector
from .functions import batch_of
from .lowering import Lowering
from .tree import Node, Statement, number
from .unknowns import Unknowns

_ABSCISSA = "#t"


def curve_of(statement: Statement, unknowns: Unknowns, rows: int) -> Curve | None:
    """For `rows` residuals that are all ±(model(t[i]) − y[i]). The statement's vectors are written out."""
    lists = [name for name, value in statement.data.items() if value.ndim]
    if len(lists) != 2 or any(statement.shape(name) != (rows,) for name in lists):
        return None
    differences = [
        node.args[0].bare for node in statement.walk() if node.op == "power" and node.args[1].bare == number(2)
    ]
    differences += [Node("terms", "-", each.sides) for each in statement.relations if len(each.sides) == 2]
    for t, y in (lists, lists[::-1]):
        for difference in differences:
            if model := _model(difference, t, y):
                return _curve(model, statement, unknowns, t, y)
    return None


def _model(difference: Node, t: str, y: str) -> Node | None:
    """What the difference holds y[i] against, with a variable in place of t[i]."""
    if difference.op != "terms":
        return None
    terms = list(zip("+" + difference.text, difference.args, strict=True))
    observed = [(sign, term) for sign, term in terms if term.bare.op in ("entry", "element") and term.bare.text == y]
    if len(observed) != 1 or (index := observed[0][1].bare.args[0]).op != "name":
        return None
    (side, value), abscissa = observed[0], replace(observed[0][1].bare, text=t)
    rest = [(sign, term) for sign, term in terms if term is not value]
    signs = "".join("-" if sign == side else "+" for sign, _ in rest)
    model = Node("terms", signs, (number(0), *(term for _, term in rest)))
    model = model.rebuilt(lambda node: Node("name", _ABSCISSA) if node == abscissa else node)
    others = any(node.op in ("entry", "element") and node.text in (t, y) for node in model.walk())
    return model if model.mentions(_ABSCISSA) and not (others or model.mentions(index.text)) else None


def _curve(model: Node, statement: Statement, unknowns: Unknowns, t: str, y: str) -> Curve:
    @cache
    def batch() -> Batch:
        lowering = Lowering(replace(unknowns, order=(*unknowns.order, _ABSCISSA)), statement.data)
        root = lowering.difference(model)
        return batch_of(lowering.graph, lambda: root)

    def at(x: Vector, abscissas: Vector) -> Vector:
        return batch()(np.column_stack([np.tile(x, (len(abscissas), 1)), abscissas]))

    return Curve(statement.data[t], statement.data[y], (t, y), at)
