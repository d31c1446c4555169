"""The errors that a user's input can cause. Their messages are written to be shown as they are."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any, Literal

ErrorKind = Literal["value", "unknown", "conflict", "misfit", "limit", "failure"]
"""A value that cannot be used; a name that is not known; settings that contradict each other; a solver for another
kind of problem; a size or a time past a stated limit; or code that raised."""


class InputError(ValueError):
    """Something the user typed, chose or uploaded cannot be used. The message names the cause.

    The message is for people. Code goes by `kind`, and by `keys`: the names of the settings that it is about.
    """

    def __init__(self, message: str = "", *, kind: ErrorKind = "value", keys: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.kind, self.keys = kind, tuple(keys)

    def __reduce__(self) -> tuple[Any, ...]:
        """It comes back whole from a worker, whatever arguments a subclass takes."""
        return _restored, (type(self), self.args), vars(self)


def _restored(error: type[InputError], args: tuple[object, ...]) -> InputError:
    return error.__new__(error, *args)


class FunctionError(InputError):
    """A user's Python function raised, or returned something of the wrong shape."""


def quoted(value: object, limit: int = 60) -> str:
    """A user's value for a message, cut short if it is long."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 1] + "…"


def counted(n: int, noun: str) -> str:
    return f"{n:,} {noun}" + ("" if n == 1 else "s")


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the likeliest corrections."""
    names = list(known)
    close = get_close_matches(str(name)[:80].lower(), names, n=3)
    if close:
        hint = f" Did you mean {' or '.join(close)}?"
    else:
        hint = f" The choices are {', '.join(names)}." if 0 < len(names) <= 25 else ""
    return InputError(f"There is no {what} called {quoted(name)}.{hint}", kind="unknown")


class FormulaError(InputError):
    """A typed formula cannot be used. `position` is the offset of the fault in the text as typed."""

    def __init__(self, cause: str, position: int = 0, text: str | None = None, *, keys: Iterable[str] = ()) -> None:
        self.cause, self.position, self.text = cause, position, text
        message = f"{cause} {_place(text, position)}" if text and text.strip() else cause
        super().__init__(message, keys=dict.fromkeys(("formula", *keys)))


def _place(text: str, position: int, reach: int = 24) -> str:
    """The text around a fault, marked inside the line so that the mark survives any font and any wrapping."""
    before = ("…" if position > reach else "") + text[max(0, position - reach) : position]
    after = text[position : position + reach] + ("…" if position + reach < len(text) else "")
    excerpt = "".join(c if c.isprintable() else " " for c in f"{before}▸{after}")
    return f"See the mark at character {position + 1}: {excerpt.strip()}"
