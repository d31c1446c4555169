"""The lessons on offer: those that come with Stepscope, and those in a lecturer's folders."""

import os
import re
from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from ...problems.errors import InputError
from .form import read_lesson
from .lesson import Lesson
from .source import MAX_BYTES

LESSON_FOLDERS = "STEPSCOPE_LESSONS"
"""The environment variable that lists a lecturer's folders."""
BUILT_IN = Path(__file__).parents[2] / "assets" / "lessons"
MAX_LESSONS = 100
_read = lru_cache(maxsize=MAX_LESSONS)(read_lesson)


@dataclass
class Shelf:
    lessons: dict[str, Lesson] = field(default_factory=dict)
    """Under the ids that links use."""
    mistakes: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, data: bytes, file: str) -> str | None:
        """The new lesson's id: its file's name without a leading number. None if the file has a mistake."""
        try:
            if len(self.lessons) >= MAX_LESSONS:
                raise InputError(f"{file}: There are more lessons than the limit of {MAX_LESSONS}.")
            lesson, notes = _read(data[: MAX_BYTES + 1], file)
        except InputError as error:
            self.mistakes.append(str(error))
            return None
        stem = re.sub(r"^\d+[-_. ]+(?=.)|(\.toml|\.txt)+$", "", file.lower())
        name = unused_name(stem, self.lessons)
        self.lessons[name] = lesson
        self.notes += notes
        return name

    def add_folder(self, folder: Path) -> None:
        try:
            # Notepad likes to add .txt to a name.
            paths = [path for path in folder.iterdir() if re.fullmatch(r"(?i)[^.~].*\.toml(\.txt)?", path.name)]
        except OSError as error:
            self.mistakes.append(f"The folder {folder.name} cannot be read: {error.strerror}.")
            return
        if not paths:
            self.notes.append(f"The folder {folder.name} has no lessons. Their names must end in .toml.")
        for path in sorted(paths, key=lambda each: re.sub(r"\d+", lambda found: found[0].zfill(9), each.name.lower())):
            try:
                with path.open("rb") as file:
                    self.add(file.read(MAX_BYTES + 1), path.name)
            except OSError as error:
                self.mistakes.append(f"{path.name} cannot be read: {error.strerror}.")


def unused_name(words: str, taken: Container[str]) -> str:
    """The words as an id for a link or a file, with a number if that is taken."""
    name = base = re.sub(r"\W+", "-", words.lower()).strip("-") or "lesson"
    number = 1
    while name in taken:
        name = f"{base}-{(number := number + 1)}"
    return name


def offer_folders(folders: Sequence[Path]) -> None:
    """Put a lecturer's folders on the shelf, for this process and those that it starts."""
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"--lessons needs a folder of .toml files, and {folder} is not a folder.")
    if folders:
        os.environ[LESSON_FOLDERS] = os.pathsep.join(str(folder.resolve()) for folder in folders)


def shelf() -> Shelf:
    """Read afresh, so that a lecturer sees an edit on reloading the page."""
    found = Shelf()
    for folder in (str(BUILT_IN), *filter(None, os.environ.get(LESSON_FOLDERS, "").split(os.pathsep))):
        found.add_folder(Path(folder))
    return found
