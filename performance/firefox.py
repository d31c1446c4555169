"""`make firefox`: an export and the app step in the machine's Firefox, which is driven by WebDriver BiDi."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from websockets.sync.client import ClientConnection, connect

import stepscope as ss

from .harness import free_port, serving, stop, wait_for_port

_ROOT = 'document.querySelector(".stepscope-player[data-steps]")'
_RIGHT, _END = "\ue014", "\ue010"
_FAULTS = """() => {
  window.faults = [];
  addEventListener("error", (event) => faults.push(event.message));
  addEventListener("unhandledrejection", (event) => faults.push(String(event.reason)));
}"""
_IN_VIEW = """["map", "values", "filter"].every((id) => {
  const canvas = document.querySelector(`[data-panel=${id}]`);
  const painted = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean);
  return painted && canvas.getBoundingClientRect().bottom <= innerHeight;
})"""


class Tab:
    def __init__(self, socket: ClientConnection) -> None:
        self._socket, self._sent = socket, 0
        self.version = self.send("session.new", capabilities={})["capabilities"]["browserVersion"]
        self.context = self.send("browsingContext.create", type="tab")["context"]
        self.send("browsingContext.setViewport", context=self.context, viewport={"width": 1366, "height": 768})
        self.send("script.addPreloadScript", functionDeclaration=_FAULTS)

    def send(self, method: str, **params: object) -> Any:
        self._sent += 1
        self._socket.send(json.dumps({"id": self._sent, "method": method, "params": params}))
        answer = json.loads(self._socket.recv(timeout=120))
        if answer["type"] != "success":
            raise RuntimeError(f"Firefox refused {method}: {answer.get('message')}")
        return answer["result"]

    def value(self, script: str) -> Any:
        target = {"context": self.context}
        return (
            self.send("script.evaluate", expression=script, target=target, awaitPromise=True)
            .get("result", {})
            .get("value")
        )

    def expect(self, condition: str) -> None:
        deadline = time.monotonic() + 90
        while not self.value(f"Boolean({condition})"):
            if time.monotonic() > deadline:
                raise AssertionError(f"This never held: {condition}. {self.value('faults.join()')}")
            time.sleep(0.1)

    def press(self, key: str) -> None:
        strokes = [{"type": kind, "value": key} for kind in ("keyDown", "keyUp")]
        self.send(
            "input.performActions", context=self.context, actions=[{"type": "key", "id": "keys", "actions": strokes}]
        )


@contextmanager
def firefox(program: str) -> Iterator[Tab]:
    """With a profile of its own, which looks up no names and so stays on this machine."""
    port = free_port()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        Path(profile, "user.js").write_text('user_pref("network.dns.disabled", true);\n')
        command = [program, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", str(port)]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            wait_for_port(port, process)
            with connect(f"ws://127.0.0.1:{port}/session", proxy=None, max_size=None) as socket:
                yield Tab(socket)
        finally:
            stop(process)


def _walk(tab: Tab, address: str, trace: ss.Trace) -> None:
    tab.send("browsingContext.navigate", context=tab.context, url=address, wait="complete")
    tab.expect(f"{_ROOT}?.dataset.step == 60")
    tab.value(f"{_ROOT}.focus()")
    tab.press(_RIGHT)
    tab.expect(f"{_ROOT}.dataset.step == 61 && {_IN_VIEW}")
    tab.press("x")
    tab.expect('document.querySelector(".ss-sentence").textContent.startsWith("Rejected.")')
    tab.press(_END)
    tab.expect(f"{_ROOT}.dataset.step == {len(trace.events) - 1}")
    if faults := tab.value("faults.join()"):
        raise AssertionError(faults)


def main() -> int:
    program = os.environ.get("FIREFOX") or shutil.which("firefox-esr") or shutil.which("firefox")
    if not program:
        print("There is no Firefox here. Install it (Debian: firefox-esr), or name it in FIREFOX.", file=sys.stderr)
        return 2
    trace = ss.solve("trfbb", "rosenbrock")
    with tempfile.TemporaryDirectory() as folder, serving() as server, firefox(program) as tab:
        trace.to_html(page := Path(folder, "run.html"), step=60)
        for name, address in (
            ("export", page.as_uri()),
            ("app", f"{server.url}/?problem=rosenbrock&solver=trfbb&step=60"),
        ):
            _walk(tab, address, trace)
            print(f"The {name} steps in Firefox {tab.version}.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
