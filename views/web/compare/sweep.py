"""The sweep of one parameter of one run."""

import time

import streamlit as st

from ....problems.errors import InputError, unknown
from ....solvers.options import Option, Value
from ....studies.comparing.course import Course
from ....studies.comparing.sweep import MOST_VALUES, usual_values, values_of
from ... import links
from ...comparing.sweep import Sweep
from ...links import problem_part
from ...server import compare_jobs
from ..shell import compute, notice
from ..widgets import bound
from .stage import Stage, menu

_SECONDS = 60
_VALUES_HELP = f"A range such as `0..20`, or up to {MOST_VALUES} values such as `1, 2, 5`."


def show_sweep(stage: Stage) -> None:
    key, option, values = _parameter(stage)
    experiment = stage.lineup.runs[stage.choices.run].reading.experiment
    texts = [links.as_text(value) for value in values]
    found: list[Course | str] = []
    deadline = time.monotonic() + _SECONDS
    while len(found) < len(texts) and time.monotonic() < deadline:
        stage.progress(len(found), len(texts), "runs")
        found += compute(compare_jobs.sweep_piece, links.query_of(experiment), key, texts[len(found) :])
    found += [f"A sweep here is limited to {_SECONDS} seconds."] * (len(texts) - len(found))
    made = {value: each for value, each in zip(values, found, strict=True) if isinstance(each, Course)}
    refused = {text: each for text, each in zip(texts, found, strict=True) if isinstance(each, str)}
    if refused:
        words = f"Left out: {option.name} = {', '.join(refused)}. {next(iter(refused.values()))}"
        if not made:
            raise InputError(words)
        with stage.messages:
            notice(words, "info")
    sweep = Sweep(option.name, list(made), list(made.values()), stage.choices.by)
    picture = compute(compare_jobs.sweep_picture, sweep, stage.choices.measure, not problem_part({key: ""}))

    def open_run(_: str, x: float, y: float) -> None:
        stage.visit.opening = sweep.courses[sweep.nearest(x, y)].experiment

    stage.play(picture, open_run, next(iter(sweep.best), 0))
    stage.downloads(picture)


def _parameter(stage: Stage) -> tuple[str, Option, list[Value]]:
    """The controls. Returns the parameter's key in Explore's query, its description and its values."""
    settings, query, shown = stage.visit.settings, stage.query, stage.lineup.runs[stage.choices.run]
    parameters = compare_jobs.parameters(shown)
    key, typed = query.get("vary", next(iter(parameters))), query.get("values", "")
    if key not in parameters:  # as after a change of solver
        if not settings.version:
            with stage.messages:
                notice(str(unknown("parameter", key, parameters)))
        key, typed = next(iter(parameters)), ""
    option = parameters[key]
    usual = usual_values(option, shown.reading.experiment.options.get(option.name, option.default))
    if key == "n":
        usual = compare_jobs.usual_sizes(shown)
    labels = {name: f"Vary: {each.label}" for name, each in parameters.items()}
    with stage.controls:
        menu("vary", key, labels, lambda name: settings.change({"vary": name}, ["values"]), "Parameter", 200)
        st.text("Values:")
        bound(
            st.text_input,
            "compare values",
            typed or usual,
            lambda text: settings.change({"vary": key, "values": text.strip()}),
            "Values",
            label_visibility="collapsed",
            placeholder=usual,
            width=150,
        )
    with stage.below:
        notice(f"{option.label} (in links and code: {option.name}). {option.help}", "quiet")
        st.caption(f"Values: {_VALUES_HELP}")
    try:
        return key, option, values_of(option, typed or usual)
    except InputError as error:
        with stage.messages:
            notice(f"{error} This sweep is over {usual}.")
        return key, option, values_of(option, usual)
