"""Many solvers on many problems, as profiles."""

from stepscope.views.web.benchmark import render

__all__ = ["render"]

if __name__ == "__main__":
    from stepscope.app import main

    main()
