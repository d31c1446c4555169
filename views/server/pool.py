"""The worker processes that parse, solve and draw for every visitor, and the cache of their answers.

A thread stuck in a formula cannot be stopped, and one process cannot serve a class. So each job runs in a process
that can be killed. A job that takes long loses its priority and its place, and the others get a new worker.
"""

import logging
import pickle
import threading
import time
from collections import OrderedDict, deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from ...problems.errors import InputError
from ...studies.process import CORES, Process, workers_allowed
from .solver_files import load_solver_files
from .worker import serve

_QUICK_WORKERS = min(6, max(2, CORES))
_MOST_SLOW_JOBS = 6
_SLOW = 2.0
_SECONDS_TO_START = 120
_CACHE_BYTES = 64 * 2**20
_Result = TypeVar("_Result")
Waiting = Callable[[int | None], object]
"""It gets the number of jobs that are ahead in the queue, or None if this one is not queueing."""


class Pool:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._idle: list[Process] = []
        self._queue: deque[object] = deque()
        self._quick = self._slow = 0
        """The jobs now running, by whether they have taken long."""
        self._cache: OrderedDict[bytes, bytes] = OrderedDict()
        self._cached_bytes = 0
        self._computing: set[bytes] = set()

    def call(
        self,
        function: Callable[..., _Result],
        *arguments: Any,
        seconds: float = 40,
        cache: bool = True,
        waiting: Waiting = lambda ahead: None,
    ) -> _Result:
        """`function(*arguments)` in a worker; it must be a module-level function. Any failure is an InputError.

        During a long wait `waiting` is called now and then. If it raises, the job is dropped.
        """
        job = pickle.dumps((function, arguments))
        answer = self._cached(job, seconds, waiting) if cache else self._run(job, seconds, waiting)
        result, error = pickle.loads(answer)
        if error is not None:
            raise error
        return result  # type: ignore[no-any-return]

    @property
    def crowded(self) -> bool:
        """Whether a new job would wait about a second or more."""
        return len(self._queue) > 15 * _QUICK_WORKERS

    def warm(self) -> None:
        """Start the workers before anyone needs them."""
        with self._changed:
            while len(self._idle) + self._quick < self._places():
                self._idle.insert(0, self._new_worker())

    def _places(self) -> int:
        """For quick jobs."""
        return workers_allowed(_QUICK_WORKERS + self._slow) - self._slow

    def _new_worker(self) -> Process:
        sources = load_solver_files()
        process = Process(serve)
        process.send(sources)
        return process

    def _cached(self, job: bytes, seconds: float, waiting: Waiting) -> bytes:
        """When a whole class opens one link, it is computed once."""
        with self._changed:
            self._wait(lambda: job not in self._computing, lambda: waiting(None))
            if job in self._cache:
                self._cache.move_to_end(job)
                return self._cache[job]
            self._computing.add(job)
        answer = None
        try:
            answer = self._run(job, seconds, waiting)
            return answer
        finally:
            with self._changed:
                self._computing.remove(job)
                if answer is not None:
                    self._cache[job] = answer
                    self._cached_bytes += len(job) + len(answer)
                while self._cached_bytes > _CACHE_BYTES or len(self._cache) > 2000:
                    self._cached_bytes -= sum(map(len, self._cache.popitem(last=False)))
                self._changed.notify_all()

    def _wait(self, ready: Callable[[], bool], waiting: Callable[[], object]) -> None:
        while not self._changed.wait_for(ready, 0.5):
            waiting()

    def _take(self, waiting: Waiting) -> Process:
        """A worker, first come first served."""
        with self._changed:
            self._queue.append(ticket := object())
            try:
                self._wait(
                    lambda: self._queue[0] is ticket and self._quick < self._places(),
                    lambda: waiting(self._queue.index(ticket) + self._quick),
                )
                waiting(None)  # work that was overtaken in the queue is never begun
            finally:
                self._queue.remove(ticket)
                self._changed.notify_all()
            self._idle = [process for process in self._idle if process.exit_code is None]
            process = self._idle.pop() if self._idle else self._new_worker()
            self._quick += 1
            return process

    def _run(self, job: bytes, seconds: float, waiting: Waiting) -> bytes:
        process, slow, reusable = self._take(waiting), False, False
        try:
            process.send(job)
            _log(process.answer(_SECONDS_TO_START))  # the time that a new worker needs to start is not the job's
            began = time.monotonic()
            while (spent := time.monotonic() - began) < seconds:
                with suppress(TimeoutError):
                    answer, fault = process.answer(0.25)
                    _log(fault)
                    reusable = not slow
                    return bytes(answer)
                if spent > _SLOW and not slow:
                    slow = self._set_aside(process)
                if spent > _SLOW / 2:
                    waiting(None)
            raise InputError(
                f"This took more than {seconds:g} seconds, the app's limit. Try a smaller n or a simpler formula.",
                kind="limit",
            )
        except (EOFError, TimeoutError):
            message = "The process that computed this ended early, perhaps for lack of memory."
            raise InputError(message, kind="failure") from None
        finally:
            if not reusable:
                process.close()
            with self._changed:
                self._slow, self._quick = self._slow - slow, self._quick - (not slow)
                if reusable:
                    self._idle.append(process)
                self.warm()
                self._changed.notify_all()

    def _set_aside(self, process: Process) -> bool:
        """Let a long job go on at a low priority, and give its place to a new worker."""
        with self._changed:
            if self._slow >= _MOST_SLOW_JOBS:
                raise InputError(
                    "The server is busy with other long runs. Try again in a moment, or try a smaller one.",
                    kind="limit",
                )
            process.lower_priority(10)
            self._slow, self._quick = self._slow + 1, self._quick - 1
            self.warm()
            self._changed.notify_all()
        return True


def _log(fault: str) -> None:
    if fault:
        logging.getLogger(__name__).error(fault)


POOL = Pool()
