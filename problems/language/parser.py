"""Tokens to a syntax tree, through the LALR grammar. What could be read in two ways is refused, with both readings."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import lark

from ..errors import FormulaError
from .ambiguity import check_beside, check_chain, check_factors, check_power, check_product, check_subscript
from .tokens import OPENERS, Scanner, Token
from .tree import Node, Op, Relation, Statement
from .vocabulary import FUNCTIONS, RESERVED

_Limits = tuple[Token, Node, Node | None]
_BRACKET_FUNCTIONS = {"|": "abs", "‖": "norm", "⌊": "floor", "⌈": "ceil"}
_HINTS = {"log": " For base b, write log(x)/log(b).", "min": " To minimise a function, type it with no min before it."}
_DECIMAL_COMMA = "Use a decimal point, as in 0.5, and not a comma."


def parse(text: str) -> Statement:
    scanner = Scanner(text)
    tokens = scanner.tokens
    if not tokens:
        raise FormulaError("The formula is empty. Type one such as x^2 + y^2.", len(text))
    _refuse_decimal_commas(tokens)
    parser = _grammar().parse_interactive("")
    for place, token in enumerate([*tokens, Token("$END", "", tokens[-1].end, tokens[-1].end)]):
        try:
            statement: Statement = parser.feed_token(lark.Token(token.kind, token))
        except lark.UnexpectedToken:
            raise _unexpected(text, token, tokens[place - 1] if place else None) from None
    for node in statement.walk():
        if node.op == "group" and len(node.args) > 1:
            raise FormulaError("A list has no meaning here. Write equations as x + y = 1; x - y = 0.", node.start)
    return replace(statement, declared=scanner.declared)


@cache
def _grammar() -> lark.Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return lark.Lark(grammar, parser="lalr", lexer="basic", transformer=_Rules())


def _unexpected(text: str, token: Token, before: Token | None) -> FormulaError:
    def shown(t: Token) -> str:
        return (
            "the end of the line"
            if t.kind == "BREAK" and t.value.isspace()
            else f"‘{text[t.start : t.end] or t.value}’"
        )

    if before is None:
        return FormulaError(f"A formula cannot start with {shown(token)}.", token.start)
    if token.kind == "$END":
        return FormulaError(f"The formula stops too soon: something must follow {shown(before)}.", token.start)
    if token.kind == "SUB" and before.kind in ("NUMBER", "CLOSE"):
        return FormulaError("A subscript must come straight after x, as in x_i^2.", token.start)
    if token.kind == "TO" and before.kind in ("SIGN", "TIMES"):
        return FormulaError("Dots cannot stand for terms. Write a sum as sum(x[i]^2, i = 1..n).", token.start)
    if token.kind == "CLOSE" and before.kind in ("NUMBER", "NAME", "CLOSE"):
        return FormulaError("The limits of this sum are incomplete. Write sum(x[i]^2, i = 1..n).", token.start)
    return FormulaError(
        f"Something is missing or out of place: {shown(token)} cannot follow {shown(before)}.", token.start
    )


def _refuse_decimal_commas(tokens: list[Token]) -> None:
    """A comma squeezed between two digits is a decimal comma, except in a call such as max(0,5x)."""
    takes_several = [False]
    for before, token, after in zip([tokens[0], *tokens], tokens, tokens[1:], strict=False):
        if token.kind in OPENERS:
            takes_several.append(before.kind == "FUNCTION" and FUNCTIONS[before.value][1] > 1)
        elif token.kind == "CLOSE":
            takes_several.pop()
        squeezed = before.kind == after.kind == "NUMBER" and before.end + 1 == after.start
        if token.kind == "COMMA" and squeezed and not takes_several[-1]:
            raise FormulaError(_DECIMAL_COMMA, token.start)


def _unwrapped(rule: Callable[..., object], _name: str, children: list[Any], _meta: object) -> object:
    """Call a rule with our own tokens in place of Lark's."""
    return rule(*(child.value if isinstance(child, lark.Token) else child for child in children))


def _chain(op: Op, parts: tuple[Any, ...]) -> Node:
    """Operands with a sign between each two."""
    operands: tuple[Node, ...] = parts[::2]
    if len(operands) == 1:
        return operands[0]
    return Node(op, "".join(sign.value for sign in parts[1::2]), operands, operands[0].start, operands[-1].end)


@lark.v_args(wrapper=_unwrapped)
class _Rules(lark.Transformer[lark.Token, Statement]):
    """One method for each rule of the grammar."""

    def start(
        self, first: list[Relation], subject: Token | None = None, rest: list[Relation] | None = None
    ) -> Statement:
        lone = len(first) == 1 and not first[0].signs
        if subject and not lone:
            raise FormulaError("One objective, with no = in it, must come before ‘subject to’.", subject.start)
        relations = (rest or []) if lone else first
        for relation in relations:
            if not relation.signs:
                wanted = "A constraint needs =, <= or >=" if subject else "Each of several lines must be an equation"
                hint = "" if subject else " Between an objective and its constraints, write ‘subject to’."
                raise FormulaError(f"{wanted}, as in x + y = 1.{hint}", relation.sides[0].start)
            if not subject and set(relation.signs) != {"="}:
                cause = "An inequality needs an objective and ‘subject to’ before it."
                raise FormulaError(cause, relation.sides[0].start)
        return Statement(first[0].sides[0] if lone else None, tuple(relations))

    def relations(self, *parts: Any) -> list[Relation]:
        return list(parts[::2])

    def relation(self, *parts: Any) -> Relation:
        for one, other in pairwise(parts[1::2]):
            if one.value != other.value:
                raise FormulaError("The signs of a chain must all be the same, as in -1 <= x <= 1.", other.start)
        for middle in parts[2:-1:2]:
            check_chain(middle, parts[1].value)
        return Relation(parts[::2], tuple(sign.value for sign in parts[1::2]))

    def terms(self, *parts: Any) -> Node:
        return _chain("terms", parts)

    def factors(self, *parts: Any) -> Node:
        for left, sign, right in zip(parts[::2], parts[1::2], parts[2::2], strict=False):
            check_factors(left, sign.value, right)
        return _chain("factors", parts)

    def beside(self, *parts: Node) -> Node:
        for left, right in pairwise(parts):
            check_beside(left, right)
        return Node("beside", "", parts, parts[0].start, parts[-1].end) if len(parts) > 1 else parts[0]

    def sign(self, sign: Token, operand: Node) -> Node:
        return Node("sign", sign.value, (operand,), sign.start, operand.end)

    def raised(self, base: Node, sign: Token, exponent: Node) -> Node:
        check_power(base, sign.value, exponent)
        return Node("power", "", (base, exponent), base.start, exponent.end, exponent.op != "group")

    def number(self, token: Token) -> Node:
        return Node("number", token.value, (), token.start, token.end)

    def name(self, token: Token) -> Node:
        return Node("name", token.value, (), token.start, token.end)

    def group(self, opener: Token, *rest: Any) -> Node:
        inner, end = rest[:-1:2], rest[-1].end
        function = _BRACKET_FUNCTIONS.get(opener.value)
        if function is None:
            return Node("group", opener.value, inner, opener.start, end)
        if function == "abs" and (inner[0].text, inner[0].start, inner[0].end) == ("abs", opener.end, end - 1):
            function, inner = "norm", inner[0].args  # ||x||
        return _call(function, inner, opener.start, end)

    def subscripted(self, name: Token, _sub: Token, index: Node) -> Node:
        check_subscript(name, index)
        return Node("entry", "", (index.bare,), name.start, index.end, index.op != "group")

    def indexed(self, name: Token, _open: Token, index: Node, close: Token) -> Node:
        return Node("entry", "", (index.bare,), name.start, close.end)

    def fraction(self, command: Token, above: Node, below: Node) -> Node:
        return Node("fraction", "", (above.bare, below.bare), command.start, below.end)

    def root(self, function: Token, _open: Token, degree: Node, _close: Token, operand: Node) -> Node:
        if degree.op == "number" and degree.text in ("2", "3"):
            return _call("sqrt" if degree.text == "2" else "cbrt", (operand.bare,), function.start, operand.end)
        if degree.op != "number" or not re.fullmatch("[0-9]*[02468]", degree.text):
            cause = (
                "Roots other than even ones and the cube root are ambiguous below 0. Write a power, such as x^(1/5)."
            )
            raise FormulaError(cause, degree.start)
        exponent = Node("fraction", "", (Node("number", "1"), degree), degree.start, degree.end)
        return Node("power", "", (Node("group", "(", (operand.bare,)), exponent), function.start, operand.end)

    def call(
        self, function: Token, _sub: Token, base: Node | None, _power: Token, order: Node | None, operand: Node
    ) -> Node:
        name, start, end = function.value, function.start, operand.end
        if base:
            if name != "log" or base.bare.op != "number" or base.bare.text not in ("2", "10"):
                raise FormulaError(
                    "Only log_2 and log_10 take a subscript. For base b, write log(x)/log(b).", base.start
                )
            name += base.bare.text
        bracketed = operand.op == "group"
        if bracketed and operand.text == "{" and len(operand.args) == 1 and operand.args[0].op == "group":
            operand = operand.args[0]
        node = _call(name, operand.args if bracketed else (operand,), start, end)
        node = replace(node, open_ended=not bracketed)
        if order is None:
            return node
        if order.bare.op != "number":
            cause = (
                f"A power on the name {name} is ambiguous here. Write the inverse, such as asin(x), or {name}(x)^(-1)."
            )
            raise FormulaError(cause, order.start)
        return Node("power", "", (node, order.bare), start, end)

    def limits(self, index: Token, _equals: Token, first: Node, _to: Token, last: Node) -> _Limits:
        return index, first, last

    def lower(
        self, _open: Token, index: Token, _equals: Token, first: Node, _to: Token, last: Node | None, _close: Token
    ) -> _Limits:
        return index, first, last

    def total(self, word: Token, opener: Token, body: Node, *rest: Any) -> Node:
        ranges: tuple[_Limits, ...] = rest[1:-1:2]
        if not ranges:
            # sum(x - 1)^2 is code, where the brackets end the sum. sum (x_i - 1)^2 may be mathematics.
            spoken = word.end < opener.start or any(node.op == "entry" for node in body.walk())
            return replace(_over_all(word, body, "", rest[-1].end), open_ended=spoken)
        for index, first, last in reversed(ranges):
            assert last
            body = _ranged(word, body, (index, first, last), rest[-1].end)
        return body

    def big(
        self, word: Token, _sub: Token, below: Node | _Limits | None, _power: Token, above: Node | None, body: Node
    ) -> Node:
        if isinstance(below, tuple) and (final := below[2] or above) and not (below[2] and above):
            node = _ranged(word, body, (below[0], below[1], final), body.end)
        elif above is None and (below is None or (isinstance(below, Node) and below.bare.op == "name")):
            node = _over_all(word, body, below.bare.text if below else "", body.end)
        else:
            raise FormulaError(r"The limits of this sum are incomplete. Write \sum_{i=1}^{n}.", word.start)
        if node.op == "prod" and body.op != "group":
            check_product(node.args[0], node.text)
        return node


def _call(name: str, args: tuple[Node, ...], start: int, end: int) -> Node:
    least, most = FUNCTIONS[name]
    if not least <= len(args) <= most:
        wanted = "one argument" if most == 1 else "two arguments" if most == 2 else f"from two to {most} arguments"
        hint = _HINTS.get(name, "")
        raise FormulaError(f"{name} takes {wanted}, but has {len(args)}.{hint}", start)
    if name in ("pow", "square"):
        args = (*args, Node("number", "2", (), end, end))[:2]
        return Node("power", "", tuple(Node("group", "(", (arg.bare,), arg.start, arg.end) for arg in args), start, end)
    if name == "norm":
        inner = Node("group", "(", args, start, end) if args[0].args else args[0]
        squares = Node("power", "", (inner, Node("number", "2")), start, end)
        return Node("call", "sqrt", (_over_all(Token("BIG", "sum", start, start), squares, "", end),), start, end)
    return Node("call", name, args, start, end)


def _ranged(word: Token, body: Node, limits: tuple[Token, Node, Node], end: int) -> Node:
    index, first, last = limits
    if index.value in RESERVED:
        raise FormulaError(f"{index.value} cannot be the index of a sum. Use i, j or k.", index.start)
    op: Op = "sum" if word.value == "sum" else "prod"
    return Node(op, index.value, (body.bare, first.bare, last.bare), word.start, end)


def _over_all(word: Token, body: Node, index: str, end: int) -> Node:
    """A sum with no limits runs from 1 to n: over its one index, or over the entries of x as in sum(x.^2)."""
    names = {node.text for node in body.walk() if node.op == "name"}
    free = [index] if index else [name for name in sorted(names - RESERVED) if body.mentions(name)]
    if not free and "x" in names and not names & {"y", "z"}:
        free = [next((name for name in "ijklmpqrstuvw" if name not in names), "a")]
        body = _entrywise(body, free[0])
    if len(free) != 1:
        raise FormulaError("It is not clear what this runs over. Give the limits: sum(x[i]^2, i = 1..n).", word.start)
    limits = Node("number", "1", (), word.start, word.end), Node("name", "n", (), word.start, word.end)
    return _ranged(word, body, (word._replace(value=free[0]), *limits), end)


def _entrywise(node: Node, index: str) -> Node:
    if (node.op, node.text) == ("name", "x"):
        return Node("entry", "", (replace(node, text=index),), node.start, node.end)
    return replace(node, args=tuple([_entrywise(arg, index) for arg in node.args]))
