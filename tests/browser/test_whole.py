"""After a new start a long run comes as a part, and the whole follows before anyone misses it."""

import re

import pytest
from driving import Driver
from playwright.sync_api import expect

import stepscope as ss
from stepscope.views.families import scene_of

RUN = "?problem=rosenbrock&solver=gradient-descent&max_iterations=60"
PARTIAL = re.compile("ss-partial")
# Fetches wait until the test lets them go, and are counted.
GATE = """({player}) => {
  const fetch = player.host.onWhole;
  window.fetches = 0;
  const open = new Promise((then) => (window.letThrough = then));
  player.host.onWhole = () => (fetches++, open.then(fetch));
  const load = player.load;
  player.load = (...given) => load.apply(player, given).then(() => (window.loads = (window.loads ?? 0) + 1));
}"""


def whole(start):
    return scene_of(ss.solve("gradient-descent", ss.problem("rosenbrock"), x0=start, max_iterations=60))


def restart(player, start):
    page, loads = player.page, player.page.evaluate("window.loads ?? 0")
    player.root.evaluate("root => root.focus({preventScroll: true})")
    page.get_by_label("Start", exact=True).fill(start)
    page.get_by_label("Start", exact=True).press("Enter")
    page.wait_for_function("loads => window.loads > loads", arg=loads)


@pytest.fixture
def player(page, app):
    page.goto(f"{app}/{RUN}&step=150")
    player = Driver(page)
    expect(player.root).not_to_have_class(PARTIAL)
    player.root.evaluate(GATE)
    return player


def test_a_part_opens_at_the_same_moment_and_a_far_step_follows(player, page):
    iteration, scene = whole("-1.2, 1").groups[150], whole("-1, -0.5")
    restart(player, "-1, -0.5")
    expect(player.root).to_have_class(PARTIAL)
    assert (player.steps, scene.groups[player.step]) == (len(scene.texts), iteration)
    expect(player.root.locator(".ss-ghost")).to_contain_text("They start from different points.")
    here = player.step
    player.press("ArrowRight", "ArrowRight", "ArrowLeft")
    assert player.step == here + 1 and player.sentence.endswith(scene.texts[here + 1][-25:])

    player.press("End", "ArrowLeft")
    expect(player.root.locator(".ss-position")).to_have_text(f"fetching step {player.steps - 2}…")
    page.evaluate("letThrough()")
    expect(player.root).to_have_attribute("data-step", str(player.steps - 2))
    expect(player.root).not_to_have_class(re.compile("ss-partial|ss-waiting"))
    expect(player.root.locator(".ss-ghost")).to_be_visible()
    assert player.sentence.endswith(scene.texts[-2][-25:]) and page.evaluate("fetches") == 1

    player.press("End")
    page.mouse.click(*player.place(0.5, -0.5))
    page.wait_for_function("loads === 2")
    expect(player.root).to_have_class(PARTIAL)
    assert player.step == player.steps - 1


def test_stepping_on_never_waits_once_the_whole_has_come(player, page):
    restart(player, "-1, -0.4")
    page.evaluate("letThrough()")
    edge = player.root.evaluate("root => root.player.scene.part[1]")
    player.go(edge - 10)
    page.wait_for_function("document.querySelector('.stepscope-player').player.whole.scene")
    for step in range(edge - 9, edge + 3):
        shown = player.root.evaluate("root => (root.player.moveTo(root.player.step + 1), root.dataset.step)")
        assert shown == str(step)
    expect(player.root).not_to_have_class(PARTIAL)


def test_charts_predict_mode_and_saving_get_the_whole(player, page):
    page.evaluate("letThrough()")
    restart(player, "-1, -0.3")
    page.get_by_text("Take it away").click()
    expect(player.root.locator(".ss-message")).to_contain_text("The error is")
    expect(player.root.locator("[data-panel=errors]")).to_be_visible()

    restart(player, "-1, -0.2")  # with the charts in sight
    expect(player.root).not_to_have_class(PARTIAL)
    with page.expect_download() as download:
        page.get_by_role("button", name="Player (HTML)").click()
    assert whole("-1, -0.2").pack().split(".")[0][:12] in download.value.path().read_text(encoding="utf-8")

    page.locator(".ss-title").scroll_into_view_if_needed()
    page.locator("[data-testid=stMain]").evaluate("main => main.scrollTo(0, 0)")
    restart(player, "-1, -0.1")
    expect(player.root).to_have_class(PARTIAL)
    player.press("p")
    expect(player.root.locator(".ss-choices")).to_be_visible()
    expect(player.root).not_to_have_class(PARTIAL)


def test_a_part_survives_a_visit_to_another_page(player, page):
    page.evaluate("letThrough()")
    restart(player, "-1, 0.1")
    player.go(player.steps - 5)
    expect(player.root).to_have_attribute("data-step", str(last := player.steps - 5))
    page.get_by_role("link", name="Papers").click()
    expect(player.root).to_have_count(0)
    page.get_by_role("link", name="Explore").first.click()
    expect(player.root).to_have_attribute("data-step", str(last))
    restart_at = player.root.evaluate("root => root.player.scene.groups[root.player.step]")
    player.root.evaluate(GATE)
    restart(player, "-1, 0.2")
    assert whole("-1, 0.2").groups[player.step] == restart_at


def test_a_new_start_is_not_lost_when_it_travels_with_another_message(player, page):
    player.root.evaluate("({player}) => (stepscopeWhole.tell('place', 3), player.host.onPick('map', 0.25, 0.75))")
    expect(page).to_have_url(re.compile("x0=0.25,0.75"))
    expect(page.get_by_label("Start", exact=True)).to_have_value("0.25, 0.75")


def test_the_rest_of_the_page_follows_a_start_that_changes_it(page, app):
    page.goto(f"{app}/?problem=ext-rosenbrock&solver=bfgs&x0=0,1")
    player, found, alert = Driver(page), page.locator(".stepscope-findings"), page.get_by_role("alert")
    player.root.evaluate(GATE)
    restart(player, "1, 1")
    expect(found).to_contain_text("already passes")
    restart(player, "0, 1, 0, 1")
    expect(page.get_by_label("n", exact=True)).to_have_value("4")
    expect(found).to_have_count(0)
    restart(player, "0, x")
    expect(alert).to_contain_text("is not a number")
    restart(player, "0, 2")
    expect(alert).to_have_count(0)
