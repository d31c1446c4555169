"""The results of a race as a table."""

from html import escape

from ...studies.comparing.course import Course
from ...studies.comparing.race import Race
from ..export.markup import table_html
from ..links import link_to
from ..numbers import num
from ..story.convergence import order_words
from .sentences import parting_words, place_words

_HEADINGS = ("Run", "Result", "Iterations", "Evaluations", "Gradients", "Hessians", "Last f", "Convergence")


def result_rows(race: Race) -> list[dict[str, object]]:
    return [
        {
            "run": name,
            "place": place,
            "status": course.outcome.status.value,
            **{count: getattr(course.outcome, count) for count in ("iterations", "f_evals", "g_evals", "h_evals")},
            "f": course.last_f,
            "convergence": order.kind,
            "order": order.order,
            "rate": order.rate,
        }
        for name, place, course, order in zip(race.names, race.places, race.courses, race.orders, strict=True)
    ]


def _anchor(course: Course, text: str, step: int | None = None, iteration: int | None = None) -> str:
    """A link to Explore. It opens in a new tab, so that the comparison stays."""
    assert course.experiment is not None
    return f'<a href="{escape(link_to(course.experiment, step, iteration))}" target="_blank">{escape(text)}</a>'


def partings_html(race: Race) -> list[str]:
    """A sentence for each pair of runs, with links to the step at which they part."""
    sentences = []
    for pair, parting in race.partings.items():
        text = escape(parting_words(race, pair))
        if parting:
            k = parting.iteration + (parting.cause == "move")
            ends = zip(pair, parting.steps, ("the first", "the second"), strict=True)
            text += " See that step in {} or {}.".format(*(_anchor(race.courses[i], s, at, k) for i, at, s in ends))
        sentences.append(text)
    return sentences


def results_html(race: Race, linked: bool = False) -> str:
    rows = []
    for i, course in enumerate(race.courses):
        outcome = course.outcome
        counts = (f"{count:,}" for count in (outcome.iterations, outcome.f_evals, outcome.g_evals, outcome.h_evals))
        texts = (place_words(race, i), *counts, num(course.last_f, 6), order_words(race.orders[i]))
        name = _anchor(course, race.names[i]) if linked else escape(race.names[i])
        rows.append([name, *map(escape, texts)])
    return table_html(_HEADINGS, rows)
