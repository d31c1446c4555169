"""Tokens to syntax trees, through the LALR grammar."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import lark

from ..errors import FormulaError
from .literals import DECIMAL_COMMA, NUMBER
from .tokens import OPENERS, Token
from .tree import Node, Op, Relation, number
from .vocabulary import FUNCTIONS, OF_VECTORS, RESERVED

_Limits = tuple[Token, Node, Node | None]
_ARGUMENTS = FUNCTIONS | OF_VECTORS
_BRACKET_FUNCTIONS = {"|": "abs", "‖": "norm", "⌊": "floor", "⌈": "ceil"}
_HINTS = {"log": " For base b, write log(x)/log(b).", "min": " To minimise a function, type it with no min before it."}
_LOOP = "A loop runs over a range, as in sum(x[i]**2 for i in range(n))."


class Parsed(NamedTuple):
    """What stands before ‘subject to’, those words, and what stands after them."""

    first: list[Relation]
    subject: Token | None
    rest: list[Relation]


def parsed(text: str, tokens: list[Token]) -> Parsed:
    _refuse_decimal_commas(tokens)
    parser = _grammar().parse_interactive("")
    for place, token in enumerate([*tokens, Token("$END", "", tokens[-1].end, tokens[-1].end)]):
        try:
            result: Parsed = parser.feed_token(lark.Token(token.kind, token))
        except lark.UnexpectedToken:
            raise _unexpected(text, token, tokens[place - 1] if place else None) from None
    return result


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
        return FormulaError(
            "A subscript must come straight after a name, as in x_i^2. For the 1-norm, write sum(abs(x)).", token.start
        )
    if re.search(r"\bfor\s[\w\s,]*$", text[max(token.start - 30, 0) : token.start]):
        return FormulaError(_LOOP, token.start)
    if token.kind == "TO" and before.kind == "TO":
        return FormulaError("A slice cannot take steps. Write a sum as sum(x[2i]^2, i = 1..n/2).", token.start)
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
            several = before.kind == "FUNCTION" and _ARGUMENTS[before.value][1] > 1
            takes_several.append(several or (token.kind == "INDEX" and before.value != "x"))
        elif token.kind == "CLOSE":
            takes_several.pop()
        squeezed = before.kind == after.kind == "NUMBER" and before.end + 1 == after.start
        if token.kind == "COMMA" and squeezed and not takes_several[-1]:
            raise FormulaError(DECIMAL_COMMA, token.start)


def _unwrapped(rule: Callable[..., object], _name: str, children: list[Any], _meta: object) -> object:
    """Call a rule with our own tokens in place of Lark's."""
    return rule(*(child.value if isinstance(child, lark.Token) else child for child in children))


def _chain(op: Op, parts: tuple[Any, ...]) -> Node:
    """Operands with a sign between each two."""
    operands: tuple[Node, ...] = parts[::2]
    if len(operands) == 1:
        return operands[0]
    marks = "".join(sign.value for sign in parts[1::2])
    return Node(op, re.sub("[·⊙@]", "*", marks), operands, operands[0].start, operands[-1].end, marks=marks)


@lark.v_args(wrapper=_unwrapped)
class _Rules(lark.Transformer[lark.Token, Parsed]):
    """One method for each rule of the grammar."""

    def start(self, first: list[Relation], subject: Token | None = None, rest: list[Relation] | None = None) -> Parsed:
        return Parsed(first, subject, rest or [])

    def relations(self, *parts: Any) -> list[Relation]:
        return list(parts[::2])

    def relation(self, *parts: Any) -> Relation:
        for one, other in pairwise(parts[1::2]):
            if one.value != other.value:
                raise FormulaError("The signs of a chain must all be the same, as in -1 <= x <= 1.", other.start)
        return Relation(parts[::2], tuple(sign.value for sign in parts[1::2]))

    def counting(self, *parts: Any) -> Relation:
        if len(parts) != 5 or parts[0].op != "name" or parts[1].value != "=":
            raise FormulaError("A range belongs to an index, as in x[i] >= 0, i = 1..n.", parts[-2].start)
        return Relation((), (), parts[::2])

    def within(self, member: Node, sign: Token, interval: Node) -> Relation:
        ends = interval.args
        if interval.op == "name" and interval.text[0] == "[":
            typed = (re.sub("[−–]", "-", end).lower() for end in re.findall(NUMBER, interval.text))
            ends = tuple(_signed(end, interval) for end in typed)
        if len(ends) != 2 or interval.text[0] != "[":
            raise FormulaError("Only a closed interval can follow this, as in x ∈ [0, 1].", sign.start)
        return Relation((ends[0], member, ends[1]), ("<=", "<="))

    def terms(self, *parts: Any) -> Node:
        return _chain("terms", parts)

    def factors(self, *parts: Any) -> Node:
        """A fraction of two numbers with a space after it, as in 1/2 x'Ax, ends there."""
        chain = [parts[0]]
        for left, sign, right in zip(parts[::2], parts[1::2], parts[2::2], strict=False):
            below, *rest = right.args if right.op == "beside" else (right,)
            tight = sign.value == "/" and left.last.op == below.op == "number" and left.end + 1 == below.start
            if tight and rest and rest[0].start == below.end + 1 and rest[0].op != "number":
                chain += [sign, below, sign._replace(value="*"), self.beside(*rest)]
            else:
                chain += [sign, right]
        return _chain("factors", tuple(chain))

    def beside(self, *parts: Node) -> Node:
        return Node("beside", "", parts, parts[0].start, parts[-1].end) if len(parts) > 1 else parts[0]

    def sign(self, sign: Token, operand: Node) -> Node:
        return Node("sign", sign.value, (operand,), sign.start, operand.end)

    def raised(self, base: Node, sign: Token, exponent: Node) -> Node:
        return Node("power", "", (base, exponent), base.start, exponent.end, exponent.op != "group", sign.value)

    def transposed(self, operand: Node, sign: Token) -> Node:
        return Node("transpose", "", (operand,), operand.start, sign.end)

    def dotted(self, left: Node, _dot: Token, right: Node) -> Node:
        return _call("dot", (left, right.bare), left.start, right.end)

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
        places = index.args if index.op == "group" and len(index.args) > 1 else (index.bare,)
        return Node("entry", name.value, places, name.start, index.end, index.op != "group")

    def indexed(self, name: Token, opener: Token, *rest: Any) -> Node:
        places = (replace(each, text=opener.value) if each.op == "slice" else each.bare for each in rest[:-1:2])
        return Node("entry", name.value, tuple(places), name.start, rest[-1].end, marks=opener.value)

    def sliced(self, first: Node | None, colon: Token, last: Node | None) -> Node:
        ends = tuple(end or Node("group", "(") for end in (first, last))
        return Node("slice", "", ends, colon.start, colon.end)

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

    def looped(self, index: Token, _in: Token, values: Node) -> _Limits:
        if (values.op, values.text) != ("call", "range"):
            raise FormulaError(_LOOP, values.start)
        first, stop = (number(0, values.start), *values.args)[-2:]
        if stop.op == "number" and stop.text.isdigit() and len(stop.text) < 16 and int(stop.text):
            last = replace(stop, text=str(int(stop.text) - 1))
        else:
            last = Node("terms", "-", (stop, number(1, stop.end)), stop.start, stop.end)
        return index, first, replace(last, marks="range")

    def lower(
        self, _open: Token, index: Token, _equals: Token, first: Node, _to: Token, last: Node | None, _close: Token
    ) -> _Limits:
        return index, first, last

    def total(self, word: Token, opener: Token, body: Node, *rest: Any) -> Node:
        ranges: tuple[_Limits, ...] = rest[1:-1:2]
        if not ranges:
            # sum(x - 1)^2 is code, where the brackets end the sum. sum (x_i - 1)^2 may be mathematics.
            spoken = word.end < opener.start or any(node.op == "entry" for node in body.walk())
            return replace(_unlimited(word, body, None, rest[-1].end), open_ended=spoken)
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
            node = _unlimited(word, body, below.bare if below else None, body.end)
        else:
            raise FormulaError(r"The limits of this sum are incomplete. Write \sum_{i=1}^{n}.", word.start)
        return replace(node, open_ended=body.op != "group", marks=word.value)


def _signed(typed: str, place: Node) -> Node:
    digits = Node("number", typed.lstrip("+-"), (), place.start, place.end)
    return Node("sign", "-", (digits,), place.start, place.end) if typed[0] == "-" else digits


def _call(name: str, args: tuple[Node, ...], start: int, end: int) -> Node:
    least, most = _ARGUMENTS[name]
    if not least <= len(args) <= most:
        wanted = "one argument" if least == 1 else "two arguments" if most == 2 else f"from two to {most} arguments"
        hint = _HINTS.get(name, "")
        raise FormulaError(f"{name} takes {wanted}, but has {len(args)}.{hint}", start)
    if name in ("pow", "square"):
        args = (*args, Node("number", "2", (), end, end))[:2]
        return Node("power", "", tuple(Node("group", "(", (arg.bare,), arg.start, arg.end) for arg in args), start, end)
    if name == "norm" and args[1:] not in ((), (number(2),)):
        raise FormulaError("norm takes one vector, as in norm([x, y]). For the 1-norm, write sum(abs(x)).", start)
    args = args[:1] if name == "norm" else args
    return Node("call", name, args, start, end)


def _ranged(word: Token, body: Node, limits: tuple[Token, Node, Node], end: int) -> Node:
    index, first, last = limits
    return replace(_unlimited(word, body, index, end), args=(body.bare, first.bare, last.bare))


def _unlimited(word: Token, body: Node, index: Token | Node | None, end: int) -> Node:
    name = "" if index is None else index.value if isinstance(index, Token) else index.text
    if index and name in RESERVED:
        raise FormulaError(f"{name} cannot be the index of a sum. Use i, j or k.", index.start)
    return Node("sum" if word.value == "sum" else "prod", name, (body.bare,), word.start, end)
