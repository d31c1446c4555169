"""What the three views share: their places on the page, the progress bar, the player and the downloads."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ... import links
from ...export.html import page_of
from ...server.compare_jobs import Lineup
from ...server.compare_links import Choices
from ...server.explore_jobs import Picture
from ..player import show_player
from ..widgets import bound, titles
from .state import Visit

_QUICK = 0.4
"""Work that takes fewer seconds shows no progress bar."""


@dataclass
class Stage:
    """Each part has a fixed place, so that a message above the player does not mount it anew."""

    visit: Visit
    query: links.Query
    lineup: Lineup
    choices: Choices
    controls: DeltaGenerator
    messages: DeltaGenerator
    bar: DeltaGenerator
    player: DeltaGenerator
    below: DeltaGenerator
    began: float = field(default_factory=time.monotonic)

    def progress(self, done: int, total: int, what: str, at_once: bool = False) -> None:
        if at_once or time.monotonic() - self.began > _QUICK:
            self.bar.progress(done / total, f"{done:,} of {total:,} {what}", width=220)

    def play(self, picture: Picture, on_pick: Callable[[str, float, float], None] | None, step: int = -1) -> None:
        """A new picture opens at `step`, unless a link says otherwise."""
        settings, step = self.visit.settings, step % len(picture.iterations)
        if isinstance(settings.step, int) or settings.iteration is not None:
            step = picture.step_at(settings.step if isinstance(settings.step, int) else None, settings.iteration)
        self.bar.empty()
        with self.player:
            show_player(picture.packed, "compare_player", step, link=self.query, on_pick=on_pick)

    def downloads(self, picture: Picture, csv: str = "") -> None:
        with self.below, st.container(horizontal=True):
            name, page = self.choices.view, partial(page_of, picture.packed, picture.title)
            tip = "Plays with no server and no network."
            st.download_button("Player (HTML)", page, f"{name}.html", "text/html", help=tip, on_click="ignore")
            if csv:
                st.download_button("Results (CSV)", csv, f"{name}.csv", "text/csv", on_click="ignore")


def menu(
    key: str, value: str, names: Mapping[str, str], changed: Callable[[str], None], label: str, width: int
) -> None:
    """A compact choice for the row of controls."""
    look = {"format_func": titles(names), "label_visibility": "collapsed", "width": width}
    bound(st.selectbox, f"compare {key} {list(names.values())}", value, changed, label, list(names), **look)
