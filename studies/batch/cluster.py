"""A sweep on a Dask cluster. Each Dask thread hands its job to a killable process, as joblib's threads do."""

import threading
import uuid
from collections.abc import Generator, Sequence
from contextlib import suppress
from importlib import import_module
from queue import Empty, SimpleQueue
from typing import Any

from ...problems.errors import InputError, quoted
from .measuring import Job, Record
from .workers import Workers

_workers: dict[str, Workers] = {}
"""On a Dask worker: the processes of each sweep."""


def _run(sweep: str, job: Job) -> Record | None:
    return _workers.setdefault(sweep, Workers()).run(job)


def _close(sweep: str) -> None:
    _workers.setdefault(sweep, Workers()).close()


def _connect(address: str) -> Any:
    try:
        return import_module("distributed").Client(address, timeout=10, set_as_default=False)
    except ImportError:
        raise InputError("A scheduler needs Dask. In Stepscope's folder, run: pip install '.[cluster]'") from None
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answered at {quoted(address)}: {error}") from None


def on_cluster(jobs: Sequence[Job], address: str, cancelled: threading.Event) -> Generator[Record, None, None]:
    sweep = uuid.uuid4().hex
    finished: SimpleQueue[Any] = SimpleQueue()
    with _connect(address) as client:
        waiting = {client.submit(_run, sweep, job, pure=False) for job in jobs}
        for future in waiting:
            future.add_done_callback(finished.put)
        try:
            while waiting and not cancelled.is_set():
                with suppress(Empty):
                    future = finished.get(timeout=0.2)
                    waiting.remove(future)
                    yield _result(future)
        finally:
            with suppress(Exception):  # the scheduler may be gone
                client.cancel(list(waiting))
                client.run(_close, sweep, on_error="ignore")


def _result(future: Any) -> Record:
    """A solver's own faults come back as rows. Anything else is the cluster's, and must not count against it."""
    try:
        record: Record = future.result()
    except Exception as error:
        raise InputError(
            f"The cluster failed: {type(error).__name__}: {error}. Its workers need this version of Stepscope. "
            "The rows so far are saved, and the same command goes on from there."
        ) from None
    return record
