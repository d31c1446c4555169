"""Whole files. A write that fails leaves the old file as it was."""

import errno
import os
import shutil
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from ...problems.errors import InputError, quoted

Place = str | os.PathLike[str]


def _path(given: Place) -> Path:
    if not isinstance(given, str | os.PathLike) or not str(given) or "\0" in str(given):
        raise InputError(f"{quoted(given)} is not the name of a file.")
    return Path(os.path.expanduser(given))  # noqa: PTH111  (Path's own raises on a name such as ~draft.json)


def cause(error: OSError) -> str:
    """The system's reason, as a sentence. Windows denies permission to a file that a program holds open."""
    advice = " If it is open in another program, such as Excel, close it there." * isinstance(error, PermissionError)
    return f"{(error.strerror or str(error)).rstrip('.')}.{advice}"


def read_whole(place: Place) -> bytes:
    try:
        return _path(place).read_bytes()
    except OSError as error:
        raise InputError(f"{place} cannot be read: {cause(error)}") from None


def write_whole(place: Place, text: str) -> None:
    path, data = _path(place), text.encode(errors="replace")
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
            path.write_bytes(data)
        else:
            replace_file(path, data)
    except OSError as error:
        raise InputError(f"{place} cannot be written: {cause(error)}") from None


def replace_file(path: Path, data: bytes) -> None:
    """Swap in the new contents at once, and keep the permissions. Raises OSError."""
    target = path.resolve()
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    draft = target.with_name(f".{uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
