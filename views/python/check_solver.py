"""Hold a solver to the contract on a few small problems, and say what to change."""

import textwrap
from dataclasses import dataclass

from ... import problems
from ...problems.errors import InputError
from ...problems.kinds import KINDS
from ...solvers import registry
from ...solvers.declaration import Solver
from ...solvers.engine.contract import Audit, audit
from ...solvers.events import Stop
from ...solvers.own.error_location import described
from ..families import scene_of

_BUDGET = {"max_iterations": 500, "max_evaluations": 2000}


@dataclass(frozen=True, repr=False)
class Report:
    """`ok` if there are no `faults`. Print it to read them."""

    solver: str
    faults: tuple[str, ...]
    notes: tuple[str, ...]
    runs: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        lines = [f"{self.solver} {'passes every check' if self.ok else 'needs mending'}."]
        for title, items in (("To mend", self.faults), ("Worth a look", self.notes), ("Short runs", self.runs)):
            if items:
                lines += ["", f"{title}:"]
                lines += [textwrap.fill(item, 110, initial_indent="  - ", subsequent_indent="    ") for item in items]
        return "\n".join(lines)


def check(name: str) -> Report:
    solver = registry.solver(name)
    faults: dict[object, str] = {}  # by what went wrong, so that each is told once and not for every problem
    runs, solved, unreached = [], False, dict(solver.pseudocode)
    for id, n in KINDS[solver.kind].trial_problems:
        problem, where = problems.problem(id, n=n), id if n == 2 else f"{id} (n = {n})"
        try:
            found = audit(solver, problem, solver.configure(None, _BUDGET, n))
        except InputError as error:
            runs.append(f"{where}: Failed.")
            faults.setdefault((error.kind, error.keys), f"On {where}: {error}")
            continue
        run = found.recording
        runs.append(f"{where}: {run.outcome.headline}.")
        solved |= run.success
        unreached = {key: text for key, text in unreached.items() if key not in found.lines}
        for kind, fault in _faults(found).items():
            faults.setdefault(kind, f"On {where}: {fault}")
        if "stuck" in faults:  # each further run would wait as long again
            break
    return Report(solver.id, tuple(faults.values()), () if faults else _notes(solver, solved, unreached), tuple(runs))


def _faults(found: Audit) -> dict[str, str]:
    run, stop = found.recording, found.recording.events[-1]
    assert isinstance(stop, Stop)
    if stop.facts.get("fault") == "stuck":
        return {"stuck": f"{stop.detail} Check that the loop can end, and yield an Iteration at every new iterate."}
    faults = dict(found.failed)
    if stop.facts.get("fault") == "returned":
        faults["returned"] = (
            "The function returned while the run was still going. Loop for ever: the run ends by itself at an "
            "Iteration whose g is small enough. To end it sooner, yield ss.Stop(line, ss.Status.STALLED, why)."
        )
    try:
        scene_of(run).pack()
    except Exception as error:
        faults["picture"] = (
            f"The player cannot draw the run. Check the facts that the events carry. ({described(error)})"
        )
    return faults


def _notes(solver: Solver, solved: bool, unreached: dict[str, str]) -> tuple[str, ...]:
    notes = []
    if not solved:
        needs = "yields ss.Stop(line, ss.Status.CONVERGED)" if solver.derivative_free else "gives g to each Iteration"
        notes.append(f"No run converged. The method may just be slow, but check its signs, and that it {needs}.")
    if unreached:
        notes.append(f"No event named these lines of the pseudocode, so they never lit up: {', '.join(unreached)}.")
    return tuple(notes)
