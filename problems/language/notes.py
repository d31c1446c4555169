"""What a reader should know about a formula that was accepted."""

from itertools import groupby

import numpy as np

from .graph import Vertex, ordered
from .lowering import Lowering
from .names import numbered
from .tree import Statement
from .unknowns import Unknowns

_MAXIMISE = (
    "The methods minimise, so the steps, charts and tables show the negative of your function. "
    "The outcome is for the function as you typed it."
)
_FEATURES = {
    "kinks": "It has kinks, where the gradient jumps. Methods that expect a smooth function may stall at one.",
    "jumps": "It has jumps, which the gradient does not see.",
    "domain": "It may be undefined at some points. A solver rejects those, and the map leaves them blank.",
    "empty sum": "One of its sums has no terms, because the upper limit is below the lower one.",
}


def notes_on(statement: Statement, lowering: Lowering, roots: list[Vertex], unknowns: Unknowns) -> tuple[str, ...]:
    partly = [
        f"Only {used.sum():,} of the {used.size:,} numbers of {name} are used, counting from {unknowns.data_origin}."
        for name, used in lowering.read.items()
        if not used.all()
    ]
    return (
        *[_MAXIMISE] * statement.maximise,
        *statement.notes,
        *(note for feature, note in _FEATURES.items() if feature in lowering.features),
        *partly,
        *_lost(unknowns),
        *_unused(lowering, roots, unknowns),
    )


def _lost(unknowns: Unknowns) -> list[str]:
    parts = list(map(numbered, unknowns.order))
    squared = [stem for stem, digits in parts if digits == "2" and (stem, "1") not in parts]
    return [f"Superscripts may have been lost in pasting: {stem}2 may be {stem}^2." for stem in squared[:1]]


def _unused(lowering: Lowering, roots: list[Vertex], unknowns: Unknowns) -> list[str]:
    """Variables that never appear are often the sign that x2 was meant as x^2."""
    x = lowering.graph.x
    used = np.zeros(x.size, dtype=bool)
    for vertex in ordered(roots):
        if vertex.args == (x,):
            used[vertex.places[0]] = True
    if used.all() or used.size == 1:
        return []
    names = list(unknowns.names())
    runs: list[str] = []
    for present, run in groupby(range(used.size), used.__getitem__):
        if not present and len(runs) < 4:
            missing = [names[k] for k in run]
            runs += [f"{missing[0]} to {missing[-1]}"] if len(missing) > 2 else missing
    listed = ", ".join(runs[:3]) + ", …" * (len(runs) > 3)
    note = f"It has {used.size:,} variables, but does not depend on {listed}."
    stem, digits = numbered(names[used.argmax()])
    if not used[0] and digits[-1:] in tuple("23456789"):
        note += f" Superscripts may have been lost in pasting: {stem}{digits} may be {stem}{digits[:-1]}^{digits[-1]}."
    return [note]
