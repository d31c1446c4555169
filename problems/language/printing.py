"""The tree as plain text and as LaTeX, in the order and with the brackets that were typed."""

import re

from .literals import read_array
from .names import name_latex
from .operations import Array
from .tree import Node, Relation, Statement

_COMMANDS = frozenset(["sin", "cos", "tan", "sec", "csc", "cot", "sinh", "cosh", "tanh", "exp", "max", "min"])
_POWER_ON_NAME = _COMMANDS - {"exp", "max", "min"}  # as in sin²(x)
_LATEX_NAMES = {
    "log": r"\ln",
    "log2": r"\log_{2}",
    "log10": r"\log_{10}",
    "asin": r"\arcsin",
    "acos": r"\arccos",
    "atan": r"\arctan",
}
_ENCLOSURES = {
    "sqrt": (r"\sqrt{", "}"),
    "cbrt": (r"\sqrt[3]{", "}"),
    "abs": (r"\left|", r"\right|"),
    "norm": (r"\left\|", r"\right\|"),
    "floor": (r"\left\lfloor ", r"\right\rfloor "),
    "ceil": (r"\left\lceil ", r"\right\rceil "),
}
_TYPED = {"⊙": ".*"}
_SHOWN = 8  # the most entries of a list, or rows or columns of a matrix, that are typeset
_RELATIONS = {"=": "=", "<=": r"\le", ">=": r"\ge"}


def as_text(node: Node) -> str:
    """Text that reads back as the same function."""
    parts = list(map(as_text, node.args))
    match node.op:
        case "number" | "name":
            return node.text
        case "entry" | "element":
            sliced = node.args[0].op == "slice" and node.args[0].text == "("
            if (
                len(parts) == 1
                and node.marks != "["
                and node.text.isalpha()
                and parts[0].isalnum()
                and parts[0] not in "ijkn"
            ):
                return node.text + "_" * (not parts[0].isdigit()) + parts[0]
            return f"{node.text}({parts[0]})" if sliced else f"{node.text}[{', '.join(parts)}]"
        case "slice":
            return ":".join(part.replace("()", "") for part in parts)
        case "transpose":
            return f"{parts[0]}'"
        case "group":
            return f"({', '.join(parts)})"
        case "terms":
            return parts[0] + "".join(f" {sign} {part}" for sign, part in zip(node.text, parts[1:], strict=True))
        case "factors":
            signs = (_TYPED.get(mark, mark) for mark in node.marks or node.text)
            return parts[0] + "".join(sign + part for sign, part in zip(signs, parts[1:], strict=True))
        case "beside":
            return "*".join(parts)
        case "sign":
            return node.text + parts[0]
        case "power":
            base = f"({parts[0]})" if node.args[0].op == "power" else parts[0]
            return f"{base}^({parts[1]})" if parts[1] == "1" else f"{base}^{parts[1]}"
        case "fraction":
            above, below = (f"({part})" if arg.args else part for arg, part in zip(node.args, parts, strict=True))
            return f"({above}/{below})"
        case "call":
            return f"{node.text}({', '.join(parts)})"
        case "sum" | "prod":
            limits = f", {node.text} = {parts[1]}..{parts[2]}" if parts[1:] else ""
            return f"{node.op}({parts[0]}{limits})"


def bracketed(latex: str, opener: str = "(", closer: str = ")") -> str:
    return rf"\left{opener}{latex}\right{closer}"


def function_latex(name: str, args: list[str]) -> str:
    if name in _ENCLOSURES:
        return args[0].join(_ENCLOSURES[name])
    command = _LATEX_NAMES.get(name) or (f"\\{name}" if name in _COMMANDS else rf"\operatorname{{{name}}}")
    return command + bracketed(", ".join(args))


def as_latex(node: Node) -> str:
    match node.op:
        case "number":
            return _number(node.text)
        case "name":
            return _typed_array(node.text) if node.text[0] == "[" else name_latex(node.text)
        case "entry" | "element":
            name, places = name_latex(node.text).rstrip(), ", ".join(map(as_latex, node.args))
            if node.args[0].op == "slice":
                return name + (f"({places})" if node.args[0].text == "(" else f"[{places}]")
            return f"{name}[{places}]" if "_" in name else f"{name}_{{{places}}}"
        case "slice":
            return ":".join(as_latex(end) if end.args or end.op != "group" else "" for end in node.args)
        case "transpose":
            return rf"{as_latex(node.args[0])}^{{\top}}"
        case "group":
            inner = ", ".join(map(as_latex, node.args))
            return bracketed(inner, "[", "]") if node.text == "[" else bracketed(inner)
        case "terms":
            parts = [as_latex(node.args[0]), *map(_factor, node.args[1:])]
            return parts[0] + "".join(f" {sign} {part}" for sign, part in zip(node.text, parts[1:], strict=True))
        case "factors" | "beside":
            return _product(node)
        case "sign":
            return node.text + _factor(node.args[0])
        case "power":
            base, exponent = node.args
            latex = as_latex(base)
            if base.op in ("power", "transpose", "fraction", "sum", "prod") or (
                base.op == "number" and "e" in base.text
            ):
                latex = bracketed(latex)
            elif base.op == "call" and base.text in _POWER_ON_NAME and exponent.bare.op == "number":
                return latex.replace(r"\left(", rf"^{{{as_latex(exponent.bare)}}}\left(", 1)
            return f"{latex}^{{{as_latex(exponent.bare)}}}"
        case "fraction":
            return rf"\frac{{{as_latex(node.args[0])}}}{{{as_latex(node.args[1])}}}"
        case "call":
            return function_latex(node.text, list(map(as_latex, node.args)))
        case "sum" | "prod":
            body = node.args[0]
            latex = bracketed(as_latex(body), "[", "]") if body.op in ("terms", "sign") else as_latex(body)
            return f"{limits_latex(node)} {latex}"


def _number(typed: str) -> str:
    digits, _, tens = typed.partition("e")
    if not tens:
        return digits
    tens = re.sub(r"^\+?(-?)0*(?=\d)", r"\1", tens)
    return ("" if digits == "1" else rf"{digits} \cdot ") + f"10^{{{tens}}}"


def _typed_array(typed: str) -> str:
    text = typed[1:] if typed[1] == "\\" else typed
    return array_latex(read_array(text, 0, len(text), lambda a, b: float(re.sub("[−–]", "-", text[a:b]))))


def array_latex(array: Array) -> str:
    """A long list or a large matrix shows how it starts, and its size."""
    if array.ndim == 2 and max(array.shape) > _SHOWN:
        return rf"\text{{a {array.shape[0]} by {array.shape[1]} matrix}}"
    if array.ndim == 2:
        rows = (" & ".join(map(array_latex, row)) for row in array)
        return r"\begin{bmatrix} " + r" \\ ".join(rows) + r" \end{bmatrix}"
    if array.ndim == 0:
        return _number(f"{float(array):.12g}")
    if array.size <= _SHOWN:
        return f"[{', '.join(map(array_latex, array))}]"
    first, second = (_number(f"{value:.4g}") for value in array[:2])
    return rf"[{first}, {second}, \dots] \text{{ ({array.size:,} numbers)}}"


def limits_latex(node: Node) -> str:
    if len(node.args) == 1:
        return f"\\{node.op}"
    return rf"\{node.op}_{{{node.text}={as_latex(node.args[1])}}}^{{{as_latex(node.args[2])}}}"


def _factor(node: Node) -> str:
    return bracketed(as_latex(node)) if node.op == "sign" else as_latex(node)


def _product(node: Node) -> str:
    """Factors side by side, with a dot only before a digit, and a division as a fraction."""
    signs = "*" + node.signs
    latex = ""
    for place, (sign, arg) in enumerate(zip(signs, node.args, strict=True)):
        following = signs[place + 1 : place + 2]
        if sign == "/":
            minus = "-" if latex.startswith("-") and signs[place - 1] == "*" and node.args[0].op == "sign" else ""
            latex = rf"{minus}\frac{{{latex.removeprefix(minus)}}}{{{as_latex(arg.bare)}}}"
            continue
        numerator = not place and following == "/" and arg.bare.op != "sign"
        part = _factor(arg) if place else as_latex(arg.bare if numerator else arg)
        if following == "*" and arg.last.op in ("sum", "prod"):
            part = bracketed(part)
        dotted = re.match(r"[\d.]|\\frac\{[\d.]|\\left\([\d.ijkn+ -]+\\right\)", part) and (
            not part.startswith(r"\left") or latex.endswith("x")
        )
        inner = (
            place and (node.marks or "*")[place - 1 : place] in ("@", "·") and node.args[place - 1].last.op != "number"
        )
        latex += (r" \cdot " if dotted or inner else " ") * bool(latex) + part
    return latex


def statement_latex(statement: Statement, variables: str) -> str:
    """The whole problem. `variables` is what goes between the brackets of f(…)."""
    relations = list(map(_relation, statement.relations))
    values = [f"{name_latex(name)} = {array_latex(value)}" for name, value in statement.data.items() if name[0] != "["]
    where = [r"\text{where} \quad & " + r", \; ".join(values)] * bool(values)
    if statement.objective is None:
        return aligned([" &".join(row) for row in relations] + where)
    typed = as_latex(statement.objective)
    rows = [r"\text{subject to} \quad & " + r" \\ & ".join(map("".join, relations))] * bool(relations) + where
    if statement.maximise:  # f is what the methods minimise, so this function has no name
        return aligned([rf"\max_{{{variables}}} \quad & {typed}", *rows])
    if relations:
        return aligned([rf"\text{{minimise}} \quad & f({variables}) = {typed}", *rows])
    return aligned([f"& f({variables}) = {typed}", *rows]) if rows else f"f({variables}) = {typed}"


def _relation(relation: Relation) -> tuple[str, str]:
    """Its left side, and the rest."""
    first, *sides = map(as_latex, relation.sides)
    rest = "".join(f" {_RELATIONS[sign]} {side}" for sign, side in zip(relation.signs, sides, strict=True))
    return first, rest + (r", \; {} = {} \dots {}".format(*map(as_latex, relation.over)) if relation.over else "")


def aligned(rows: list[str]) -> str:
    return r"\begin{aligned} " + r" \\ ".join(rows) + r" \end{aligned}"
