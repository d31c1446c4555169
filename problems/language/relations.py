"""Which of the typed lines is the objective, and which are equations or constraints."""

from collections.abc import Container
from dataclasses import replace
from itertools import pairwise

from ..errors import FormulaError
from .heading import Heading
from .printing import as_text
from .rules import Parsed
from .tree import Node, Relation, Statement, number


def arranged(parsed: Parsed, heading: Heading, labelled: bool, defined: Container[str]) -> Statement:
    """`labelled` lines each had a name, and are equal to 0. The names that are `defined` are no variables."""
    first, subject, rest = parsed
    first, rest, label = _with_ranges(first), _with_ranges(rest), ""
    if len(first) == 1 and not heading.named and heading.aim != "solve" and _is_heading(first[0], rest, defined):
        label, first = first[0].sides[0].text, [Relation(first[0].sides[1:])]
    bounded = all("=" not in each.signs for each in first) and any(each.signs for each in first)
    if not (subject or first[0].signs or labelled) and first[1:] and (bounded or heading.aim in ("min", "max")):
        first, rest = first[:1], first[1:]  # ‘subject to’ was left out
    lone = len(first) == 1 and not first[0].signs
    if not rest and heading.aim in ("", "solve"):
        listed = first[0].sides[0].bare
        if lone and listed.op == "group" and (heading.named or any(arg.args for arg in listed.args)):
            first, lone, labelled = [Relation((arg,)) for arg in listed.args], False, True
        if labelled or heading.aim == "solve":
            zero = (Relation((each.sides[0], number(0, each.sides[0].end)), ("=",)) for each in first)
            first, lone = [each if each.signs else equal for each, equal in zip(first, zero, strict=True)], False
    if subject and not lone:
        raise FormulaError("One objective, with no = in it, must come before ‘subject to’.", subject.start)
    relations = _shared(rest) if lone else first
    for relation in relations:
        _check(relation, bool(rest), not first[0].signs)
    if heading.aim == "max" and not lone:
        raise FormulaError("Only a function can be maximised. Type it with no = sign.", first[0].sides[0].end)
    objective = first[0].sides[0] if lone else None
    if objective and objective.op == "name" and len(objective.text) > 2 and not (subject or heading.named):
        raise FormulaError("This is a word, not a formula. Type one such as x^2 + y^2.", objective.start)
    return Statement(objective, tuple(relations), label=label, maximise=heading.aim == "max", notes=_notes(relations))


def _check(relation: Relation, constraint: bool, after_function: bool) -> None:
    position = relation.sides[0].start
    if not relation.signs and constraint:
        raise FormulaError("A constraint needs =, <= or >=, as in x + y = 1.", position)
    if not relation.signs:
        hint = " Between an objective and its constraints, write ‘subject to’." * after_function
        raise FormulaError(f"Each of several lines must be an equation, as in x + y = 1.{hint}", position)
    if not constraint and set(relation.signs) != {"="}:
        raise FormulaError("An inequality needs an objective and ‘subject to’ before it.", position)


def _is_heading(relation: Relation, constraints: list[Relation], defined: Container[str]) -> bool:
    """Whether a lone equation has a lone new name on its left, and a variable on its right."""
    if relation.signs != ("=",) or relation.over:
        return False
    name, function = relation.sides
    if name.text in (*"en", "pi") or name.text in defined or name.text[:1] == "[":
        return False
    others = {node.text for node in Statement(function, tuple(constraints)).free()}
    varies = any(node.text not in ("e", "pi") and node.text not in defined for node in function.free())
    return (name.op == "name" or (name.op == "entry" and name.text != "x")) and name.text not in others and varies


def _with_ranges(relations: list[Relation]) -> list[Relation]:
    """An `i = 1..n` belongs to the relations before it that use i."""
    done: list[Relation] = []
    for relation in relations:
        if relation.sides:
            done.append(relation)
            continue
        index = relation.over[0]
        users = [k for k, each in enumerate(done) if not each.over and any(_uses(s, index) for s in each.sides)]
        if not users or not done[users[-1]].signs:
            raise FormulaError("A range must follow a relation that uses it: x[i] >= 0, i = 1..n.", index.start)
        for k in users:
            done[k] = replace(done[k], over=relation.over)
    return done


def _uses(node: Node, index: Node) -> bool:
    """Whether the index occurs outside every sum that may run over it."""
    hidden = node.op in ("sum", "prod") and node.text in ("", index.text)
    return node == index or any(_uses(arg, index) for arg in node.args[hidden:])


def _is_variable(node: Node) -> bool:
    return node.op in ("name", "entry")


def _shared(relations: list[Relation]) -> list[Relation]:
    """x, y >= 0 bounds both, and 0 <= x, y, z <= 1 all three."""
    done: list[Relation] = []
    waiting: list[Node] = []
    for relation in [*relations, None]:
        if relation and not relation.signs and _is_variable(relation.sides[0]):
            waiting.append(relation.sides[0])
            continue
        opens = done[-1] if waiting and done and _ends_in_variable(done[-1]) else None
        closes = relation if waiting and relation and _starts_with_variable(relation) else None
        if opens or closes:
            below, above = opens.sides[:1] if opens else (), closes.sides[1:] if closes else ()
            signs = (*(opens.signs if opens else ()), *(closes.signs if closes else ()))
            names = [*(done.pop().sides[1:] if opens else ()), *waiting, *(closes.sides[:1] if closes else ())]
            done += [Relation((*below, name, *above), signs) for name in names]
        else:
            done += [Relation((name,)) for name in waiting]
        done += [relation] if relation and not closes else []
        waiting = []
    return done


def _starts_with_variable(relation: Relation) -> bool:
    return relation.signs in (("<=",), (">=",)) and _is_variable(relation.sides[0])


def _ends_in_variable(relation: Relation) -> bool:
    bound = relation.sides[0]
    return relation.signs == ("<=",) and _is_variable(relation.sides[1]) and not any(True for _ in bound.free())


def _notes(relations: list[Relation]) -> tuple[str, ...]:
    for one, other in pairwise(relations):
        if _ends_in_variable(one) and _starts_with_variable(other) and other.signs == ("<=",):
            low, first, second, high = map(as_text, (*one.sides, *other.sides))
            if first != second:
                both = f"{low} <= {first} <= {high}; {low} <= {second} <= {high}"
                return (f"{low} <= {first} and {second} <= {high} are read as two bounds. For four, write {both}.",)
    return ()
