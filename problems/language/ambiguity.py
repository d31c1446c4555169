"""Forms that the grammar could read, but that two people would read differently."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

from ..errors import FormulaError
from .printing import as_text
from .tree import Node, Statement

_LISTED = 4


def refuse_ambiguity(statement: Statement) -> None:
    """All the doubtful places are named at once, so that mending the first does not just turn up the next."""
    faults: dict[str, FormulaError] = {}
    for check in _checks(statement):
        try:
            check()
        except FormulaError as error:
            faults.setdefault(error.cause, error)
            if len(faults) == _LISTED:
                break
    if ordered := sorted(faults.values(), key=lambda error: error.position):
        more = (f" Also, at character {error.position + 1}: {error.cause}" for error in ordered[1:])
        raise FormulaError(ordered[0].cause + "".join(more), ordered[0].position)


def _checks(statement: Statement) -> Iterator[Callable[[], None]]:
    for relation in statement.relations:
        for middle in relation.sides[1:-1]:
            yield partial(_check_chain, middle, relation.signs[0])
    for node in statement.walk():
        for sign, (left, right) in zip(node.signs, pairwise(node.args), strict=False):
            if node.op == "factors":
                yield partial(_check_factors, left, sign, right)
            elif node.op == "beside":
                yield partial(_check_beside, left, right)
            elif node.op == "power" and node.marks:
                yield partial(_check_power, left, node.marks, right)
        if node.op == "prod" and node.open_ended and node.marks:
            yield partial(_check_product, node.args[0], node.text)


def _ambiguous(what: str, position: int, *readings: str) -> FormulaError:
    short = [reading if len(reading) <= 70 else reading[:69] + "…" for reading in readings]
    return FormulaError(f"{what} is ambiguous. Write {' or '.join(short)}.", position)


def _loose_call(node: Node) -> Node | None:
    """The call without brackets that `node` is or ends with: sin x, sin^2 x, or e^sin x."""
    node = node.last
    if node.op == "power":
        return _loose_call(node.args[0]) or _loose_call(node.args[1])
    return node if node.op == "call" and node.open_ended else None


def _is_call(node: Node) -> bool:
    while node.op in ("beside", "power"):
        node = node.args[0]
    return node.op == "call"


def _check_reach(left: Node, sign: str, right: Node) -> None:
    """sin x cos y has one reading, but sin 2x and sin x/2 have two."""
    if (call := _loose_call(left)) and not (_is_call(right) and sign != "^"):
        inside, rest = as_text(call.args[0]), sign + as_text(right)
        readings = f"{call.text}({inside}{rest})", f"{call.text}({inside}){rest}"
        raise _ambiguous(f"Without brackets, the reach of {call.text}", call.start, *readings)


def _check_beside(left: Node, right: Node) -> None:
    """Two factors with no sign between them."""
    _check_reach(left, "*", right)
    first = right.args[0] if right.op == "power" else right
    touching = left.end == right.start
    if first.op == "number":
        a, b = as_text(left), as_text(right)
        other = [] if left.op == "number" else [f"{a}^{b}"]
        raise _ambiguous("A number with no sign before it", right.start, f"{a}*{b}", *other)
    if all(node.op == "name" and len(node.text) > 2 and node.text.isalpha() for node in (left, right)):
        cause = "This reads like words. Type only the formula, with * between long names."
        raise FormulaError(cause, left.start)
    if left.op == "name" and left.text in ("f", "g") and touching and first.op == "group" and first.bare.op == "name":
        call = left.text + as_text(first)
        raise FormulaError(f"{call} is not defined. Add: where {call} = … For a product, use *.", left.start)
    if left.op == "number" and right.op == "fraction" and all(arg.op == "number" for arg in right.args):
        a, b = as_text(left), as_text(right)
        raise _ambiguous("A number beside a fraction", left.start, f"{a}*{b}", f"({a} + {b})")
    if left.op == "power" and left.open_ended and touching and not (_is_command(first) or _is_monomial(left, first)):
        base, exponent, rest = as_text(left.args[0]), as_text(left.args[1]), as_text(right)
        raise _ambiguous(
            "The reach of this power", left.start, f"{base}^({exponent}*{rest})", f"{base}^{exponent}*{rest}"
        )
    if (
        left.op == "entry"
        and left.open_ended
        and touching
        and first.op == "name"
        and first.text in ("i", "j", "k", "n")
    ):
        index = as_text(left.args[0])
        raise _ambiguous(
            "This subscript", left.start, f"{left.text}[{index}*{first.text}]", f"{left.text}[{index}]*{first.text}"
        )


def _is_monomial(power: Node, following: Node) -> bool:
    """A whole-number power of a variable ends at its digits, as in 3x^2y. Not so e^2x, nor x^2i in a sum."""
    base, exponent = power.args
    varies = base.op != "call" and any(node.text not in ("e", "pi") for node in base.free())
    counts = following.op == "name" and following.text in ("i", "j", "k", "n")
    return varies and exponent.op == "number" and exponent.text.isdigit() and not counts


def _is_command(node: Node) -> bool:
    """What only LaTeX writes, where x^2\\frac12 has one reading."""
    return node.op in ("fraction", "sum", "prod")


def _check_factors(left: Node, sign: str, right: Node) -> None:
    """Two factors with * or / between them."""
    _check_reach(left, sign, right)
    if sign != "/":
        return
    divisor = right
    while divisor.op == "sign":
        divisor = divisor.args[0]
    if divisor.op == "beside":
        above, below = as_text(left), as_text(right)
        first = ("-" if below.startswith("-") else "") + as_text(divisor.args[0])
        rest = "*".join(map(as_text, divisor.args[1:]))
        raise _ambiguous("The reach of this division", right.start, f"({above}/{first})*{rest}", f"{above}/({below})")
    power = left.last
    if power.op == "power" and power.open_ended and power.args[1] == Node("number", "1"):
        base, below = as_text(power.args[0]), as_text(right)
        raise _ambiguous("The reach of this power", power.start, f"{base}^(1/{below})", f"{base}/{below}")


def _check_power(base: Node, sign: str, exponent: Node) -> None:
    _check_reach(base, "^", exponent)
    if base.op in ("sum", "prod") and base.open_ended:
        a, b = as_text(base.args[0]), as_text(exponent)
        raise _ambiguous("The reach of this power", base.start, f"{base.op}(({a})^{b})", f"({base.op}({a}))^{b}")
    tower = exponent.last
    # A tower groups from the right in mathematics, but from the left in MATLAB and after a superscript.
    if tower.op == "power" and (sign == ".^" or (tower.args[0].op, tower.args[0].text) == ("group", "{")):
        a, b, c = as_text(base), as_text(tower.args[0].bare), as_text(tower.args[1].bare)
        raise _ambiguous("This power of a power", base.start, f"({a}^{b})^{c}", f"{a}^({b}^{c})")


def _check_chain(middle: Node, sign: str) -> None:
    """What stands between two signs of a chain. It may be two statements whose line break was lost in pasting."""
    joined = sign == "=" and middle.op not in ("number", "name", "entry")
    waiting = [middle]
    while waiting and not joined:
        node = waiting.pop()
        gaps = [right.start - left.end for left, right in pairwise(node.args)]
        # As in ‘0 y’, and in ‘1 -y’, whose sign has a space on one side only.
        joined = any(gap > 0 for gap in gaps) if node.op == "beside" else node.op == "terms" and 2 in gaps
        waiting.extend(node.args if node.op in ("terms", "factors", "sign") else ())
    if joined:
        cause = "It is ambiguous whether this is one chain or two relations. Write each by itself, with ; between."
        raise FormulaError(cause, middle.start)


def _check_product(body: Node, index: str) -> None:
    """In ∏ x_i / 2, the 2 may divide once or n times."""
    if body.op == "factors" and not any(map((last := body.args[-1]).mentions, [index] if index else "xijk")):
        cause = f"It is ambiguous whether {as_text(last)[:40]} is inside the product. Put brackets round its factors."
        raise FormulaError(cause, last.start)
