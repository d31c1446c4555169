"""The Lessons page: a list, and the player with the chosen lesson's stops."""

import re
from dataclasses import dataclass, field
from functools import partial
from html import escape

import streamlit as st

from stepscope.problems.errors import InputError, unknown
from stepscope.views.lessons.page import lesson_page
from stepscope.views.lessons.preparing import Prepared, prepare
from stepscope.views.lessons.shelf import BUILT_IN, Shelf, shelf
from stepscope.views.lessons.source import MAX_BYTES
from stepscope.views.web.player import show_player
from stepscope.views.web.shell import compute, notice
from stepscope.views.web.widgets import bound

_MOST_UPLOADS = 10


@dataclass
class _Visit:
    """It lives outside the widgets, and so survives a change of page."""

    chosen: str
    stop: str = ""
    """The stop that the link asked for, counted from 1."""
    uploads: dict[str, bytes] = field(default_factory=dict)
    arrived: str = ""
    """The name of a file that has just been uploaded."""
    version: int = 0

    def choose(self, name: str) -> None:
        self.chosen, self.stop = name, ""

    def take_upload(self) -> None:
        if file := st.session_state[f"lesson upload {self.version}"]:
            self.arrived = file.name[-100:]
            self.uploads[self.arrived] = file.getvalue()[: MAX_BYTES + 1]
            self.uploads = dict(list(self.uploads.items())[-_MOST_UPLOADS:])
            self.version += 1  # a new, empty uploader, ready for the mended file


def render() -> None:
    linked = _Visit(st.query_params.get("lesson", "")[:200], st.query_params.get("stop", ""))
    visit: _Visit = st.session_state.setdefault("lessons", linked)
    offered = shelf()
    for file, data in visit.uploads.items():
        if (added := offered.add(data, file)) and file == visit.arrived:
            visit.choose(added)
    visit.arrived = ""
    if visit.chosen not in offered.lessons:
        if visit.chosen:
            offered.mistakes.append(str(unknown("lesson", visit.chosen, offered.lessons)))
        visit.choose(next(iter(offered.lessons)))
    with st.sidebar:
        _sidebar(visit, offered)
    # Each part has a fixed place, so that a message above the player does not mount it anew.
    above, stage = st.container(key="above"), st.container()
    try:
        prepared = compute(prepare, offered.lessons[visit.chosen])
    except InputError as error:
        prepared = Prepared(doubts=[str(error)])
    with above:
        _heading(visit, offered, prepared)
        for message in [*prepared.doubts[:3], *offered.mistakes[:5]]:
            notice(message)
        if len(offered.mistakes) > 5:
            notice(f"{len(offered.mistakes) - 5} more files have mistakes.")
    if prepared.scenes:
        with stage:
            stops = prepared.stops
            stop = next((k for k in range(len(stops)) if str(k + 1) == visit.stop), 0)
            link, version = {"lesson": visit.chosen}, hash(str(stops))
            show_player(prepared.scenes, "lesson", int(stops[stop]["step"]), stops, link, version=version, stop=stop)


def _literal(text: str) -> str:
    """For a label, which Streamlit reads as Markdown. The word joiner keeps :icons:, links and -> from forming."""
    return re.sub(r"[!-&(-+\-./:-@\[-`{-~]", lambda found: f"\u2060\\{found[0]}\u2060", text)


def _sidebar(visit: _Visit, offered: Shelf) -> None:
    labels = {name: _literal(f"{i}. {lesson.title}") for i, (name, lesson) in enumerate(offered.lessons.items(), 1)}
    bound(st.radio, "lesson list", visit.chosen, visit.choose, "Lessons", list(labels), format_func=labels.get)
    with st.expander("Add your own lesson"):
        st.file_uploader(
            "A lesson is a text file. Only you will see it.",
            ["toml", "txt"],
            key=f"lesson upload {visit.version}",
            on_change=visit.take_upload,
            max_upload_size=1,
        )
        example = min(BUILT_IN.glob("*.toml"))
        st.download_button("Download one to start from", example.read_bytes(), "my-lesson.toml", on_click="ignore")
        if visit.uploads:
            st.button("Remove my lessons", on_click=_remove_uploads, args=(visit,))
    for note in offered.notes[:5]:
        notice(note, "quiet")


def _remove_uploads(visit: _Visit) -> None:
    visit.uploads.clear()
    if visit.chosen not in shelf().lessons:
        visit.choose("")


def _heading(visit: _Visit, offered: Shelf, prepared: Prepared) -> None:
    names, lesson = list(offered.lessons), offered.lessons[visit.chosen]
    index = names.index(visit.chosen)
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center", key="lesson-heading"):
        st.html(f'<div class="stepscope-lesson"><h1>{escape(lesson.title)}</h1>{escape(lesson.summary)}</div>')
        if prepared.scenes:
            page, tip = partial(lesson_page, lesson, prepared), "One file that plays with no server and no network."
            st.download_button("Save as HTML", page, f"{visit.chosen}.html", "text/html", help=tip, on_click="ignore")
        for label, other in (("Previous lesson", index - 1), ("Next lesson", index + 1)):
            exists = 0 <= other < len(names)
            st.button(label, disabled=not exists, on_click=visit.choose, args=(names[other if exists else index],))


if __name__ == "__main__":
    from stepscope.app import main

    main()
