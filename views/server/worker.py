"""What a worker process of the pool does."""

import gc
import os
import pickle
import traceback
from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any

from ...problems.errors import InputError
from ...solvers import registry
from ...studies.process import WORKER_MEMORY, Send, limit_memory

_MEMORY = int(os.environ.get(WORKER_MEMORY) or 2 * 2**30)


def serve(jobs: Iterator[Any], send: Send) -> None:
    """The first message holds the solver files. A job is answered twice: when it begins, with anything for the log,
    and when it is done."""
    limit_memory(_MEMORY)
    fault = _load(next(jobs))
    import_module(".explore_jobs", __package__).rehearse()
    spare_the_collector()
    for job in jobs:
        send(fault)
        fault = ""
        send(_answer(job))


def spare_the_collector() -> None:
    """The libraries stay for good, and a scene is very many small objects of which hardly any are garbage."""
    gc.freeze()
    gc.set_threshold(100_000)


def _load(sources: Mapping[str, bytes]) -> str:
    """A file can fail here though it loaded in the server, if a module beside it has changed. The rest still work."""
    from ...solvers.own import load_solver_file

    for path, source in sources.items():
        try:
            load_solver_file(path, source)
        except InputError as error:
            registry.load_faults.append(str(error))
    return " ".join(registry.load_faults)


def _answer(job: bytes) -> tuple[bytes, str]:
    result, refusal, fault = None, None, ""
    try:
        function, arguments = pickle.loads(job)
        result = function(*arguments)
    except InputError as error:
        refusal = error
    except MemoryError:
        message = f"This needs more than {_MEMORY / 2**30:g} GB of memory, the app's limit. Try a smaller n."
        refusal = InputError(message, kind="limit")
    except Exception as error:
        message = (
            f"Stepscope could not finish this ({type(error).__name__}: {error}). The server's log has the details."
        )
        refusal, fault = InputError(message, kind="failure"), traceback.format_exc()
    return pickle.dumps((result, refusal)), fault
