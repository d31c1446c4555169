"""The sidebar's part on the problem: the catalogue or a formula, n, the sliders, the start and the plane."""

import math
from contextlib import suppress

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from .... import problems
from ....problems.errors import InputError
from ....problems.kinds import KINDS
from ... import links
from ...server.explore_jobs import Shown, own_start, typeset_gradient
from ..shell import compute, notice
from ..widgets import bound, titles
from .state import Settings

_COLLECTIONS = {
    "": "All collections",
    "teaching": "Teaching gallery",
    "systems": "Systems of equations",
    "fitting": "Fitting data",
    "constrained": "Constrained problems",
    "andrei": "Andrei's collection",
    "dixmaan": "DIXMAAN",
    "cutest": "CUTEst",
    "mgh": "Moré, Garbow and Hillstrom",
}
_FORMULA_HELP = """Paste it as a book, LaTeX, Python or MATLAB has it:
- a function: `f(u, v) = 100(v - u^2)^2 + (1 - u)^2`, `sum((x[i] - i)^2, i = 1..n)`
- equations: `x^2 + y^2 = 4; x y = 1`
- constraints: `max xy s.t. x + y = 10; x, y >= 0`
- a slider: `x^2 + a y^2 where a = 10`
- matrices: `1/2 x'Ax - b'x where A = [4 1; 1 3], b = [1, 2]`
- a fit: `sum((y - a exp(b t))^2) where t = [0, 1, 2], y = [1, 2.7, 7.5]`"""
_MOST_SLIDERS = 8


def label(entry: problems.Entry) -> str:
    return entry.title + KINDS[entry.kind].tag + " (unbounded below)" * ("unbounded below" in entry.properties)


def problem_picker(settings: Settings, shown: Shown) -> DeltaGenerator:
    """Returns the place for `start_box`."""
    query = settings.query
    typed = "formula" in query

    def switch(source: str | None) -> None:
        if source == "Catalogue":
            st.session_state["typed formula"] = query.get("formula")
            settings.choose_problem({"problem": st.session_state.get("catalogue problem") or links.DEFAULT_PROBLEM})
        elif source:
            st.session_state["catalogue problem"] = shown.about.id
            _edit(settings, shown, st.session_state.get("typed formula"))

    sources = ("Catalogue", "Type your own")
    bound(st.segmented_control, "source", sources[typed], switch, "Problem", sources, required=True, width="stretch")
    if typed:
        bound(
            st.text_area,
            "formula",
            query["formula"],
            lambda text: _retype(settings, text),
            "Formula",
            help=_FORMULA_HELP,
            height=_box_height(query["formula"]),
        )
        st.button("Run", width="stretch", help="Or press Ctrl+Enter in the box.")
    else:
        _catalogue(settings, shown)
    for slider in shown.sliders[:_MOST_SLIDERS] if "formula" not in shown.reading.faults else ():
        _slider(settings, slider, dict(shown.about.sliders)[slider.name])
    with st.container(horizontal=True):
        if shown.any_n or "n" in shown.reading.faults:
            tip = f"The number of variables, up to {links.MAX_APP_N:,}."
            bound(
                st.text_input,
                "n",
                query.get("n", str(shown.n)),
                lambda n: settings.change({"n": n}, ["x0", "plane"]),
                "n",
                help=tip,
                width=76,
            )
        start = st.container()
    if shown.n > 2:
        _plane(settings, shown.n)
    about = st.expander("About this problem", key="about", on_change="rerun")
    if about.open:
        with about:
            _about(settings, shown)
    return start


def start_box(settings: Settings, shown: Shown) -> None:
    tip = "Numbers such as -1.2, 1. Leave it empty for the problem's own start. In 2-D you can also click on the map."
    bound(
        st.text_input,
        "x0",
        settings.query.get("x0", ""),
        lambda x0: settings.change({"x0": x0.strip()}),
        "Start",
        placeholder=shown.start,
        help=tip,
    )


def _box_height(text: str) -> int:
    """In pixels: from three lines to eight."""
    return 21 * (1 + min(max(sum(len(line) // 32 + 1 for line in text.splitlines()), 3), 8))


def _retype(settings: Settings, text: str) -> None:
    """The start and n stay, in case the new formula takes them. The page drops them if it does not."""
    stale = ["plane", *(key for key in settings.query if key.startswith(links.SLIDER))]
    with suppress(InputError):  # the page reports a formula that takes too long
        stale += ["x0", "n"] * compute(problems.has_start, text)
    settings.change({"formula": text}, stale)
    st.session_state["typed formula"] = text
    settings.inherited = {"n", "x0"}


def _edit(settings: Settings, shown: Shown, text: str | None = None) -> None:
    """Open the function on show, or an earlier formula, in the formula box."""
    if text or not shown.about.text:
        settings.choose_problem({"formula": text or "x^2 + 10y^2"})
    else:
        given = "x0" not in shown.reading.faults and settings.query.get("x0")
        start = given or compute(own_start, shown.reading.experiment)
        settings.choose_problem({"formula": shown.about.text, "n": str(shown.n) * shown.any_n, "x0": start})
        settings.inherited = {"n"}


def _catalogue(settings: Settings, shown: Shown) -> None:
    current = problems.entry(shown.about.id or links.DEFAULT_PROBLEM)
    state = st.session_state
    found = problems.search("", state.get("collection") or None, state.get("properties", ()))
    names = {
        entry.id: label(entry) if entry.collection in ("teaching", "systems") else f"{label(entry)} · {entry.id}"
        for entry in found
    }
    listed = names if current.id in names else {current.id: label(current)} | names
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", wrap=False):
        bound(
            st.selectbox,
            "problem",
            current.id,
            lambda name: settings.choose_problem({"problem": name}),
            "Catalogue",
            list(listed),
            format_func=titles(listed),
            label_visibility="collapsed",
            filter_mode="contains",
        )
        with st.popover("Filter"):
            st.selectbox("Collection", list(_COLLECTIONS), format_func=titles(_COLLECTIONS), key="collection")
            st.multiselect(
                "Properties",
                sorted({name for entry in problems.entries() for name in entry.properties}),
                key="properties",
            )
            st.caption(
                f"The list now holds {len(found)} of {len(problems.entries())} problems. Type in it to search by name."
            )


def _slider(settings: Settings, slider: problems.Slider, value: float) -> None:
    key = links.SLIDER + slider.name

    def changed(new: float) -> None:
        settings.change({key: "" if new == slider.default else links.as_text(new)})

    if slider.log:
        powers = range(math.floor(math.log10(slider.low)), math.ceil(math.log10(slider.high)) + 1)
        round_values = [float(f"{digit}e{power}") for power in powers for digit in (1, 2, 3, 5)]
        stops = sorted({float(value), *(v for v in (*round_values, slider.default) if slider.low <= v <= slider.high)})
        bound(st.select_slider, key, float(value), changed, slider.label, stops, format_func=lambda v: f"{v:g}")
    else:
        kind = int if slider.integer else float
        step = 1 if slider.integer else (slider.high - slider.low) / 100
        low, high = kind(min(slider.low, value)), kind(max(slider.high, value))
        bound(st.slider, key, kind(value), changed, slider.label, low, high, step=step, format="%g")


def _plane(settings: Settings, n: int) -> None:
    first, _, second = settings.query.get("plane", "").partition(",")
    kinds = ("Principal directions", "Two coordinates")

    def choose(kind: str) -> None:
        settings.change({"plane": "1,2" * (kind == kinds[1])}, step="keep")

    tip = "The map shows a plane. The two principal directions are those along which the path spreads most."
    bound(st.selectbox, "plane", kinds[bool(first)], choose, "Plane of the map", kinds, help=tip)
    if first:
        with st.container(horizontal=True):
            bound(
                st.text_input,
                "across",
                first,
                lambda i: settings.change({"plane": f"{i or 1},{second}"}, step="keep"),
                "Across",
                help=f"From 1 to {n}.",
            )
            bound(
                st.text_input,
                "up",
                second,
                lambda j: settings.change({"plane": f"{first},{j or 2}"}, step="keep"),
                "Up",
            )
    if "through" in settings.query:
        st.button(
            "Centre on the end again", type="tertiary", on_click=settings.change, args=({"through": ""}, (), "keep")
        )


def _about(settings: Settings, shown: Shown) -> None:
    about = shown.about
    if about.id:
        entry = problems.entry(about.id)
        minimum = "" if about.minimum is None else f"Its least value is {about.minimum:.6g}."
        source = f"Source: {entry.source}." if entry.source else ""
        notice(
            " ".join(filter(None, (entry.teaches, f"It takes {entry.sizes}.", minimum, *about.notes, source))), "quiet"
        )
        if about.text:
            st.button("Edit this function", on_click=_edit, args=(settings, shown))
    if about.latex:
        st.latex(about.latex)
    if about.id:
        show_gradient(shown)


def show_gradient(shown: Shown) -> None:
    try:
        if gradient := compute(typeset_gradient, shown.about, seconds=10):
            st.latex(gradient)
    except InputError:
        notice("The gradient is too long to typeset. The solver still has it exactly.", "quiet")
