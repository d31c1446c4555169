"""The Python lines that repeat a run. Whatever a link or a file put in the experiment stays a literal in them."""

import keyword
import math
import textwrap
from collections.abc import Mapping

from ...problems.errors import InputError
from ...solvers import registry
from ...solvers.engine.experiment import Experiment

_WIDTH = 88


def python_lines(experiment: Experiment) -> str:
    """A script, or a notebook cell, that leaves the run in `trace`."""
    start = {"x0": experiment.x0}
    if experiment.formula is not None:
        settings = _named({**start, "n": experiment.n, "sliders": dict(experiment.sliders) or None})
        making = _call("problem = ss.formula", [_literal(experiment.formula), *settings])
        start = {}
    else:
        settings = _named({"n": _size(experiment), **experiment.sliders})
        making = _call("problem = ss.problem", [_literal(experiment.problem), *settings])
    given = [*_named({**start, "preset": experiment.preset}), *_named(experiment.options, keep_none=True)]
    solving = _call("trace = ss.solve", [_literal(experiment.solver), "problem", *given])
    ours = any(each.id == experiment.solver and each.family != "own" for each in registry.solvers())
    reminder = [] if ours else ["# This solver is not one of Stepscope's: first run the code that registers it."]
    ending = ["print(trace.message)", "trace  # at the end of a notebook cell, this shows the player"]
    return "\n".join(["import stepscope as ss", "", *reminder, making, solving, *ending, ""])


def _size(experiment: Experiment) -> int | None:
    try:
        return experiment.catalogue_n()
    except InputError:  # a file may name a problem that the catalogue lacks
        return None


def _named(values: Mapping[str, object], keep_none: bool = False) -> list[str]:
    return [
        f"{name}={_literal(value)}"
        if name.isascii() and name.isidentifier() and not keyword.iskeyword(name)
        else f"**{{{_literal(name)}: {_literal(value)}}}"
        for name, value in values.items()
        if keep_none or value is not None
    ]


def _literal(value: object) -> str:
    if isinstance(value, tuple | list):
        numbers = ", ".join(map(_literal, value))
        rows = textwrap.wrap(numbers, _WIDTH - 8, break_on_hyphens=False)
        return f"[{numbers}]" if len(rows) <= 1 else "[\n" + "".join(f"        {row}\n" for row in rows) + "    ]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_literal(name)}: {_literal(each)}" for name, each in value.items()) + "}"
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else f'float("{value}")'
    if isinstance(value, str):
        text = repr(str(value))
        return text if '"' in value or "'" in value else f'"{text[1:-1]}"'
    return repr(value)


def _call(head: str, arguments: list[str]) -> str:
    line = f"{head}({', '.join(arguments)})"
    return line if len(line) <= _WIDTH else head + "(\n" + "".join(f"    {each},\n" for each in arguments) + ")"
