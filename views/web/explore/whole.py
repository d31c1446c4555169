"""The way by which the player says where it stands, and gets the whole scene of a run that it has a part of. It is a
fragment with a component of its own, so that the page is not run again."""

import time
from functools import cache
from typing import Any

import streamlit as st

from ....problems.errors import InputError
from ...links import Reading
from ...server.explore_jobs import whole_scene
from ..shell import compute
from .state import Settings

_KEY = "whole scene"
_SCRIPT = """
export default ({ data, setTriggerValue }) => {
  globalThis.stepscopeWhole = { ...data, tell: setTriggerValue };
  document.dispatchEvent(new Event("stepscope-whole"));
};
"""
_FEW, _RECENT = 4, 30
_seen: dict[int, float] = {}
"""When each visitor was last sent a part."""


@cache
def _component() -> Any:
    return st.components.v2.component("stepscope_whole", js=_SCRIPT)


def has_time_to_spare(visitor: object) -> bool:
    """Whether so few people are at work that each may fetch every run whole, needed or not."""
    _seen[id(visitor)] = now = time.monotonic()
    for other, then in list(_seen.items()):
        if now - then > _RECENT:
            _seen.pop(other, None)
    return len(_seen) <= _FEW


@st.fragment
def send_whole(state: Settings, part: str | None, reading: Reading) -> None:
    """`part` is the id of the part on show. Once wanted, the whole is sent until another is, so no rerun loses it."""

    def wanted() -> None:
        st.session_state["wanted whole"] = st.session_state[_KEY].get("wanted")

    def placed() -> None:
        state.look_at(st.session_state[_KEY].get("place"))

    state.catch_up()
    answer = None
    if part and st.session_state.get("wanted whole") == part:
        try:
            answer = {"id": part, "scene": compute(whole_scene, reading.experiment, reading.plane)}
        except InputError:  # the player asks again
            del st.session_state["wanted whole"]
            st.toast("The server is busy, so the rest of this run is slow to come.")
    _component()(key=_KEY, data=answer, on_wanted_change=wanted, on_place_change=placed)
