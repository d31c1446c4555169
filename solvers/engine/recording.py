"""A recorded run: its events, its outcome, and enough about the problem and solver to show it without them."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np

from ...problems.about import About, Kind
from ...problems.errors import InputError, quoted
from ...problems.kinds import Constrained, Problem
from ...problems.vectors import Matrix, Vector
from ..events import EVENT_NAMES, Event, Stop
from ..options import Value
from ..pseudocode import Pseudocode
from ..status import Status
from .experiment import Experiment
from .outcome import Outcome
from .runner import Run
from .second_order import fitted_multipliers

VECTOR_BUDGET = 256 * 2**20
"""The bytes of arrays that a recording keeps before it thins them out."""
_SMALL = 8
"""An array of at most this many numbers is kept like a scalar."""
_THINNED = np.empty(0)
_ARRAY = np.ndarray  # looked up once: NumPy's own attributes are slow to reach


@dataclass(frozen=True)
class Method:
    """What a recording keeps of its solver."""

    id: str
    title: str
    family: str
    pseudocode: Pseudocode


@dataclass(frozen=True, eq=False, repr=False)
class Recording:
    method: Method
    options: Mapping[str, Value]
    about: About
    kind: Kind
    """The kind of problem as it was solved: "system" for an objective given to an equation solver."""
    x0: Vector
    outcome: Outcome
    events: tuple[Event, ...] = ()
    counts: tuple[tuple[int, int, int], ...] = ()
    """For each event: its iteration, and the evaluations of the function and of the gradient until then."""
    stride: int = 1
    """Only every `stride`-th iteration has kept its vectors; the others hold empty arrays."""
    experiment: Experiment | None = None
    """The run as plain data, unless the problem was made of Python callables."""
    problem: Problem | None = None
    """The problem as it was solved. A trace of Python callables that was loaded from a file has none."""
    samples: dict[str, dict[str, Matrix]] = field(default_factory=dict)
    """Values of the function that pictures have asked for, by name. They stand in for `problem` in a file."""

    @classmethod
    def of(
        cls, run: Run, record: bool | range = True, experiment: Experiment | None = None, budget: int = VECTOR_BUDGET
    ) -> Self:
        """Carry out a run. `record` may be a range of iterations, whose events are kept with the first and last."""
        if not isinstance(record, bool | np.bool_ | range):
            raise InputError(f"record must be True, False or a range of iterations, not {quoted(record)}.")
        recorder = _Recorder(budget)
        with np.errstate(all="ignore"):
            if isinstance(record, range) or record:
                recorder.follow(run, record if isinstance(record, range) else None)
            else:
                deque(run, maxlen=0)
        solver = run.solver
        return cls(
            Method(solver.id, solver.title, solver.family, solver.code(run.options)),
            dict(vars(run.options)),
            run.problem.about,
            run.problem.kind,
            run.x0,
            run.outcome,
            tuple(recorder.events),
            tuple(recorder.counts),
            recorder.stride,
            experiment,
            run.problem,
        )

    @property
    def n(self) -> int:
        return self.x0.size

    @property
    def success(self) -> bool:
        return self.outcome.success

    @property
    def status(self) -> Status:
        return self.outcome.status

    @property
    def message(self) -> str:
        if self.stride == 1:
            return self.outcome.message
        return f"{self.outcome.message} To save memory, the trace keeps vectors for one iteration in {self.stride}."

    @property
    def x(self) -> Vector:
        return self.outcome.x

    @property
    def f(self) -> float:
        return self.outcome.f

    @property
    def multipliers(self) -> Vector | None:
        """Under constraints, the λ with ∇f = Σλᵢ∇cᵢ: the equalities first, and λᵢ ≥ 0 for cᵢ ≥ 0. Otherwise None.

        If the solver gave none, they are those that fit best at x.
        """
        if self.outcome.multipliers is None and isinstance(self.problem, Constrained):
            return fitted_multipliers(self.problem, self.x, float(self.options.get("feasibility_tol") or 1e-6))
        return self.outcome.multipliers

    @property
    def iterations(self) -> int:
        return self.outcome.iterations

    @property
    def f_evals(self) -> int:
        return self.outcome.f_evals

    @property
    def g_evals(self) -> int:
        return self.outcome.g_evals

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.method.id} on {self.about.title}: {self.message}>"


class _Recorder:
    """Keeps events. Whenever their arrays outgrow the budget, every second iteration that has them loses them."""

    def __init__(self, budget: int) -> None:
        self.events: list[Event] = []
        self.counts: list[tuple[int, int, int]] = []
        self.stride = 1
        self._budget = budget
        self._held: set[int] = set()
        self._bytes = 0
        self._measured = 0
        self._full = False

    def follow(self, run: Run, window: range | None) -> None:
        events, counts, calls = self.events, self.counts, run.calls
        # Measuring each event as it comes would cost more than a cheap function does, so it is done in batches.
        batch = max(1, min(4096, self._budget // (64 * run.problem.n * min(run.problem.n, 16))))
        due = batch
        for event in run:
            k = run.iteration if run.iteration > 0 else 0
            if (window is None and self.stride == 1) or not events or type(event) is Stop:
                events.append(event)
            elif window is None or k in window:
                events.append(_thinned(event) if k % self.stride or self._full else event)
            else:
                continue
            counts.append((k, calls.f_evals, calls.g_evals))
            if len(events) >= due and not self._full:
                due += batch
                self._keep_to_budget()

    def _keep_to_budget(self) -> None:
        self._measure()
        while self._bytes > self._budget and self.stride <= self.counts[-1][0]:
            self.stride *= 2
            for step, (k, _, _) in enumerate(self.counts):
                if k % self.stride and type(self.events[step]) is not Stop:
                    self.events[step] = _thinned(self.events[step])
            self._held, self._bytes, self._measured = set(), 0, 0
            self._measure()
        if self._bytes > self._budget:  # one iteration alone is too large: it keeps what it has, and no more come
            self._full, self.stride = True, max(self.stride, 2)

    def _measure(self) -> None:
        for array in arrays(*self.events[self._measured :]):
            if id(array) not in self._held and array.size > _SMALL:
                self._held.add(id(array))
                self._bytes += array.nbytes
        self._measured = len(self.events)


_ARRAY_FIELDS = {
    kind: [part.name for part in fields(kind) if "ndarray" in str(part.type).lower() and part.name != "facts"]
    for kind in EVENT_NAMES
}


def arrays(*events: Event) -> list[Matrix]:
    """Every array in the events."""
    parts = [getattr(event, name) for event in events for name in _ARRAY_FIELDS[type(event)]]
    parts += [fact for event in events if event.facts for fact in event.facts.values()]
    return [part for part in parts if isinstance(part, _ARRAY)]


def _thinned(event: Event) -> Event:
    def large(value: object) -> bool:
        return isinstance(value, np.ndarray) and value.size > _SMALL

    changes: dict[str, Any] = {name: _THINNED for name in _ARRAY_FIELDS[type(event)] if large(getattr(event, name))}
    if any(map(large, event.facts.values())):
        changes["facts"] = {name: _THINNED if large(fact) else fact for name, fact in event.facts.items()}
    return replace(event, **changes) if changes else event
