"""From the bytes of a saved table to its header and rows of text."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from ...problems.errors import InputError, quoted
from .results import column_key
from .writer import unguarded

MAX_BYTES = 50 * 2**20
MAX_ROWS = 100_000
MAX_COLUMNS = 100
_MAX_LINES = 1_100_000
"""A spreadsheet may save a million blank rows."""
_TOO_LONG = f"The table has more than the limit of {MAX_ROWS:,} rows."
_HEADER_WITHIN = 100
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
_SAVE = "Save it as CSV in UTF-8."


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    rows: list[tuple[int, list[str]]]
    """Each with its line number, and as long as the header."""
    separator: str
    notes: tuple[str, ...]


def read_sheet(data: bytes) -> Sheet:
    if len(data) > MAX_BYTES:
        raise InputError(f"The table is larger than the limit of {MAX_BYTES // 2**20} MB.")
    text, notes = decoded(data)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"Line {line} holds a zero byte, so the file is damaged or is not text. {_SAVE}")
    if max(text.count("\n"), text.count("\r")) > _MAX_LINES:
        raise InputError(_TOO_LONG)
    source = io.StringIO(text, newline=None)
    first, separator, header = _header(source)
    rows: list[tuple[int, list[str]]] = []
    for line, cells in _records(source, separator, first):
        if not any(cells) or [column_key(cell) for cell in cells[:2]] == header[:2]:
            continue
        if any(cells[len(header) :]):
            raise InputError(
                f"Line {line} has more cells than the header. If a name or a number holds {quoted(separator)}, "
                "put it in double quotes."
            )
        if len(rows) == MAX_ROWS:
            raise InputError(_TOO_LONG)
        if sum(map(bool, cells)) == 1 and cells[0].startswith("#"):
            continue
        rows.append((line, (cells + [""] * len(header))[: len(header)]))
    return Sheet(header, rows, separator, notes)


def decoded(data: bytes, save: str = _SAVE) -> tuple[str, tuple[str, ...]]:
    """A text file's text, and what was assumed. `save` is the advice on how to save it instead."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(f"This is a workbook, a document or a packed file, not plain text. {save}")
    declared = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not declared and data[:200].count(0) > len(data[:200]) / 8:
        declared = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        return data.decode(declared or "utf-8"), ()
    except UnicodeDecodeError as error:
        if not declared and not data.decode(errors="ignore").isascii():
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"Line {line} is not UTF-8, though other parts of the file are. {save}") from None
        if declared:
            raise InputError(f"The file is damaged, or is not text: it starts as {declared} but breaks off.") from None
    try:
        return data.decode("cp1252"), (
            f"The file is not UTF-8, so it was read as Windows-1252. If names look wrong: {save}",
        )
    except UnicodeDecodeError:
        raise InputError(f"The file is neither UTF-8, UTF-16 nor Windows-1252. {save}") from None


def _clean(cell: str) -> str:
    return unguarded((cell if cell.isascii() else unicodedata.normalize("NFC", cell)).translate(_INVISIBLE).strip())


def _header(source: io.StringIO) -> tuple[int, str, list[str]]:
    """The first line that names both a problem and a solver column, and the separator under which it does."""
    seen = ""
    for line in range(1, _HEADER_WITHIN + 1):
        text = source.readline()[:20_000]
        for separator in ",;\t|":
            cells = next(csv.reader([text.translate(_INVISIBLE)], delimiter=separator, skipinitialspace=True), [])
            header = [column_key(_clean(cell)) for cell in cells]
            if {"problem", "solver"} <= set(header):
                return line, separator, _checked(header, line)
        if not seen or (re.search("(?i)problem|solver", text) and not re.search("(?i)problem|solver", seen)):
            seen = text.strip()
    if not seen:
        raise InputError("The table is empty.")
    raise InputError(
        "No header with the columns problem and solver was found. The table needs one row for each solver on each "
        f"problem, with commas, semicolons or tabs between the cells. The likeliest line is {quoted(seen)}."
    )


def _checked(header: list[str], line: int) -> list[str]:
    while not header[-1]:
        header.pop()
    if len(header) > MAX_COLUMNS:
        raise InputError(f"The table has more than the limit of {MAX_COLUMNS} columns.")
    if twice := next((name for name in header if name and header.count(name) > 1), None):
        raise InputError(f"The header on line {line} has two columns called {quoted(twice)}. Rename one.")
    return header


def _records(source: io.StringIO, separator: str, before: int) -> Iterator[tuple[int, list[str]]]:
    lines = (re.sub(rf'(?<=[^"]") +(?=[{separator}\n]|$)', "", text) if '" ' in text else text for text in source)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = before + 1
    try:
        for cells in reader:
            if len(cells) > 10 * MAX_COLUMNS:
                raise InputError(f"Line {line} has more than the limit of {MAX_COLUMNS} columns.")
            yield line, [_clean(cell) for cell in cells]
            line = before + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"Line {line} cannot be read ({error}). Look for a stray double quote.") from None
