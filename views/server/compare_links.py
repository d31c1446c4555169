"""The Compare page's link. It is Explore's, with one letter for each run: `a=newton&b=trfbb&b.memory=0`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeVar

from ...problems.errors import unknown
from ...studies.comparing.costs import COSTS, Cost
from ...studies.comparing.race import MEASURES, Measure
from ..links import PROBLEM_KEYS, Query, option_names, problem_part

View = Literal["race", "sweep", "starts"]
VIEWS: tuple[View, ...] = ("race", "sweep", "starts")
LETTERS = "abcdef"
OWN_KEYS = ("view", "by", "measure", "run", "vary", "values")
_Choice = TypeVar("_Choice", bound=str)

EXAMPLES: dict[str, Query] = {
    "Four classics": {
        "problem": "rosenbrock",
        "problem.steepness": "5",
        "a": "gradient-descent",
        "b": "newton",
        "c": "bfgs",
        "d": "nelder-mead",
    },
    "Uphill or not": {"problem": "rosenbrock", "a": "trfbb", "b": "trfbb", "b.reference": "monotone"},
    "Against SciPy": {"problem": "ext-wood", "n": "100", "a": "htsa", "b": "lbfgs", "c": "frscg", "d": "scipy-lbfgsb"},
    "Equations": {"problem": "two-roots", "a": "df-dfsane", "b": "nf-dfsane", "c": "dfsane", "d": "scipy-dfsane"},
    "Constraints": {"problem": "circle", "a": "filter-sqp", "b": "scipy-slsqp", "c": "scipy-trust-constr"},
    "How much memory?": {
        "problem": "rosenbrock",
        "a": "barzilai-borwein",
        "b": "trfbb",
        "view": "sweep",
        "vary": "memory",
    },
    "Newton's basins": {"problem": "himmelblau", "a": "newton", "b": "bfgs", "c": "gradient-descent", "view": "starts"},
}
"""The page opens on the first."""


def letters_of(query: Mapping[str, str]) -> list[str]:
    return [letter for letter in LETTERS if letter in query]


def keys_of(query: Mapping[str, str], letter: str) -> list[str]:
    """The keys that belong to one run."""
    return [key for key in query if key.partition(".")[0] == letter]


def run_query(query: Mapping[str, str], letter: str) -> Query:
    """One run as Explore's query."""
    own = {key[2:] or "solver": query[key] for key in keys_of(query, letter)}
    return problem_part(query) | {key: text for key, text in own.items() if key not in problem_part(own)}


def lettered(run: Mapping[str, str], letter: str) -> Query:
    """The solver, preset and options of Explore's query, as those of one run."""
    return {letter if key == "solver" else f"{letter}.{key}": run[key] for key in run if key not in problem_part(run)}


@dataclass
class Choices:
    """What a link asks to see. Whatever cannot be used is named in `faults`, and the rest stands."""

    view: View = "race"
    by: Cost = "evaluations"
    measure: Measure = "auto"
    run: str = "a"
    """The run that the sidebar shows, and that a sweep or a map of starts is about."""
    faults: list[str] = field(default_factory=list)


def choices_of(query: Mapping[str, str]) -> Choices:
    faults, letters = [], letters_of(query)

    def chosen(key: str, what: str, allowed: tuple[_Choice, ...]) -> _Choice:
        found = next((each for each in allowed if each == query.get(key, allowed[0]).strip().lower()), None)
        if found is None:
            faults.append(str(unknown(what, query[key], allowed)))
        return found or allowed[0]

    known = (*OWN_KEYS, *LETTERS, *PROBLEM_KEYS)
    for key in query:
        letter, _, name = key.partition(".")
        ours = key in option_names(query) or key in ("solver", "preset")
        if ours and key not in known and (letter not in letters or problem_part({name: ""})):
            faults.append(str(unknown("setting", key, known)))
    return Choices(
        chosen("view", "view", VIEWS),
        chosen("by", "cost", tuple(COSTS)),
        chosen("measure", "measure", MEASURES),
        chosen("run", "run", tuple(letters or LETTERS)),
        faults,
    )
