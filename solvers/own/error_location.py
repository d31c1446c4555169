"""Errors that point at a line of the user's own code."""

import linecache
import traceback
from pathlib import Path
from types import FrameType

from ...problems.errors import InputError


class SolverError(InputError):
    """A user's solver raised, or yielded something that is not a proper event."""


def place(file: str, line: int) -> str:
    """Such as: line 7 of descent.py, `t *= shrink`."""
    in_notebook = file.startswith("<ipython") or Path(file).parent.name.startswith("ipykernel")
    code = linecache.getline(file, line).strip()
    return f"line {line} of {'its cell' if in_notebook else Path(file).name}" + (f", `{code[:100]}`" if code else "")


def frame_place(frame: FrameType) -> str:
    return place(frame.f_code.co_filename, frame.f_lineno)


def error_place(error: BaseException, file: str) -> str:
    """The innermost line of `file` that the error passed through."""
    lines = [line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == file]
    return place(file, lines[-1]) if lines else Path(file).name


def described(error: BaseException) -> str:
    text = str(error).replace(".__init__()", "()")
    return text if isinstance(error, InputError) else f"{type(error).__name__}: {text}".removesuffix(": ")
