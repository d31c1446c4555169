"""`stepscope site`: every lesson and example as static pages."""

import sys
from argparse import SUPPRESS, Namespace
from pathlib import Path
from typing import Any

from ...problems.errors import InputError
from ..lessons.shelf import offer_folders, shelf


def add_command(subparsers: Any) -> None:
    parser = subparsers.add_parser("site", help="write every lesson and example as pages that need no server")
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="DIR/index.html lists them")
    parser.add_argument(
        "--lessons", action="append", default=SUPPRESS, type=Path, metavar="DIR", help="add the lessons in this folder"
    )
    parser.set_defaults(handler=_site)


def _site(args: Namespace) -> int:
    from rich.console import Console
    from rich.progress import track

    from ..lessons.site import INDEX, Site

    offer_folders(args.lessons)
    offered = shelf()
    site = Site.of(args.out.expanduser(), offered.lessons)
    total = len(site.lessons) + len(site.examples)
    for _ in track(site.write(), "pages", total, console=Console(stderr=True), transient=True):
        pass
    for remark in (*offered.notes, *site.doubts):
        print(remark, file=sys.stderr)
    print(f"Wrote {len(site.lessons)} lessons and {len(site.examples)} examples. Open {args.out / INDEX}.")
    if mistakes := [*offered.mistakes, *site.mistakes]:
        raise InputError("\n".join(["These were left out:", *mistakes]))
    return 0
