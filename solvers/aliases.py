"""What courses and other libraries call our solvers."""

import re
from collections.abc import Collection

from ..problems.errors import InputError, quoted
from .declaration import Solver
from .options import describe

_ALIASES = {
    "gradient-descent": "gd sd steepest-descent steepest gradient gradient-method gradient-ascent steepest-ascent",
    "momentum": "heavy-ball",
    "conjugate-gradient": "cg ncg nonlinear-cg",
    "barzilai-borwein": "bb",
    "newton": "newtons newton-method",
    "bfgs": "quasi-newton",
    "lbfgs": "limited-memory-bfgs",
    "nelder-mead": "nm fminsearch downhill-simplex",
    "trust-region": "tr",
    "newton-raphson": "nr",
    "broyden": "broydens broydens-method broyden1 secant",
    "gauss-newton": "gn",
    "levenberg-marquardt": "lm lma levenberg marquardt",
    "filter-sqp": "sqp sequential-quadratic-programming",
    "augmented-lagrangian": "alm auglag method-of-multipliers",
    "log-barrier": "barrier interior-point",
    "scipy-lbfgsb": "l-bfgs-b",
    "scipy-slsqp": "slsqp",
    "scipy-cobyqa": "cobyqa",
    "scipy-trust-constr": "trust-constr",
}
_VARIANTS = ("subproblem", "update", "beta", "nesterov")
_PRESETS = ("quadratic-penalty",)
"""The options and presets whose choices are known as methods of their own."""


def _plain(name: str) -> str:
    return re.sub("[^a-z0-9]", "", name[:80].lower())


def meant(name: str, solvers: Collection[Solver]) -> Solver | None:
    """The solver with this alias or title, or with this id in another spelling. A variant of one is refused by name."""
    key = _plain(name)
    for each in solvers:
        if key and key in map(_plain, (each.id, each.title, *_ALIASES.get(each.id, "").split())):
            return each
    for each in solvers:
        if preset := next((name for name in _PRESETS if name in each.presets and key == _plain(name)), None):
            raise _variant(name, each, f"the preset {preset}")
        for option in describe(each.options).values():
            for choice in (option.choices or ("true",)) if option.name in _VARIANTS else ():
                if key == _plain(choice if option.choices else option.name):
                    raise _variant(name, each, f"{option.name}={choice}")
    return None


def _variant(name: str, solver: Solver, setting: str) -> InputError:
    message = f"{quoted(name)} is a variant of the solver {solver.id}: use that, with {setting}."
    return InputError(message, kind="unknown", keys=["solver"])
