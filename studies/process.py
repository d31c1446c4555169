"""A child process that can be killed alone, and the pipes to it. A shared pool breaks when one member dies."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any

from ..solvers.own.loading import without_our_folder

MOST_WORKERS, WORKER_MEMORY = "STEPSCOPE_WORKERS", "STEPSCOPE_WORKER_MEMORY"
"""The environment variables by which a host bounds the number of workers, and the bytes that each may use."""
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_ENDED = object()
Send = Callable[[object], None]


class Process:
    """Runs `serve(questions, send)`, a module-level function, in a new Python."""

    def __init__(self, serve: Callable[[Iterator[Any], Send], None], niceness: int = 0) -> None:
        code = f"from {serve.__module__} import {serve.__name__} as serve; from {__name__} import _live; _live(serve)"
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", code],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(filter(None, without_our_folder(sys.path)))},
        )
        self.lower_priority(niceness)
        assert self._process.stdout
        self._answers = _listen(self._process.stdout, lambda: None)

    @property
    def exit_code(self) -> int | None:
        """None while it lives."""
        return self._process.poll()

    def lower_priority(self, niceness: int) -> None:
        """For good: only an administrator can raise it again."""
        if niceness:
            import psutil

            with suppress(psutil.Error):  # on Windows a virtual environment's Python only starts the real one
                for each in (child := psutil.Process(self._process.pid), *child.children(recursive=True)):
                    each.nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", niceness))

    def send(self, question: object) -> None:
        """If the process has ended, `answer` will say so."""
        assert self._process.stdin
        with suppress(OSError, ValueError):
            _send(self._process.stdin, question)

    def answer(self, seconds: float) -> Any:
        """The next answer. Raises TimeoutError if none comes in time, and EOFError if the process has ended."""
        try:
            answer = self._answers.get(timeout=seconds)
        except Empty:
            raise TimeoutError from None
        if answer is _ENDED:
            self._answers.put(_ENDED)
            raise EOFError
        return answer

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()


def workers_allowed(wanted: int) -> int:
    return min(wanted, int(os.environ.get(MOST_WORKERS, wanted)))


def limit_memory(size: int) -> None:
    """Of this process. Only Linux keeps to such a limit."""
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):  # a lower limit is in force already
            resource.setrlimit(resource.RLIMIT_DATA, (size, size))


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _listen(pipe: IO[bytes], at_end: Callable[[], None]) -> SimpleQueue[Any]:
    messages: SimpleQueue[Any] = SimpleQueue()

    def read() -> None:
        with pipe, suppress(Exception):
            while True:
                messages.put(pickle.load(pipe))
        messages.put(_ENDED)
        at_end()

    threading.Thread(target=read, daemon=True).start()
    return messages


def _live(serve: Callable[[Iterator[Any], Send], None]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if WORKER_MEMORY in os.environ:
        limit_memory(int(os.environ[WORKER_MEMORY]))
    # The pipes move aside, so that a solver that prints cannot spoil them.
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    # When the parent has gone, perhaps killed, a run that hangs must not outlive it.
    asked = _listen(questions, lambda: os._exit(0))
    serve(iter(asked.get, _ENDED), lambda answer: _send(answers, answer))
