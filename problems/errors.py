"""The errors that a user's input can cause. Their messages are written to be shown as they are."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something the user typed, chose or uploaded cannot be used. The message names the cause."""


class FunctionError(InputError):
    """A user's Python function raised, or returned something of the wrong shape."""


def quoted(value: object, limit: int = 60) -> str:
    """A user's value for a message, cut short if it is long."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 1] + "…"


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the likeliest corrections."""
    names = list(known)
    close = get_close_matches(str(name)[:80].lower(), names, n=3)
    if close:
        hint = f" Did you mean {' or '.join(close)}?"
    else:
        hint = f" The choices are {', '.join(names)}." if 0 < len(names) <= 25 else ""
    return InputError(f"There is no {what} called {quoted(name)}.{hint}")
