"""From a file's bytes to its JSON, or to a message that says what the file is instead."""

import codecs
import json
from itertools import pairwise
from typing import Any

from ...problems.errors import InputError, quoted
from .values import FORMAT, VERSION

_OPENING = f'{{"format":"{FORMAT}"'
_BYTES_PER_PART = 12
"""A real trace takes over 20 bytes for each list or object. Empty ones would take 20 times their size in memory."""


def damaged(cause: str) -> InputError:
    return InputError(f"This trace is damaged: {cause}. Save it again from the run.")


def too_large(what: str, limit: int) -> InputError:
    return InputError(f"{what}; the limit here is {limit / 1e6:,.3g} MB. In Python, stepscope.load has no limit.")


def document(data: bytes, limit: int | None) -> dict[str, Any]:
    if limit is not None and len(data) > limit:
        raise too_large(f"This file takes {len(data) / 1e6:,.1f} MB", limit)
    if limit is not None and data.count(b"[") + data.count(b"{") > limit / _BYTES_PER_PART:
        raise too_large("This file has more parts than a trace of its size can have", limit)
    text = _text(data)
    try:
        found = json.loads(text, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        raise _unreadable(text, error) from None
    except InputError:
        if FORMAT in text:
            raise
        found = None
    except (RecursionError, ValueError):
        raise InputError("This file is not a Stepscope trace: it is nested too deeply or has a huge number.") from None
    if not isinstance(found, dict) or found.get("format") != FORMAT:
        raise InputError("This file is some other JSON, not a Stepscope trace.")
    version = found.get("version")
    if type(version) is not int or version < 1:
        raise damaged(f"its version must be a whole number from 1, not {quoted(version)}")
    if version > VERSION:
        raise InputError(
            f"This trace comes from a newer Stepscope: its format is version {quoted(version)}, and this release "
            f"reads up to version {VERSION}. Update Stepscope to open it."
        )
    return found


def _text(data: bytes) -> str:
    """An editor or a shell may have added a byte-order mark, or turned the file into UTF-16."""
    try:
        # An incremental decoder lets a character that was cut in two pass, so the file is reported as cut short.
        text = codecs.getincrementaldecoder(json.detect_encoding(data))().decode(data)
    except UnicodeError:
        if FORMAT.encode() in data[:200]:
            raise damaged("it is not in UTF-8 or UTF-16") from None
        raise InputError("This file is not a Stepscope trace: it is not JSON text.") from None
    return text.rstrip(" \t\r\n\0\x1a").lstrip("\ufeff")


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        names = sorted(name for name, _ in pairs)
        twice = next(name for name, following in pairwise(names) if name == following)
        raise damaged(f"it gives {quoted(twice)} twice in one place")
    return found


def _unreadable(text: str, error: json.JSONDecodeError) -> InputError:
    opening = "".join(text[:200].split())
    if not opening:
        return InputError("This file is empty: it was cut short before the trace began.")
    if opening.lower().startswith(("<!doctype", "<html")):
        return InputError("This file is a web page, not a Stepscope trace. Open it in a browser.")
    if not (_OPENING.startswith(opening) or f'"{FORMAT}"' in text):
        return InputError("This file is not a Stepscope trace: it is not JSON text.")
    rest = text[error.pos :]
    half_a_token = len(rest) <= 6 and not set(rest) & set("]}") and error.msg != "Extra data"
    if half_a_token or error.msg.startswith("Unterminated string"):
        return InputError("This trace is cut short: the file ends in the middle. Download or save it again.")
    return damaged(f"its JSON breaks at line {error.lineno}, column {error.colno}")
