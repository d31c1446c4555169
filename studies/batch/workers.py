"""Workers that run one job at a time. Each can be killed alone, so a solver that hangs or crashes costs one row."""

import pickle
import threading
from collections.abc import Iterator
from importlib import import_module

from ...solvers import registry
from ..process import Process, Send
from .measuring import Job, Measurement, Record

_SECONDS_TO_PREPARE = 300
_GRACE = 2.0
"""A run that still yields events stops itself at its time limit. It gets this much longer before it is killed."""


class Workers:
    """As many workers as there are threads that call `run`."""

    def __init__(self, niceness: int = 0) -> None:
        self._niceness = niceness
        self._lock = threading.Lock()
        self._all: list[Process] = []
        self._idle: list[Process] = []
        self._closed = False

    def run(self, job: Job) -> Record | None:
        """The job's row; None once the workers are closed."""
        with self._lock:
            if self._closed:
                return None
            if self._idle:
                worker = self._idle.pop()
            else:
                worker = Process(_serve, self._niceness)
                self._all = [*(each for each in self._all if each.exit_code is None), worker]
        record = _ask(worker, job)
        with self._lock:
            if worker.exit_code is None:
                self._idle.append(worker)
            return None if self._closed else record

    def close(self) -> None:
        """Kill every worker, from any thread."""
        with self._lock:
            self._closed = True
            for worker in self._all:
                worker.close()


def _ask(worker: Process, job: Job) -> Record:
    worker.send(job)
    try:
        record: Record = worker.answer(_SECONDS_TO_PREPARE) or worker.answer(job.seconds + _GRACE)
    except TimeoutError:
        worker.close()
        return job.failure("hung", f"It gave no answer within {job.seconds:g} seconds, and was stopped.")
    except EOFError:
        worker.close()
        return job.failure("crashed", f"Its process ended with exit code {worker.exit_code}.")
    return record


def _serve(jobs: Iterator[Job], send: Send) -> None:
    """A worker answers each job twice: None when the run begins, then the row."""
    import_module("scipy.optimize")  # no run should be charged for loading it
    for job in jobs:
        try:
            if job.own_solver:
                registry.register(pickle.loads(job.own_solver))
            measurement = Measurement(job)
            send(None)
            record = measurement.record()
        except (Exception, SystemExit) as error:
            record = job.failure("error", f"{type(error).__name__}: {error}")
        send(record)
