"""Whether another of our solvers does better from the same start."""

from collections.abc import Iterator, Sequence

from ...problems.errors import FunctionError, InputError, counted
from ...problems.kinds import KINDS, Constrained, LeastSquares, Objective, Problem, System
from ...solvers import registry
from ...solvers.engine.ending import point_words
from ...solvers.engine.recording import Recording
from ...solvers.engine.runner import Limits, Run
from ...solvers.status import Remark, Status
from .causes import is_far, local_causes, of_equations, value_words
from .constraints import constrained_scale
from .findings import Finding, Remedy, seen

_RIVALS = (
    *("newton-raphson", "trust-region", "levenberg-marquardt", "broyden", "df-dfsane"),
    *("bfgs", "lbfgs", "nelder-mead"),
    *("filter-sqp", "augmented-lagrangian", "exact-penalty"),
)
"""The most dependable first. The last that fits is always tried, since it needs least of the function."""
_MOST_TRIED = 3
_BUDGET = 500
_DENSE_N = 50
_LIMITS = Limits(events=20_000, seconds=3)


def other_solver(run: Recording, found: Sequence[Finding], without_derivatives: bool) -> Iterator[Finding]:
    kinds, problem = {finding.kind for finding in found}, _as_posed(run)
    doubtful = run.outcome.tone != "good" or kinds - {"at-start", "better-point"}
    nearly = run.outcome.remark is Remark.NEAR or ("rounding" in kinds and not run.success)
    if problem is None or not doubtful or (nearly and not without_derivatives):
        return
    for name in _candidates(run, problem, without_derivatives):
        solver = registry.solver(name)
        try:
            options = solver.configure(None, {"max_evaluations": _BUDGET, "max_iterations": _BUDGET}, run.n)
            rival = Recording.of(Run(solver, problem, run.x0, options, _LIMITS), record=False)
        except (InputError, FunctionError):
            continue
        if _does_better(rival, run, without_derivatives):
            cost, there = counted(rival.f_evals, "evaluation"), point_words(run.about, rival.x)
            text = (
                f"{solver.title} solves this from the same start, in {cost}: {value_words(rival, rival.f)} at {there}."
            )
            yield Finding("other-solver", text, Remedy(f"Try {solver.title}", solver=name))
            return


def _as_posed(run: Recording) -> Problem | None:
    """The problem as its user gave it, before a solver saw it its own way."""
    problem = run.problem
    if isinstance(problem, System):
        return problem.objective or problem
    return problem.system or problem if isinstance(problem, LeastSquares) else problem


def _candidates(run: Recording, problem: Problem, without_derivatives: bool) -> list[str]:
    goal, known = problem.traits.goal, {each.id: each for each in registry.solvers()}
    fitting = [
        name
        for name in _RIVALS
        if (solver := known.get(name))
        and name != run.method.id
        and solver.takes(problem.kind, getattr(problem, "equalities", 0))
        and (goal == "root" or KINDS[solver.kind].goal != "root")
        and (run.n <= _DENSE_N or solver.max_n > 10_000)
        and (not without_derivatives or solver.derivative_free or name == "df-dfsane")
    ]
    return fitting if len(fitting) <= _MOST_TRIED else [*fitting[: _MOST_TRIED - 1], fitting[-1]]


def _does_better(rival: Recording, run: Recording, misled: bool) -> bool:
    if rival.outcome.tone != "good" or not rival.iterations:
        return False
    if run.status is Status.CONVERGED and not is_far(run, rival.x, min(rival.f, run.f)):
        return False
    if isinstance(rival.problem, Objective) and not of_equations(rival) and run.status is not Status.UNBOUNDED:
        f = rival.problem.f(run.x) if of_equations(run) else run.f  # an equation solver's own f is its merit
        if rival.f > f - 1e-12 * (seen(rival).first_f - rival.f) and (run.success or is_far(rival, run.x, f)):
            return False
    checks = constrained_scale if isinstance(rival.problem, Constrained) else local_causes
    return misled or not any(checks(rival))
