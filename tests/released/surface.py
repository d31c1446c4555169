"""The public surface as a set of short statements, so that what is added passes and what is taken away does not."""

import inspect

import stepscope as ss
from stepscope import problems
from stepscope.solvers import registry
from stepscope.solvers.options import describe
from stepscope.views.lessons.shelf import shelf
from stepscope.views.terminal.commands import _parser

METHODS = ["to_frame", "figures", "player", "to_html", "save"]


def _arguments(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind is each.VAR_KEYWORD:
            yield f"{name}(**)"
        elif each.name != "self":
            yield f"{name}({each.name})"
            if each.kind is each.POSITIONAL_OR_KEYWORD:
                yield f"{name}({each.name} at {place})"
            if each.default is not each.empty:
                plain = each.default is None or isinstance(each.default, int | float | str | tuple)
                yield f"{name}({each.name}={each.default!r})" if plain else f"{name}({each.name}=…)"


def _python():
    for name in ss.__all__:
        yield name
        if name in ("Status", "Reason"):
            yield from (f"{name}.{member.name} = {member.value}" for member in getattr(ss, name))
        elif name in ("Trace", "Comparison"):
            for method in (method for method in METHODS if hasattr(getattr(ss, name), method)):
                yield f"{name}.{method}"
                yield from _arguments(f"{name}.{method}", getattr(getattr(ss, name), method))
        elif name != "InputError":
            yield from _arguments(name, getattr(ss, name))


def _solvers():
    for solver in (each for each in registry.solvers() if each.family != "own"):
        yield from (f"{solver.id} preset {name}" for name in solver.presets)
        for name, option in describe(solver.options).items():
            yield f"{solver.id} {name}={option.default!r}"
            yield from (f"{solver.id} {name} may be {choice}" for choice in option.choices)


def _problems():
    for entry in problems.entries():
        yield f"{entry.id} n={entry.default_n}"
        yield from (f"{entry.id} {slider.name}={slider.default}" for slider in entry.sliders)


def _flags(name, parser):
    for action in parser._actions:
        yield from (f"{name} {flag}" for flag in action.option_strings)
        for command, inner in action.choices.items() if isinstance(action.choices, dict) else ():
            yield from _flags(f"{name} {command}", inner)


def _columns():
    bowl = [ss.solve(name, "bowl") for name in ("newton", "bfgs")]
    tables = {
        "trace": bowl[0].to_frame(),
        "typed trace": ss.solve("newton", ss.formula("x^2 + y^2 + z^2")).to_frame(),
        "constrained trace": ss.solve("exact-penalty", "circle").to_frame(),
        "comparison": ss.compare(bowl).to_frame(),
        "benchmark": ss.benchmark(["newton"], ["bowl"], jobs=1),
    }
    return (f"{name}: {column}" for name, table in tables.items() for column in table.columns)


PARTS = {
    "python": _python,
    "solvers": _solvers,
    "problems": _problems,
    "commands": lambda: _flags("stepscope", _parser()),
    "columns": _columns,
    "lessons": lambda: (f"{name} stop {k}" for name, each in shelf().lessons.items() for k in range(len(each.stops))),
}
