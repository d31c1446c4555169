"""The player as a Streamlit component."""

import atexit
import json
import shutil
import tempfile
import zlib
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, Literal
from urllib.parse import urlencode

import streamlit as st
from streamlit.components.v1 import declare_component

from ..export import bundle


@cache
def _component() -> Any:
    """A component's own script travels with every answer. So this one only fetches the player, as a file."""
    script = f"""{bundle.script("host-streamlit.js")}
document.adoptedStyleSheets.push(await new CSSStyleSheet().replace({json.dumps(bundle.stylesheet())}));
""".encode()
    folder, name = Path(tempfile.mkdtemp(prefix="stepscope-")), f"{zlib.crc32(script):x}.js"
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    (folder / name).write_bytes(script)
    address = f"component/{declare_component('files', path=folder).name}/{name}"
    js = f"const player = await import(new URL({json.dumps(address)}, location));\nexport default player.default;\n"
    return st.components.v2.component("stepscope_player", js=js, isolate_styles=False)


def show_player(
    packed: str | list[str],
    key: str,
    step: int | Literal["keep"] | None = None,
    stops: Sequence[Mapping[str, Any]] = (),
    link: Mapping[str, str] | None = None,
    on_pick: Callable[[str, float, float], None] | None = None,
    on_place: Callable[[object], None] | None = None,
    on_centre: Callable[[int], None] | None = None,
    version: int = 0,
    stop: int = 0,
    part: Literal["", "eager", "patient"] = "",
) -> str:
    """Show a packed scene. Stepping stays in the browser, and a rerun with the same scene and `version` leaves it be.

    A new scene opens at `step`; with None, at its end if the last one was at its end, and else at its start.
    `stops` are the guide's: see `Stop` in guide.js. `link` is the page's query, to which
    the player adds the step. `on_pick` gets a panel's id and the point that was clicked, and `on_place` the iteration
    then on show.
    With a list of scenes, each stop also has the number of its `scene`.
    If the scene is a `part`, the player asks for the whole by the id that this returns: at once if "eager", or
    when it needs it.
    """

    def picked() -> None:
        pick = st.session_state[key].get("pick")
        if on_pick and isinstance(pick, Mapping) and all(isinstance(pick.get(axis), int | float) for axis in "xy"):
            if on_place:
                on_place(pick.get("place"))
            on_pick(str(pick.get("panel")), float(pick["x"]), float(pick["y"]))

    def centred() -> None:
        if on_centre and isinstance(at := st.session_state[key].get("centre"), int):
            on_centre(at)

    id = f"{key} {zlib.crc32((packed if isinstance(packed, str) else ''.join(packed)).encode())} {version}"
    data = {
        "id": id,
        "scene": packed,
        "step": step,
        "stops": list(stops),
        "stop": stop,
        "link": None if link is None else urlencode(link, safe=","),
        "picks": on_pick is not None,
        "centres": on_centre is not None,
        "part": part,
    }
    _component()(key=key, data=data, on_pick_change=picked, on_centre_change=centred)
    return id
