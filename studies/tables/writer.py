"""CSV that a spreadsheet shows as written: text that looks like a formula stays text, and reads back as itself."""

import csv
import io
from collections.abc import Iterable

_RISKY = ("=", "+", "-", "@", "'")


def guarded(text: str) -> str:
    """The text behind an apostrophe, if a spreadsheet would otherwise run it."""
    return "'" + text if _risky(text) else text


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _risky(cell[1:]) else cell


def _risky(text: str) -> bool:
    return text.startswith(("\t", "\r")) or text.lstrip().startswith(_RISKY)


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Rows as CSV. Numbers stay numbers, and None is an empty cell."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return guarded(value) if isinstance(value, str) else value
