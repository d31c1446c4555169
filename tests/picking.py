"""Picking events out of a trace."""


def only(kind, trace, line=None):
    return [event for event in trace.events if isinstance(event, kind) and line in (None, event.line)]
