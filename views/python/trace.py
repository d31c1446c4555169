"""The trace that users hold: a recording that can show and save itself."""

import os
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...problems.errors import InputError
from ...solvers import registry, storage
from ...solvers.engine.recording import Recording
from ...solvers.engine.runner import Run
from ...solvers.events import Fact
from .playable import Playable, Supposer

if TYPE_CHECKING:
    import pandas as pd

    from ...studies.diagnosis import Finding
    from ..scene import Scene
    from ..story.convergence import Convergence


class Trace(Recording, Playable):
    """A finished run: its outcome (`success`, `status`, `message`, `x`, `f`, the counts) and its `events`."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the run as JSON that `load` opens again, with no need of the function or the solver."""
        storage.write_whole(path, dumps(self))

    def to_frame(self) -> "pd.DataFrame":
        """A table of numbers with one row for each iterate."""
        from ..export.iteration_table import frame_of

        return frame_of(self)

    def to_latex(self, digits: int = 4) -> str:
        """The iterates as a LaTeX table."""
        from ..export.iteration_table import iterations_latex

        return iterations_latex(self, digits)

    def variables(self, step: int) -> dict[str, Fact]:
        """What the method holds after the event `events[step]`, by the symbols of its pseudocode."""
        from ...solvers.engine.variables import Variables
        from ..scene import checked_step

        if not self.events:
            raise InputError("This run was not recorded, so it has no variables. Solve it again with record=True.")
        step = checked_step(step, len(self.events))
        # The reader is kept, so that a loop over the steps goes through the events once.
        reader: Variables | None = vars(self).pop("_reader", None)
        reader = reader if reader and reader.step <= step else Variables(self)
        found = reader.at(step)
        vars(self)["_reader"] = reader
        return found

    def convergence(self) -> "Convergence":
        """The order and the rate that the run's errors show: `kind`, `order`, `rate`, and all that in words, `text`."""
        from ..story.convergence import convergence_of

        return convergence_of(self)

    def diagnose(self) -> "list[Finding]":
        """Why the run ended as it did: findings, each with a `kind` and a `text`. Empty if there is nothing to add.

        It calls the function again: some dozens of times after a good run, and a few thousand at most.
        """
        from ...studies.diagnosis import diagnose

        return diagnose(self)

    def _scene(self) -> "Scene":
        from ..families import scene_of

        return scene_of(self)

    def _supposer(self) -> Supposer | None:
        from ..pictures.plane import PlaneChoice
        from ..story.supposition import answer

        if (problem := self.problem) is None:
            return None

        def again() -> Run:
            solver = registry.solver(self.method.id)
            return Run(solver, problem, self.x0, solver.options.of(self.options))

        return partial(answer, self, again, PlaneChoice())

    def _static_html(self) -> str:
        from .notebook import summary

        return summary(self)

    def _repr_mimebundle_(self, **settings: object) -> Any:
        from .notebook import diagnosis

        bundle = super()._repr_mimebundle_() if self.events else {"text/html": self._static_html()}
        data = bundle[0] if isinstance(bundle, tuple) else bundle
        data["text/html"] = diagnosis(self) + data["text/html"]  # outside the part that a live player hides
        return bundle


def dumps(run: Recording) -> str:
    """The run as JSON, with all the values of the function that its pictures need."""
    from ..families import scene_of

    if run.events and run.problem is not None:
        scene_of(run)  # fills run.samples
    return storage.encode(run)


def loads(data: bytes, limit: int | None = storage.UPLOAD_LIMIT) -> Trace:
    """The trace in a file of at most `limit` bytes. It has no `problem`: nothing that the file names is run."""
    from ..families import scene_of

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
