"""The race, its table of results, and where its runs part."""

import streamlit as st

from ...links import as_text
from ...server import compare_jobs
from ..shell import compute, notice
from .stage import Stage, menu

_MEASURES = {
    "auto": "Error: automatic",
    "distance": "Error: distance",
    "value": "Error: gap in f",
    "norm": "Error: ‖∇f‖ or ‖F‖",
}
_PARTINGS_IN_SIGHT = 3


def show_race(stage: Stage) -> None:
    settings, runs, choices = stage.visit.settings, stage.lineup.runs, stage.choices
    with stage.controls:
        menu(
            "measure",
            choices.measure,
            _MEASURES,
            lambda name: settings.change({"measure": name * (name != "auto")}),
            "Error",
            175,
        )
    courses = []
    for done, shown in enumerate(runs.values()):
        stage.progress(done, len(runs), "runs", at_once=shown.n > 500)
        courses.append(compute(compare_jobs.course_of, shown.reading.experiment))
    result = compute(compare_jobs.race_result, courses, choices.by, choices.measure, stage.lineup.first.reading.plane)

    def move_start(_: str, x: float, y: float) -> None:
        settings.change({"x0": ", ".join(map(as_text, (x, y)[: stage.lineup.first.n]))})

    stage.play(result.picture, move_start)
    with stage.below:
        st.html(f'<h3 class="stepscope-heading">Results</h3><div class="stepscope-table">{result.table}</div>')
        notice(
            "A run's name opens it in Explore. Order p: near the end, each iteration multiplies the number of correct "
            "digits by p. Rate r: each iteration multiplies the error by r. Superlinear: faster than any "
            "rate, with no one order that fits. All are measured at the end of this one run."
            + " A black box is SciPy's own code, seen only through its evaluations."
            * any(c.black_box for c in courses),
            "quiet",
        )
        st.html('<h3 class="stepscope-heading">Where they part</h3>' + _list(result.partings[:_PARTINGS_IN_SIGHT]))
        if rest := result.partings[_PARTINGS_IN_SIGHT:]:
            st.expander("The other pairs").html(_list(rest))
    stage.downloads(result.picture, result.csv)


def _list(sentences: list[str]) -> str:
    return "".join(f'<div class="stepscope-notice">{sentence}</div>' for sentence in sentences)
