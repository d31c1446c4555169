"""What may not happen in any run: an exception, a hang, console output, a broken contract or a false success."""

import ctypes
import os
import re
import signal
import sys
import tempfile
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

import numpy as np
from scipy.optimize import lsq_linear

from ..problems import Constrained, InputError, Objective
from ..problems.vectors import EPSILON, Vector, norm
from ..solvers.engine.contract import audit
from ..solvers.engine.experiment import Experiment
from ..solvers.engine.recording import Recording
from ..studies.diagnosis import diagnose
from ..views.families import scene_of
from ..views.python import trace

_SECONDS = 60
"""A run that takes more CPU time than this hangs."""
_IDLE = 1000
"""So does one that yields this many events in a row with no evaluation."""
_MOST_DRAWN = 5000
_NOT_WORDS = re.compile(r"\bnan\b|\binf\b|\bNone\b|np\.float")


@dataclass
class Finding:
    ending: str = "fault"
    pictured: bool = False
    faults: list[str] = field(default_factory=list)


def examine(experiment: Experiment, worth_drawing: Callable[[str], bool] = lambda status: True) -> Finding:
    found = Finding()
    with _watched(found.faults), _console(found.faults):
        try:
            run = experiment.start()
        except InputError:
            found.ending = "refused"
            return found
        checked = audit(run.solver, run.problem, run.options, run.x0)
        recording, found.ending = checked.recording, checked.recording.status.value
        found.faults += [*checked.faults, *_idling(recording), *_wording([recording.message])]
        found.faults += _wording([finding.text for finding in diagnose(recording)])
        if recording.success:
            with np.errstate(all="ignore"):
                found.faults += _false_success(recording, run.solver.derivative_free)
        if len(recording.events) <= _MOST_DRAWN and worth_drawing(found.ending):
            found.pictured = True
            found.faults += _picture(recording)
    return found


@contextmanager
def _watched(faults: list[str]) -> Iterator[None]:
    """Turn warnings, exceptions and endless loops into faults."""

    def give_up(*_: object) -> None:
        raise TimeoutError(f"still running after {_SECONDS} s")

    before = signal.signal(signal.SIGPROF, give_up)
    signal.setitimer(signal.ITIMER_PROF, _SECONDS)
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            yield
        except Exception as error:
            places = [f"{Path(at.filename).name}:{at.lineno}" for at in traceback.extract_tb(error.__traceback__)]
            faults.append(f"{error!r} at {' < '.join(places[:-6:-1])}")
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
            signal.signal(signal.SIGPROF, before)
    faults += {f"Warning at {Path(each.filename).name}:{each.lineno}: {each.message}" for each in caught or ()}


@contextmanager
def _console(faults: list[str]) -> Iterator[None]:
    """Listen at the file descriptors, since LAPACK complains there and not through Python."""

    def flush() -> None:
        sys.stdout.flush()
        sys.stderr.flush()
        ctypes.CDLL(None).fflush(None)

    flush()
    with tempfile.TemporaryFile() as heard:
        saved = {stream: os.dup(stream) for stream in (1, 2)}
        for stream in saved:
            os.dup2(heard.fileno(), stream)
        try:
            yield
        finally:
            flush()
            for stream, copy in saved.items():
                os.dup2(copy, stream)
                os.close(copy)
            heard.seek(0)
            if text := heard.read(200):
                faults.append(f"Output on the console: {text!r}")


def _idling(run: Recording) -> Iterator[str]:
    longest = max(len(list(same)) for _, same in groupby(run.counts, key=lambda counts: counts[1:]))
    if longest >= _IDLE:
        yield f"{longest:,} events in a row came with no evaluation."


def _wording(sentences: list[str]) -> list[str]:
    return [f"Python's words in a sentence: {text}" for text in sentences if _NOT_WORDS.search(text)][:1]


def _false_success(run: Recording, derivative_free: bool) -> Iterator[str]:
    """The contract has checked the gradient or residual of the solvers that see one. These are the others."""
    problem, tol = run.problem, float(run.options["tol"] or 0)
    if not (np.isfinite(run.x).all() and np.isfinite(run.f)):
        yield f"Success at x = {run.x}, where f = {run.f}."
    elif isinstance(problem, Constrained):
        yield from not_optimal(problem, run.x, tol, float(run.options["feasibility_tol"] or 0))
    elif derivative_free and isinstance(problem, Objective):
        yield from _still_falls(problem, run.x, tol)


def not_optimal(problem: Constrained, x: Vector, tol: float, feasibility_tol: float) -> Iterator[str]:
    """The Karush-Kuhn-Tucker conditions, with multipliers found afresh by bounded least squares."""
    c, g = problem.c(x), problem.grad(x)
    equality = np.arange(c.size) < problem.equalities
    if not (broken := np.where(equality, np.abs(c), -c).max(initial=0)) <= feasibility_tol:
        yield f"Success, but a constraint is broken by {broken:.3g}."
    g = g / max(1.0, norm(g))
    lengths = np.array([norm(row) for row in problem.jac(x)])
    binding = (equality | (c <= feasibility_tol)) & (lengths > 0)
    if binding.any():
        normals = (problem.jac(x)[binding] / lengths[binding, None]).T
        lowest = np.where(equality[binding], -np.inf, 0)
        g = lsq_linear(normals, g, (lowest, np.inf), method="bvls", tol=1e-15).fun
    if not norm(g) <= 1.01 * tol + 1e-12:
        yield f"Success, but no multipliers balance a share {norm(g):.3g} of the gradient."


def _still_falls(problem: Objective, x: Vector, tol: float) -> Iterator[str]:
    """Values alone cannot show that the gradient is small: at a kink or in a narrow valley it need not be.

    So the success counts as false only if f keeps falling along the true downhill direction, with a slope above
    100 tol (and 0.001), at each of 10, 100 and 1,000 times the finest distance that the method looked at.
    """
    f, g = problem.f(x), problem.grad(x)
    if not tol < norm(g) < np.inf:
        return
    distances = max(tol, EPSILON * norm(x), 1e-12) * np.array([10, 100, 1000])
    falls = np.array([f - problem.f(x - distance * (g / norm(g))) for distance in distances])
    if (falls > max(100 * tol, 1e-3) * distances + 10 * EPSILON * abs(f)).all() and (np.diff(falls) > 0).all():
        yield f"Success, but f = {f:.3g} falls by {falls[-1]:.3g} within {distances[-1]:.3g} of x."


def _picture(run: Recording) -> Iterator[str]:
    scene = scene_of(run)
    scene.pack()
    scene_of(run, around=run.iterations // 2).pack()
    cells = [cell for column in scene.table.values() if isinstance(column, list) for cell in column]
    yield from _wording([*scene.texts, *cells, *(question.prompt for question in scene.questions)])
    loaded = trace.loads(trace.dumps(run).encode(), limit=None)
    if loaded.events != run.events or scene_of(loaded).texts != scene.texts:
        yield "The run is not the same after it is saved and loaded."
