"""Several runs on one problem, side by side."""

from stepscope.views.web.compare import render

__all__ = ["render"]

if __name__ == "__main__":
    from stepscope.app import main

    main()
