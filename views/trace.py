"""The trace that users hold: a recording that can show and save itself.

Each method imports what it needs, so that `import stepscope` and a plain solve stay quick.
"""

import os
from typing import TYPE_CHECKING

from ..solvers.recording import Recording

if TYPE_CHECKING:
    import pandas as pd


class Trace(Recording):
    """A finished run: its outcome (`success`, `status`, `message`, `x`, `f`, the counts) and its `events`."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the run as JSON that `load` opens again, with no need of the function or the solver."""
        from ..solvers.storage import write_whole
        from .files import dumps

        write_whole(path, dumps(self))

    def to_html(self, path: str | os.PathLike[str], step: int = 0) -> None:
        """Write one page that plays the run with no server and no network, and opens at `step`."""
        from ..solvers.storage import write_whole
        from .files import html_of

        write_whole(path, html_of(self, step))

    def to_frame(self) -> "pd.DataFrame":
        """A table of numbers with one row for each iterate."""
        from .frame import frame_of

        return frame_of(self)
