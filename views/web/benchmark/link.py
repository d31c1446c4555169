"""The page's choices as the query of its address. Only those that differ from the first ones are written."""

from collections.abc import Mapping

from .... import problems
from ....problems.kinds import KINDS
from ....solvers import registry
from ....studies.batch.suites import suites
from .state import MAX_BUDGET, SOURCES, TOLERANCES, Choices

_PICK = ("kind", "problems", "sizes", "solvers", "tol", "max_evaluations")


def query_of(state: Choices) -> dict[str, str]:
    names = ("source", *{"suite": ("suite",), "pick": _PICK}.get(state.source, ()), "cost")
    first = Choices()
    first.pick_first(state.kind)
    first.kind = Choices.kind
    changed = {name: value for name in names if (value := getattr(state, name)) != getattr(first, name)}
    return {name: ",".join(value) if isinstance(value, list) else str(value) for name, value in changed.items()}


def choices_of(query: Mapping[str, str]) -> Choices:
    """What the page does not offer is left out, and named in `fault`."""
    state, refused = Choices(), []
    for name, offered in {"source": [*SOURCES], "suite": [*suites()], "kind": [*map(str, KINDS)]}.items():
        if query.get(name) in offered:
            setattr(state, name, query[name])
        elif name in query:
            refused.append(name)
    state.pick_first(state.kind)
    for name, known in zip(("problems", "solvers"), on_offer(state.kind), strict=True):
        if name in query:
            wanted = dict.fromkeys(filter(None, query[name].split(",")))
            setattr(state, name, [each for each in wanted if each in known])
            refused += [name] * any(each not in known for each in wanted)
    for name, kind, allowed in (("tol", float, TOLERANCES), ("max_evaluations", int, range(1, MAX_BUDGET + 1))):
        try:
            value = kind(query.get(name, getattr(state, name)))
        except ValueError:
            value = -1
        if value in allowed:
            setattr(state, name, value)
        else:
            refused.append(name)
    state.sizes, state.cost = query.get("sizes", state.sizes)[:200], query.get("cost", "")[:200]
    if refused:
        state.fault = (
            f"The link asks for something that is not on offer, which was left out. See: {', '.join(refused)}."
        )
    return state


def on_offer(kind: str) -> tuple[list[str], list[str]]:
    """The problems and the solvers for a task."""
    solvers = [each for each in registry.solvers() if each.kind == kind]
    return [entry.id for entry in problems.entries() if solvers[0].takes(entry.kind)], [each.id for each in solvers]
