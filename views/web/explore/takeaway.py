"""Taking a run away as files or code, and opening a saved one."""

from functools import partial

import streamlit as st

from ....problems.errors import InputError
from ...export.html import page_of
from ...server.explore_jobs import Shown, whole_scene
from ...server.pool import POOL
from ..shell import compute, notice
from .state import Settings


def take_away(state: Settings, shown: Shown) -> None:
    box = st.expander("Take it away: HTML, trace, table, Python", key="take away", on_change="rerun")
    picture, experiment = state.loaded or shown.picture, shown.reading.experiment
    if not box.open or picture is None:
        return
    from ...export.python_code import python_lines
    from ...server.file_jobs import latex_file, table_file, trace_file

    def page() -> str:
        packed = picture.packed if picture.whole else POOL.call(whole_scene, experiment, shown.reading.plane)
        return page_of(packed, picture.title)

    name = "run" if state.loaded else f"{experiment.solver}-{experiment.problem or 'formula'}"
    # Each file is made when its button is pressed.
    files = [("Player (HTML)", "html", "text/html", page, "Plays with no server and no network.")]
    if not state.loaded:
        files += [
            (
                "Trace (JSON)",
                "json",
                "application/json",
                partial(POOL.call, trace_file, experiment, cache=False),
                "Opens again below, or with `ss.load`.",
            ),
            (
                "Iterations (CSV)",
                "csv",
                "text/csv",
                partial(POOL.call, table_file, experiment, cache=False),
                "One row for each iterate.",
            ),
            (
                "Iterations (LaTeX)",
                "tex",
                "application/x-tex",
                partial(POOL.call, latex_file, experiment, cache=False),
                "A table for a report, to `\\input`.",
            ),
        ]
    with box:
        with st.container(horizontal=True):
            for label, suffix, mime, make, tip in files:
                st.download_button(label, make, f"{name}.{suffix}", mime, help=tip, on_click="ignore")
        if not state.loaded:
            st.caption("To share this very step, copy the page's address. To repeat the run in Python:")
            st.code(
                python_lines(experiment),
                language="python",
                wrap_lines=True,
                height=300 if shown.n > 99 and experiment.x0 else "content",
            )


def open_file(state: Settings) -> None:
    box = st.expander("Open a saved trace", key="open trace", on_change="rerun")
    if not box.open:
        return
    from ...server.file_jobs import opened

    with box:
        upload = st.file_uploader(
            "A trace saved from this page, by `trace.save` or by `stepscope run --save`", key="trace file"
        )
        if upload is not None and upload.file_id != st.session_state.get("opened file"):
            try:
                picture = compute(opened, upload.getvalue(), cache=False)
            except InputError as error:
                notice(f"{upload.name}: {error}")
                return
            st.session_state["opened file"] = upload.file_id
            state.change({}, step="keep")
            state.loaded = picture
            st.rerun()
