"""The trace that users hold: a recording that can show and save itself."""

import os
from typing import TYPE_CHECKING, Any

from ..solvers.engine.recording import Recording
from .playable import Playable

if TYPE_CHECKING:
    import pandas as pd

    from .scene import Scene


class Trace(Recording, Playable):
    """A finished run: its outcome (`success`, `status`, `message`, `x`, `f`, the counts) and its `events`."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the run as JSON that `load` opens again, with no need of the function or the solver."""
        from ..solvers.storage import write_whole
        from .files import dumps

        write_whole(path, dumps(self))

    def to_frame(self) -> "pd.DataFrame":
        """A table of numbers with one row for each iterate."""
        from .frame import frame_of

        return frame_of(self)

    def _scene(self) -> "Scene":
        from .families import scene_of

        return scene_of(self)

    def _static_html(self) -> str:
        from .notebook import summary

        return summary(self)

    def _repr_mimebundle_(self, **settings: object) -> Any:
        return super()._repr_mimebundle_() if self.events else {"text/html": self._static_html()}
