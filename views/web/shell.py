"""What every page shares: the frame, messages that keep a user's text as text, and work done in a worker."""

import re
import time
from collections.abc import Callable
from functools import cache
from html import escape
from pathlib import Path
from typing import Any, Literal, TypeVar

import streamlit as st

from ...problems.errors import InputError, counted
from ..server.pool import POOL
from ..server.solver_files import load_solver_files

_ASSETS = Path(__file__).parents[2] / "assets"
_TOAST_SECONDS = 3
_Result = TypeVar("_Result")


@cache
def _prepare() -> tuple[str, str]:
    """Once for the server. Returns the style sheet and the icon."""
    load_solver_files()
    POOL.warm()
    css, icon = ((_ASSETS / name).read_text(encoding="utf-8") for name in ("app.css", "icon.svg"))
    return f"<style>{css}</style>", icon


def frame(page: Any) -> None:
    """Run the page that `st.navigation` chose."""
    try:
        style, icon = _prepare()
        st.set_page_config(page_title=f"{page.title} · Stepscope", page_icon=icon, layout="wide")
        st.html(style)
        page.run()
    except InputError as error:
        notice(str(error))


def notice(text: str, kind: Literal["error", "info", "quiet"] = "error") -> None:
    """A message. Unlike in `st.error` or `st.caption`, nothing in it is read as Markdown."""
    role = ' role="alert"' if kind == "error" else ""
    marked = re.sub("▸(?:&[#\\w]+;|.)?", r"<mark>\g<0></mark>", escape(text))  # the place of a fault in a formula
    st.html(f'<div class="stepscope-notice stepscope-{kind}"{role}>{marked}</div>')


def compute(function: Callable[..., _Result], *arguments: Any, seconds: float = 40, cache: bool = True) -> _Result:
    """`function(*arguments)` in a worker. If the visitor changes something meanwhile, the job is dropped."""
    next_word = time.monotonic() + 1

    def waiting(ahead: int | None) -> None:
        nonlocal next_word
        st.session_state.get("pages")  # Streamlit stops a script that has been overtaken when it touches this state
        if ahead and time.monotonic() >= next_word:
            next_word = time.monotonic() + _TOAST_SECONDS
            st.toast(f"The server is busy. You are waiting behind {counted(ahead, 'run')}.", duration=_TOAST_SECONDS)

    return POOL.call(function, *arguments, seconds=seconds, cache=cache, waiting=waiting)
