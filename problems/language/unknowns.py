"""Which names of a statement are its variables, and in which order."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..errors import FormulaError, quoted
from .names import as_typed, natural, numbered
from .tree import Node, Statement
from .vocabulary import LETTERS

_LOST = "If superscripts were lost in pasting, write every power with ^, as in x^2 + y^2."


@dataclass(frozen=True)
class Unknowns:
    order: tuple[str, ...] = ()
    vector: str | None = None
    """The one name in `order` that has entries."""
    size: int | None = None
    """The number of those, once it is known."""
    origin: int = 1
    data_origin: int = 1
    """What the vector's indices count from, and those of the lists."""
    doubtful: tuple[Node, ...] = ()
    """Names that are unknowns only if there are equations enough."""

    @property
    def scalars(self) -> int:
        return len(self.order) - bool(self.vector)

    def place(self, name: str) -> int:
        """Where a variable, or the vector's first entry, stands among them all."""
        before = self.order[: self.order.index(name)]
        return len(before) + ((self.size or 1) - 1) * (self.vector in before)

    def names(self) -> Iterator[str]:
        for name in self.order:
            yield from (f"{name}{k + self.origin}" for k in range(self.size or 0)) if name == self.vector else [name]


def find_unknowns(statement: Statement) -> tuple[Statement, Unknowns]:
    """The variables, and the statement with w_1 as the plain name w1 wherever w is no vector."""
    used = {(node.op, node.text) for node in statement.free()} - {("name", "e"), ("name", "pi")}
    if used == {("entry", "x"), ("name", "n")} and "n" not in (*statement.declared, *statement.data):
        statement = replace(statement, declared=())  # n is free, whatever a heading lists
    vector = _vector(statement)
    statement = _with_plain_names(statement, vector)
    free = [node for node in statement.free() if node.text not in statement.data]
    lengths = {value.size for value in statement.data.values() if value.ndim == 1}
    if not vector and len(lengths) == 1 and "n" not in statement.declared and any(node.text == "n" for node in free):
        statement = replace(statement, data={**statement.data, "n": np.array(float(*lengths))})
    constants = {"e", "pi", *statement.data, *["n"] * bool(vector)} - set(statement.declared)
    uses = {node.text: node for node in reversed(free) if node.text not in constants}
    _refuse_stray_indices(statement, uses)
    if not uses:
        hint = "Every name has a value, so leave one without." if statement.data else "Use x, y, z or x1, x2, …."
        raise FormulaError(f"There is no variable in the formula. {hint}")
    unknowns = _declared(statement, uses, vector) or _implied(statement, uses, vector)
    if "d" in uses and "e" in constants and any(node.text == "e" for node in free):
        note = "e is read as the number 2.718…. To make it a variable, list it in a heading: f(d, e) = …"
        statement = replace(statement, notes=(*statement.notes, note))
    looped = any(node.marks == "range" or is_python_slice(node, statement) for node in statement.walk())
    zero = any(node.text == vector and node.args[0].text == "0" for node in free if node.op == "entry")
    return statement, replace(unknowns, origin=int(not (looped or zero)), data_origin=int(not looped))


def is_python_slice(node: Node, statement: Statement) -> bool:
    """Whether it counts from 0 and stops before its end. x(1:n-1) does neither."""
    if (node.op, node.text) != ("slice", "["):
        return False
    ends = [end for each in statement.walk() if each.op == "slice" for end in each.args]
    if statement.python or any(end.op in ("group", "sign") or end.text == "0" for end in ends):
        return True
    raise FormulaError(
        "This slice is ambiguous. Write it as in Python, x[:-1], or as in MATLAB, x(1:end-1).", node.start
    )


def _is_label(entry: Node, indices: set[str]) -> bool:
    """Whether the subscript is just part of a name, as in w_1 and p_A."""
    below = entry.args[0]
    lettered = below.op == "name" and not entry.marks and below.text not in indices and below.text[0] != "["
    return len(entry.args) == 1 and ((below.op == "number" and below.text.isdigit()) or lettered)


def _indices(statement: Statement) -> set[str]:
    ranged = {index.text for relation in statement.relations for index in relation.over[:1]}
    return {node.text for node in statement.walk() if node.op in ("sum", "prod")} | ranged | {*"ijkn", *statement.data}


def _with_plain_names(statement: Statement, vector: str | None) -> Statement:
    indices = _indices(statement)

    def plain(node: Node) -> Node:
        if node.op != "entry" or node.text in (vector, *statement.data) or not _is_label(node, indices):
            return node
        below = node.args[0]
        return Node("name", node.text + "_" * (below.op == "name") + below.text, (), node.start, node.end)

    return statement.rebuilt(plain)


def _vector(statement: Statement) -> str | None:
    """The unknown that is indexed, or used as a whole vector."""
    free = [node for node in statement.free() if node.text not in statement.data]
    indices, declared = _indices(statement), statement.declared
    entries = [node for node in free if node.op == "entry"]
    labels = {id(node.args[0]) for node in entries if _is_label(node, indices)}
    stems = {node.text for node in free if id(node) not in labels} - {"e", "pi", *indices - {*declared}}
    surely, maybe = _used_as_vectors(statement)
    found = [node.text for node in entries if not _is_label(node, indices)]
    found += [
        node.text
        for node in entries
        if node.text in declared and (node.marks or node.args[0].text in ("0", "1") or declared == ("x",))
    ]
    found += [name for name in surely if name in stems]
    found += [name for name in maybe if stems == {name} or (name == "x" and name in stems and not stems & {"y", "z"})]
    numbers = [node for node in entries if node.text == "x" and node.args[0].op == "number"]
    usual = declared in ((), tuple(f"x{k + 1}" for k in range(len(declared))))
    if numbers and usual and stems <= set(LETTERS) and all(node.text == "x" for node in entries):
        found.append("x")
    preferred = [name for name in (*declared, "x") if name in found]
    vector = next(iter(preferred or found), None)
    whole = {id(side) for each in statement.relations if "=" not in each.signs for side in each.sides}
    for node in free:
        beside = node.text == vector and vector not in (*surely, *maybe) and id(node) not in whole
        indexed = next((entry for entry in entries if entry.text == (vector or node.text)), None)
        lettered = vector == "x" and node.text in LETTERS[1:] and node.text not in declared
        if (
            node.op == "name"
            and indexed
            and (beside or lettered or (not vector and not declared and node.text in stems))
        ):
            raise _mixed(node, indexed)
    return vector


def _mixed(letter: Node, entry: Node) -> FormulaError:
    name, stem = letter.text, entry.text
    other = f"{stem}1" if name == stem else f"x{LETTERS.index(name) + 1}"
    letters = "x, y, z" if stem == "x" else "plain letters"
    return FormulaError(
        f"Mixing {name} with numbered variables is ambiguous: it could be "
        f"{'all of them' if name == stem else 'a new variable'} or {other}. "
        f"Write {letters} throughout, or {stem}1, {stem}2, {stem}3 throughout. A power is written {stem}^2.",
        max(letter.start, entry.start),
    )


def _used_as_vectors(statement: Statement) -> tuple[list[str], list[str]]:
    """The names that must be vectors, as in Ax and x'x, and those that may be, as in norm(x - c)."""
    sure: list[Node] = []
    turned: list[Node] = []
    maybe: list[str] = []
    for node in statement.walk():
        if node.op == "transpose" or (node.op == "call" and node.text in ("dot", "len")):
            turned += node.args
        elif len(node.args) == 1 and (
            node.op in ("sum", "prod") or (node.op == "call" and node.text in ("norm", "mean"))
        ):
            names = [part.text for part in node.args[0].free() if part.op == "name"]
            alone = not any(map(statement.shape, names)) and not any(map(_is_list, node.walk()))
            maybe += [name for name in names if alone or (name == "x" and any(map(statement.shape, names)))]
            maybe += _terms(node.args[0]) if node.text == "norm" else []
        elif node.op in ("factors", "beside"):
            for mark, (left, right) in zip(node.marks or node.signs, pairwise(node.args), strict=True):
                before, after = left.last.bare, right.args[0] if right.op == "beside" else right
                shape = statement.shape(before.text) if before.op == "name" else ()
                if mark == "@" or (mark in "*·" and (len(shape) == 2 or before.op == "transpose")):
                    sure += [after, *[before] * (mark == "@")]
                elif (shape and after.text == "x" and statement.objective and statement.relations) or (
                    shape and mark == "·"
                ):
                    sure.append(after)
    named = [node.bare.text for node in (*sure, *turned) if node.bare.op == "name"]
    return named, [*maybe, *(name for node in (*sure, *turned) for name in _terms(node))]


def _is_list(node: Node) -> bool:
    return node.op == "group" and len(node.args) > 1


def _terms(node: Node) -> list[str]:
    node = node.bare
    if node.op in ("terms", "sign"):
        return [name for arg in node.args for name in _terms(arg)]
    return [node.text] if node.op == "name" else []


def _refuse_stray_indices(statement: Statement, uses: dict[str, Node]) -> None:
    indices = {node.text for node in statement.walk() if node.op in ("sum", "prod")}
    indices |= {part.text for node in statement.free() for arg in node.args for part in arg.free()} & set("ijk")
    for name, node in uses.items():
        if name in indices and name not in statement.declared:
            cause = f"The symbol '{name}' is unknown here: an index has a meaning only inside the brackets of its sum."
            raise FormulaError(cause, node.start)
    if "n" in uses and uses.keys() & LETTERS and "n" not in statement.declared:
        cause = "The symbol 'n' is the number of variables, and goes with x[i]. With x, y, z, add: where n = …"
        raise FormulaError(cause, uses["n"].start)


def _declared(statement: Statement, uses: dict[str, Node], vector: str | None) -> Unknowns | None:
    """The variables as a heading lists them. f(x) = may head any of x, y and z."""
    declared = statement.declared
    if not declared or (declared == ("x",) and uses.keys() <= {*LETTERS}):
        return None
    stem, first = numbered(declared[0])
    if (
        stem == vector
        and first in ("0", "1")
        and declared == tuple(f"{stem}{k + int(first)}" for k in range(len(declared)))
    ):
        unknowns = Unknowns((stem,), stem, len(declared))
    else:
        unknowns = Unknowns(declared, vector if vector in declared else None)
    if strangers := _strangers(uses, unknowns):
        raise unknown_names(strangers, statement, unknowns.order)
    return unknowns


def _strangers(uses: dict[str, Node], unknowns: Unknowns) -> list[Node]:
    return [
        node
        for name, node in uses.items()
        if name not in unknowns.order or (node.op == "entry" and name != unknowns.vector)
    ]


def _implied(statement: Statement, uses: dict[str, Node], vector: str | None) -> Unknowns:
    """With no heading, x, y and z are the variables. Where there are none of them, every name is."""
    names = sorted(uses, key=natural)
    usual = [vector] if vector else [name for name in names if numbered(name)[0] in LETTERS]
    others = [name for name in names if name not in usual]
    for name in usual:
        stem, digits = numbered(name)
        if stem != "x" and digits not in ("", "0", "1") and f"{stem}1" not in uses:
            raise FormulaError(f"The symbol {quoted(name)} is unknown. {_LOST}", uses[name].start)
    fit = max((value.ndim for value in statement.data.values()), default=0) == 1
    if fit and others and vector != "x" and len(usual) == 1:  # one of its lists was left out
        raise unknown_names([replace(uses[usual[0]], op="entry")], statement, (*others,))
    doubtful = [uses[name] for name in others if usual and (statement.objective or uses[name].op == "entry")]
    if doubtful:
        raise unknown_names(doubtful, statement, (*usual,))
    if not vector and set(names) <= {*LETTERS}:
        filled = LETTERS[: LETTERS.index(names[-1]) + 1]
        equations = sum(len(relation.signs) for relation in statement.relations)
        if statement.label not in filled and not statement.data.keys() & filled:
            names = list(filled) if statement.objective or equations == len(filled) else names
    return Unknowns(tuple(names), vector, doubtful=tuple(uses[name] for name in others if usual))


def unknown_names(nodes: list[Node], statement: Statement, variables: tuple[str, ...]) -> FormulaError:
    """All of them at once, with the two ways to give them a meaning."""
    nodes = sorted(nodes, key=lambda node: node.start)
    names, several = [as_typed(node.text, statement.text) for node in nodes[:12]], len(nodes) > 1
    vectors = _used_as_vectors(statement)[0]
    lists = {
        node.text for node in nodes if node.op == "entry" or node.text in vectors or (vectors and node.text.isupper())
    }
    values = ", ".join(f"{name} = {'[…]' if name in lists else '…'}" for name in names)
    cause = f"The symbol {quoted(names[0], 30)} is unknown" + f", like {', '.join(names[1:])}" * several
    cause += f". Give {'them values' if several else 'it a value'} at the end: where {values}"
    stem, digits = numbered(names[0])
    if digits and stem in variables:
        cause = f"The symbol {quoted(names[0], 30)} is unknown. {_LOST}"
    elif statement.objective and not lists:
        listed = ", ".join([*(statement.declared or variables), *names])
        cause += f" Or, to make {'them variables' if several else 'it a variable'}, use the heading f({listed}) ="
    return FormulaError(cause, nodes[0].start)
