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
from ...studies.process import MOST_WORKERS, WORKER_MEMORY
from ..lessons.shelf import offer_folders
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
    parser.add_argument("--base-path", default="", metavar="PATH", help="serve under this path, behind a proxy")
    parser.add_argument("--workers", type=int, metavar="N", help="the most processes that compute visitors' runs")
    parser.add_argument("--worker-memory", type=float, metavar="GB", help="the limit for each, on Linux; by default 2")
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


def _greet(host: str, port: int, path: str, browser: bool) -> None:
    """Compute the first run while Streamlit loads; then say where the app is."""
    threading.Thread(target=lambda: POOL.call(explore, first_query()), daemon=True).start()
    local = "localhost" if host in _EVERYWHERE else host
    while True:
        with suppress(OSError), socket.create_connection((local, port), 1):
            break
        time.sleep(0.05)
    rest = f":{port}/{path}/" if path else f":{port}"
    url = f"http://[{local}]{rest}" if ":" in local else f"http://{local}{rest}"
    print(f"Stepscope is at {url}. Press Ctrl+C to stop it.", flush=True)
    if host in _EVERYWHERE:
        print(
            f"Others on this network can open http://{socket.gethostname()}{rest}, or use this machine's address.",
            flush=True,
        )
    if browser:
        webbrowser.open(url)


def _bound_workers(workers: int | None, gigabytes: float | None) -> None:
    if workers is not None:
        if workers < 1:
            raise InputError(f"--workers must be 1 or more, not {workers}.")
        os.environ[MOST_WORKERS] = str(workers)
    if gigabytes is not None:
        if not 0.5 <= gigabytes <= 1024:
            raise InputError(f"--worker-memory is in GB, from 0.5 to 1024, not {gigabytes:g}.")
        os.environ[WORKER_MEMORY] = str(int(gigabytes * 2**30))


def _serve(args: Namespace) -> int:
    offer_folders(args.lessons)
    _bound_workers(args.workers, args.worker_memory)
    port, path = _free_port(args.host, args.port), args.base_path.strip("/")
    threading.Thread(target=_greet, args=(args.host, port, path, not args.no_browser), daemon=True).start()
    from ..web.server import serve

    serve(args.host, port, path)
    return 0
