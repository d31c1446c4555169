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
        name: st.Page(
            partial(_render, name),
            title=name.capitalize(),
            url_path="home" if name == PAGES[0] else name,
            default=name == PAGES[0],
        )
        for name in PAGES
    }
    st.session_state["pages"] = pages
    # The default page's address is the root, but /explore should not be a dead end.
    alias = st.Page(partial(_render, PAGES[0]), title=pages[PAGES[0]].title, url_path=PAGES[0], visibility="hidden")
    frame(st.navigation([*pages.values(), alias], position="top"))


if __name__ == "__main__":
    main()
