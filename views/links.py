"""A link's query is the settings as text. The sidebar edits the same text, so both are read by one set of rules."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import reduce
from urllib.parse import urlencode

from .. import problems
from ..problems.errors import InputError, quoted, unknown
from ..problems.kinds import Problem
from ..problems.vectors import as_start, parse_point
from ..solvers import registry
from ..solvers.declaration import Solver
from ..solvers.engine.experiment import Experiment
from ..solvers.engine.runner import fit
from ..solvers.options import Options, Value, describe
from .pictures.plane import PlaneChoice

Query = dict[str, str]
MAX_APP_N = 10_000
DEFAULT_PROBLEM = "rosenbrock"
PROBLEM_KEYS = ("problem", "formula", "n", "x0", "plane", "through")
"""With the sliders, what belongs to the problem and goes when it changes."""
AUTOMATIC = "auto"
"""In place of a solver: the most dependable one for the problem."""
SLIDER = "problem."
_OPTION = "solver."
_RESERVED = (*PROBLEM_KEYS, "solver", "preset", "step", "iteration")
_NOT_OURS = ("utm_", "fbclid", "gclid", "embed")


def as_text(value: Value) -> str:
    if value is None or isinstance(value, bool):
        return "auto" if value is None else str(value).lower()
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def option_key(name: str) -> str:
    """An option's name in a link. One that a link uses for something else gets a prefix."""
    return _OPTION + name if name in _RESERVED or name.startswith(_NOT_OURS) else name


def option_names(query: Mapping[str, str]) -> dict[str, str]:
    """The keys that stand for options, each with its option's name."""
    return {
        key: key.removeprefix(_OPTION)
        for key in query
        if key not in _RESERVED and not key.startswith((SLIDER, *_NOT_OURS))
    }


def problem_part(query: Mapping[str, str]) -> Query:
    return {key: text for key, text in query.items() if key in PROBLEM_KEYS or key.startswith(SLIDER)}


def query_of(experiment: Experiment, plane: PlaneChoice | None = None) -> Query:
    query = {"problem": experiment.problem or ""} if experiment.formula is None else {"formula": experiment.formula}
    query["solver"] = experiment.solver
    maybe = {
        "n": experiment.n,
        "x0": experiment.x0 and ",".join(as_text(float(x)) for x in experiment.x0),
        "preset": experiment.preset,
        "plane": plane and plane.axes and "{},{}".format(*plane.axes),
        "through": plane and plane.through,
    }
    query |= {key: str(value) for key, value in maybe.items() if value is not None}
    query |= {SLIDER + name: as_text(value) for name, value in experiment.sliders.items()}
    return query | {option_key(name): as_text(value) for name, value in experiment.options.items()}


def link_to(experiment: Experiment, step: int | None = None, iteration: int | None = None) -> str:
    """The address that opens a run in Explore from any page. It is relative, so it holds behind a proxy too."""
    place = {key: str(value) for key, value in (("step", step), ("iteration", iteration)) if value is not None}
    return "./?" + urlencode(query_of(experiment) | place, safe=",")


def whole_number(text: str, name: str) -> int:
    try:
        number = float(text.replace(",", "").replace("_", "") if len(text.rpartition(",")[2]) == 3 else text)
        if number >= 0 and number.is_integer():
            return int(number)
    except ValueError:
        pass
    raise InputError(f"{name} must be a whole number, not {quoted(text)}.")


@dataclass
class Reading:
    """A query, read leniently: whatever cannot be used is named in `faults`, and the rest stands."""

    experiment: Experiment = field(default_factory=lambda: Experiment("", DEFAULT_PROBLEM))
    plane: PlaneChoice = field(default_factory=PlaneChoice)
    faults: dict[str, InputError] = field(default_factory=dict)
    """Each under the key that it is about."""


def read(query: Mapping[str, str]) -> tuple[Reading, Problem]:
    reading = Reading()
    problem = read_problem(query, reading)
    solver = _read_solver(query, reading, problem)
    _read_options(query, reading, solver, problem.n)
    _read_plane(query, reading, problem.n)
    return reading, problem


def read_problem(query: Mapping[str, str], reading: Reading) -> Problem:
    """Fill in the problem, n, the sliders and the start. It may take long for a formula, so call it in a worker."""
    named = "formula" if "formula" in query else "problem"
    text = query[named] if named in query else _default_problem(query.get("solver", ""))
    wanted = Experiment("", formula=text) if named == "formula" else Experiment("", text)
    keys = [key for key in ("n", "x0", *(k for k in query if k.startswith(SLIDER))) if query.get(key, "").strip()][:20]
    try:  # all at once, which is one build when all is well
        problem = _build(whole := reduce(lambda so_far, key: with_setting(so_far, key, query[key]), keys, wanted))
        wanted = whole
    except InputError:
        try:
            problem = _build(wanted)
        except InputError as error:
            reading.faults[named] = error
            return reading.experiment.build_problem()
        for key in keys:
            try:
                changed = with_setting(wanted, key, query[key])
                problem, wanted = _build(changed), changed
            except InputError as error:
                reading.faults[key] = error
    reading.experiment = wanted if named == "formula" else replace(wanted, problem=problem.about.id)
    return problem


def _default_problem(name: str) -> str:
    """For a link that names a solver and no problem."""
    with suppress(InputError):
        if not (solver := registry.solver(name)).takes("objective") and solver.examples:
            return solver.examples[0].problem
    return DEFAULT_PROBLEM


def with_setting(experiment: Experiment, key: str, text: str) -> Experiment:
    if key == "n":
        return replace(experiment, n=whole_number(text, "n"))
    if key == "x0":
        return replace(experiment, x0=tuple(parse_point(text)))
    name = key.removeprefix(SLIDER)
    if experiment.formula is None:  # a formula checks its own when it is built
        known = [slider.name for slider in problems.entry(experiment.problem or "").sliders]
        if name not in known:
            raise unknown("slider", name, known)
    try:
        return replace(experiment, sliders={**experiment.sliders, name: float(text)})
    except ValueError:
        raise InputError(f"{name} must be a number, not {quoted(text)}.") from None


def _build(experiment: Experiment) -> Problem:
    n = experiment.n or len(experiment.x0 or ())
    if n <= MAX_APP_N:
        problem = experiment.build_problem()
        n = problem.n
    if n > MAX_APP_N:
        message = f"n = {n:,} is over the app's limit of {MAX_APP_N:,}. In Python, n may be up to 1,000,000."
        raise InputError(message, kind="limit", keys=["n"])
    if experiment.x0 is not None:
        as_start(experiment.x0, problem.n)
    return problem


def _read_solver(query: Mapping[str, str], reading: Reading, problem: Problem) -> Solver:
    """With none named, a run keeps the default of its kind. Typed equations, constraints and fits get the most
    dependable, unless the query holds settings of the default."""
    own = "formula" in query and (problem.traits.goal != "minimum" or getattr(problem, "curve", None))
    tuned = option_names(query).keys() - describe(Options).keys() or query.get("preset") == "paper"
    usual = "solver" not in query and (tuned or not own)
    solver = registry.solver(problem.traits.default_solver) if usual else registry.dependable(problem)
    if query.get("solver", AUTOMATIC) != AUTOMATIC:
        try:
            fit(asked := registry.solver(query["solver"]), problem)
            solver = asked
        except InputError as error:
            reading.faults["solver"] = error
    reading.experiment = replace(reading.experiment, solver=solver.id)
    return solver


def _read_options(query: Mapping[str, str], reading: Reading, solver: Solver, n: int) -> None:
    preset, described = re.sub("[ _]", "-", query.get("preset", "").strip().lower()) or None, describe(solver.options)
    try:
        solver.preset_values(preset)
    except InputError as error:
        preset, reading.faults["preset"] = None, error
    values: dict[str, Value] = {}
    for key, name in list(option_names(query).items())[:100]:
        try:
            if name in described:
                values[name] = described[name].read(query[key])
            elif "solver" not in reading.faults:
                raise unknown(f"option of {solver.id}", name, described)
        except InputError as error:
            reading.faults[key] = error
    while values:
        try:
            solver.configure(preset, values, n)
            break
        except InputError as error:  # options that contradict each other: the last of them gives way
            name = next((name for name in reversed(values) if name in error.keys), next(reversed(values)))
            del values[name]
            reading.faults[option_key(name)] = error
    reading.experiment = replace(reading.experiment, preset=None if preset == "default" else preset, options=values)


def _read_plane(query: Mapping[str, str], reading: Reading, n: int) -> None:
    for key in ("plane", "through") if n > 2 else ():
        try:
            if key == "through" and key in query:
                reading.plane = replace(reading.plane, through=whole_number(query[key], key))
            elif key in query:
                first, _, second = query[key].partition(",")
                axes = (
                    whole_number(first, "A coordinate of the plane"),
                    whole_number(second, "A coordinate of the plane"),
                )
                reading.plane = PlaneChoice(axes).checked(n)
        except InputError as error:
            reading.faults[key] = error
