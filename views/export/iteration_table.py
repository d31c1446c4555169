"""A run as a table of numbers, with one row for each iterate."""

import math
import re
import unicodedata
from typing import TYPE_CHECKING

import numpy as np

from ...problems.errors import InputError, quoted
from ...problems.kinds import KINDS
from ...problems.vectors import Matrix, Vector
from ...solvers.engine.recording import Recording
from ...solvers.events import Iteration
from ...studies.tables.writer import csv_text
from ..story.iterations import COUNTS, iteration_columns

if TYPE_CHECKING:
    import pandas as pd

_LISTED_UP_TO = 100
"""With more variables than this, x, g and d have no columns."""
_TYPESET_UP_TO, _PRINTED_UP_TO = 3, 10
_GREEK = {
    letter: "\\" + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda") + " "
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_LONG = 40
"""A LaTeX table with more rows than this may break across pages."""


def iteration_table(run: Recording) -> tuple[list[str], list[list[float]]]:
    """The headings and the rows. What a method does not have is NaN."""
    columns, vectors = _columns(run, _LISTED_UP_TO)
    t = columns.pop("t")
    columns |= {f"{name}{i}": each for name, parts in vectors.items() for i, each in enumerate(parts.T, 1)} | {"t": t}
    if run.about.renamed:
        own = {f"x{i}": name for i, name in enumerate(run.about.names, 1)}
        own = {old: name + " (variable)" * (name in columns and name not in own) for old, name in own.items()}
        columns = {own.get(name, name): each for name, each in columns.items()}
    cells = [(each.astype(int) if name in COUNTS else each).tolist() for name, each in columns.items()]
    return list(columns), [list(row) for row in zip(*cells, strict=True)]


def _columns(run: Recording, listed_up_to: int) -> tuple[dict[str, Vector], dict[str, Matrix]]:
    if not run.events:
        raise InputError("This run was not recorded, so it has no table. Solve it again with record=True.")
    with np.errstate(all="ignore"):
        return iteration_columns(run, run.n if run.n <= listed_up_to else 0)


def frame_of(run: Recording) -> "pd.DataFrame":
    import pandas as pd

    headings, rows = iteration_table(run)
    types = {name: "int64" if name in COUNTS else "float64" for name in headings}
    return pd.DataFrame(rows, columns=headings).astype(types)


def iterations_csv(run: Recording) -> str:
    """The same table, to the last digit, with an empty cell for NaN."""
    headings, rows = iteration_table(run)
    return csv_text([headings, *([None if math.isnan(value) else value for value in row] for row in rows)])


def _for_reading(run: Recording, listed_up_to: int, typeset: bool) -> list[tuple[str, Vector]]:
    """The columns that a book's table has, each under its heading, without those that the method lacks."""
    columns, vectors = _columns(run, listed_up_to)
    sloped = any(type(event) is Iteration and event.g is not None for event in run.events)
    symbol, math_mode = KINDS[run.kind].symbol, "${}$" if typeset else "{}"
    names = [_typeset_name(run.about.name(i)) if typeset else run.about.name(i) for i in range(vectors["x"].shape[1])]
    shown = [(math_mode.format(name), each) for name, each in zip(names, vectors["x"].T, strict=True)]
    shown += [(math_mode.format("f"), columns["f"]), ("violation", columns.get("violation", np.empty(0)))]
    shown += [((rf"$\|{symbol}\|$" if typeset else f"|{symbol}|") if sloped else "measure", columns["g_norm"])]
    shown += [(f"$d_{i}$" if typeset else f"d{i}", each) for i, each in enumerate(vectors["d"].T, 1) if run.n <= 2]
    shown += [(math_mode.format("t"), columns["t"]), (r"$\Delta$" if typeset else "radius", columns["radius"])]
    return [(math_mode.format("k"), columns["iteration"]), *(each for each in shown if not np.isnan(each[1]).all())]


def iterations_text(run: Recording) -> str:
    """The table for a terminal. Its lines are never wrapped, so that a number stays whole."""
    columns = [
        [heading, *("" if math.isnan(value) else f"{value + 0.0:.8g}" for value in values)]
        for heading, values in _for_reading(run, _PRINTED_UP_TO, typeset=False)
    ]
    widths = [max(map(len, column)) for column in columns]
    return "\n".join("  ".join(map(str.rjust, row, widths)).rstrip() for row in zip(*columns, strict=True))


def iterations_latex(run: Recording, digits: int = 4) -> str:
    """A table for a report: k, x, f, the gradient's norm, and the step."""
    if not isinstance(digits, int | np.integer) or isinstance(digits, bool) or not 1 <= digits <= 17:
        raise InputError(f"digits must be a whole number from 1 to 17, not {quoted(digits)}.")
    headings, kept = zip(*_for_reading(run, _TYPESET_UP_TO, typeset=True), strict=True)
    rows = [[f"{k:.0f}", *(_typeset(value, digits) for value in rest)] for k, *rest in zip(*kept, strict=True)]
    long = len(rows) > _LONG
    kind = "longtable" if long else "tabular"
    lines = [r"% Needs \usepackage{longtable}"] * long + [rf"\begin{{{kind}}}{{{'r' * len(headings)}}}", r"\hline"]
    lines += [" & ".join(headings) + r" \\", r"\hline", *[r"\endhead"] * long]
    lines += [" & ".join(row) + r" \\" for row in rows] + [r"\hline", rf"\end{{{kind}}}"]
    return "\n".join(lines) + "\n"


def _typeset(value: float, digits: int) -> str:
    if not math.isfinite(value):
        return "" if math.isnan(value) else r"$\infty$" if value > 0 else r"$-\infty$"
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    return rf"${mantissa} \times 10^{{{int(exponent)}}}$" if exponent else f"${mantissa}$"


def _typeset_name(name: str) -> str:
    """Letters and digits alone, so that a name from a file cannot run a command."""
    plain = unicodedata.normalize("NFKC", name)
    stem = plain.rstrip("0123456789")
    index = plain[len(stem) :]
    text = "".join(_GREEK.get(letter, letter) for letter in stem if letter in _GREEK or re.match("[A-Za-z0-9]", letter))
    return (text.strip() or "x") + f"_{{{index}}}" * bool(index)
