"""The trace that users hold: a recording that can show and save itself."""

from ..solvers.recording import Recording


class Trace(Recording):
    """A finished run: its outcome (`success`, `status`, `message`, `x`, `f`, the counts) and its `events`."""
