"""A test's inequality, with the arithmetic that leads to it.

The arithmetic is that of the test's formula or of its line of pseudocode, with the variables' values put in. It is
shown only where it comes to the number that the solver reported, so a formula that is misread is just left out.
"""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ...problems.kinds import KINDS
from ...problems.vectors import Vector, norm
from ...solvers.engine.variables import UNKNOWN, Variables
from ...solvers.events import Iteration, Test
from ...solvers.parts.filter import Margins
from ..scene import Check, Form
from .expressions import Expression, expression
from .state import drawable, quadratic

_SIGNS = {"<": "<", "<=": "≤", ">": ">", ">=": "≥"}
_RELATION = re.compile(r"<=|>=|[<>≤≥]")
_RATIOS = ("(f(x) − f(trial)) / predicted fall", "(R − f(trial)) / predicted fall")
_PAIRS, _PAIR_TERMS = "beats the filter", ("h(trial)", "f(trial)", "h(entry)", "f(entry)")
_ROUNDING = 1e-7
"""Methods allow for rounding in their tests, by less than this share of the largest term or of 1."""
_Term = Callable[[Test], float]


@dataclass
class _Way:
    """One way to work out a side. `name` is the symbol that the side is written as, if any."""

    name: str
    expression: Expression
    terms: list[_Term]
    proven: bool = False
    """It has come to the reported number at some test, with no allowance for rounding."""


class Arithmetic:
    def __init__(self, variables: Variables) -> None:
        run = variables.run
        self._held, self._symbol = variables, KINDS[run.kind].symbol
        self._stopping = Form(f"stop if ‖{self._symbol}‖ ≤ tol", "≤")
        self._margins = Margins.of(run.options, run.n) if "filter_entry_margin" in run.options else None
        self._kinds: dict[tuple[str, ...], tuple[str, list[str], list[list[_Way]]]] = {}
        self._facts: set[str] = set()
        """Those of the test that is being read."""
        self._forms: dict[tuple[object, ...], Form] = {}

    def stopping(self, event: Iteration, tol: float) -> Check:
        return Check(self._stopping, (event.g_norm, tol))

    def check(self, test: Test) -> Check:
        """Call it while the variables stand at the test."""
        if test.name == "filter" and (worked := self._filter(test)):
            return worked
        kind = test.line, test.name, test.formula, test.relation
        formula, sides, ways = self._kinds.get(kind) or self._kinds.setdefault(kind, self._read(test))
        numbers = [test.left, test.right]
        fits = [_fit(options, test, numbers[side], numbers) if options else None for side, options in enumerate(ways)]
        key = (kind, *fits)
        if key not in self._forms:
            chosen = [fit and (options[fit[0]], fit[1]) for fit, options in zip(fits, ways, strict=True)]
            self._forms[key] = _form(formula, _SIGNS[test.relation], sides, chosen)
            if test.name == _PAIRS:  # which formula it has gives the outcome away, and so would that formula's terms
                given = ", ".join(f"{name} = ⟨{len(numbers) + i}⟩" for i, name in enumerate(_PAIR_TERMS))
                self._forms[key] = self._forms[key]._replace(given=given)
        if test.name == _PAIRS:
            numbers += [_scalar(test.facts.get(name)) for name in _PAIR_TERMS]
        return Check(self._forms[key], numbers)

    def _read(self, test: Test) -> tuple[str, list[str], list[list[_Way]]]:
        """The formula, its two sides, and for each the ways in which it may be worked out."""
        line = self._held.run.method.pseudocode.get(test.line, "")[:300]
        self._facts = set(test.facts)
        names = frozenset([*self._held.symbols, *test.facts, "predicted fall", "n", "g"])
        formula, sides = test.formula or test.name, [side.strip() for side in _RELATION.split(test.formula)]
        if not test.formula and _RELATION.findall(line) in ([test.relation], [_SIGNS[test.relation]]):
            before, after = _RELATION.split(line)
            read = [_longest(before, names, from_end=True), _longest(after, names)]
            if read[0] and read[1]:
                sides = [read[0].text, read[1].text]
                formula = f" {_SIGNS[test.relation]} ".join(sides)
        if len(sides) != 2:
            sides = ["r" * (test.name == "ratio"), ""]
        ways = [list(self._ways(side, line, names)) for side in sides]
        if test.name == "ratio":
            ways[0] += [self._way(sides[0], found) for text in _RATIOS if (found := expression(text, names | {"R"}))]
        return formula, sides, ways

    def _ways(self, side: str, line: str, names: frozenset[str]) -> Iterator[_Way]:
        found = expression(side, names)
        if found and found.terms and found.template != "{}":
            yield self._way("", found)
            return
        defined = side and re.search(rf"(?<!\S){re.escape(side)} = (.*)", line)
        if defined and (found := _longest(defined[1], names)) and len(found.terms) > 1:
            yield self._way(side, found)

    def _way(self, name: str, found: Expression) -> _Way:
        return _Way(name, found, [self._term(text) for text in found.terms])

    def _term(self, text: str) -> _Term:
        """How the value of a term is found. It is NaN where it is not known."""
        held = self._held
        if text in self._facts and text not in held.symbols:
            return lambda test: _scalar(test.facts.get(text))
        if text == "f(x)":
            return lambda test: tried.origin_f if (tried := held.tried(test)) else _scalar(held.now.get("f"))
        if text.startswith("f("):
            return lambda test: tried.event.f if (tried := held.tried(test)) else math.nan
        if text.startswith(("m(", "−m(")) or text == "predicted fall":
            return lambda test: self._predicted(test) * (-1 if text[0] == "m" else 1)
        if text.startswith("‖"):
            return lambda _: norm(v) if (v := self._vector(text[1:-1])).size else math.nan
        if text == "gᵀd" and "g" not in held.symbols:  # a method for equations knows the slope without holding g
            return lambda _: _scalar(held.model.facts.get("slope")) if held.model else math.nan
        if "ᵀ" in text:
            return lambda _: _dot(*map(self._vector, text.split("ᵀ", 1)))
        name = text.removesuffix("(x)")
        return lambda _: _scalar(held.now.get(name, held.run.n if name == "n" else None))

    def _vector(self, name: str) -> Vector:
        value = self._held.now.get(name)
        return value if isinstance(value, np.ndarray) and value.ndim == 1 else UNKNOWN

    def _predicted(self, test: Test) -> float:
        if "predicted" in test.facts:
            return _scalar(test.facts["predicted"])
        model, tried = self._held.model, self._held.tried(test)
        if model and tried and drawable(model) and tried.event.x.size:
            return -float(quadratic(model, (tried.event.x - model.centre)[None])[0])
        return math.nan

    def _filter(self, test: Test) -> Check | None:
        """L and U on the component that decided, against the entry that did."""
        v, w = test.array("candidate"), self._held.entries.get(int(test.number("entry", -1)), UNKNOWN)
        j = int(test.number("component", -1))
        if not (self._margins and 0 <= j < v.size == w.size):
            return None
        if (key := ("filter", j)) not in self._forms:
            theta1, theta2, norm_power, power = self._margins
            workings = tuple(
                f"{name}_{{{j + 1}}}({u}) = |{u}_{{{j + 1}}}|^{{{power:g}}} + {theta}‖{u}‖^{{{norm_power:g}}} = "
                f"⟨{i}⟩^{{{power:g}}} + {value:.3g}·⟨{i + 1}⟩^{{{norm_power:g}}}"
                for name, u, theta, value, i in (("L", "v", "θ₂", theta2, 2), ("U", "w", "θ₁", theta1, 4))
            )
            self._forms[key] = Form(test.formula.replace("_{j}", f"_{{{j + 1}}}"), _SIGNS[test.relation], workings)
        return Check(self._forms[key], (test.left, test.right, abs(v[j]), norm(v), abs(w[j]), norm(w)))


def _scalar(value: object) -> float:
    return float(value) if isinstance(value, float | int | np.number) else math.nan


def _dot(a: Vector, b: Vector) -> float:
    return float(a.dot(b)) if a.size == b.size > 0 else math.nan


def _longest(text: str, names: frozenset[str], from_end: bool = False) -> Expression | None:
    """The most words at one end of a line of pseudocode that are arithmetic."""
    words = text.split()
    parts = (words[-count:] if from_end else words[:count] for count in range(len(words), 0, -1))
    return next(filter(None, (expression(" ".join(part).rstrip(":?;,."), names) for part in parts)), None)


def _fit(ways: list[_Way], test: Test, reported: float, numbers: list[float]) -> tuple[int, bool] | None:
    """The first way that comes to the reported number, and whether it does so only with an allowance for rounding.

    Its terms are added to `numbers`.
    """
    loose: tuple[int, list[float]] | None = None
    for index, way in enumerate(ways):
        terms = [term(test) for term in way.terms]
        try:
            miss = abs(way.expression.value(terms) - reported)
        except ArithmeticError:
            continue
        if miss <= 1e-7 * abs(reported):
            numbers += terms
            way.proven = True
            return index, False
        small = _ROUNDING * max(1.0, *map(abs, terms))
        # A ratio's allowance is in its two falls, so it matters once the predicted one is small.
        if way.proven and miss < math.inf and min(miss, abs(terms[-1]) if test.name == "ratio" else miss) <= small:
            loose = loose or (index, terms)
    if loose is None:
        return None
    numbers += loose[1]
    return loose[0], True


def _form(formula: str, relation: str, sides: list[str], chosen: list[tuple[_Way, bool] | None]) -> Form:
    workings, given, slot = [], {}, 2
    for side, (text, fit) in enumerate(zip(sides, chosen, strict=True)):
        if fit is None:
            if re.search(r"[^\d\s.]", text):
                given[text] = f"⟨{side}⟩"
            continue
        way, loosely = fit
        name, found = way.name, way.expression
        slots = [f"⟨{slot + i}⟩" for i in range(len(found.terms))]
        slot += len(slots)
        given |= dict(zip(found.terms, slots, strict=True))
        result = f", or ⟨{side}⟩ with an allowance for rounding" if loosely else f" = ⟨{side}⟩"
        workings.append(f"{name} = " * bool(name) + f"{found.text} = {found.template.format(*slots)}{result}")
    return Form(formula, relation, tuple(workings), ", ".join(f"{term} = {value}" for term, value in given.items()))
