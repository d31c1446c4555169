"""From the bytes of a saved table to rows of text in long form."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Mapping
from itertools import islice

from ...problems.errors import InputError, quoted
from .layouts import HEADER_TESTS, MAX_COLUMNS, MAX_ROWS, TOO_LONG, Line, Sheet, long_form
from .workbook import is_workbook, sheets_of
from .writer import unguarded

MAX_BYTES = 50 * 2**20
_MAX_LINES = 1_100_000
"""A spreadsheet may save a million blank rows."""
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


def read_sheet(data: bytes) -> Sheet:
    if len(data) > MAX_BYTES:
        raise InputError(f"The table is larger than the limit of {MAX_BYTES // 2**20} MB.")
    return _from_workbook(data) if is_workbook(data) else _from_text(data)


def _from_workbook(data: bytes) -> Sheet:
    sheets = {
        name: [Line(number, cleaned) for number, cells in rows if any(cleaned := [_clean(cell) for cell in cells])]
        for name, rows in sheets_of(data).items()
    }
    name, at = _header({name: lines[:_HEADER_WITHIN] for name, lines in sheets.items()})
    several = sum(map(bool, sheets.values())) > 1
    notes = [f"Of the workbook's sheets, only {quoted(name)} was read."] * several
    return long_form(sheets[name], at, ",", notes)


def _from_text(data: bytes) -> Sheet:
    text, notes = decoded(data, "Save it as CSV in UTF-8, or as an Excel workbook (.xlsx).")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"Line {line} holds a zero byte, so the file is damaged or is not text. {_SAVE}")
    if max(text.count("\n"), text.count("\r")) > _MAX_LINES:
        raise InputError(TOO_LONG)
    source = io.StringIO(text, newline=None)
    top = [line[:20_000].translate(_INVISIBLE) for line in islice(source, _HEADER_WITHIN)]
    readings = {separator: _leniently(top, separator) for separator in "\t;|,"}
    separator, at = _header(readings)
    # What stands above the header, such as a title, need not be well-formed.
    lines = readings[separator][: at + 1]
    source.seek(0)
    lines += islice(_records(islice(source, lines[-1].number, None), separator, lines[-1].number), 2 * MAX_ROWS)
    if len(lines) > 2 * MAX_ROWS:
        raise InputError(TOO_LONG)
    return long_form(lines, at, separator, notes)


def decoded(data: bytes, save: str = _SAVE) -> tuple[str, tuple[str, ...]]:
    """A text file's text, and what was assumed. `save` is the advice on how to save it instead."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(f"This is a document, a packed file or a kind of workbook that cannot be read here. {save}")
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


def _leniently(lines: list[str], separator: str) -> list[Line]:
    rows = (next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in lines)
    return [Line(number, cells) for number, row in enumerate(rows, 1) if any(cells := [_clean(cell) for cell in row])]


def _header(readings: Mapping[str, list[Line]]) -> tuple[str, int]:
    """Which reading has a header, and where. The readings are a workbook's sheets, or a text under each separator."""
    for test in HEADER_TESTS:
        found = [
            (key, at)
            for key, lines in readings.items()
            for at, line in enumerate(lines)
            if test(line.cells, lines[at + 1].cells if at + 1 < len(lines) else [])
        ]
        if found:
            return found[0]
    seen = [", ".join(line.cells) for lines in readings.values() for line in lines]
    if not seen:
        raise InputError("The table is empty.")
    likeliest = next((line for line in seen if re.search("(?i)problem|solver", line)), seen[0])
    raise InputError(
        "No header was found. The table needs a column called problem, and either a column called solver or one for "
        f"each solver, with commas, semicolons or tabs between the cells. The likeliest line is {quoted(likeliest)}."
    )


def _records(source: Iterator[str], separator: str, before: int) -> Iterator[Line]:
    lines = (re.sub(rf'(?<=[^"]") +(?=[{separator}\n]|$)', "", text) if '" ' in text else text for text in source)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = before + 1
    try:
        for cells in reader:
            if len(cells) > 10 * MAX_COLUMNS:
                raise InputError(f"Line {line} has more than the limit of {MAX_COLUMNS} columns.")
            if any(cleaned := [_clean(cell) for cell in cells]):
                yield Line(line, cleaned)
            line = before + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"Line {line} cannot be read ({error}). Look for a stray double quote.") from None
