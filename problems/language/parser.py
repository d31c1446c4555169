"""Text to a statement: an objective, equations or constraints, with the data that they use."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..errors import FormulaError, quoted
from .ambiguity import refuse_ambiguity
from .clauses import Clauses, Definition
from .definitions import Formula, substituted
from .literals import NUMBER, is_array, read_array
from .lowering import constant_value
from .names import numbered
from .operations import Array
from .relations import arranged
from .rules import Parsed, parsed
from .sums import with_limits
from .tokens import Known, Scanner
from .tree import Node, Statement
from .vocabulary import FUNCTION_SPELLINGS, LETTERS

_MAX_DATA = 1_000_000
_MAX_WORKED_OUT = 1000  # entries of lists that are more than plain numbers


def parse(text: str, sliders: Mapping[str, float] | None = None) -> Statement:
    """`sliders` take the place of numbers that the text defines."""
    return _Reader(text, sliders or {}).statement()


class _Reader:
    def __init__(self, text: str, sliders: Mapping[str, float]) -> None:
        self.text, self.sliders, self.clauses = text, sliders, Clauses(text)
        defined: set[str] = set()
        for name, _, position, *_ in self.clauses.definitions:
            if name in defined or name in FUNCTION_SPELLINGS:
                fault = "is defined twice" if name in defined else "is a function, so it cannot be given a value"
                raise FormulaError(f"{quoted(name, 30)} {fault}.", position)
            defined.add(name)
        listed = self.clauses.heading.declared
        # X, Y and Z are x, y and z, unless the text needs both.
        lowered = (
            name.lower() if numbered(name)[0].lower() in LETTERS and not {name, name.lower()} <= {*listed} else name
            for name in listed
            if name not in defined
        )
        spans = [(each.start, each.end) for each in self.clauses.definitions]
        formulas = [value for start, end in spans if not is_array(value := self.clauses.source[start:end])]
        self.known = Known(" ".join([self.clauses.formula, *formulas]), tuple(lowered), defined)
        self.data: dict[str, Array] = {}
        self.formulas: dict[str, Formula] = {}
        self._used: set[str] = set()
        self._worked_out = 0

    def statement(self) -> Statement:
        clauses, heading = self.clauses, self.clauses.heading
        self._read_definitions()
        whole = self._parsed(clauses.formula, 0, "The formula is empty. Type one such as x^2 + y^2.")
        statement = arranged(whole, heading, clauses.labelled, self.known.defined)
        refuse_ambiguity(statement)
        statement = substituted(statement, self.formulas)
        self._used |= {name for node in statement.free() for name in _spellings(node)} | {"n"}
        start = self._array(*clauses.start) if clauses.start else None
        if "x0" in self.data and "x0" not in self._used:
            start = self.data.pop("x0")
        for each in clauses.definitions:
            if each.name in self.data and each.name not in self._used and not self.data[each.name].ndim:
                self._refuse_near_miss(each, statement)
        idle = [name for name in self.data if name not in self._used and name[0] != "["]
        statement = replace(
            statement,
            declared=self.known.declared,
            python=heading.python or self.known.python,
            text=self.text,
            data=self.data,
            start=start,
            notes=statement.notes + (f"The formula does not use {', '.join(idle[:9])}.",) * bool(idle),
        )
        numbers = [name for name, value in self.data.items() if not value.ndim and name not in idle]
        counting = [part for node in statement.walk() for part in _counting(node)]
        counting += [part for relation in statement.relations for part in relation.over]
        sizes = {name for part in counting for node in part.free() for name in _spellings(node)} | {"n"}
        return with_limits(replace(statement, sliders=tuple(name for name in numbers if name not in sizes)))

    def _refuse_near_miss(self, unused: Definition, statement: Statement) -> None:
        """A name that differs only in its case from one that has no value would turn that into a variable."""
        for node in statement.free():
            if node.text.lower() == unused.name.lower() and node.text not in (*self.data, *self.known.declared):
                cause = f"The symbol {quoted(node.text)} is unknown, and {unused.name} is not used. Spell both alike."
                raise FormulaError(cause, node.start)

    def _read_definitions(self) -> None:
        """Numbers come first, since a list may use them. Formulas come last, since they may index the lists."""
        source, definitions = self.clauses.source, self.clauses.definitions
        arrays = [each for each in definitions if is_array(source[each.start : each.end])]
        others = [each for each in definitions if each not in arrays]
        self.known.functions = {each.name for each in others if each.parameters}
        for each in others:
            if not each.parameters and _is_constant(source[each.start : each.end]):
                value = self.sliders.get(each.name)
                self.data[each.name] = np.array(self._number(each.start, each.end) if value is None else value)
        for each in arrays:
            self.data[each.name] = self._array(each.start, each.end)
            self.known.shapes[each.name] = self.data[each.name].shape
        for each in others:
            if each.name not in self.data:
                self.formulas[each.name] = Formula(each.parameters, self._expression(each.start, each.end))

    def _parsed(self, text: str, start: int, if_empty: str) -> Parsed:
        tokens = Scanner(text, start, self.known).tokens
        if not tokens:
            raise FormulaError(if_empty, len(text))
        for token in tokens:
            if token.kind == "NAME" and token.value[0] == "[":
                self.data[token.value] = self._array(token.start, token.end)
        return parsed(self.text, tokens)

    def _expression(self, start: int, end: int) -> Node:
        first, subject, _ = self._parsed(self.clauses.source[: max(start, end)], start, "A value is missing here.")
        if subject or len(first) > 1 or len(first[0].sides) != 1:
            raise FormulaError("One value must stand here. Put a comma before the next definition.", start)
        refuse_ambiguity(Statement(first[0].sides[0]))
        return first[0].sides[0]

    def _array(self, start: int, end: int) -> Array:
        array = read_array(self.clauses.source, start, end, self._number)
        if array.size + sum(value.size for value in self.data.values()) > _MAX_DATA:
            raise FormulaError(f"The lists and matrices are too large; the limit is {_MAX_DATA:,} numbers.", start)
        return array

    def _number(self, start: int, end: int) -> float:
        typed = self.clauses.source[start:end]
        if re.fullmatch(NUMBER, typed) and 0 < abs(value := float(re.sub("[−–]", "-", typed))) < math.inf:
            return value
        if re.fullmatch(r"[-+]?0+\.?0*", typed):
            return 0.0
        self._worked_out += 1
        if self._worked_out > _MAX_WORKED_OUT or end - start > 200:
            raise FormulaError("There is too much to work out in these lists. Type plain numbers.", start)
        node = self._expression(start, end)
        for part in node.free():
            names = _spellings(part) & self.data.keys()
            if part.text not in ("e", "pi") and not any(self.data[name].ndim == 0 for name in names):
                raise FormulaError(f"{quoted(typed, 30)} is not a number.", start)
            self._used |= names
        return constant_value(with_limits(Statement(node, data=self.data)))


def _is_constant(typed: str) -> bool:
    """Whether a value names nothing but functions, e and pi."""
    words = re.findall(r"[^\W\d_⁰¹²³⁴-⁹½⅓⅔¼¾]+", re.sub(r"\b(?:np|numpy|math)\.", "", typed))
    return all(word in (*FUNCTION_SPELLINGS, "e", "E", "pi", "π", "frac", "cdot", "times") for word in words)


def _spellings(node: Node) -> set[str]:
    """The names that a name or an entry may mean: b_1 is an entry of b, or the number b1."""
    below = node.args[0] if len(node.args) == 1 else node
    return {node.text, node.text + ("_" if below.op == "name" else "") + below.text} if node.args else {node.text}


def _counting(node: Node) -> tuple[Node, ...]:
    """The parts of a node that must be whole numbers."""
    return node.args if node.op == "entry" else node.args[1:] if node.op in ("sum", "prod") else ()
