"""What people call the columns and rows of a table of results."""

import re

from .numerals import FAILURES, read_number

_ROLES = {
    "problem": "problem problems problem_name test_problem test_problems prob function functions function_name "
    "test_function test_functions func objective benchmark test_case case name",
    "solver": "solver solvers solver_name algorithm algorithms alg algo method methods optimiser optimizer",
    "n": "n dim dims dimension dimensions nvar variables size",
    "instance": "instance seed run repeat start x0 starting_point initial_point",
    "solved": "solved success converged",
}
ROLES = {role: names.split() for role, names in _ROLES.items()}
"""The headings of each column that is no cost, the surest first."""
_MEANINGS = {
    "iterations": "iterations iteration ni it its iter iters nit niter noi itr",
    "f_evals": "f_evals nf nfe nfev nof fe fev fevals feval evals evaluations function_evaluations",
    "g_evals": "g_evals ng nge ngev njev nog gevals geval gradient_evaluations",
    "time": "time cpu cpu_time seconds runtime time_(s) cpu_(s)",
}
MEANINGS = {name: cost for cost, names in _MEANINGS.items() for name in names.split()}
"""For a cost's usual headings, the name that it has in our own tables."""
_SUMMARY = re.compile(
    r"((grand|sub|geometric|geom?|arithmetic)_?)?(totals?|sum|mean|average|avg|median|overall|σ|∑|summe|gesamt|somme)"
    r"(_(result|of_all|all|cost|" + "|".join(map(re.escape, MEANINGS)) + r"))?"
    r"|((no|number)_of_|%_?)?(solved|wins|failures|failed)|best|min|max"
)
_ASIDES = re.compile(
    r"(no|nr|id|index|number|unnamed:_\d+|m|f\*|f_?min|f_?opt|winner|ratio|speed_?up|notes?|remarks?|comments?)?"
)


def column_key(heading: str) -> str:
    """A heading without its letter case and spacing."""
    return "_".join(heading.casefold().replace("-", " ").replace("_", " ").split())


def bare(heading: str) -> str:
    """Also without the marks of an abbreviation: "#Iter." is iter."""
    return column_key(re.sub(r"[#.]|:$", " ", heading))


def roles_of(headings: list[str]) -> dict[str, int]:
    """The place of each column that is no cost."""
    keys = [bare(heading) for heading in headings]
    found = {role: next((name for name in names if name in keys), None) for role, names in ROLES.items()}
    return {role: keys.index(name) for role, name in found.items() if name}


def is_cost(heading: str) -> bool:
    """Like NF, or NI/NF for two numbers in a cell."""
    return all(bare(part) in MEANINGS for part in heading.split("/"))


def is_summary(label: str) -> bool:
    """Like "Total" or "Mean (solved)", and unlike "Sum of squares"."""
    return len(label) < 60 and bool(_SUMMARY.fullmatch(bare(re.sub(r"\(.*\)", "", label))))


def is_aside(heading: str) -> bool:
    """Whether a column that stands among the solvers' is none of them."""
    return is_summary(heading) or bool(_ASIDES.fullmatch(bare(heading)))


def is_number(cell: str) -> bool:
    """Also for several numbers in a cell, such as 20/48."""
    first = cell.partition("/")[0].strip()
    return first.casefold() not in FAILURES and any(read_number(first, mark) is not None for mark in ".,")


def is_word(cell: str) -> bool:
    return cell.casefold() not in FAILURES and not is_number(cell)
