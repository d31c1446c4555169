"""Processes that run one job at a time. Each can be killed alone, so a solver that hangs or crashes costs one row.

A shared process pool cannot do that: one dead member breaks it, and every running job with it.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

from ..solvers import registry
from .measuring import Job, Measurement, Record

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_SECONDS_TO_PREPARE = 300
_GRACE = 2.0
"""A run that still yields events stops itself at its time limit. It gets this much longer before it is killed."""


class _Worker:
    def __init__(self, niceness: int) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve({niceness})"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )
        self._late = False
        self.alive = True

    def run(self, job: Job) -> Record:
        assert self._process.stdin
        try:
            _send(self._process.stdin, job)
            record: Record = self._answer(_SECONDS_TO_PREPARE) or self._answer(job.seconds + _GRACE)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self.close()
            if self._late:
                return job.failure("hung", f"It gave no answer within {job.seconds:g} seconds, and was stopped.")
            return job.failure("crashed", f"Its process ended with exit code {self._process.returncode}.")
        if self._late:  # the answer came just as the process was killed
            self.close()
        return record

    def _answer(self, seconds: float) -> Any:
        def give_up() -> None:
            self._late = True
            self._process.kill()

        assert self._process.stdout
        timer = threading.Timer(seconds, give_up)
        timer.daemon = True
        timer.start()
        try:
            return pickle.load(self._process.stdout)
        finally:
            timer.cancel()

    def close(self) -> None:
        self.alive = False
        self._process.kill()
        self._process.wait()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()


class Workers:
    """As many workers as there are threads that call `run`."""

    def __init__(self, niceness: int = 0) -> None:
        self._niceness = niceness
        self._lock = threading.Lock()
        self._all: list[_Worker] = []
        self._idle: list[_Worker] = []
        self._closed = False

    def run(self, job: Job) -> Record | None:
        """The job's row; None once the workers are closed."""
        with self._lock:
            if self._closed:
                return None
            if self._idle:
                worker = self._idle.pop()
            else:
                worker = _Worker(self._niceness)
                self._all = [*(each for each in self._all if each.alive), worker]
        record = worker.run(job)
        with self._lock:
            if worker.alive:
                self._idle.append(worker)
            return None if self._closed else record

    def close(self) -> None:
        """Kill every worker, from any thread."""
        with self._lock:
            self._closed = True
            for worker in self._all:
                worker.close()


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def serve(niceness: int) -> None:
    """A worker's life. It answers each job twice: None when the run begins, then the row."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if niceness and hasattr(os, "nice"):
        os.nice(niceness)
    # The pipes move aside, so that a solver that prints cannot spoil them.
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    import scipy.optimize  # noqa: F401  (no run should be charged for loading it)

    jobs: SimpleQueue[Job] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(questions))
        finally:
            os._exit(0)  # the sweep has gone, perhaps killed; a run that hangs must not outlive it

    threading.Thread(target=listen, daemon=True).start()
    while True:
        job = jobs.get()
        try:
            if job.own_solver:
                registry.register(pickle.loads(job.own_solver))
            measurement = Measurement(job)
            _send(answers, None)
            record = measurement.record()
        except (Exception, SystemExit) as error:
            record = job.failure("error", f"{type(error).__name__}: {error}")
        _send(answers, record)
