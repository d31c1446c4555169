"""Silence the warnings of one thread. `warnings.catch_warnings` swaps the filters of all, and can leave them so."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


@contextmanager
def no_warnings() -> Iterator[None]:
    thread = threading.get_ident()

    class InThisThread:
        """Stands where a filter has the pattern for a message."""

        def match(self, message: str) -> bool:
            return threading.get_ident() == thread

    filters: Any = warnings.filters
    filters.insert(0, rule := ("ignore", InThisThread(), Warning, None, 0))
    try:
        yield
    finally:
        lists: Any = filters, warnings.filters
        for each in lists:  # other code may have made a copy meanwhile
            with suppress(ValueError):
                each.remove(rule)
