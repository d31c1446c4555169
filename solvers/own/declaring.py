"""The decorator that turns a generator function into a registered solver."""

import inspect
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import Field, field, fields, make_dataclass, replace
from typing import Any, Literal, TypeVar, get_args, get_origin

import numpy as np

from ...problems.about import Kind
from ...problems.errors import InputError, quoted, unknown
from ...problems.kinds import KINDS
from .. import registry
from ..declaration import Example, Solver
from ..events import Events
from ..options import Option, Options, describe, inherited, option
from ..pseudocode import Glossary, Lines, Pseudocode, Symbol
from .guarded import Guarded

_Function = TypeVar("_Function", bound=Callable[..., Events])
_TAKEN = ("solver", "problem", "x0", "preset", "record", "check", "of")
"""Names that `solve` and `Options` use themselves."""
_PRIMARY = 4


def solver(
    id: str,
    *,
    pseudocode: Lines,
    title: str = "",
    kind: Kind = "objective",
    derivative_free: bool = False,
    symbols: Mapping[str, Symbol | str] | None = None,
    facts: Mapping[str, str] | None = None,
) -> Callable[[_Function], _Function]:
    """Register the generator `function(problem, x, option=default, …)` as a solver. Doing so again replaces it.

    `pseudocode` has each line's text under the key that events name it by; the first line is the start's. `kind` is
    "objective", "system" or "constrained". A `derivative_free` solver ends by yielding `Stop`, and its answer is the
    best point that it saw. The function's docstring says when to use the method.

    `symbols` and `facts` give the meaning of each. A line `(text, "d, t")` has those symbols explained beside it.
    """
    key = id.strip().lower().replace("_", "-") if isinstance(id, str) else ""
    if not re.fullmatch(r"[a-z0-9][a-z0-9.-]{0,39}", key):
        raise InputError(f"A solver's id is up to 40 letters, digits and hyphens, as in my-descent, not {quoted(id)}.")
    lines = _pseudocode(pseudocode, {} if symbols is None else symbols, facts)
    if kind not in get_args(Kind):
        raise unknown("kind of problem", kind, KINDS)

    def register(function: _Function) -> _Function:
        parameters = _parameters(function)
        declared = [(each.name, Any, _declared(each, i < _PRIMARY)) for i, each in enumerate(parameters)]
        registry.register(
            Solver(
                key,
                str(title) or key,
                Guarded(key, function, kind, lines, [each.name for each in parameters]),
                lines,
                make_dataclass("OwnOptions", declared, bases=(Options,), frozen=True),
                kind,
                when=" ".join((inspect.getdoc(function) or "").partition("\n\n")[0].split()),
                examples=(
                    Example("A first run", "Step through it beside its pseudocode.", KINDS[kind].trial_problems[0][0]),
                ),
                derivative_free=bool(derivative_free),
            )
        )
        return function

    return register


def _pseudocode(lines: Lines, symbols: Mapping[str, Symbol | str], facts: Mapping[str, str] | None) -> Pseudocode:
    def named(given: object, fits: Callable[[Any], bool]) -> bool:
        return isinstance(given, Mapping) and all(isinstance(key, str) and fits(each) for key, each in given.items())

    def texts(*parts: object) -> bool:
        return all(isinstance(part, str) for part in parts)

    if not (
        named(lines, lambda line: texts(line) or (type(line) is tuple and len(line) == 2 and texts(*line))) and lines
    ):
        raise InputError('pseudocode must be a dictionary of keys and lines, such as {"start": "choose a start x", …}.')
    if not named(symbols, lambda symbol: isinstance(symbol, Symbol | str)):
        raise InputError('symbols must be a dictionary such as {"t": ss.Symbol("the step length", "trial.t"), …}.')
    if facts is not None and not named(facts, texts):
        raise InputError('facts must be a dictionary of names and meanings, such as {"slope": "the slope along d"}.')
    return Pseudocode(lines, Glossary(symbols, None if facts is None else dict(facts)))


def _parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    """Those after the problem and the start."""
    if not inspect.isgeneratorfunction(function) or not hasattr(function, "__code__"):
        name = getattr(function, "__name__", quoted(function))
        raise InputError(f"{name} must be a function that yields events, such as: yield ss.Iteration(line, x, f, g).")
    signature = inspect.signature(function)
    with suppress(Exception):  # annotations kept as text may name what exists only for a type checker
        signature = inspect.signature(function, eval_str=True)
    found = list(signature.parameters.values())
    placed = [each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD) for each in found[:2]]
    named = [each.kind in (each.KEYWORD_ONLY, each.POSITIONAL_OR_KEYWORD) for each in found[2:]]
    if len(found) < 2 or not all(placed + named):
        raise InputError(f"{function.__name__} must take the problem, the start, and then options with defaults.")
    return found[2:]


def _declared(parameter: inspect.Parameter, primary: bool) -> Any:
    """The field of an options class for one parameter."""
    name, default = parameter.name, parameter.default
    default = default.item() if isinstance(default, np.generic) else default
    if name in _TAKEN or name.startswith("_"):
        raise InputError(f"An option cannot be called {name}. Give it another name.")
    if name in {part.name for part in fields(Options)} and not isinstance(default, Field):
        shared = describe(Options)[name]
        return inherited(Options, name, shared.default if default is parameter.empty else shared.read(default))
    described: Option = (default if isinstance(default, Field) else _plain(parameter, default)).metadata["option"]
    described = replace(described, name=name, label=described.label or name, primary=primary or described.primary)
    if parameter.annotation is float and described.type is int:
        described = replace(described, type=float)
    if described.type not in (float, int, bool, str):
        raise InputError(f"The default of {name} must be a number, True, False or text, not {quoted(default)}.")
    if described.type is str and not described.choices:
        raise InputError(f'The option {name} is text, so list its choices: {name}=ss.option("a", choices=("a", "b")).')
    if not all(isinstance(choice, str) and choice == choice.strip().lower() for choice in described.choices):
        raise InputError(f"The choices of {name} must be text in lower case.")
    described = replace(described, default=described.read(described.default))
    return field(default=described.default, metadata={"option": described})


def _plain(parameter: inspect.Parameter, default: Any) -> Any:
    if default is parameter.empty:
        raise InputError(f"The option {parameter.name} needs a default, such as {parameter.name}=0.5.")
    hint = parameter.annotation
    return option(default, choices=get_args(hint) if get_origin(hint) is Literal else (), whole=int in get_args(hint))
