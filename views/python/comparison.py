"""`compare`, for scripts and notebooks. It imports what it needs when it is called, so `import stepscope` is quick."""

from collections.abc import Iterable, Mapping
from html import escape
from typing import TYPE_CHECKING, Literal

from ...problems.errors import InputError, quoted
from ...solvers.engine.recording import Recording
from ..export.markup import not_typeset
from .playable import Playable

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

    from ...studies.comparing.race import Race
    from ..scene import Scene


class Comparison(Playable):
    """Runs on one problem, side by side. A notebook shows their race; `print` gives the result in words."""

    def __init__(self, race: "Race", traces: list[Recording]) -> None:
        self._race, self._traces = race, traces

    def to_frame(self) -> "pd.DataFrame":
        """One row for each run. `order` and `rate` are NaN where the run supports none."""
        import pandas as pd

        from ..comparing.results import result_rows

        return pd.DataFrame(result_rows(self._race)).astype({"place": "Int64"}).set_index("run")

    def figures(self, step: int | None = None) -> "dict[str, go.Figure]":
        """The map and every chart as Plotly figures, by name: of the whole race, or as at a `step`."""
        from ..export.figures import figures_of

        scene = self._scene()
        for panel in scene.panels.values():
            panel.slot, panel.legend = "below", True
        return figures_of(scene, step)

    def _scene(self) -> "Scene":
        from ..comparing.ground import Ground
        from ..comparing.race import race_scene

        return race_scene(self._race, Ground.under(self._traces))

    def _static_html(self) -> str:
        from ..comparing.results import results_html
        from ..comparing.sentences import verdict

        return not_typeset(f"<p>{escape(verdict(self._race))}</p>{results_html(self._race)}")

    def __repr__(self) -> str:
        from ..comparing.sentences import parting_words, result_of, verdict

        race = self._race
        runs = [f"  {name}: {result_of(race, i)}" for i, name in enumerate(race.names)]
        return "\n".join([verdict(race), *runs, parting_words(race, next(iter(race.partings)))])


def compare(
    traces: Iterable[Recording] | Mapping[str, Recording],
    *,
    by: Literal["evaluations", "iterations", "calls"] = "evaluations",
    measure: Literal["auto", "distance", "value", "norm"] = "auto",
) -> Comparison:
    """Race two to six traces of one problem. The keys of a mapping name them.

    `by` is the cost: evaluations of the function, iterations, or calls of the function and its gradient together.
    `measure` is the error on the charts: the distance from the solution, f less its least value, or the norm of the
    gradient.
    """
    from ...studies.comparing.course import Course
    from ...studies.comparing.race import Race, names_of

    runs = list(
        traces.values() if isinstance(traces, Mapping) else traces if isinstance(traces, Iterable) else [traces]
    )
    for run in runs:
        if not isinstance(run, Recording):
            raise InputError(f"compare takes a list of traces, as solve returns them, but {quoted(run)} is not one.")
    courses = [Course.of(run) for run in runs]
    names = [str(name) for name in traces] if isinstance(traces, Mapping) else names_of(courses)
    return Comparison(Race(courses, names, by, measure), runs)
