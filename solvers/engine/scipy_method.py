"""Our minimisers as a `method` of `scipy.optimize.minimize`."""

import inspect
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from ...problems.errors import FunctionError, InputError, quoted
from ...problems.kinds import Constrained, Objective, Problem
from ...problems.vectors import Vector
from .. import registry
from ..declaration import Solver
from ..events import Events, Iteration, Stop
from ..options import Options, describe
from ..parts.optimality import violation
from ..status import Status
from .recording import Recording
from .runner import Run
from .scipy_constraints import constrained, own_error

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

_OUR_NAMES = {"maxiter": "max_iterations", "maxfev": "max_evaluations", "maxfun": "max_evaluations", "gtol": "tol"}
_KINDS = ("objective", "constrained")
_DIFFERENCES = ("2-point", "3-point", "cs")
_HALTED = 99
"""SciPy's status for a run that its callback stopped."""


@dataclass(frozen=True)
class ScipyMethod:
    solver: str
    preset: str | None
    options: Mapping[str, object]
    recording: type[Recording] = Recording

    def __post_init__(self) -> None:
        solver = registry.solver(self.solver)
        if solver.kind not in _KINDS:
            others = ", ".join(each.id for each in registry.solvers() if each.kind in _KINDS and not each.black_box)
            raise InputError(
                f"{solver.id} does not minimise a plain function, so minimize cannot use it. Try {others}."
            )
        solver.options.of({**solver.preset_values(self.preset), **_renamed(self.options)})

    def __call__(
        self,
        fun: Callable[..., Any],
        x0: Vector,
        args: tuple[Any, ...] = (),
        jac: Callable[..., Any] | None = None,
        hess: object = None,
        hessp: object = None,
        bounds: Any = None,
        constraints: Any = (),
        callback: Callable[..., object] | None = None,
        *,
        disp: bool = False,
        record: bool | range = False,
        **options: object,
    ) -> "OptimizeResult":
        """`minimize` has already turned `jac=True` into a function, and put `tol` among the options."""
        solver = registry.solver(self.solver)
        hess = _hessian(hess)
        if hessp is not None and hess is None:
            warnings.warn(f"Method {solver.id} does not use Hessian-vector products (hessp).", RuntimeWarning, 3)

        def bound(function: Any) -> Any:
            return None if function is None else lambda x: function(x, *args)

        problem: Problem
        if solver.kind == "constrained":
            problem = constrained(bound(fun), x0, bound(jac), bound(hess), bounds, constraints)
        else:
            _refuse_what_is_ignored(solver.id, bounds, constraints)
            problem = Objective(bound(fun), x0, bound(jac), bound(hess))
        # None is SciPy's "not set". A later SciPy may also pass new arguments that way.
        described = describe(solver.options)
        given = {k: v for k, v in options.items() if v is not None or (k in described and described[k].automatic)}
        checked = solver.configure(self.preset, _renamed(self.options) | _renamed(given), problem.n)
        follower = _Follower(solver, callback)
        try:
            run = self.recording.of(Run(replace(solver, run=follower.run), problem, problem.x0, checked), record)
        except FunctionError as error:
            failure = own_error(error)
        else:
            if disp:
                print(run.message)
            return follower.result(run)
        raise failure  # outside the handler, so that it keeps its own cause and context


def _result(fields: Mapping[str, object]) -> "OptimizeResult":
    from scipy.optimize import OptimizeResult

    result = OptimizeResult()
    result.update(fields)
    return result


def _renamed(options: Mapping[str, object]) -> dict[str, object]:
    """As in SciPy, `gtol` wins over `tol`."""
    ours = {name: value for name, value in options.items() if name not in _OUR_NAMES}
    ours |= {_OUR_NAMES[name]: value for name, value in options.items() if name in _OUR_NAMES}
    for name in ("max_iterations", "max_evaluations"):
        most = describe(Options)[name].high
        if isinstance(budget := ours.get(name), Real) and float(budget) > most:
            ours[name] = most
    return ours


def _hessian(hess: object) -> object:
    """None where SciPy's name or update strategy asks for an estimate: each solver has its own way to one."""
    if hasattr(hess, "get_matrix") or (isinstance(hess, str) and hess in _DIFFERENCES):
        return None
    if hess is not None and not callable(hess):
        raise InputError(f'hess must be a function, "2-point", "3-point" or "cs", not {quoted(hess)}.')
    return hess


def _refuse_what_is_ignored(name: str, bounds: Any, constraints: Any) -> None:
    if bounds is not None:
        pairs = np.broadcast(bounds.lb, bounds.ub) if hasattr(bounds, "lb") else bounds
        if any(low not in (None, -np.inf) or high not in (None, np.inf) for low, high in pairs):
            raise InputError(f"{name} would ignore the bounds. Leave them out, or use filter-sqp.")
    if constraints is not None and not (isinstance(constraints, list | tuple) and not constraints):
        raise InputError(f"{name} would ignore the constraints. Leave them out, or use filter-sqp.")


class _Follower:
    """Stands between the solver and the runner, to call back after each iteration."""

    def __init__(self, solver: Solver, callback: Callable[..., object] | None) -> None:
        self._solver, self._callback = solver, callback
        self._latest: Iteration | None = None
        self._halted = False
        try:
            self._by_result = callback and set(inspect.signature(callback).parameters) == {"intermediate_result"}
        except ValueError:  # some built-in functions have no signature
            self._by_result = False

    def run(self, *arguments: Any) -> Events:
        for event in self._solver.run(*arguments):
            if type(event) is Iteration:
                if self._latest:
                    self._call_back(event)
                self._latest = event
            yield event
            if self._halted:
                yield Stop(event.line, Status.STALLED, "The callback raised StopIteration.")

    def _call_back(self, event: Iteration) -> None:
        try:
            if self._callback and self._by_result:
                self._callback(intermediate_result=_result({"x": event.x.copy(), "fun": event.f}))
            elif self._callback:
                self._callback(event.x.copy())
        except StopIteration:
            self._halted = True

    def _at_the_end(self, problem: Constrained, x: Vector) -> dict[str, object]:
        """The worst violation under both of SciPy's names, and the gradient if the last iterate holds it."""
        facts = self._latest.facts if self._latest and np.array_equal(self._latest.x, x) else {}
        worst = violation(problem.c(x), problem.equalities)
        gradient = {"jac": np.array(facts["gradient"])} if "gradient" in facts else {}
        return {"maxcv": worst, "constr_violation": worst, **gradient}

    def result(self, run: Recording) -> "OptimizeResult":
        undefined = run.status in (Status.UNDEFINED, Status.UNDEFINED_START)
        status = 0 if run.success else 1 if run.status.out_of_budget else 3 if undefined else 2
        found = {"x": run.x, "fun": run.f, "success": run.success, "status": status, "message": run.message}
        found |= {"nit": run.iterations, "nfev": run.f_evals, "njev": run.g_evals, "nhev": run.outcome.h_evals}
        if self._halted:
            found |= {"success": False, "status": _HALTED, "message": "The callback raised StopIteration."}
        if self._latest and self._latest.g is not None and np.array_equal(self._latest.x, run.x):
            found["jac"] = self._latest.g.copy()
        if isinstance(run.problem, Constrained):
            found |= {"multipliers": run.multipliers, **self._at_the_end(run.problem, run.x)}
        return _result(found | ({"trace": run} if run.events else {}))
