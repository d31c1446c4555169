"""Our solvers against the nearest of SciPy's, on the small unconstrained problems of the CUTEst collection.

Install requirements-bench.txt, then run `python -m stepscope.performance.cutest [--keep FILE] [SOLVER ...]`. The
collection's functions are slow, so `--keep` holds the results, and only the solvers that are named run again.
"""

import argparse
import json
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from .. import Objective, solve
from ..problems.vectors import Vector, norm
from .report import Row

_MAX_N = 6
_LONG_FITS = {
    *("BENNETT5LS", "CHWIRUT1LS", "CHWIRUT2LS", "FBRAIN3LS", "GULF", "KIRBY2LS"),
    *("MGH17LS", "MGH17SLS", "MUONSINELS", "NELSONLS", "OSBORNEA", "ROSZMAN1LS"),
}
"""Fits to data that are left out, because each call takes several milliseconds or more."""
_TOL = 1e-6
_SMALL_GRADIENT = 1e-5
_NEAR_BEST = 1e-6
_NEAR_BEST_WITHOUT_DERIVATIVES = 1e-5

Results = dict[str, dict[str, tuple[float, float, int]]]
"""By problem and entrant: f and ‖g‖ at the end, and the calls of f. The entrant "start" makes no move."""


class Entrant(NamedTuple):
    solver: str
    options: dict[str, Any]
    calls: int = 1000
    """The budget of calls of f. A method without derivatives has this many for each of n + 1."""
    derivatives: int = 1


class Match(NamedTuple):
    ours: Entrant
    rival: str
    fewer: int | None = None
    share: float | None = None
    """The target: to solve at most `fewer` problems fewer than the rival, or at least this share of as many."""

    def met(self, ours: int, theirs: int) -> bool:
        return ours >= (theirs * self.share if self.share else theirs - self.fewer if self.fewer else 0)

    @property
    def target(self) -> str:
        return f"{self.share:.0%} as many" if self.share else f"at most {self.fewer} fewer" if self.fewer else "none"


SCIPY = {
    "BFGS": Entrant("BFGS", {"gtol": _TOL, "norm": 2}),
    "L-BFGS-B": Entrant("L-BFGS-B", {"gtol": _TOL, "ftol": 0}),
    "Newton-CG": Entrant("Newton-CG", {"xtol": 1e-12}, derivatives=2),
    "trust-exact": Entrant("trust-exact", {"gtol": _TOL}, derivatives=2),
    "Nelder-Mead": Entrant("Nelder-Mead", {"xatol": _TOL, "fatol": _TOL, "maxfev": 10**6}, 200, 0),
    "COBYQA": Entrant("COBYQA", {"maxfev": 10**6}, 100, 0),
}
OURS = {
    "bfgs": Match(Entrant("bfgs", {}), "BFGS", fewer=2),
    "lbfgs": Match(Entrant("lbfgs", {}), "L-BFGS-B", fewer=2),
    "newton": Match(Entrant("newton", {}), "Newton-CG", fewer=2),
    "dogleg": Match(Entrant("trust-region", {"subproblem": "dogleg"}), "trust-exact", share=0.95),
    "nelder-mead": Match(Entrant("nelder-mead", {}, 200, 0), "Nelder-Mead", fewer=2),
    "sort-orbit-scaled": Match(Entrant("sort-orbit", {"scaling": True}, 100, 0), "COBYQA", share=0.9),
    "sort-orbit": Match(Entrant("sort-orbit", {}, 100, 0), "COBYQA"),
    "trfbb": Match(Entrant("trfbb", {}), "L-BFGS-B"),
    "htsa": Match(Entrant("htsa", {}), "L-BFGS-B"),
}


class _Spent(BaseException):
    pass


def _scipy(entrant: Entrant, problem: Objective, budget: int) -> tuple[Vector, int]:
    """Where SciPy ends. If the budget strikes first, it is credited with the best point that it saw."""
    seen: list[tuple[float, Vector]] = []

    def f(x: Vector) -> float:
        if len(seen) == budget:
            raise _Spent
        value = problem.f(x)
        seen.append((value if math.isfinite(value) else math.inf, x.copy()))
        return value

    settings: Any = dict([("jac", problem.grad), ("hess", problem.hess)][: entrant.derivatives])
    settings |= {"method": entrant.solver, "options": entrant.options | {"maxiter": 10**6}}
    with suppress(_Spent, ValueError, np.linalg.LinAlgError):
        result = minimize(f, problem.x0.copy(), **settings)
        if math.isfinite(result.fun):
            return result.x, len(seen)
    return min(seen, key=lambda pair: pair[0])[1], len(seen)


def _run(name: str, problem: Objective) -> tuple[float, float, int]:
    x, calls = problem.x0, 0
    if name != "start":
        entrant = SCIPY.get(name) or OURS[name].ours
        budget = entrant.calls * (1 if entrant.derivatives else problem.n + 1)
        if name in SCIPY:
            x, calls = _scipy(entrant, problem, budget)
        else:
            trace = solve(entrant.solver, problem, record=False, max_evaluations=budget, **entrant.options)
            x, calls = trace.x, trace.f_evals
    return problem.f(x), norm(problem.grad(x)), calls


def solved(results: Results, name: str) -> tuple[set[str], set[str]]:
    """The problems on which an entrant reaches the best value of any entrant, and those where its gradient is small."""
    by_value, by_gradient = set(), set()
    for problem, ends in results.items():
        (f, g_norm, _), best = ends[name], min(end[0] for end in ends.values() if math.isfinite(end[0]))
        allowed = _NEAR_BEST * max(1.0, abs(best))
        if not (SCIPY.get(name) or OURS[name].ours).derivatives:  # the test of Moré and Wild (2009)
            allowed = _NEAR_BEST_WITHOUT_DERIVATIVES * (ends["start"][0] - best)
        if f <= best + allowed:
            by_value.add(problem)
        if g_norm <= _SMALL_GRADIENT:
            by_gradient.add(problem)
    return by_value, by_gradient


def _problems() -> Iterator[tuple[str, Objective]]:
    from optiprofiler.problem_libs.s2mpj.s2mpj_tools import s2mpj_load, s2mpj_select

    for title in sorted(set(s2mpj_select({"ptype": "u", "maxdim": _MAX_N})) - _LONG_FITS):
        given = s2mpj_load(title)
        yield title, Objective(given.fun, given.x0, given.grad, given.hess, title=title)


def _results(again: Sequence[str], keep: Path | None) -> Results:
    results: Results = json.loads(keep.read_text()) if keep and keep.exists() else {}
    for title, problem in _problems():
        ends = results.setdefault(title, {})
        for name in ("start", *SCIPY, *again):
            if name not in ends or name in again:
                with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                    ends[name] = _run(name, problem)
        if keep:
            keep.write_text(json.dumps(results))
    return results


def measure(again: Sequence[str] = tuple(OURS), keep: Path | None = None) -> list[Row]:
    if not find_spec("optiprofiler"):
        return [("CUTEst", "", "not run: install requirements-bench.txt", False)]
    results, rows = _results(again, keep), []
    for name, match in OURS.items():
        if all(name in ends for ends in results.values()):
            value, slope = zip(map(len, solved(results, name)), map(len, solved(results, match.rival)), strict=True)
            measured = "best value on {} against {}; small gradient on {} against {}".format(*value, *slope)
            met = match.met(*value) and (match.met(*slope) or not match.ours.derivatives)
            rows.append((f"`{name}` against {match.rival}, {len(results)} problems", match.target, measured, met))
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="*", help=f"by default all: {', '.join(OURS)}")
    parser.add_argument("--keep", type=Path, metavar="FILE", help="a JSON file of results so far")
    given = parser.parse_args()
    if unknown := set(given.solvers) - set(OURS):
        parser.error(f"there is no entrant called {min(unknown)}")
    for row in measure(given.solvers or tuple(OURS), given.keep):
        print(*row, sep=" | ")


if __name__ == "__main__":
    main()
