"""Profiles as Plotly figures."""

import math
from collections.abc import Mapping, Sequence
from html import escape

import plotly.graph_objects as go

from ...studies.profiles import ACCURACY, Profile, by_value, data_profile, performance_profile
from ...studies.tables.results import Results, cost_words
from .summaries import NO_TITLES, in_a_sentence

_COLOURS = ("#2a7fd4", "#e0701a", "#14a077", "#c561a8", "#8a8f98", "#b59a00", "#d6455d", "#35b3d6")
_DASHES = ("solid", "9px,3px", "3px,3px", "9px,3px,3px,3px", "16px,2px")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down", "cross")
_MARKED_UP_TO = 500


def performance_figure(
    profile: Profile, cost: str, order: Sequence[str] = (), reach: float = 0, titles: Mapping[str, str] = NO_TITLES
) -> go.Figure:
    """`order` fixes each solver's colour while others are hidden. `reach` widens the axis to match another figure."""
    right = max(largest(profile), reach, 2) ** 1.04
    figure = _figure(profile, order, titles, 1, right, "%{x:.3g} times the best")
    title = f"τ: allowed multiple of the best<br>solver's {escape(cost_words(cost))}"
    return figure.update_xaxes(title=title, **_log_axis(right**-0.015, right, 2))


def data_figure(
    profile: Profile, order: Sequence[str] = (), *, to_target: bool = False, titles: Mapping[str, str] = NO_TITLES
) -> go.Figure:
    """`to_target` says that the profile counts a fall in f, not the stopping test."""
    values = profile.values
    left = min(float(values[values > 0].min(initial=1.0)), 1.0)
    right = max(largest(profile), 2) * 1.3
    figure = _figure(profile, order, titles, left, right, "%{x:.3g} × (n + 1) evaluations")
    if to_target:
        figure.update_yaxes(title="share that reach the target")
    return figure.update_xaxes(title="κ: budget, in units of n + 1 evaluations", **_log_axis(left / 1.1, right, 10))


def largest(profile: Profile) -> float:
    """Where the last curve makes its last rise."""
    return min(float(profile.values[profile.values < math.inf].max(initial=1.0)), 1e100)


def _log_axis(left: float, right: float, base: int) -> dict[str, object]:
    powers = range(math.ceil(math.log(left, base)), math.floor(math.log(right, base)) + 1)
    ticks = [float(base) ** k for k in powers[:: 1 + len(powers) // 9]]
    if len(ticks) < 3:
        ticks = sorted({*ticks, *((1.25, 1.5, 3) if base == 2 else (2, 5, 20, 50))})
    labels = [f"{tick:,g}" for tick in ticks]
    return {"type": "log", "range": [math.log10(left), math.log10(right)], "tickvals": ticks, "ticktext": labels}


def _figure(
    profile: Profile, order: Sequence[str], titles: Mapping[str, str], left: float, right: float, hover: str
) -> go.Figure:
    """One staircase a solver. Each corner is a problem, and carries its place in the profile as `customdata`."""
    figure, everyone = go.Figure(), list(dict.fromkeys([*order, *profile.solvers]))
    places = {case: i for i, case in enumerate(profile.cases)}
    for solver in sorted(profile.solvers, key=everyone.index):
        k, rises = everyone.index(solver), profile.rises(solver)
        colour, name = _COLOURS[k % len(_COLOURS)], escape(titles.get(solver, solver))
        corners = {max(x, left): y for _, x, y in rises}
        steps = {left: profile.share(solver, left), **corners, right: profile.solved(solver)}
        line = {"shape": "hv", "color": colour, "dash": _DASHES[k % len(_DASHES)], "width": 2.5}
        figure.add_scatter(x=list(steps), y=list(steps.values()), mode="lines", name=name, line=line, hoverinfo="skip")
        if len(profile.cases) <= _MARKED_UP_TO:
            figure.add_scatter(
                x=[max(x, left) for _, x, _ in rises],
                y=[y for _, _, y in rises],
                text=[f"{name} on {escape(str(case))}" for case, _, _ in rises],
                customdata=[[places[case], profile.solvers.index(solver)] for case, _, _ in rises],
                hovertemplate="%{text}<br>" + hover + "<extra></extra>",
                mode="markers",
                marker={"color": colour, "size": 6 if len(rises) < 60 else 4, "symbol": _SYMBOLS[k % len(_SYMBOLS)]},
                unselected={"marker": {"opacity": 1}},
                selected={"marker": {"size": 13}},
                showlegend=False,
            )
    # A click on the legend would hide a curve without recomputing the others, which misleads.
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemclick": False, "itemdoubleclick": False}
    figure.update_layout(legend=legend, showlegend=True, margin={"l": 60, "r": 15, "t": 40, "b": 65})
    return figure.update_yaxes(title="share of problems solved", range=[-0.02, 1.03], tickformat=".0%")


def profiles_page(results: Results, cost: str) -> str:
    """One HTML file that needs no network: the performance profile, and the data profile if the table allows one."""
    profile, titles = performance_profile(results, cost), results.titles
    figures = {"Performance profile": performance_figure(profile, cost, titles=titles)}
    if results.has_histories:
        title = f"Data profile, to an accuracy of {ACCURACY:g}"
        figures[title] = data_figure(data_profile(by_value(results), "evals_to_target"), to_target=True, titles=titles)
    config = {"displaylogo": False, "toImageButtonOptions": {"format": "svg"}}
    parts = [
        f"<h2>{title}</h2>"
        + figure.update_layout(template="plotly_white", height=480).to_html(
            config, include_plotlyjs=not k, full_html=False
        )
        for k, (title, figure) in enumerate(figures.items())
    ]
    parts.insert(0, f"<p>{escape(in_a_sentence(profile, cost, titles))}</p>")
    head = '<!doctype html><html lang="en"><meta charset="utf-8"><title>Stepscope profiles</title>'
    return f'{head}<body style="font-family: sans-serif; max-width: 60em; margin: auto">{"".join(parts)}</body></html>'
