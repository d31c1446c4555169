"""The tree as plain text and as LaTeX, in the order and with the brackets that were typed."""

import re

from .tree import Node, Statement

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
    "floor": (r"\left\lfloor ", r"\right\rfloor "),
    "ceil": (r"\left\lceil ", r"\right\rceil "),
}
_RELATIONS = {"=": "=", "<=": r"\le", ">=": r"\ge"}


def as_text(node: Node) -> str:
    """Text that reads back as the same function."""
    parts = list(map(as_text, node.args))
    match node.op:
        case "number" | "name":
            return node.text
        case "entry":
            return f"x[{parts[0]}]"
        case "group":
            return f"({', '.join(parts)})"
        case "terms":
            return parts[0] + "".join(f" {sign} {part}" for sign, part in zip(node.text, parts[1:], strict=True))
        case "factors":
            return parts[0] + "".join(sign + part for sign, part in zip(node.text, parts[1:], strict=True))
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
            return f"{node.op}({parts[0]}, {node.text} = {parts[1]}..{parts[2]})"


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
            digits, _, tens = node.text.partition("e")
            if not tens:
                return digits
            tens = re.sub(r"^\+?(-?)0*(?=\d)", r"\1", tens)
            return ("" if digits == "1" else rf"{digits} \cdot ") + f"10^{{{tens}}}"
        case "name":
            return r"\pi " if node.text == "pi" else node.text
        case "entry":
            return f"x_{{{as_latex(node.args[0])}}}"
        case "group":
            inner = as_latex(node.args[0])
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
            if base.op in ("power", "fraction", "sum", "prod") or (base.op == "number" and "e" in base.text):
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


def limits_latex(node: Node) -> str:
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
        latex += (r" \cdot " if dotted else " ") * bool(latex) + part
    return latex


def statement_latex(statement: Statement, variables: str) -> str:
    """The whole problem. `variables` is what goes between the brackets of f(…)."""
    rows = []
    for relation in statement.relations:
        sides = list(map(as_latex, relation.sides))
        rows.append(
            [sides[0], "".join(f" {_RELATIONS[s]} {side}" for s, side in zip(relation.signs, sides[1:], strict=True))]
        )
    if statement.objective is None:
        return aligned([" &".join(row) for row in rows])
    objective = f"f({variables}) = {as_latex(statement.objective)}"
    if not rows:
        return objective
    constraints = r" \\ & ".join("".join(row) for row in rows)
    return aligned([rf"\text{{minimise}} \quad & {objective}", rf"\text{{subject to}} \quad & {constraints}"])


def aligned(rows: list[str]) -> str:
    return r"\begin{aligned} " + r" \\ ".join(rows) + r" \end{aligned}"
