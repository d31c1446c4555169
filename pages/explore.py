"""One run, step by step."""

from stepscope.views.web.explore import render

__all__ = ["render"]

if __name__ == "__main__":
    from stepscope.app import main

    main()
