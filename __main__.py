"""The `stepscope` command."""

import sys

from .views.terminal.commands import main

__all__ = ["main"]

if __name__ == "__main__":
    sys.exit(main())
