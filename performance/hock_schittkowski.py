"""The constrained solvers on the Hock–Schittkowski collection, as the optiprofiler package holds it (S2MPJ).

Every solver stops by the same test, and each answer is then judged afresh by the KKT check of `faults.py`.
"""

import re
import statistics
from collections.abc import Iterator
from typing import Any

import numpy as np

import stepscope as ss

from .faults import not_optimal
from .report import Row

SOLVERS = ("filter-sqp", "scipy-slsqp", "augmented-lagrangian", "log-barrier", "exact-penalty")
TOL, FEASIBILITY_TOL, BUDGET = 1e-6, 1e-8, 1000


def collection() -> Iterator[ss.Constrained]:
    """The numbered problems, without their later variants."""
    from optiprofiler.problem_libs.s2mpj.s2mpj_tools import s2mpj_load, s2mpj_select

    names = [name for name in s2mpj_select({"ptype": "bln", "maxdim": 20}) if re.fullmatch(r"HS\d+", name)]
    for name in sorted(names, key=lambda name: int(name[2:])):
        yield _constrained(name, s2mpj_load(name))


def _constrained(name: str, p: Any) -> ss.Constrained:
    def stacked(linear: Any, curved: Any) -> Any:
        return np.vstack([np.reshape(linear, (-1, p.n)), np.reshape(curved, (-1, p.n))])

    return ss.Constrained(
        p.fun,
        p.x0,
        p.grad,
        eq=lambda x: np.append(p.aeq @ x - p.beq, p.ceq(x)),
        eq_jac=lambda x: stacked(p.aeq, p.jceq(x)),
        ineq=lambda x: -np.append(p.aub @ x - p.bub, p.cub(x)),
        ineq_jac=lambda x: -stacked(p.aub, p.jcub(x)),
        bounds=list(zip(p.xl, p.xu, strict=True)),
        title=name,
    )


def measure() -> list[Row]:
    problems, rows = list(collection()), []
    costs: dict[str, dict[str, int]] = {}
    for solver in SOLVERS:
        taken = [p for p in problems if solver != "log-barrier" or not p.equalities]
        runs = [(p, ss.solve(solver, p, record=False, tol=TOL, max_evaluations=BUDGET)) for p in taken]
        solved = costs[solver] = {
            p.title: run.f_evals
            for p, run in runs
            if run.success and not any(not_optimal(p, run.x, TOL, FEASIBILITY_TOL))
        }
        false = sum(run.status == "infeasible" or (run.success and p.title not in solved) for p, run in runs)
        failed = ", ".join(p.title[2:] for p in taken if p.title not in solved)
        figure = f"{len(solved)} of {len(taken)}, median {statistics.median(solved.values()):g} evaluations"
        figure += f"; {false} false outcomes; not {failed}"
        target, met = "no false outcome", not false
        if solver == "filter-sqp":
            target, met = f"95% solved, {target}", met and len(solved) >= 0.95 * len(taken)
        rows.append((f"Hock–Schittkowski, `{solver}`", target, figure, met))
    ours, theirs = costs["filter-sqp"], costs["scipy-slsqp"]
    a, b = (statistics.median(each[name] for name in ours.keys() & theirs.keys()) for each in (ours, theirs))
    what, met = "`filter-sqp` against SLSQP: median evaluations where both solve", a <= b and len(ours) >= len(theirs)
    return [*rows, (what, "no more, and no fewer solved", f"{a:g} against {b:g}", met)]
