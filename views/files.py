"""A run as the text of a file, and back. The app's buttons, the command line and `Trace` all come here."""

import numpy as np

from ..solvers import storage
from ..solvers.engine.recording import Recording
from .families import scene_of
from .trace import Trace


def dumps(run: Recording) -> str:
    """The run as JSON, with all the values of the function that its pictures need."""
    if run.events and run.problem is not None:
        scene_of(run)  # fills run.samples
    return storage.encode(run)


def loads(data: bytes, limit: int | None = storage.UPLOAD_LIMIT) -> Trace:
    """The trace in a file of at most `limit` bytes. It has no `problem`: nothing that the file names is run."""
    with np.errstate(all="ignore"):  # an Iteration works out its norm again if that is NaN, and may overflow
        trace = storage.decode(data, Trace, limit)
    if trace.events:
        # Facts and samples mean something only to a family's pictures, so drawing them is the one full check.
        try:
            with np.errstate(all="ignore"):
                scene_of(trace).pack()
        except Exception as error:
            raise storage.damaged("its events and samples do not fit together, so it cannot be drawn") from error
    return trace
