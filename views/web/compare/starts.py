"""The map of starts. A coarse grid shows at once, and finer ones replace it while there is time."""

import time
from dataclasses import replace

import streamlit as st

from ....problems.about import Window
from ....solvers.engine.experiment import Experiment
from ....studies.comparing.basins import SIDES, finest_side, nearest_start
from ...server import compare_jobs
from ..shell import compute, notice
from .stage import Stage

_FIRST_SECONDS = 0.5
_SECONDS = 30
"""A finer grid is begun only if it is likely to be done within this much work in all."""


def show_starts(stage: Stage) -> None:
    visit, experiment = stage.visit, stage.lineup.runs[stage.choices.run].reading.experiment
    course = compute(compare_jobs.course_of, experiment).outline()
    window = compare_jobs.starts_window(course)
    if visit.mapped != experiment:
        visit.mapped, visit.outcomes, visit.seconds = experiment, [], 0
    if not finest_side(len(visit.outcomes)):
        soon = time.monotonic() + _FIRST_SECONDS
        while (finer := _next_side(stage)) and (finer == SIDES[0] or time.monotonic() < soon):
            _fill(stage, experiment, window, finer, at_once=False)
    side = finest_side(len(visit.outcomes))
    picture = compute(compare_jobs.starts_picture, visit.outcomes[: side**2], course, stage.choices.by)

    def open_run(_: str, x: float, y: float) -> None:
        visit.opening = replace(experiment, x0=nearest_start(window, side, x, y))

    stage.play(picture, open_run)
    stage.downloads(picture)
    if finer := _next_side(stage):
        _fill(stage, experiment, window, finer, at_once=True)
        st.rerun()
    if side < SIDES[-1]:
        with stage.bar:
            notice("These runs are slow, so the grid stays coarse.", "quiet")


def _next_side(stage: Stage) -> int | None:
    done = len(stage.visit.outcomes)
    side = next((side for side in SIDES if side**2 > done), None)
    return side if side and (side == SIDES[0] or stage.visit.seconds * side**2 <= _SECONDS * done) else None


def _fill(stage: Stage, experiment: Experiment, window: Window, side: int, at_once: bool) -> None:
    """Complete a grid, unless its runs turn out to be too slow."""
    visit = stage.visit
    while _next_side(stage) == side:
        stage.progress(len(visit.outcomes), side**2, "starts", at_once)
        piece, seconds = compute(compare_jobs.starts_piece, experiment, window, len(visit.outcomes), side**2)
        visit.outcomes, visit.seconds = visit.outcomes + piece, visit.seconds + seconds
