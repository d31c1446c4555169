"""The player as a Streamlit component."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, Literal
from urllib.parse import urlencode

import streamlit as st

from ..export import bundle


@cache
def _component() -> Any:
    js = bundle.script("host-streamlit.js")
    return st.components.v2.component("stepscope_player", js=js, css=bundle.stylesheet(), isolate_styles=False)


def show_player(
    packed: str | list[str],
    key: str,
    step: int | Literal["keep"] | None = None,
    stops: Sequence[Mapping[str, Any]] = (),
    link: Mapping[str, str] | None = None,
    on_pick: Callable[[str, float, float], None] | None = None,
    on_centre: Callable[[int], None] | None = None,
    version: int = 0,
    stop: int = 0,
) -> None:
    """Show a packed scene. Stepping stays in the browser, and a rerun with the same scene and `version` leaves it be.

    A new scene opens at `step`; with None, at its end if the last one was at its end, and else at its start.
    `stops` are the guide's: see `Stop` in guide.js. `link` is the page's query, to which
    the player adds the step. `on_pick` gets a panel's id and the point that was clicked.
    With a list of scenes, each stop also has the number of its `scene`.
    """

    def picked() -> None:
        pick = st.session_state[key].get("pick")
        if on_pick and isinstance(pick, Mapping) and all(isinstance(pick.get(axis), int | float) for axis in "xy"):
            on_pick(str(pick.get("panel")), float(pick["x"]), float(pick["y"]))

    def centred() -> None:
        if on_centre and isinstance(at := st.session_state[key].get("centre"), int):
            on_centre(at)

    data = {
        "id": f"{key} {zlib.crc32(''.join(packed).encode())} {version}",
        "scene": packed,
        "step": step,
        "stops": list(stops),
        "stop": stop,
        "link": None if link is None else urlencode(link, safe=","),
        "picks": on_pick is not None,
        "centres": on_centre is not None,
    }
    _component()(key=key, data=data, on_pick_change=picked, on_centre_change=centred)
