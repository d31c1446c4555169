"""Every solver by id: ours, and those that a user registers."""

from functools import cache
from importlib import import_module

from ..problems.errors import InputError, quoted, unknown
from ..problems.kinds import ConstrainedLeastSquares, Problem
from .aliases import meant
from .declaration import FAMILIES, Solver

_FILES = (
    "textbook.gradient_descent",
    "textbook.momentum",
    "textbook.adam",
    "textbook.conjugate_gradient",
    "textbook.barzilai_borwein",
    "textbook.newton",
    "textbook.bfgs",
    "textbook.nelder_mead",
    "trust_region.classic",
    "trust_region.adaptive",
    "trust_region.trfbb",
    "trust_region.nnfbb",
    "flow.htsa",
    "flow.impbot",
    "flow.lbfgs",
    "flow.frscg",
    "derivative_free.orbit",
    "equations.df_dfsane",
    "equations.dfsane",
    "equations.newton_raphson",
    "equations.broyden",
    "fitting.gauss_newton",
    "fitting.levenberg_marquardt",
    "constrained.filter_sqp",
    "constrained.augmented_lagrangian",
    "constrained.log_barrier",
    "penalty.method",
    "black_boxes.unconstrained",
    "black_boxes.constrained",
)
"""Every `Solver` that one of these declares is built in, in this order."""
_registered: dict[str, Solver] = {}
load_faults: list[str] = []
"""Why solvers that a user has asked for are missing."""


@cache
def _built_in() -> dict[str, Solver]:
    modules = [import_module(f".{name}", __package__) for name in _FILES]
    return {each.id: each for module in modules for each in vars(module).values() if isinstance(each, Solver)}


def solvers() -> list[Solver]:
    """All solvers, family by family."""
    return sorted([*_built_in().values(), *_registered.values()], key=lambda each: list(FAMILIES).index(each.family))


def solver(name: str) -> Solver:
    known = _built_in() | _registered
    key = str(name).strip().lower().replace("_", "-")
    if key not in known and not load_faults and (found := meant(key, known.values())):
        return found
    if key not in known:
        if load_faults:
            raise InputError(" ".join([f"There is no solver {quoted(name)}.", *load_faults]), kind="failure")
        raise unknown("solver", name, known)
    return known[key]


def dependable(problem: Problem) -> Solver:
    """The solver that is likeliest to solve such a problem."""
    if isinstance(problem, ConstrainedLeastSquares):  # what the exact penalty method is made for
        return solver("exact-penalty")
    ranked = [solver(name) for name in problem.traits.dependable]
    return next((each for each in ranked if problem.n <= each.max_n), ranked[-1])


def register(new: Solver) -> None:
    """Add a user's solver. Registering an id again replaces it, as running a notebook cell again should."""
    if new.id in _built_in():
        raise InputError(f"{new.id} is one of Stepscope's own solvers. Give yours another id.")
    _registered[new.id] = new
