"""From text to a problem."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import pairwise
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..about import About
from ..errors import FormulaError, InputError, counted, quoted, unknown
from ..kinds import Constrained, ConstrainedLeastSquares, Functions, LeastSquares, Objective, Problem, System
from ..kinds.least_squares import Curve
from ..sizes import MAX_DENSE_N, checked_n
from ..vectors import Vector, as_start
from .arrays import Expansion
from .fits import curve_of
from .functions import scalar_functions, vector_functions
from .graph import Vertex
from .least_squares import factorised
from .lowering import FromZero, Lowering
from .names import as_typed, canonical, name_latex
from .notes import notes_on
from .parser import parse
from .printing import statement_latex
from .squares import residuals, squares_in, stacked
from .tree import Node, Statement, enclosed
from .unknowns import Unknowns, find_unknowns, unknown_names

_CACHED_WORK = 2_000_000  # a formula with more work than this has constants too large to keep
_SEARCH_WORK = 100_000_000  # for finding a start, and again for finding G
_MAX_CONSTRAINTS = 2000
_NAMED_UP_TO = 10_000

Settings = tuple[tuple[str, float], ...]


def build(
    text: str,
    x0: ArrayLike | str | None = None,
    n: int | None = None,
    about: About | None = None,
    sliders: Mapping[str, float] | None = None,
) -> Problem:
    """The problem that `text` states. `about` holds what a catalogue knows of it."""
    if not isinstance(text, str):
        raise InputError(f"A formula must be text, not {quoted(text)}.")
    size = None if n is None else checked_n(n)
    start = None if x0 is None else as_start(x0)
    try:
        settings = _settings(text, sliders or {})
        reading = _read(text, settings)
        if start is None and (typed := reading.statement.start) is not None and size in (None, typed.size):
            start = as_start(typed)
        if reading.any_n:
            size = size or (_smallest_n(reading) if start is None else start.size)
        model = _cached(text, settings, size if reading.any_n else None)
        if model.work > _CACHED_WORK:
            _cached.cache_clear()
        if size not in (None, model.n):
            raise InputError(f"n is {size:,}, but the variables of this formula fix it at {model.n:,}. Leave n out.")
        start = _default_start(model) if start is None else as_start(start, model.n)
    except FormulaError as error:
        raise FormulaError(error.cause, error.position, text, keys=error.keys) from None
    own = model.about
    if about:
        names = () if own.names[:1] == ("x1",) else own.names
        return model.make(start, replace(about, text=text, latex=own.latex, names=names, maximise=own.maximise))
    return model.make(start, own)


def depends_on_n(text: str) -> bool:
    return _read(text, ()).any_n


def has_start(text: str) -> bool:
    return _read(text, ()).statement.start is not None


def numbers_of(text: str) -> dict[str, float]:
    """The numbers that the text names and that can be changed, as it gives them."""
    statement = _read(text, ()).statement
    return {as_typed(name, text): float(statement.data[name]) for name in statement.sliders}


def sequence(text: str, n: int, count: int) -> Vector:
    """A formula in i and n, for i = 1 … count."""
    expression = _parsed(text).objective
    assert expression
    return Lowering(Unknowns(size=n), {}).sequence(expression, count)


_parsed = lru_cache(maxsize=128)(parse)


def _settings(text: str, sliders: Mapping[str, float]) -> Settings:
    known = numbers_of(text) if sliders else {}
    for name, value in sliders.items():
        if not known:
            raise InputError(
                f"This formula has no sliders, as it names no number after ‘where’, so {quoted(name)} cannot be set."
            )
        if canonical(str(name)) not in map(canonical, known):
            raise unknown("slider", name, known)
        if not isinstance(value, Real) or isinstance(value, bool) or not math.isfinite(value):
            raise InputError(f"{name} must be a finite number, not {quoted(value)}.")
    return tuple(sorted((canonical(name), float(value)) for name, value in sliders.items()))


class _Reading(NamedTuple):
    statement: Statement
    unknowns: Unknowns
    any_n: bool


@lru_cache(maxsize=128)
def _read(text: str, settings: Settings) -> _Reading:
    statement, unknowns = find_unknowns(parse(text, dict(settings)))
    if not unknowns.vector:
        return _Reading(statement, unknowns, False)
    unsized = replace(unknowns, size=None)
    trial = Expansion(statement, unsized, Lowering(unsized, statement.data).whole)
    if trial.size:
        return _Reading(statement, replace(unknowns, size=trial.size), False)
    indexed = any(node.op == "entry" and node.text == unknowns.vector for node in statement.walk())
    whole = trial.needs_size or not indexed
    if "n" in statement.data:
        size = Lowering(unsized, statement.data).whole(Node("name", "n")) if whole else None
        return _Reading(statement, replace(unknowns, size=unknowns.size if size is None else checked_n(size)), False)
    counts = any((node.op, node.text) == ("name", "n") for node in statement.free()) and "n" not in unknowns.order
    return _Reading(statement, unknowns, counts or (whole and not unknowns.size))


@dataclass(frozen=True)
class _Lowered:
    lowering: Lowering
    written: Statement
    """The statement with its vectors written out."""
    objective: Vertex | None
    equalities: list[Vertex]
    inequalities: list[Vertex]
    """As c = 0 and c >= 0. One may have several rows."""


def _lowered(statement: Statement, unknowns: Unknowns) -> _Lowered:
    while True:
        lowering = Lowering(unknowns, statement.data)
        try:
            return _lowered_by(lowering, Expansion(statement, unknowns, lowering.whole).statement)
        except FromZero as restart:
            unknowns = restart.unknowns


def _lowered_by(lowering: Lowering, written: Statement) -> _Lowered:
    typed = written.objective
    signed = Node("sign", "-", (enclosed(typed),)) if typed and written.maximise else typed
    objective = lowering.difference(signed) if signed else None
    lowered = _Lowered(lowering, written, objective, [], [])
    for relation in written.relations:
        for sign, (left, right) in zip(relation.signs, pairwise(relation.sides), strict=True):
            residual = lowering.difference(*((right, left) if sign == "<=" else (left, right)), relation.over)
            if residual.value is not None:
                raise FormulaError("There is no variable on either side of this.", left.start)
            (lowered.equalities if sign == "=" else lowered.inequalities).append(residual)
    return lowered


def _rows(parts: list[Vertex]) -> int:
    return sum(part.size or 1 for part in parts)


def _smallest_n(reading: _Reading) -> int:
    """The first n from 2 at which every index exists and every sum has terms."""
    statement, unknowns, _ = reading
    failures = []
    for size in range(2, 33):
        try:
            lowered = _lowered(statement, replace(unknowns, size=size))
        except FormulaError as error:
            failures.append(error)
            if "n" not in error.keys:
                break
        else:
            n = size + unknowns.scalars
            if "empty sum" not in lowered.lowering.features and (statement.objective or _rows(lowered.equalities) <= n):
                return n
            if lowered.lowering.graph.work > 100_000:
                break
    if failures:
        raise failures[0]
    return 2 + unknowns.scalars


@dataclass(frozen=True)
class _Model:
    n: int
    work: int
    functions: Functions
    about: About
    make: Callable[[Vector, About], Problem]


def _model(text: str, settings: Settings, given: int | None) -> _Model:
    statement, unknowns, _ = _read(text, settings)
    if given is not None and given <= unknowns.scalars:
        raise FormulaError(f"This formula has at least {unknowns.scalars + 1} variables.", keys=["n"])
    lowered = _lowered(statement, unknowns if given is None else replace(unknowns, size=given - unknowns.scalars))
    unknowns = lowered.lowering.unknowns
    if unknowns.vector and not unknowns.size:
        if not lowered.lowering.highest:
            raise FormulaError("No variable is left, because the sums have no terms. Check their limits.")
        unknowns = replace(unknowns, size=lowered.lowering.highest)
        if unknowns.scalars or any(relation.over for relation in lowered.written.relations):
            lowered = _lowered(statement, unknowns)
    _refuse_doubtful_origin(statement, unknowns)
    graph, objective, equalities = lowered.lowering.graph, lowered.objective, lowered.equalities
    n = graph.x.size = unknowns.scalars + (unknowns.size or 0)
    constraints = [*equalities, *lowered.inequalities]
    notes = notes_on(statement, lowered.lowering, [*filter(None, [objective]), *constraints], unknowns)
    about = _about(text, statement, unknowns, notes, given is not None)
    if objective is None:
        return _equations(lowered, unknowns, replace(about, title="Your equations"))
    scalar = scalar_functions(graph, objective)
    if not constraints:
        if not (found := squares_in(objective)):
            return _Model(n, graph.work, scalar, about, partial(Objective._of, scalar))
        weight, vector = residuals(graph, objective, found)
        rows = max((vertex.size for vertex, _ in found[0].factors), default=0) * (len(found) == 1)
        curve = curve_of(lowered.written, unknowns, rows)
        return _Model(
            n, graph.work, scalar, about, partial(_fit, scalar, vector_functions(graph, vector), weight, curve)
        )
    if n > MAX_DENSE_N:
        raise FormulaError(f"A constrained problem has n = {n:,}; the limit is {MAX_DENSE_N}.")
    if _rows(constraints) > _MAX_CONSTRAINTS:
        raise FormulaError(f"There are {_rows(constraints):,} constraints; the limit is {_MAX_CONSTRAINTS:,}.")
    c = vector_functions(graph, lambda: stacked(graph, constraints))
    counts, about = (_rows(equalities), _rows(lowered.inequalities)), replace(about, title="Your constrained problem")
    if linear := objective.degree <= 2 and graph.work * n <= 10 * _SEARCH_WORK and factorised(scalar, n):
        return _Model(n, graph.work, c, about, partial(ConstrainedLeastSquares._of_matrices, *linear, c, counts))
    both = vector_functions(graph, lambda: stacked(graph, [objective, *constraints]))
    return _Model(n, graph.work, both, about, partial(Constrained._of_parts, scalar, c, counts))


_cached = lru_cache(maxsize=32)(_model)


def _fit(scalar: Functions, rows: Functions, weight: float, curve: Curve | None, x0: Vector, about: About) -> Problem:
    problem = LeastSquares._of_parts(scalar, rows, weight, x0, about)
    problem.curve = curve
    return problem


def _equations(lowered: _Lowered, unknowns: Unknowns, about: About) -> _Model:
    """A system, or least squares if there are more equations than unknowns."""
    graph, written, count = lowered.lowering.graph, lowered.written, _rows(lowered.equalities)
    n, root = graph.x.size, stacked(graph, lowered.equalities)
    rows = vector_functions(graph, lambda: root)
    if count < n and unknowns.doubtful:
        raise unknown_names(list(unknowns.doubtful), written, unknowns.order)
    if count < n:
        hint = "Add an equation. Or, to minimise a function, type it with no = sign." if count == 1 else "Add more."
        cause = f"A system needs at least as many equations as unknowns, but this has {count} and {n}. {hint}"
        raise FormulaError(cause, written.relations[-1].sides[0].end)
    if count == n:
        return _Model(n, graph.work, rows, about, partial(System._of, rows))
    note = (
        f"With {count:,} equations for {counted(n, 'unknown')}, this is a least squares problem: "
        "f is half the sum of the squared differences between the two sides."
    )
    scalar = scalar_functions(graph, graph.scale(0.5, graph.total(graph.power(root, graph.constant(2)), count)))
    make = partial(_fit, scalar, rows, 0.5, curve_of(written, unknowns, count))
    return _Model(n, graph.work, scalar, replace(about, notes=(note, *about.notes)), make)


def _refuse_doubtful_origin(statement: Statement, unknowns: Unknowns) -> None:
    name = unknowns.vector
    indexed = (node for node in statement.walk() if (node.op, node.text, node.marks) == ("entry", name, "["))
    if statement.python and unknowns.origin and (entry := next(indexed, None)):
        cause = (
            f"This looks like Python, whose indices start at 0, but {name}[0] does not occur. "
            f"To start at 1, write {name}_1, {name}_2 and {name}_i."
        )
        raise FormulaError(cause, entry.start)


def _about(text: str, statement: Statement, unknowns: Unknowns, notes: tuple[str, ...], any_n: bool) -> About:
    usual = (unknowns.order, unknowns.vector, unknowns.origin) == (("x",), "x", 1)
    names = () if (unknowns.size or 0) > (2 if usual else _NAMED_UP_TO) else tuple(unknowns.names())
    whole = any((node.op, node.text) == ("name", unknowns.vector) for node in statement.walk())
    listed = unknowns.order if any_n or whole or (unknowns.size or 0) > 4 else unknowns.names()
    return About(
        text=text,
        latex=statement_latex(statement, ", ".join(map(name_latex, listed))),
        notes=notes,
        names=tuple(as_typed(name, text) for name in names),
        sliders=tuple((as_typed(name, text), float(statement.data[name])) for name in statement.sliders),
        maximise=statement.maximise,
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
