"""Guided lessons."""

from stepscope.views.web.lessons import render

__all__ = ["render"]

if __name__ == "__main__":
    from stepscope.app import main

    main()
