"""A faster constructor for frozen dataclasses with slots."""

from dataclasses import MISSING, fields
from functools import wraps
from typing import Any


def quicken(cls: Any) -> None:
    """Replace the constructor by one with the same signature that writes straight to the slots.

    The standard one goes through `object.__setattr__` for each field, which makes an event cost more than a cheap
    function of 1,000 variables does. Like the standard one, this is compiled from the names of the fields.
    """
    standard, parts = cls.__init__, fields(cls)
    scope: dict[str, Any] = {f"set_{part.name}": getattr(cls, part.name).__set__ for part in parts}
    body = []
    for part in parts:
        value = part.name
        if part.default_factory is not MISSING:
            scope |= {f"new_{value}": part.default_factory, f"no_{value}": standard.__kwdefaults__[value]}
            value = f"new_{value}() if {value} is no_{value} else {value}"
        body.append(f"set_{part.name}(self, {value})")
    if hasattr(cls, "__post_init__"):
        body.append("self.__post_init__()")
    positional, named = (", ".join(part.name for part in parts if part.kw_only == only) for only in (False, True))
    exec(f"def __init__(self, {positional}, *, {named}): {'; '.join(body)}", scope)
    quick = scope["__init__"]
    quick.__defaults__, quick.__kwdefaults__ = standard.__defaults__, standard.__kwdefaults__
    cls.__init__ = wraps(standard)(quick)
