"""The sheets of an Excel workbook, as rows of text."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ...problems.errors import InputError
from .numerals import two_faced

MAX_UNPACKED = 50 * 2**20
_LAST_ROW = 2**20


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def sheets_of(data: bytes) -> dict[str, list[tuple[int, list[str]]]]:
    """For each visible sheet, the rows that are not empty, with their numbers."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(part.file_size for part in archive.infolist())
        if size > MAX_UNPACKED:
            raise InputError(f"Unpacked, the workbook is over the limit of {MAX_UNPACKED >> 20} MB. Save it as CSV.")
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that openpyxl passes over
            typed, values = _open(data, values=False), None
            sheets = {}
            for sheet in (each for each in typed.worksheets if each.sheet_state == "visible"):
                rows = dict(_rows(sheet))
                if any(cell.startswith("=") for cells in rows.values() for cell in cells):
                    values = values or _open(data, values=True)
                    rows = dict(_rows(values[sheet.title], rows))
                sheets[sheet.title] = list(rows.items())
    except InputError:
        raise
    except Exception:  # a damaged file fails anywhere in zipfile, the XML parser or openpyxl
        raise InputError("The workbook is damaged and cannot be read. Open it and save it again, or as CSV.") from None
    return sheets


def _open(data: bytes, values: bool) -> Any:
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)


def _rows(sheet: Any, typed: dict[int, list[str]] | None = None) -> Iterator[tuple[int, list[str]]]:
    """A formula that was never calculated stays as it was `typed`, since an empty cell would count as a failure."""
    sheet.reset_dimensions()  # some programs state them wrongly
    for number, row in enumerate(islice(sheet.iter_rows(), _LAST_ROW), 1):
        cells = [_text(cell.value) for cell in row]
        for i, text in enumerate(typed.get(number, ()) if typed else ()):
            if row[i].value is None and row[i].data_type == "n":
                cells[i] = text
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "0" * two_faced(text)  # the cell holds a number, so its point is a decimal point
    return "" if value is None else str(getattr(value, "text", value))
