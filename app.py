"""The app's entry: `streamlit run app.py`."""

from functools import partial
from importlib import import_module

import streamlit as st

from stepscope.views.web.shell import frame

PAGES = ("explore", "lessons", "compare", "benchmark", "papers")


def _render(name: str) -> None:
    import_module(f"stepscope.pages.{name}").render()  # a page loads what it needs when it is first opened


def main() -> None:
    """Each file in pages/ calls this too: on a fresh server, Streamlit runs that file for a link to its page."""
    pages = {
        name: st.Page(partial(_render, name), title=name.capitalize(), url_path=name, default=name == PAGES[0])
        for name in PAGES
    }
    st.session_state["pages"] = pages
    frame(st.navigation(list(pages.values()), position="top"))


if __name__ == "__main__":
    main()
