"""Run a file of solvers. It is Python, so it comes only from whoever starts the app, never from a visitor."""

import linecache
import sys
import zlib
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from pathlib import Path
from types import ModuleType

from ...problems.errors import InputError
from .. import registry
from ..storage.disk import Place, read_whole
from .error_location import described, error_place, place

_OUR_FOLDER = Path(__file__).resolve().parents[2]


def without_our_folder(paths: list[str]) -> list[str]:
    """Streamlit puts it first, where our `problems` would stand in for a user's."""
    return [path for path in paths if Path(path).resolve() != _OUR_FOLDER]


def load_solver_file(path: Place, source: bytes | None = None) -> list[str]:
    """The ids of the solvers that the file registers. It may import the modules that stand beside it."""
    source, file = read_whole(path) if source is None else source, Path(path).expanduser().resolve()
    if file.suffix == ".ipynb":
        raise InputError(f"{path} is a notebook. Copy the cell that registers the solver into a .py file.")
    if source.startswith((BOM_UTF16_LE, BOM_UTF16_BE)):  # as Windows may save it; Python itself does not read that
        source = source.decode("utf-16", "replace").encode()
    # The name keeps a file such as numpy.py or solvers.py from standing in for a real module.
    module = ModuleType(f"own_solvers_{zlib.crc32(bytes(file)):x}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    sys.path[:] = without_our_folder(sys.path)
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))
    linecache.checkcache(str(file))
    before = registry.solvers()
    try:
        exec(compile(source, file, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        where, cause = error_place(error, str(file)), described(error)
        if isinstance(error, SyntaxError) and error.filename == str(file) and error.lineno:
            where, cause = place(str(file), error.lineno), f"{type(error).__name__}: {error.msg}"
        raise InputError(f"The solver file failed at {where}. {cause}") from error
    added = [each.id for each in registry.solvers() if not any(each is old for old in before)]
    if not added:
        raise InputError(f"{path} registers no solver. Put @ss.solver(id, pseudocode=…) above the generator function.")
    return added
