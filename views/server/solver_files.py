"""A lecturer's files of solvers, which the server and each of its workers load."""

import os
from functools import cache

SOLVER_FILES = "STEPSCOPE_SOLVERS"
"""The environment variable that lists them."""


@cache
def _load(paths: str) -> dict[str, bytes]:
    from ...solvers.own import load_solver_file
    from ...solvers.storage.disk import read_whole

    sources = {path: read_whole(path) for path in filter(None, paths.split(os.pathsep))}
    for path, source in sources.items():
        load_solver_file(path, source)
    return sources


def load_solver_files() -> dict[str, bytes]:
    """Once. Returns each file as it was then, so that a later edit reaches no worker that starts in mid-lecture."""
    paths = os.environ.get(SOLVER_FILES, "")
    return _load(paths) if paths else {}
