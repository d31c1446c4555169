"""A server on this machine and a real Chromium, for the benchmarks and the browser tests."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
from playwright.sync_api import Browser, sync_playwright

STEPSCOPE = (sys.executable, "-m", "stepscope")
_QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"


@contextmanager
def chromium(*flags: str) -> Iterator[Browser]:
    """The one that CHROMIUM names, or the machine's, or else Playwright's own."""
    names = ("chromium", "chromium-browser", "google-chrome")
    found = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=[*_QUIET.split(), *flags])


@dataclass(frozen=True)
class Server:
    url: str
    process: subprocess.Popen[bytes]

    def memory(self) -> int:
        """The bytes that it and its workers hold. Pages that they share count once, where the system can tell."""
        total = 0
        for each in _family(self.process):
            with suppress(psutil.Error):
                used = each.memory_full_info()
                total += getattr(used, "pss", used.rss)
        return total

    def cpu(self) -> float:
        """The seconds that it and its workers have used, those that have ended too."""
        total = 0.0
        for each in _family(self.process):
            with suppress(psutil.Error):
                total += sum(each.cpu_times()[:4])
        return total


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextmanager
def serving(
    *arguments: str,
    command: Sequence[str | Path] = STEPSCOPE,
    env: Mapping[str, str] | None = None,
    flags: Sequence[str] = ("--no-browser", "--port"),
) -> Iterator[Server]:
    """A fresh server, started outside the checkout. The port follows `flags`. Its output must hold no traceback."""
    port = free_port()
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(
            [*command, *flags, str(port), *arguments],
            cwd=folder,
            stdout=log,
            stderr=log,
            env={**os.environ, **(env or {})},
        )
        try:
            wait_for_port(port, process)
            yield Server(f"http://127.0.0.1:{port}", process)
        finally:
            stop(process)
            log.seek(0)
            output = log.read()
        assert "Traceback" not in output, output


@contextmanager
def released() -> Iterator[dict[str, str]]:
    """The environment in which `stepscope` is the first release, taken from the checkout's history."""
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "release.zip")
        command = ["git", "archive", "--prefix=stepscope/", f"--output={archive}", "8ae9d81"]
        subprocess.run(command, cwd=Path(__file__).parents[1], check=True)
        shutil.unpack_archive(archive, folder)
        yield {"PYTHONPATH": folder}


def wait_for_port(port: int, process: subprocess.Popen[bytes]) -> None:
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline and process.poll() is None:
        with suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
            return
        time.sleep(0.02)
    raise RuntimeError("The server did not start.")


def _family(process: subprocess.Popen[bytes]) -> list[psutil.Process]:
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(process.pid)
        return [parent, *parent.children(recursive=True)]
    return []


def stop(process: subprocess.Popen[bytes]) -> None:
    """End a process that we started, and its children."""
    for each in _family(process):
        with suppress(psutil.NoSuchProcess):
            each.kill()
    process.wait()
