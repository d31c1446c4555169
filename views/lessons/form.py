"""Check the form of a lesson file. What needs a run is checked when the lesson is prepared."""

import math
import re
from collections.abc import Collection, Mapping
from typing import Any, TypeVar
from urllib.parse import parse_qsl, urlsplit

from ...problems.errors import InputError, quoted, unknown
from ...solvers.events import EVENT_TYPES
from ...solvers.moments import NAMED_MOMENTS, Moment
from .. import links
from .lesson import Exercise, Lesson, ProfileOf, Stop, Task, place
from .profile import PROFILE_EVENTS
from .source import tables_of

MAX_RUNS = 8
MAX_STOPS = 40
MAX_TEXT = 1000
MAX_CHOICES = 6
_RESERVED = {*EVENT_TYPES, "next", "paper", "k", "f", "x", "tau", "share"}
_KINDS = {str: "a text in quotes", int: "a whole number", bool: "true or false", list: "a list", dict: "a table"}
_Kind = TypeVar("_Kind")


def read_lesson(data: bytes, file: str) -> tuple[Lesson, tuple[str, ...]]:
    """The lesson, and what had to be assumed in reading it."""
    with place(file):
        table, notes = tables_of(data)
        _only(table, ("title", "summary", "runs", "stops", "try"))
        title, summary = _text(table, "title", 80), _text(table, "summary", 200, needed=False)
        runs = _runs(_get(table, "runs", dict, {}))
        stops = _stops(table.get("stops"), runs)
        with place("[try]"):
            task = _task(table["try"], runs, stops[-1].run) if "try" in table else None
    return Lesson(file, title, summary, runs, stops, task), tuple(f"{file}: {note}" for note in notes)


def _only(table: object, keys: Collection[str]) -> None:
    if not isinstance(table, dict):
        raise InputError(f"This must be a table of keys such as {', '.join(keys)}, not {quoted(table)}.")
    if (strange := next((key for key in table if key not in keys), None)) is not None:
        raise unknown("key", strange, keys)


def _get(table: Mapping[str, Any], key: str, kind: type[_Kind], default: _Kind) -> _Kind:
    value = table.get(key, default)
    if type(value) is not kind:
        raise InputError(f"{key} must be {_KINDS[kind]}, not {quoted(value)}.")
    return value


def _text(table: Mapping[str, Any], key: str, longest: int = MAX_TEXT, needed: bool = True) -> str:
    text = " ".join(_get(table, key, str, "").split())
    if needed and not text:
        raise InputError(f'{key} is missing. Add a line {key} = "…".')
    if len(text) > longest:
        raise InputError(f"{key} has {len(text):,} characters, over the limit of {longest:,}.")
    return text


def _texts(table: Mapping[str, Any], key: str) -> tuple[str, ...]:
    items: list[Any] = _get(table, key, list, [])
    if len(items) > 20:
        raise InputError(f"{key} has more than the limit of 20 entries.")
    return tuple(_text({f"each of the {key}": item}, f"each of the {key}", 200) for item in items)


def _runs(tables: Mapping[str, Any]) -> dict[str, Mapping[str, str] | ProfileOf]:
    if not 0 < len(tables) <= MAX_RUNS or not all(isinstance(table, dict) for table in tables.values()):
        raise InputError(f"A lesson needs from 1 to {MAX_RUNS} runs, each under a heading of its own: [runs.NAME].")
    runs: dict[str, Mapping[str, str] | ProfileOf] = {}
    for name, table in tables.items():
        with place(f"[runs.{name[:40]}]"):
            if name in _RESERVED or not re.fullmatch(r"[^\W\d][\w-]{0,39}", name):
                raise InputError("Choose another name: one word, and not that of an event or of a placeholder.")
            runs[name] = _profile(table) if "profile" in table else _query(table)
    return runs


def _profile(table: Mapping[str, Any]) -> ProfileOf:
    _only(table, ("profile", "cost", "solvers", "n", "published"))
    cost, n = _text(table, "cost", needed=False), _get(table, "n", int, 0)
    solvers, published = _texts(table, "solvers"), _get(table, "published", bool, False)
    return ProfileOf(_text(table, "profile"), cost or None, solvers, n or None, published)


def _query(table: Mapping[str, Any]) -> links.Query:
    """The keys are those of a link, and they override any that `link` gives."""
    _only(table, ("solver", "problem", "formula", "n", "x0", "preset", "plane", "options", "sliders", "link"))
    address = _get(table, "link", str, "").strip()
    try:
        query = {key: text for key, text in parse_qsl(urlsplit(address).query) if key not in ("step", "iteration")}
    except ValueError:
        raise InputError(f"link must be an address copied from Explore, not {quoted(address)}.") from None
    given = {key: value for key, value in table.items() if key not in ("options", "sliders", "link")}
    given |= {links.option_key(name): value for name, value in _get(table, "options", dict, {}).items()}
    given |= {links.SLIDER + name: value for name, value in _get(table, "sliders", dict, {}).items()}
    for key, value in given.items():
        query[key] = ", ".join(map(links.as_text, value)) if isinstance(value, list) else links.as_text(value)
    if "solver" not in query or ("problem" in query) == ("formula" in query):
        raise InputError("A run needs a solver, and either a problem or a formula; or a link copied from Explore.")
    return query


def _stops(tables: object, runs: Mapping[str, object]) -> tuple[Stop, ...]:
    if not isinstance(tables, list) or not 0 < len(tables) <= MAX_STOPS:
        raise InputError(f"A lesson needs from 1 to {MAX_STOPS} stops, each under the heading [[stops]].")
    stops: list[Stop] = []
    for number, table in enumerate(tables, 1):
        with place(f"stop {number}"):
            _only(table, ("run", "at", "show", "title", "text", "claims", "exercise"))
            run = _run_name(table, runs, stops[-1].run if stops else next(iter(runs)))
            with place("at"):
                at = _moment(table["at"], isinstance(runs[run], ProfileOf)) if "at" in table else None
            title, show = (_text(table, key, 80, needed=False) for key in ("title", "show"))
            stops.append(Stop(run, at, title, _text(table, "text"), _texts(table, "claims"), show, _exercise(table)))
    return tuple(stops)


def _run_name(table: Mapping[str, Any], runs: Collection[str], default: str) -> str:
    if (name := _get(table, "run", str, default)) not in runs:
        raise unknown("run", name, runs)
    return name


def _moment(given: object, in_profile: bool) -> Moment:
    table = {"event": given} if isinstance(given, str) else given
    if not isinstance(table, dict) or "event" not in table:
        raise InputError('Name an event, as in at = "rejected trial" or at = { event = "trial", nth = 2 }.')
    events = PROFILE_EVENTS if in_profile else EVENT_TYPES
    known = {name: Moment(name) for name in events} | ({} if in_profile else NAMED_MOMENTS)
    name, nth = _text(table, "event").lower(), _get(table, "nth", int, 1)
    if name not in known:
        raise unknown("event", name, known)
    if nth == 0:
        raise InputError("nth counts from 1, or from −1 for the last.")
    where = {key: value for key, value in table.items() if key not in ("event", "nth")}
    for key, value in where.items():
        if not isinstance(value, str | int | float):
            raise InputError(f"{quoted(key)} must be a word, a number, true or false, not {quoted(value)}.")
    return Moment(known[name].event, {**known[name].where, **where}, nth)


def _task(table: Any, runs: Mapping[str, object], last: str) -> Task:
    _only(table, ("run", "text", "answer", "claims", "exercise", "show", "then"))
    answer, exercise = _text(table, "answer", needed=False), _exercise(table)
    if (then := _text(table, "then", needed=False)) and then not in runs:
        raise unknown("run", then, runs)
    if answer and exercise:
        raise InputError("With an exercise, the words of the answer go into its explanation.")
    if then and not (answer or exercise):
        raise InputError("then shows a run once the answer is out, so it needs an answer or an exercise.")
    run, show = _run_name(table, runs, last), _text(table, "show", 80, needed=False)
    return Task(run, _text(table, "text"), answer, _texts(table, "claims"), exercise, show, then)


def _exercise(owner: Mapping[str, Any]) -> Exercise | None:
    if (table := owner.get("exercise")) is None:
        return None
    with place("exercise"):
        _only(table, ("question", "answer", "tolerance", "choices", "explanation"))
        question, explanation = _text(table, "question", needed=False), _text(table, "explanation")
        if ("answer" in table) == ("choices" in table):
            raise InputError('It needs either a number, as in answer = "trial.f", or choices.')
        if "choices" in table:
            if "tolerance" in table:
                raise InputError("Only a number has a tolerance.")
            return Exercise(question, explanation, choices=_choices(table["choices"]))
        answer = repr(table["answer"]) if type(table["answer"]) in (int, float) else _text(table, "answer", 200)
        return Exercise(question, explanation, answer, *_tolerance(table.get("tolerance")))


def _choices(table: object) -> dict[str, str | bool]:
    if not isinstance(table, dict) or not 2 <= len(table) <= MAX_CHOICES:
        raise InputError(
            f"It needs from 2 to {MAX_CHOICES} choices, each on a line with the claim that makes it right, "
            'as in choices."It rises" = "trial.f > iteration.f".'
        )
    for text, claim in table.items():
        if not 0 < len(text.strip()) <= 80:
            raise InputError(f"A choice has from 1 to 80 characters, unlike {quoted(text)}.")
        if not isinstance(claim, bool | str) or len(str(claim)) > 200:
            raise InputError(f"The choice {quoted(text)} needs a claim of up to 200 characters, or true or false.")
    return table


def _tolerance(given: object) -> tuple[float | None, bool]:
    """Its size, and whether that is a share of the answer."""
    if given is None:
        return None, False
    text = str(given).strip().replace(",", ".")
    try:
        size = float(text.removesuffix("%"))
    except ValueError:
        size = math.nan
    if not 0 <= size < math.inf:
        raise InputError(f'tolerance is a distance such as 0.01, or a share such as "5%", not {quoted(given)}.')
    return (size / 100, True) if text.endswith("%") else (size, False)
