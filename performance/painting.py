"""The work of painting a step in the real app at 1366 by 768, side by side with the first release."""

from collections.abc import Iterator
from statistics import median

from playwright.sync_api import Browser, Page

from .browser import PLAYER, opened
from .harness import chromium, released, serving
from .report import Row

_RUNS = (
    "problem=rosenbrock&solver=trust-region",
    "problem=rosenbrock&solver=gradient-descent",
    "problem=rosenbrock&problem.steepness=10000&solver=trfbb&memory=0",
)
_STEPS, _ROUNDS = 20, 11
_WORKERS = ("the player's own drawing and writing", "the page's thread", "all of Chromium")
_WALK = """async (root, [firsts, count]) => {
  let spent = 0;
  for (const first of firsts) {
    for (let step = first; step < first + count; step++) {
      const began = performance.now();
      root.player.setStep(step);
      spent += performance.now() - began;
      await new Promise(afterPaint);
    }
  }
  return spent / 1000;
}"""


def _work(browser: Browser, page: Page, turn: int) -> list[float]:
    """Milliseconds for a step, early, midway and late: of each of the `_WORKERS`."""
    tab, system = page.context.new_cdp_session(page), browser.new_browser_cdp_session()
    tab.send("Performance.enable", {"timeDomain": "threadTicks"})

    def spent() -> tuple[float, float]:
        metrics = {metric["name"]: metric["value"] for metric in tab.send("Performance.getMetrics")["metrics"]}
        processes = system.send("SystemInfo.getProcessInfo")["processInfo"]
        return metrics["TaskDuration"], sum(process["cpuTime"] for process in processes)

    steps = int(page.get_attribute(PLAYER, "data-steps") or 0)
    firsts = [turn, steps // 2 + turn, steps - _STEPS - turn]
    before = spent()
    script = page.locator(PLAYER).evaluate(_WALK, [firsts, _STEPS])
    seconds = script, *(now - then for then, now in zip(before, spent(), strict=True))
    return [1000 * each / (3 * _STEPS) for each in seconds]


def _rows(browser: Browser, ours: str, theirs: str) -> Iterator[Row]:
    for query in _RUNS:
        pages = [opened(browser, f"{url}/?{query}") for url in (ours, theirs)]
        rounds = [[_work(browser, page, turn) for page in pages] for turn in range(_ROUNDS)]
        steps = int(pages[0].get_attribute(PLAYER, "data-steps") or 0)
        run = f"`{query.split('solver=')[1].split('&')[0]}`, {steps:,} events"
        for part, whose in enumerate(_WORKERS):
            now, then = (median(each[side][part] for each in rounds) for side in (0, 1))
            measured = f"{now / then:.2f}× ({now:.1f} against {then:.1f} ms)"
            yield f"CPU to paint a step, {run}: {whose}", "0.7×", measured, now <= 0.7 * then
        for page in pages:
            page.close()


def measure() -> list[Row]:
    with chromium() as browser, released() as env, serving() as ours, serving(env=env) as theirs:
        return list(_rows(browser, ours.url, theirs.url))
