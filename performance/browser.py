"""The real app in Chromium at 1366 by 768, with no graphics card: stepping, a new run, starting up, and large n."""

import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from playwright.sync_api import Browser, Page, WebSocket

from .harness import Server, chromium, released, serving
from .report import Row

PLAYER = ".stepscope-player[data-steps]"
_STEPPED = (
    "problem=rosenbrock&solver=trust-region",
    "problem=rosenbrock&solver=gradient-descent",
    "problem=rosenbrock&problem.steepness=10000&solver=trfbb&memory=0",
)
_LARGE = (("htsa", "ext-rosenbrock", 10_000), ("trfbb", "dixmaane", 3000))
_ONE_CHART = "import streamlit as st, plotly.graph_objects as go; st.plotly_chart(go.Figure(go.Scatter(y=[1, 3, 2])))"
# A message posted from an animation frame arrives once that frame has been drawn.
_CLOCK = """
window.afterPaint = (then) => requestAnimationFrame(() => {
  const channel = new MessageChannel();
  channel.port1.onmessage = () => then(performance.now());
  channel.port2.postMessage(0);
});
window.times = [];
"""
_TIME_KEYS = """addEventListener("keydown", (e) => afterPaint((now) => times.push(now - e.timeStamp)), true)"""
_TIME_RUNS = """() => {
  let began = 0;
  for (const kind of ["pointerup", "keydown"]) addEventListener(kind, (e) => (began = e.timeStamp), true);
  const done = () => afterPaint((now) => times.push(now - began));
  new MutationObserver(done).observe(document.querySelector(".stepscope-player"), {attributeFilter: ["data-steps"]});
}"""
_PLACE = """(root, [x, y]) => {
  const {frame} = root.player.stage.plots.get("main");
  return [frame.X(x), frame.Y(x, y)];
}"""


def new_page(browser: Browser) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(90_000)
    page.add_init_script(_CLOCK)
    return page


def opened(browser: Browser, url: str) -> Page:
    page = new_page(browser)
    page.goto(url)
    page.wait_for_selector(PLAYER)
    page.wait_for_timeout(1500)
    return page


def _key_times(page: Page) -> tuple[int, list[float]]:
    """Real key presses, 50 each from the start, the middle and near the end, at random moments between frames."""
    steps, rng = int(page.get_attribute(PLAYER, "data-steps") or 0), np.random.default_rng(0)
    page.evaluate(_TIME_KEYS)
    for first in (0, steps // 2, steps - 52):
        page.locator(PLAYER).evaluate("(root, step) => root.player.setStep(step)", first)
        for _ in range(50):
            time.sleep(rng.uniform(0.05, 0.083))
            page.keyboard.press("ArrowRight")
    page.wait_for_function("times.length === 150")
    return steps, page.evaluate("times")


def stepping(browser: Browser, server: Server) -> Iterator[Row]:
    for query in _STEPPED:
        page = opened(browser, f"{server.url}/?{query}")
        steps, times = _key_times(page)
        middle, high = np.percentile(times, [50, 95])
        what = f"key press to painted step, `{query.split('solver=')[1].split('&')[0]}`, {steps:,} events, median / 95%"
        yield what, "16 / 33 ms", f"{middle:.1f} / {high:.1f} ms", middle <= 16 and high <= 33
        page.close()


def _ask_for_a_run(page: Page, what: str, draws: list[float]) -> None:
    page.bring_to_front()
    box, answered = page.locator(".ss-main canvas").bounding_box(), page.evaluate("times.length")
    assert box
    if what == "start":
        x, y = page.locator(PLAYER).evaluate(_PLACE, [3 * draws[0] - 1.5, 2 * draws[1] - 0.5])
        page.mouse.click(box["x"] + x, box["y"] + y)
    else:
        field = page.locator("input[aria-label='First radius scale ν']")
        field.fill(f"{0.1 + 0.9 * draws[0]:.3f}")
        field.press("Enter")
    page.wait_for_function("answered => times.length > answered", arg=answered)
    page.wait_for_timeout(1000)  # by when the whole of a long run has followed its part


def new_runs(browser: Browser, ours: Server, release: Server) -> Iterator[Row]:
    """The two take turns at the same settings. Each is new to the servers, so none comes from a cache."""
    for what in ("start", "parameter"):
        pages = [opened(browser, server.url) for server in (ours, release)]
        for page in pages:
            page.evaluate(_TIME_RUNS)
        for turn in range(1, 22):
            draws = [turn * 0.7549 % 1, turn * 0.5698 % 1]  # spread evenly, and each far from the one before
            for page in pages:
                _ask_for_a_run(page, what, draws)
        now, then = (median(page.evaluate("times")) for page in pages)
        measured = f"{now / then:.2f}× ({now:.0f} against {then:.0f} ms)"
        yield f"new {what} to new picture, median, against the first release", "0.6×", measured, now <= 0.6 * then
        for page in pages:
            page.close()


def starting(browser: Browser) -> Iterator[Row]:
    """From the command to the picture, in a browser profile that has never seen the page."""
    ours, theirs = [], []
    with tempfile.TemporaryDirectory() as folder:
        (script := Path(folder, "one_chart.py")).write_text(_ONE_CHART)
        plain = (sys.executable, "-m", "streamlit", "run", script, "--browser.gatherUsageStats=false")
        flags = ("--server.headless=true", "--server.address=localhost", "--server.port")
        for _ in range(5):
            ours.append(_start_time(browser, PLAYER))
            theirs.append(_start_time(browser, ".js-plotly-plot .scatterlayer path", command=plain, flags=flags))
    ratio = median(ours) / median(theirs)
    measured = f"{ratio:.2f}× ({median(ours):.1f} s against {median(theirs):.1f} s)"
    yield "`stepscope` to a drawn player, against a one-chart Streamlit app", "1.5×", measured, ratio <= 1.5


def _start_time(browser: Browser, drawn: str, **how: Any) -> float:
    page, began = new_page(browser), time.perf_counter()
    with serving(**how) as server:
        page.goto(server.url)
        page.wait_for_function("drawn => document.querySelector(drawn)", arg=drawn)
        spent = time.perf_counter() - began
        page.close()
    return spent


def large(browser: Browser) -> Iterator[Row]:
    for solver, problem, n in _LARGE:
        with serving() as server:
            opened(browser, server.url).close()
            sent, grown, page = _open_large(browser, server, f"problem={problem}&n={n}&solver={solver}")
            steps, times = _key_times(page)
            page.close()
        measured = f"{sent:.1f} MB / {grown:.0f} MB ({steps:,} events; a step takes {median(times):.0f} ms)"
        what = f"`{solver}` on `{problem}`, n = {n:,}: sent / peak growth of the server"
        yield what, "10 MB / 300 MB", measured, sent < 10 and grown < 300


def _open_large(browser: Browser, server: Server, query: str) -> tuple[float, float, Page]:
    sizes: list[int] = []
    memory, done, page = [server.memory()], threading.Event(), new_page(browser)

    def count(socket: WebSocket) -> None:
        socket.on("framereceived", lambda frame: sizes.append(len(frame)))

    def watch() -> None:
        while not done.wait(0.05):
            memory.append(server.memory())

    page.on("websocket", count)
    threading.Thread(target=watch, daemon=True).start()
    page.goto(f"{server.url}/?{query}")
    page.wait_for_selector(PLAYER)
    page.wait_for_timeout(1500)
    done.set()
    return sum(sizes) / 1e6, (max(memory) - memory[0]) / 1e6, page


def measure() -> list[Row]:
    with chromium() as browser:
        with serving() as server, released() as env, serving(env=env) as release:
            rows = [*stepping(browser, server), *new_runs(browser, server, release)]
        return [*rows, *starting(browser), *large(browser)]
