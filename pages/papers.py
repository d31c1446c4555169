"""The five papers, run again."""

from stepscope.views.web.papers import render

__all__ = ["render"]

if __name__ == "__main__":
    from stepscope.app import main

    main()
