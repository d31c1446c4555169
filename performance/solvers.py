"""The solvers' own time against SciPy's, the price of recording, and the growth of time and memory with n.

Run with `make bench ARGS=solvers`. The function is a quadratic with a diagonal Hessian, given as Python callables.
Nothing is cheaper, so nearly all that is timed is the solver's own work and our guards around the callables.
"""

import json
import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import minimize, root, rosen

from .. import Objective, System, solve
from ..problems import Problem
from ..problems.vectors import Vector
from .report import Row
from .timing import best_times, fresh_python

_EFFORT = {1_000: (300, 40), 10_000: (300, 12), 100_000: (100, 5), 1_000_000: (30, 3)}
"""For each n: the evaluations in a run, and the turns."""
_GROWTH_ITERATIONS = 20
_NO_LIMIT = 10**9


class Bowl:
    """f = x'Dx/2, where the diagonal of D runs from 1 to `condition`."""

    def __init__(self, n: int, condition: float = 1e4) -> None:
        self.diagonal, self.x0 = np.linspace(1, condition, n), np.ones(n)

    def f(self, x: Vector) -> float:
        return float(x.dot(self.diagonal * x)) / 2

    def grad(self, x: Vector) -> Vector:
        return self.diagonal * x

    def problem(self, solver: str) -> Problem:
        return System(self.grad, self.x0) if "dfsane" in solver else Objective(self.f, self.x0, self.grad)


def _per_evaluation(
    ours: Callable[[], int], theirs: Callable[[], int], turns: int, target: float = 1.0
) -> tuple[str, str, bool]:
    """Each callable makes a run and returns its number of evaluations."""
    counts = ours(), theirs()
    a, b = (1e6 * seconds / count for seconds, count in zip(best_times(ours, theirs, turns=turns), counts, strict=True))
    return f"at most {target:.1f} times", f"{a / b:.2f} times ({a:,.1f} µs against {b:,.1f} µs)", a <= target * b


def _target(n: int) -> float:
    """At small n, events and a loop that reads like its pseudocode may cost half as much again as SciPy's."""
    return 1.5 if n < 100_000 else 1.0


def _silent(solver: str, problem: Problem, **options: Any) -> Callable[[], int]:
    return lambda: solve(solver, problem, record=False, **options).f_evals


def dfsane(n: int) -> Row:
    bowl, (budget, turns) = Bowl(n), _EFFORT[n]
    # With our memory and slack SciPy makes the same steps, so both have the same mix of trials and iterations.
    settings: Any = {"M": 10, "eta_strategy": lambda k, x, F: 2 / (1 + k) ** 2, "ftol": 0, "fatol": 0, "maxfev": budget}
    ours = _silent("dfsane", bowl.problem("dfsane"), memory=9, tol=0, max_evaluations=budget)
    figures = _per_evaluation(
        ours, lambda: root(bowl.grad, bowl.x0, method="df-sane", options=settings).nfev, turns, _target(n)
    )
    return f"dfsane against SciPy's df-sane, time per evaluation, n = {n:,}", *figures


def lbfgs(n: int) -> Row:
    bowl, (budget, turns) = Bowl(n), _EFFORT[n]
    settings: Any = {"maxcor": 5, "ftol": 0, "gtol": 0, "maxfun": budget}
    ours = _silent("lbfgs", bowl.problem("lbfgs"), pairs=5, tol=0, max_evaluations=budget)

    def theirs() -> int:
        return minimize(bowl.f, bowl.x0, jac=bowl.grad, method="L-BFGS-B", options=settings).nfev

    what = f"lbfgs against SciPy's L-BFGS-B, 5 pairs each, time per evaluation, n = {n:,}"
    return what, *_per_evaluation(ours, theirs, turns - 1, _target(n))


def sort_orbit(n: int) -> Row:
    x0, budget = np.resize([-1.2, 1.0], n), 150 if n == 2 else 400
    settings: Any = {"maxfev": budget, "maxiter": _NO_LIMIT}
    ours = _silent("sort-orbit", Objective(rosen, x0), max_evaluations=budget)
    figures = _per_evaluation(ours, lambda: minimize(rosen, x0, method="COBYQA", options=settings).nfev, 4)
    return f"sort-orbit against SciPy's COBYQA on Rosenbrock's function, time per evaluation, n = {n}", *figures


def recording(solver: str) -> Row:
    run = partial(solve, solver, Bowl(1000).problem(solver), max_iterations=500)
    kept, silent = best_times(run, partial(run, record=False), turns=15)
    measured = f"{kept / silent:.2f} times ({kept * 1e3:.0f} ms against {silent * 1e3:.0f} ms)"
    return f"{solver}, recording against not recording, n = 1,000", "at most 1.5 times", measured, kept <= 1.5 * silent


def _peak() -> int:
    """The most bytes that this process has held. On Linux, getrusage would include what its parent held."""
    if sys.platform == "linux":
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def large_run(solver: str, n: int, whole: bool) -> None:
    """Print the figures of a whole recorded run, or of the first iterations unrecorded. It needs a new process."""
    solve(solver, Bowl(100).problem(solver), max_iterations=3)
    before, problem, seconds = _peak(), Bowl(n, 100).problem(solver), []
    for _ in range(1 if whole else 2):
        began = time.process_time()
        trace = solve(solver, problem, record=whole, max_iterations=_NO_LIMIT if whole else _GROWTH_ITERATIONS)
        seconds.append(time.process_time() - began)
    figures = {"step": min(seconds) / trace.iterations, "peak": _peak(), "added": _peak() - before}
    print(json.dumps(figures | {"iterations": trace.iterations, "success": trace.success}))


def growth(solver: str) -> list[Row]:
    small, large, whole = (
        json.loads(fresh_python(f"from {__package__}.solvers import large_run; large_run{(solver, n, whole)!r}"))
        for n, whole in ((100_000, False), (1_000_000, False), (1_000_000, True))
    )
    slower, larger = large["step"] / small["step"], large["added"] / small["added"]
    return [
        (
            f"{solver}, time per iteration from n = 100,000 to 1,000,000",
            "about 10 times (at most 15)",
            f"{slower:.1f} times (to {large['step'] * 1e3:.0f} ms)",
            slower <= 15,
        ),
        (
            f"{solver}, peak memory from n = 100,000 to 1,000,000",
            "about 10 times (at most 12)",
            f"{larger:.1f} times (to {large['added'] / 1e6:,.0f} MB)",
            larger <= 12,
        ),
        (
            f"{solver}, peak memory of a whole recorded run, n = 1,000,000",
            "under 2 GB",
            f"{whole['peak'] / 1e9:.2f} GB ({whole['iterations']} iterations)",
            whole["success"] and whole["peak"] < 2e9,
        ),
    ]


def measure() -> list[Row]:
    """What was measured, its target, the figure, and whether the target is met."""
    return [
        *map(dfsane, _EFFORT),
        *map(lbfgs, _EFFORT),
        *map(recording, ("trfbb", "htsa", "df-dfsane", "lbfgs")),
        *(row for solver in ("htsa", "trfbb", "df-dfsane") for row in growth(solver)),
        *map(sort_orbit, (2, 14)),
    ]
