"""The jobs behind Explore's downloads and its upload."""

from ...solvers.experiment import Experiment
from ..files import dumps, loads
from ..frame import iterations_csv
from .runs import Picture, record


def trace_file(experiment: Experiment) -> str:
    return dumps(record(experiment))


def table_file(experiment: Experiment) -> str:
    return iterations_csv(record(experiment))


def opened(data: bytes) -> Picture:
    return Picture.of(loads(data))
