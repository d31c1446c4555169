"""The jobs behind Explore's downloads and its upload."""

from ...solvers.engine.experiment import Experiment
from ...solvers.storage import UPLOAD_LIMIT
from ..export.iteration_table import iterations_csv, iterations_latex
from ..families import scene_of
from ..python.trace import dumps, loads
from .explore_jobs import Picture, record


def trace_file(experiment: Experiment) -> str:
    """Its vectors are thinned if need be, so that the app can open it again."""
    return dumps(record(experiment, UPLOAD_LIMIT * 2 // 5))


def table_file(experiment: Experiment) -> str:
    return iterations_csv(record(experiment))


def latex_file(experiment: Experiment) -> str:
    return iterations_latex(record(experiment))


def opened(data: bytes) -> Picture:
    return Picture.of(scene_of(loads(data)))
