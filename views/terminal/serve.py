"""`stepscope` with no command: serve the app."""

import os
import socket
import threading
import time
import webbrowser
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path

from ...problems.errors import InputError
from ..lessons.shelf import LESSON_FOLDERS
from ..server.explore_jobs import explore, first_query
from ..server.pool import POOL

_FIRST_PORT = 8501
_EVERYWHERE = ("0.0.0.0", "::")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=int, metavar="N", help=f"by default the first free one from {_FIRST_PORT}")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--host",
        nargs="?",
        default="localhost",
        const=_EVERYWHERE[0],
        metavar="ADDRESS",
        help="open the app to a classroom: on this address, or alone for all of this machine's",
    )
    parser.add_argument(
        "--lessons", action="append", default=[], type=Path, metavar="DIR", help="add the lessons in this folder"
    )
    parser.set_defaults(handler=_serve)


def _free_port(host: str, wanted: int | None) -> int:
    if wanted is not None and not 0 < wanted < 65536:
        raise InputError(f"--port must be from 1 to 65535, not {wanted}.")
    cause: object = ""
    for port in [wanted] if wanted else range(_FIRST_PORT, _FIRST_PORT + 50):
        try:
            socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
            return port
        except (OSError, TypeError, UnicodeError) as error:
            cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
    raise InputError(
        f"The app cannot listen on {host}, port {wanted or _FIRST_PORT}: {cause}. Try another --port or --host."
    )


def _greet(host: str, port: int, browser: bool) -> None:
    """Compute the first run while Streamlit loads; then say where the app is."""
    threading.Thread(target=lambda: POOL.call(explore, first_query()), daemon=True).start()
    local = "localhost" if host in _EVERYWHERE else host
    while True:
        with suppress(OSError), socket.create_connection((local, port), 1):
            break
        time.sleep(0.05)
    url = f"http://[{local}]:{port}" if ":" in local else f"http://{local}:{port}"
    print(f"Stepscope is at {url}. Press Ctrl+C to stop it.", flush=True)
    if host in _EVERYWHERE:
        print(
            f"Others on this network can open http://{socket.gethostname()}:{port}, or use this machine's address.",
            flush=True,
        )
    if browser:
        webbrowser.open(url)


def _offer_lessons(folders: list[Path]) -> None:
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"--lessons needs a folder of .toml files, and {folder} is not a folder.")
    if folders:
        os.environ[LESSON_FOLDERS] = os.pathsep.join(str(folder.resolve()) for folder in folders)


def _serve(args: Namespace) -> int:
    _offer_lessons(args.lessons)
    port = _free_port(args.host, args.port)
    threading.Thread(target=_greet, args=(args.host, port, not args.no_browser), daemon=True).start()
    from ..web.server import serve

    serve(args.host, port)
    return 0
