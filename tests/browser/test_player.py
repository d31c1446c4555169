"""The player alone."""

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import stepscope as ss


@pytest.fixture(scope="module")
def trace():
    return ss.solve("trfbb", "rosenbrock")


def steps_of(trace, wanted):
    return [step for step, event in enumerate(trace.events) if wanted(event)]


def rejections(trace):
    return steps_of(trace, lambda event: isinstance(event, ss.Verdict) and event.rejected)


def test_keys_and_buttons_step_both_ways(play, trace):
    player, iterations = play(trace), steps_of(trace, lambda event: isinstance(event, ss.Iteration))
    assert player.steps == len(trace.events)
    for keys, step in [
        (["ArrowLeft"], 0),
        (["ArrowRight"] * 3, 3),
        (["ArrowLeft"], 2),
        (["Shift+ArrowRight"] * 2, iterations[2]),
        (["Shift+ArrowLeft"], iterations[1]),
        (["End", "ArrowRight"], player.steps - 1),
        (["Home", "x", "x"], rejections(trace)[1]),
    ]:
        player.press(*keys)
        assert player.step == step
    assert player.sentence.startswith("Rejected.") and "reject, shrink" in player.line
    expect(player.root.locator(".ss-check")).to_contain_text("−6670 ≥ 0.1✗ false")
    player.root.get_by_role("button", name="Next filter acceptance").click()
    assert trace.events[player.step].reason == ss.Reason.FILTER
    player.root.get_by_role("button", name="Previous step").click()
    assert trace.events[player.step].name == "filter"
    player.root.locator(".ss-timeline").click()
    assert player.step == pytest.approx(player.steps / 2, abs=3)


def test_play_runs_to_the_end_and_space_pauses(play, trace):
    player = play(trace)
    player.press(" ")
    expect(player.root).not_to_have_attribute("data-step", "0")
    player.press(" ")
    paused = player.step
    player.root.get_by_label("Speed").select_option("600")
    player.page.wait_for_timeout(150)
    assert player.step == paused
    player.root.get_by_role("button", name="Play", exact=True).click()
    expect(player.root).to_have_attribute("data-step", str(player.steps - 1), timeout=60_000)
    assert player.sentence == trace.message


@pytest.mark.parametrize(("slot", "width"), [("main", 1366), ("closeup", 1366), ("main", 700)])
def test_the_region_is_round_to_a_pixel_and_of_the_true_size(play, slot, width):
    trace = ss.solve("trust-region", "himmelblau", radius=2)
    player, step = play(trace), steps_of(trace, lambda event: isinstance(event, ss.Region))[0]
    player.page.set_viewport_size({"width": width, "height": 768})
    player.page.wait_for_timeout(200)
    player.go(step)
    frame = player.frame(slot)
    centre = [
        frame["left"] - frame["bounds"][0] * frame["xScale"],
        frame["bottom"] + frame["bounds"][2] * frame["yScale"],
    ]
    rim = np.array(player.pixels("blue", slot)) - centre
    assert np.abs(np.hypot(*rim.T) - 2 * frame["xScale"]).max() <= 1
    assert len(set(np.arctan2(*rim.T) * 8 // np.pi)) >= 16


def test_the_last_trial_is_as_clear_as_the_first(play, trace):
    player = play(trace)
    player.go(steps_of(trace, lambda event: isinstance(event, ss.Trial))[-1])
    frame = player.frame("closeup")
    assert frame["bounds"][1] - frame["bounds"][0] < 1e-3
    assert np.ptp(player.pixels("blue", "closeup"), axis=0).max() > 20
    assert len(player.pixels("faint", "closeup")) > 50


def test_zoom_and_pan_survive_stepping(play, trace):
    player = play(trace)
    page = player.page
    home = player.frame()["bounds"]
    player.press("+")
    page.mouse.move(*player.place(-1, 1))
    page.mouse.down()
    page.mouse.move(*player.place(-0.5, 0.6), steps=3)
    page.mouse.up()
    player.press("ArrowRight")
    moved = player.frame()["bounds"]
    player.press("End", "Shift+ArrowLeft")
    assert player.frame()["bounds"] == moved != home
    assert moved[1] - moved[0] == pytest.approx((home[1] - home[0]) / 1.6)
    player.press("0")
    assert player.frame()["bounds"] == home


def test_the_surface_is_one_toggle_away_and_has_the_path(play, trace):
    player = play(trace)
    player.press("End")
    flat = player.pixels("ink")
    player.root.get_by_role("button", name="3-D surface").click()
    player.press("ArrowLeft")
    assert len(player.pixels("ink")) > 100 and player.pixels("ink") != flat


def test_where_the_function_is_undefined_the_map_is_blank(play):
    player = play(ss.solve("trust-region", "log-barrier", x0=[-1, 0]))
    opacity = """(canvas, [x, y]) => {
      const box = canvas.getBoundingClientRect();
      return canvas.getContext("2d").getImageData(x - box.x, y - box.y, 1, 1).data[3];
    }"""
    canvas = player.root.locator(".ss-main canvas")
    assert [canvas.evaluate(opacity, player.place(x, 1)) for x in (-0.5, 2)] == [0, 255]


def test_a_run_of_no_iterations_plays(play):
    player = play(ss.solve("trfbb", ss.formula("x^2 + y^2", x0=[0, 0])))
    player.press("End")
    assert "Converged in 0 iterations" in player.sentence


def test_the_table_follows_the_cursor_and_moves_it(play, trace):
    player = play(trace)
    player.root.get_by_text("Table of iterations").click()
    player.root.locator("tr[data-row='3']").click()
    assert trace.counts[player.step][0] == 3
    player.press("End")
    expect(player.root.locator("tr.ss-current td").first).to_have_text("55")


def test_presenter_mode_fills_the_screen_with_larger_type(play, trace):
    player = play(trace)
    size = "e => parseFloat(getComputedStyle(e).fontSize)"
    before = player.root.locator(".ss-sentence").evaluate(size)
    player.press("b", "x")
    assert player.root.locator(".ss-sentence").evaluate(size) > 1.25 * before
    assert player.root.bounding_box() == {"x": 0, "y": 0, "width": 1366, "height": 768}
    expect(player.root.locator(".ss-controls")).to_be_in_viewport(ratio=1)
    player.press("b")
    assert player.root.locator(".ss-sentence").evaluate(size) == before


def test_the_picture_saves_as_an_image(play, trace):
    player = play(trace)
    player.go(rejections(trace)[-1])
    with player.page.expect_download() as saved:
        player.root.get_by_role("button", name="Save image").click()
    image = np.asarray(Image.open(saved.value.path()).convert("RGB"), dtype=int)
    assert image.shape[1] > 2500
    red = np.abs(image - [0xC6, 0x28, 0x23]).sum(axis=2) < 45
    assert red[:, :1500].any() and red[:, -700:].any()  # the cross on the map, and the word "Rejected"


def test_the_player_follows_the_theme(play, trace):
    player = play(trace)
    expect(player.root).to_have_attribute("data-theme", "light")
    player.page.emulate_media(color_scheme="dark")
    expect(player.root).to_have_attribute("data-theme", "dark")
    assert player.pixels("ink")


def test_a_stretched_map_shows_both_variables_and_its_region_as_the_true_ellipse(play):
    trace = ss.solve("trust-region", ss.formula("(x/100 - 1)^2 + (2y - 1)^2", x0=[80, 0.3]), radius=10)
    player = play(trace)
    player.go(next(i for i, event in enumerate(trace.events) if isinstance(event, ss.Region)))
    (left, low), (right, high) = player.place(70, 0.3), player.place(90, 0.5)
    assert right - left > 30 and low - high > 30
    corner = player.root.locator(".ss-main canvas").bounding_box()
    rim = [x + corner["x"] for x, _ in player.pixels("blue")]
    assert len(rim) > 100 and all(min(abs(x - left), abs(x - right)) < 3 for x in rim)
