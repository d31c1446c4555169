"""A sweep's results file. Rows are added as they come, so whatever ends a sweep, the file lets it go on."""

import csv
from collections.abc import Sequence
from pathlib import Path

from ...problems.errors import InputError
from ...solvers.storage.disk import cause, replace_file
from ..tables.writer import csv_text, unguarded
from .measuring import COLUMNS, Job, Record

_HEADER = csv_text([COLUMNS])
_IDENTITY = ("instance", "solver", "experiment")


class Journal:
    """Each row is one line. A last line without its line break was cut short, and its job runs again.

    Excel locks a file that it has open. From then on the rows go to a spare file beside it, until `tidy` succeeds.
    """

    def __init__(self, path: Path, jobs: Sequence[Job]) -> None:
        if path.exists() and not path.is_file():
            raise InputError(f"The results cannot be written to {path}, which is not a plain file.")
        self._path = self._growing = path
        self._spare = path.with_name(f"{path.stem}.unsaved{path.suffix}")
        self._jobs = {_key(job.record()): job for job in jobs}
        self._lines: dict[tuple[str, ...], str] = {}
        try:
            for each in filter(Path.exists, (path, self._spare)):
                self._load(each)
        except OSError as error:
            raise self._refusal(error) from None
        self.tidy()

    @property
    def done(self) -> int:
        return len(self._lines)

    @property
    def pending(self) -> list[Job]:
        return [job for key, job in self._jobs.items() if key not in self._lines]

    def add(self, record: Record) -> None:
        line = self._lines[_key(record)] = csv_text([[record[name] for name in COLUMNS]])
        try:
            try:
                with self._growing.open("a", encoding="utf-8", newline="") as file:
                    file.write(line)
            except PermissionError:
                replace_file(self._spare, self._table())
                self._growing = self._spare
        except OSError as error:
            del self._lines[_key(record)]
            raise self._refusal(error) from None

    def tidy(self) -> None:
        """Put the rows in the suite's order. The old file stays whole until the new one is."""
        try:
            replace_file(self._path, self._table())
            self._growing = self._path
            self._spare.unlink(missing_ok=True)
        except OSError as error:
            raise self._refusal(error) from None

    def _table(self) -> bytes:
        return (_HEADER + "".join(self._lines[key] for key in self._jobs if key in self._lines)).encode()

    def _refusal(self, error: OSError) -> InputError:
        where = self._spare if self._lines and self._spare.exists() else self._path
        kept = f" The {self.done} finished runs are kept in {where}, and the same command goes on from there."
        return InputError(f"The results cannot be written to {self._path}: {cause(error)}{kept * bool(self.done)}")

    def _load(self, path: Path) -> None:
        text = path.read_bytes().decode("utf-8-sig", errors="replace").replace("\r\n", "\n")
        if _HEADER.startswith(text):
            return
        advice = "It is left as it is. Write to another file, or delete this one."
        if not text.startswith(_HEADER):
            raise InputError(f"{path} already exists, and is not a sweep's results. {advice}")
        for number, line in enumerate(text.split("\n")[1:-1], start=2):
            try:
                cells = [unguarded(cell) for cell in next(csv.reader([line]))]
            except csv.Error:
                cells = [line]
            if not cells:
                continue
            key = _key(dict(zip(COLUMNS, cells, strict=True))) if len(cells) == len(COLUMNS) else ()
            if key not in self._jobs:
                raise InputError(f"Line {number} of {path} is not a run of this suite and its settings. {advice}")
            self._lines[key] = line + "\n"


def _key(record: Record) -> tuple[str, ...]:
    return tuple(record[name] for name in _IDENTITY)
