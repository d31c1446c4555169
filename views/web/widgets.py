"""Widgets that show a value held elsewhere, and report a change to whoever holds it."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from ...solvers.options import Option, Value
from ..links import as_text


def bound(
    widget: Callable[..., Any],
    key: str,
    value: object,
    changed: Callable[[Any], object],
    *arguments: Any,
    **settings: Any,
) -> None:
    """Show `widget(*arguments, **settings)` with this value. `changed` gets the new one, before the next run."""
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    widget(*arguments, key=key, on_change=lambda: changed(st.session_state[key]), **settings)


def option_widget(option: Option, key: str, default: Value, text: str | None, changed: Callable[[str], None]) -> None:
    """One option of a solver. `text` is what the user set, right or wrong; `changed` gets "" for the default."""
    usual = as_text(default)
    allowed = "" if option.choices or option.type is bool else f" It is {option.allowed}."
    tip = f"{option.help}{allowed} Default: {usual}. Its name in links and code is `{option.name}`."

    def report(value: Value) -> None:
        typed = as_text(value).strip() if value is not None else ""
        changed("" if typed == usual else typed)

    try:
        value, fault = default if text is None else option.read(text), ""
    except ValueError:
        value, fault = default, f"Not used: it must be {option.allowed}."
    if option.choices:
        bound(st.selectbox, key, value, report, option.label, option.choices, help=tip)
    elif option.type is bool:
        bound(st.toggle, key, value, report, option.label, help=tip)
    elif option.type is int and not option.automatic:
        typed = int(text) if text and len(text) < 16 and text.removeprefix("-").isdecimal() else value
        bound(st.number_input, key, typed, report, option.label, step=1, help=tip)
    else:
        bound(st.text_input, key, usual if text is None else text, report, option.label, help=tip)
    if fault:
        st.caption(f":red[{fault}]")
    if text is not None:
        st.button(f"Reset to {usual}", key=f"{key} reset", type="tertiary", on_click=changed, args=("",))


def titles(items: Mapping[str, str]) -> Callable[[str], str]:
    """A `format_func` for options that are ids."""
    return lambda key: items.get(key, key)
