"""What is in view at each size of window, enlarging, pointing, and that everyone can read it."""

import re

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from driving import Driver
from playwright.sync_api import expect
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import stepscope as ss

STALE = """(root, steps) => steps.flatMap(step => {
  const {player} = root;
  player.setStep(step);
  const pixels = ({canvas}) => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
  return [...player.stage.plots].filter(([key, plot]) => {
    if (plot.stale) return false;
    const fresh = Object.assign(plot.copy(plot.size), {toolsWidth: plot.toolsWidth, overlays: plot.overlays});
    fresh.paint(player.look(), key === "main" ? player.stage.plots.get("closeup").frame : undefined);
    const [these, those] = [pixels(plot), pixels(fresh)];
    return these.filter((value, i) => i % 4 === 3 && Math.abs(value - those[i]) > 60).length > 3;
  }).map(([key]) => [step, key]);
})"""
IN_SIGHT = """(root, steps) => steps.map(step => {
  root.player.setStep(step);
  const seen = node => {
    const {left, right, top, bottom} = node.getBoundingClientRect();
    return [top + 4, bottom - 4].every(y => node.contains(document.elementFromPoint((left + right) / 2, y)));
  };
  const panels = [...root.querySelectorAll(".ss-plot:not(.ss-gauge)")].filter(seen);
  const words = [".ss-code [aria-current]", ".ss-sentence", ".ss-timeline"].map(part => root.querySelector(part));
  return [panels.map(node => node.firstChild.dataset.panel), words.every(seen)];
})"""


@pytest.fixture(scope="module")
def trace():
    return ss.solve("trfbb", "rosenbrock")


def steps_of(trace, kind, **fields):
    wanted = fields.items()
    return [i for i, e in enumerate(trace.events) if type(e) is kind and all(getattr(e, k) == v for k, v in wanted)]


def faults(page, part):
    return [
        (each["id"], [node["html"] for node in each["nodes"]]) for each in Axe().run(page, part).response["violations"]
    ]


def test_the_app_opens_early_with_everything_in_view(page, app, trace):
    page.goto(app)
    player = Driver(page)
    assert trace.counts[player.step][0] == 0
    for width, height in (1366, 768), (1920, 1080):
        page.set_viewport_size({"width": width, "height": height})
        panels = [f"[data-panel={name}]" for name in ("map", "closeup", "slice", "values", "filter", "gauge")]
        for part in *panels, ".ss-code li:last-child", ".ss-saying", ".stepscope-variables", ".ss-controls":
            expect(player.root.locator(part)).to_be_in_viewport(ratio=0.5 if "variables" in part else 0.99)
        assert player.root.locator(".ss-top").bounding_box()["y"] < 768 / 6

    subjects = {
        steps_of(trace, ss.Iteration)[3]: "map",
        steps_of(trace, ss.Reference)[3]: "values",
        steps_of(trace, ss.Trial)[12]: "closeup",
        steps_of(trace, ss.Test, name="ratio")[12]: "slice",
        steps_of(trace, ss.Verdict, reason=ss.Reason.FILTER)[3]: "filter",
    }
    for width, height, size in (390, 844, "phone"), (683, 384, "low"):  # the second is 1366x768 at 200%
        page.set_viewport_size({"width": width, "height": height})
        page.reload()
        expect(player.root).to_have_attribute("data-size", size)
        page.wait_for_timeout(500)
        assert player.root.evaluate(IN_SIGHT, list(subjects)) == [[[name], True] for name in subjects.values()]
    player.root.get_by_role("button", name="Close-up", exact=True).click()
    expect(player.root.locator("[data-panel=closeup]")).to_be_visible()


def test_a_click_enlarges_any_panel_and_pointing_names_a_mark(play, trace):
    player, step = play(trace), steps_of(trace, ss.Verdict, reason=ss.Reason.POOR_RATIO)[7]
    page, room = player.page, player.root.locator(".ss-pictures")
    player.go(step)
    for name in "map", "closeup", "slice", "gauge", "values", "filter", "norms":
        canvas = player.root.locator(f"[data-panel={name}]")
        small = canvas.bounding_box()
        canvas.click()
        assert canvas.bounding_box() == pytest.approx(room.bounding_box(), abs=1)
        expect(player.root.locator(".ss-sentence")).to_be_in_viewport()
        page.keyboard.press("Escape")
        assert canvas.bounding_box()["height"] == small["height"] and player.step == step

    trial, region = trace.events[step - 2], trace.events[step - 3]
    tip = player.root.get_by_role("tooltip")
    for place, slot, words in [
        (trial.x, "main", f"rejectedx = {trial.x[0]:.5g}, y = {trial.x[1]:.5g}"),
        (region.centre - [0, region.radius], "closeup", f"trust regionradius {region.radius:.5g} about (−1.2, 1)"),
        ((1, 1), "main", "solutionx = 1, y = 1"),
        ((1, trial.f), "strip values", f"rejected{trial.f:.5g} at iteration 1"),
    ]:
        page.mouse.move(*player.place(*place, slot))
        expect(tip).to_have_text(words.replace("-", "−"))
    page.mouse.move(0, 0)
    expect(tip).to_be_hidden()


def test_a_step_looks_the_same_however_it_is_reached(play, trace):
    """Only what changes is painted, so nothing stale may stay behind."""
    assert play(trace).root.evaluate(STALE, list(range(90, 115))) == []


@pytest.mark.parametrize("steepness", [100, 10_000])
def test_rosenbrocks_contours_enclose_only_its_minimum(play, steepness):
    player = play(ss.solve("newton", ss.problem("rosenbrock", steepness=steepness)))
    player.root.get_by_role("button", name="Export").click()
    with player.page.expect_download() as saved:
        player.root.get_by_role("button", name="Save as SVG").click()
    contours = max(re.findall(r'<path d="([^"]*)"', saved.value.path().read_text(encoding="utf-8")), key=len)
    moves = re.findall(r"([ML])([^ML]+)", contours)
    places, nodes = np.unique([place for _, place in moves], return_inverse=True)
    drawn = np.flatnonzero([command == "L" for command, _ in moves])
    graph = coo_array((np.ones(drawn.size), (nodes[drawn - 1], nodes[drawn])), shape=(places.size,) * 2)
    count, line_of = connected_components(graph, directed=False)
    assert count > 10 and np.count_nonzero(np.bincount(line_of) < 25) <= 5  # two corners may each cut a line short


def test_axe_finds_nothing_in_either_theme(play, trace):
    player = play(trace)
    player.root.get_by_text("Table of iterations").click()
    player.root.get_by_role("button", name="Export").click()
    for theme, keys in ("light", "xfs"), ("dark", "x"):
        player.page.emulate_media(color_scheme=theme)
        expect(player.root).to_have_attribute("data-theme", theme)
        for key in keys:
            player.press(key)
            assert faults(player.page, None) == []


def test_presenter_mode_keeps_its_paper_inside_a_shadow_root(play, trace):
    """As in marimo. There the document takes the host for the element that fills the screen."""
    player = play(trace)
    player.root.evaluate(
        """root => {
          const host = document.body.appendChild(document.createElement("div"));
          host.style.background = "color(srgb 0.2 0.2 0.2)";
          const inside = host.attachShadow({mode: "open"}).appendChild(document.createElement("div"));
          inside.append(document.querySelector("style").cloneNode(true), root);
          root.addEventListener("fullscreenchange", () => (window.changed = true));
        }"""
    )
    player.root.get_by_role("button", name="Presenter mode").click()
    player.page.wait_for_function("window.changed")
    expect(player.root).to_have_css("background-color", "rgb(51, 51, 51)")
    expect(player.root).to_have_attribute("data-theme", "dark")
