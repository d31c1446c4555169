"""Every solver by id: ours, and those that a user registers."""

from functools import cache
from importlib import import_module

from ..problems.errors import InputError, unknown
from .declaration import FAMILIES, Solver

_FOLDERS = ("textbook", "trust_region", "flow", "derivative_free", "equations", "penalty", "black_boxes")
_registered: dict[str, Solver] = {}


@cache
def _built_in() -> dict[str, Solver]:
    modules = [import_module(f".{folder}", __package__) for folder in _FOLDERS]
    return {each.id: each for module in modules for each in module.SOLVERS}


def solvers() -> list[Solver]:
    """All solvers, family by family."""
    return sorted([*_built_in().values(), *_registered.values()], key=lambda each: list(FAMILIES).index(each.family))


def solver(name: str) -> Solver:
    known = _built_in() | _registered
    key = str(name).strip().lower().replace("_", "-")
    if key not in known:
        raise unknown("solver", name, known)
    return known[key]


def register(new: Solver) -> None:
    """Add a user's solver. Registering an id again replaces it, as running a notebook cell again should."""
    if new.id in _built_in():
        raise InputError(f"{new.id} is one of Stepscope's own solvers. Give yours another id.")
    _registered[new.id] = new
