"""The gradient of a formula, worked out by SymPy and typeset. It is for reading; `derivatives` makes the numbers.

SymPy's work has no bound of its own. So it gets small formulas only, small powers only, and functions that it cannot
rewrite.
"""

from dataclasses import replace
from functools import cache, lru_cache, reduce
from operator import add, mul, sub, truediv
from typing import Any

import sympy

from ..errors import FormulaError
from .derivatives import rule
from .names import name_latex
from .parser import parse
from .printing import aligned, as_latex, bracketed, function_latex, limits_latex
from .tree import Node, Statement, enclosed
from .unknowns import Unknowns, find_unknowns
from .vocabulary import OF_VECTORS, RESERVED

_MAX_NODES = 220
_MAX_DEPTH = 24
_MAX_PARTS = 12  # variables and sums in one expression
_MAX_POWER = 1000  # the product of the exponents in a power of a power
_MAX_LATEX = 4000
_LINE = 240  # characters of LaTeX that fit across a page, roughly
_SIGNS = {"+": add, "-": sub, "*": mul, "/": truediv}


class _TooLong(Exception):
    """The gradient would be too long to read."""


@lru_cache(maxsize=128)
def gradient_latex(text: str) -> str | None:
    """None for a system of equations, and for a formula whose gradient is too long to read."""
    try:
        statement, unknowns = find_unknowns(parse(text))
        objective = statement.objective
        if objective is None or any(_is_whole(node, statement, unknowns) for node in objective.walk()):
            return None
        objective = Node("sign", "-", (enclosed(objective),)) if statement.maximise else objective
        latex = _gradient(objective, _variables(statement, unknowns), unknowns.order)
    except (_TooLong, FormulaError):
        return None
    return latex if latex and len(latex) <= _MAX_LATEX else None


def _is_whole(node: Node, statement: Statement, unknowns: Unknowns) -> bool:
    """Whether it is a whole vector or matrix, for which there are no rules here."""
    named = node.op == "name" and (node.text == unknowns.vector or bool(statement.shape(node.text)))
    return named or node.op == "slice" or (node.op == "group" and len(node.args) > 1) or node.text in OF_VECTORS


def _variables(statement: Statement, unknowns: Unknowns) -> list[str]:
    """The variables as they are typeset, if they are few and each is named outright."""
    if not unknowns.vector:
        return list(map(name_latex, unknowns.order))
    nodes = list(statement.walk())
    indices = [
        node.args[0].text if node.args[0].op == "number" else ""
        for node in nodes
        if node.op == "entry" and node.text == unknowns.vector
    ]
    if unknowns.scalars:
        raise _TooLong
    if ("n" not in statement.data and Node("name", "n") in nodes) or not all(
        index in list("0123456") for index in indices
    ):
        return []
    size = max(unknowns.size or 0, *(int(index) + 1 - unknowns.origin for index in indices))
    return list(map(name_latex, replace(unknowns, size=size).names()))


def _gradient(objective: Node, variables: list[str], unknowns: tuple[str, ...]) -> str:
    if "e" in unknowns or objective.depth > _MAX_DEPTH or sum(1 for _ in objective.walk()) > _MAX_NODES:
        raise _TooLong
    if variables:
        rows = [_joined(_terms(objective, variable, unknowns)) for variable in variables]
        if len(rows) == 1:
            return f"f'({variables[0]}) = {rows[0]}"
        return r"\nabla f = \begin{pmatrix} " + r" \\[4pt] ".join(rows) + r" \end{pmatrix}"
    terms = _terms(objective, None, unknowns)
    body = _joined(terms)
    if len(body) > _LINE:
        body = _joined(terms, r" \\ & ")
    return aligned(
        [
            rf"\nabla f = {{}} & {body}",
            rf"& \text{{where }} \mathbf{{e}}_k \text{{ is the unit vector along }} {name_latex(unknowns[0])}_k",
        ]
    )


def _joined(terms: list[str], gap: str = " ") -> str:
    signed = [term if term.startswith("-") else f"+ {term}" for term in terms[1:]]
    return gap.join(terms[:1] + signed) or "0"


def _terms(node: Node, variable: str | None, unknowns: tuple[str, ...]) -> list[str]:
    """The terms of the derivative along one variable, or else of the whole gradient, written with unit vectors."""
    parts: dict[sympy.Symbol, Node] = {}
    expression = _expression(node, parts, 1)
    parts = {symbol: part for symbol, part in parts.items() if part.op in ("sum", "prod") or part.text in unknowns}
    if len(parts) > _MAX_PARTS:
        raise _TooLong
    terms = []
    for symbol, part in parts.items():
        inner = _inner(part, variable, unknowns)
        if inner is None or (outer := expression.diff(symbol)) == 0:
            continue
        latex = _latex(outer)
        if inner:
            latex = bracketed(latex) if outer.is_Add else {"1": "", "-1": "-"}.get(latex, latex + r" \,")
        terms.append(f"{latex} {inner}".strip())
    if sum(map(len, terms)) > _MAX_LATEX:
        raise _TooLong
    return terms


def _inner(part: Node, variable: str | None, unknowns: tuple[str, ...]) -> str | None:
    """The inner derivative of the chain rule: empty for 1, and None for 0."""
    if part.op in ("name", "entry"):
        if variable is None:
            return rf"\mathbf{{e}}_{{{as_latex(part.args[0])}}}"
        return "" if as_latex(part) == variable else None
    terms = _terms(part.args[0], variable, unknowns)
    if not terms:
        return None
    body = bracketed(_joined(terms), "[", "]")
    if part.op == "prod":
        taken = RESERVED | {part.text} | {node.text for node in part.walk()}
        other = next((name for name in "jklmpqrs" if name not in taken), None)
        if other is None:
            raise _TooLong
        rest = bracketed(as_latex(_renamed(part.args[0], part.text, other)), "[", "]")
        body += rf" \prod_{{{other} \ne {part.text}}} {rest}"
    return f"{limits_latex(replace(part, op='sum'))} {body}"


def _renamed(node: Node, old: str, new: str) -> Node:
    text = new if node.text == old and node.op in ("name", "sum", "prod") else node.text
    return replace(node, text=text, args=tuple(_renamed(arg, old, new) for arg in node.args))


def _expression(node: Node, parts: dict[sympy.Symbol, Node], power: float) -> sympy.Expr:
    """Each variable and each sum is a symbol, noted in `parts`. `power` is the exponent that the node is raised to."""
    if node.op in ("name", "entry", "sum", "prod"):
        symbol = sympy.Symbol(as_latex(node) if node.op in ("name", "entry") else bracketed(as_latex(node)))
        parts[symbol] = node
        return symbol
    if node.op == "number":
        value = float(node.text)
        return sympy.Integer(value) if value.is_integer() and value <= 1e6 else sympy.Float(value)
    if node.op == "power":
        base, exponent = node.args[0].bare, _expression(node.args[1], parts, 1)
        if base == Node("name", "e"):
            return _function("exp")(exponent)
        if exponent.is_Number and exponent.is_finite and power * abs(exponent) <= _MAX_POWER:
            return _expression(base, parts, power * max(1, abs(float(exponent)))) ** exponent
        return _function("pow")(_expression(base, parts, 1), exponent)
    args = [_expression(arg, parts, power) for arg in node.args]
    if node.op == "sign":
        return -args[0] if node.text == "-" else args[0]
    if node.op == "call":
        if node.text in ("sqrt", "hypot"):
            return sympy.sqrt(args[0] if node.text == "sqrt" else args[0] ** 2 + args[1] ** 2)
        return _function(node.text)(*args)
    return reduce(lambda left, step: _SIGNS[step[0]](left, step[1]), zip(node.signs, args[1:], strict=False), args[0])


@cache
def _function(name: str) -> Any:
    """A SymPy function that knows its derivative and its typeset form, and nothing else."""

    def fdiff(self: sympy.Expr, argindex: int = 1) -> sympy.Expr:
        return _partial(name, self.args, argindex - 1)

    def latex(self: sympy.Expr, printer: Any, exp: str | None = None) -> str:
        args = [printer._print(arg) for arg in self.args]
        if name == "pow":
            shown = f"{args[0] if self.args[0].is_Symbol else bracketed(args[0])}^{{{args[1]}}}"
        elif name == "above":
            shown = bracketed(rf"1 \text{{ if }} {args[0]} > {args[1]} \text{{, else }} 0")
        else:
            shown = function_latex(name, args)
        return f"{bracketed(shown)}^{{{exp}}}" if exp else shown

    return type(f"typed_{name}", (sympy.Function,), {"fdiff": fdiff, "_latex": latex})


def _partial(name: str, args: tuple[sympy.Expr, ...], which: int) -> sympy.Expr:
    u, v = args[0], args[-1]
    match name:
        case "sign" | "floor" | "ceil":
            return sympy.Integer(0)
        case "abs":
            return _function("sign")(u)
        case "cbrt":
            return 1 / (3 * _function(name)(u) ** 2)
        case "log2" | "log10":
            return 1 / (u * _function("log")(int(name[3:])))
        case "mod":
            return -_function("floor")(u / v) if which else sympy.Integer(1)
        case "pow":
            return _function(name)(u, v) * _function("log")(u) if which else v * _function(name)(u, v - 1)
        case "max" | "min":
            others = args[:which] + args[which + 1 :]
            sides = args[which], _function(name)(*others) if len(others) > 1 else others[0]
            return _function("above")(*(sides if name == "max" else sides[::-1]))
    derivative, symbols = rule(name, which)
    inert = derivative.replace(lambda part: part.is_Function, lambda part: _function(type(part).__name__)(*part.args))
    return inert.xreplace(dict(zip(symbols, args, strict=False)))


def _latex(expression: sympy.Expr) -> str:
    names = {symbol: symbol.name for symbol in expression.free_symbols}
    return str(sympy.latex(expression, symbol_names=names, parenthesize_super=False))
