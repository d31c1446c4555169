"""From text to a problem."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..about import About
from ..errors import FormulaError, InputError, counted, quoted
from ..kinds import Constrained, ConstrainedLeastSquares, Functions, LeastSquares, Objective, Problem, System
from ..sizes import MAX_DENSE_N, checked_n
from ..vectors import Vector, as_start
from .functions import scalar_functions, vector_functions
from .graph import Graph, Vertex, ordered
from .least_squares import factorised
from .lowering import Lowering
from .parser import parse
from .printing import statement_latex
from .squares import residuals, squares_in, stacked
from .tree import Statement
from .vocabulary import LETTERS

_CACHED_WORK = 2_000_000  # a formula with more work than this has constants too large to keep
_SEARCH_WORK = 100_000_000  # for finding a start, and again for finding G
_NOTES = {
    "kinks": "It has kinks, where the gradient jumps. Methods that expect a smooth function may stall at one.",
    "jumps": "It has jumps, which the gradient does not see.",
    "domain": "It may be undefined at some points. A solver rejects those, and the map leaves them blank.",
    "empty sum": "One of its sums has no terms, because the upper limit is below the lower one.",
}

_parsed = lru_cache(maxsize=128)(parse)


def build(text: str, x0: ArrayLike | str | None = None, n: int | None = None, about: About | None = None) -> Problem:
    """The problem that `text` states. `about` holds what a catalogue knows of it."""
    if not isinstance(text, str):
        raise InputError(f"A formula must be text, not {quoted(text)}.")
    size = None if n is None else checked_n(n)
    start = None if x0 is None else as_start(x0)
    try:
        if depends_on_n(text):
            size = size or (_smallest_n(text) if start is None else start.size)
            model = _cached(text, size)
        else:
            model = _cached(text, None)
    except FormulaError as error:
        raise FormulaError(error.cause, error.position, text, keys=error.keys) from None
    if model.work > _CACHED_WORK:
        _cached.cache_clear()
    if size not in (None, model.n):
        raise InputError(f"n is {size:,}, but the variables of this formula fix it at {model.n:,}. Leave n out.")
    start = _default_start(model) if start is None else as_start(start, model.n)
    return model.make(start, replace(about, text=text, latex=model.about.latex) if about else model.about)


def depends_on_n(text: str) -> bool:
    return any((node.op, node.text) == ("name", "n") for node in _parsed(text).walk())


def sequence(text: str, n: int, count: int) -> Vector:
    """A formula in i and n, for i = 1 … count."""
    expression = _parsed(text).objective
    assert expression
    return Lowering(n).sequence(expression, count)


@dataclass(frozen=True)
class _Model:
    n: int
    work: int
    functions: Functions
    about: About
    make: Callable[[Vector, About], Problem]


def _smallest_n(text: str) -> int:
    """The first n from 2 at which every index exists and every sum has terms."""
    statement, failures = _parsed(text), []
    for n in range(2, 33):
        lowering = Lowering(n)
        try:
            _lowered(statement, lowering)
        except FormulaError as error:
            failures.append(error)
            if "n" not in error.keys or lowering.graph.work > 100_000:
                break
        else:
            if "empty sum" not in lowering.features and (statement.objective or len(statement.relations) <= n):
                return n
            if lowering.graph.work > 100_000:
                break
    if failures:
        raise failures[0]
    return 2


def _lowered(statement: Statement, lowering: Lowering) -> tuple[Vertex | None, list[Vertex], list[Vertex]]:
    """The objective, the equalities as c = 0, and the inequalities as c >= 0."""
    objective = lowering.difference(statement.objective) if statement.objective else None
    equalities: list[Vertex] = []
    inequalities: list[Vertex] = []
    for relation in statement.relations:
        for sign, (left, right) in zip(relation.signs, pairwise(relation.sides), strict=True):
            residual = lowering.difference(right, left) if sign == "<=" else lowering.difference(left, right)
            if residual.value is not None:
                raise FormulaError("There is no variable on either side of this.", left.start)
            (equalities if sign == "=" else inequalities).append(residual)
    return objective, equalities, inequalities


def _lettered(statement: Statement) -> bool:
    """Whether the variables are x, y, z and not x1, x2, …. A mixture is refused."""
    nodes = list(statement.walk())
    letter = next((node for node in nodes if node.op == "name" and node.text in LETTERS), None)
    entry = next((node for node in nodes if node.op == "entry"), None)
    if letter and entry:
        raise FormulaError(
            f"Mixing {letter.text} with numbered variables is ambiguous: it could be "
            f"{'all of them' if letter.text == 'x' else 'a new variable'} or x{LETTERS.index(letter.text) + 1}. "
            "Write x, y, z throughout, or x1, x2, x3 throughout.",
            max(letter.start, entry.start),
        )
    size = next((node for node in nodes if (node.op, node.text) == ("name", "n")), None)
    if letter and size:
        raise FormulaError(
            "The symbol 'n' is the number of variables, and goes with x[i], not with x, y, z.", size.start
        )
    if not (letter or entry):
        raise FormulaError("There is no variable in the formula. Use x, y, z or x1, x2, ….")
    return letter is not None


def _declared_size(statement: Statement, lettered: bool, used: int) -> int:
    """A heading such as f(x, y) = may list more variables than the formula uses."""
    declared = statement.declared
    if declared in ((), ("x",)):
        return used
    expected = LETTERS[: len(declared)] if lettered else tuple(f"x{i + 1}" for i in range(len(declared)))
    if declared != expected or len(declared) < used:
        raise FormulaError("The heading must list the formula's variables in order: f(x, y) or f(x1, x2, x3).")
    return len(declared)


def _model(text: str, given: int | None) -> _Model:
    statement, lowering = _parsed(text), Lowering(given)
    objective, equalities, inequalities = _lowered(statement, lowering)
    lettered, graph = _lettered(statement), lowering.graph
    n = graph.x.size = given or _declared_size(statement, lettered, lowering.highest)
    if n == 0:
        raise FormulaError("No variable is left, because the sums have no terms. Check their limits.")
    names = list(LETTERS[:n]) if lettered else [f"x_{{{i + 1}}}" for i in range(n)] if n <= 4 and not given else []
    roots = [*filter(None, [objective]), *equalities, *inequalities]
    notes = [note for feature, note in _NOTES.items() if feature in lowering.features]
    latex = statement_latex(statement, ", ".join(names) or "x")
    about = About(text=text, latex=latex, notes=(*notes, *_unused(graph, roots, lettered)))
    if objective is None:
        rows = vector_functions(graph, lambda: stacked(graph, equalities))
        if len(equalities) <= n:
            _require_square(statement, len(equalities), n)
            return _Model(n, graph.work, rows, replace(about, title="Your equations"), partial(System._of, rows))
        note = (
            f"With {len(equalities)} equations for {counted(n, 'unknown')}, this is a least-squares problem: "
            "f is half the sum of the squared differences between the two sides."
        )
        about = replace(about, title="Your equations", notes=(note, *about.notes))
        squares = graph.power(stacked(graph, equalities), graph.constant(2))
        scalar = scalar_functions(graph, graph.scale(0.5, graph.total(squares, squares.size)))
        return _Model(n, graph.work, scalar, about, partial(LeastSquares._of_parts, scalar, rows, 0.5))
    scalar = scalar_functions(graph, objective)
    if not statement.relations:
        if not (found := squares_in(objective)):
            return _Model(n, graph.work, scalar, about, partial(Objective._of, scalar))
        weight, vector = residuals(graph, objective, found)
        rows = vector_functions(graph, vector)
        return _Model(n, graph.work, scalar, about, partial(LeastSquares._of_parts, scalar, rows, weight))
    if n > MAX_DENSE_N:
        raise FormulaError(f"A constrained problem has n = {n:,}; the limit is {MAX_DENSE_N}.")
    rows = vector_functions(graph, lambda: stacked(graph, [*equalities, *inequalities]))
    counts, about = (len(equalities), len(inequalities)), replace(about, title="Your constrained problem")
    linear = objective.degree <= 2 and graph.work * n <= 10 * _SEARCH_WORK and factorised(scalar, n)
    if linear:
        return _Model(n, graph.work, rows, about, partial(ConstrainedLeastSquares._of_matrices, *linear, rows, counts))
    both = vector_functions(graph, lambda: stacked(graph, roots))
    return _Model(n, graph.work, both, about, partial(Constrained._of_parts, scalar, rows, counts))


def _unused(graph: Graph, roots: list[Vertex], lettered: bool) -> list[str]:
    """A note on variables that never appear: often the sign that x2 was meant as x^2."""
    used = np.zeros(graph.x.size, dtype=bool)
    for vertex in ordered(roots):
        if vertex.args == (graph.x,):
            used[vertex.places[0]] = True
    missing = np.flatnonzero(~used)
    if not missing.size:
        return []
    listed = ", ".join(LETTERS[k] if lettered else f"x{k + 1}" for k in missing[:3]) + ", …" * (missing.size > 3)
    return [f"It has {used.size:,} variables, but does not depend on {listed}."] if used.size > 1 else []


_cached = lru_cache(maxsize=32)(_model)


def _require_square(statement: Statement, equations: int, n: int) -> None:
    if equations < n:
        hint = " To minimise a function, type it with no = sign." if equations == 1 else ""
        raise FormulaError(
            f"A system needs at least as many equations as unknowns, but this has {equations} and {n}.{hint}",
            statement.relations[-1].sides[0].end,
        )


def _default_start(model: _Model) -> Vector:
    """All ones, or else the first of ever more distant points at which the value and its derivative are finite."""
    value, first, n = model.functions.value, model.functions.first, model.n
    assert first
    ones, random = np.ones(n), np.random.default_rng(0)
    ramp = np.arange(n) / max(n - 1, 1)
    shifts = (0, 1, -0.5, 2, -0.9, -1, -2, -1.5, 4, -4, 9, -11, 99, -101)
    fallback = None
    for attempt in range(min(3 * len(shifts) + 600, 3 + _SEARCH_WORK // (model.work + 30 * n))):
        if attempt < 3 * len(shifts):
            pattern, shift = divmod(attempt, len(shifts))
            point = (ones, 1 + ramp, 2 - ramp)[pattern] * (1 + shifts[shift])
        else:
            point = np.round(1 + random.normal(size=n) * 1.01 ** (attempt - 100), 2)
        if np.isfinite(value(point)).all():
            if np.isfinite(first(point)).all():
                return point
            fallback = point if fallback is None else fallback
    if fallback is None:
        raise FormulaError("The formula is undefined at all ones and at every point tried near it. Give a start.")
    return fallback
