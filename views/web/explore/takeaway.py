"""Taking a run away as files or code, and opening a saved one."""

from ...exploring.runs import Shown
from .state import Settings


def take_away(state: Settings, shown: Shown) -> None:
    pass


def open_file(state: Settings) -> None:
    pass
