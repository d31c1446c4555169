"""The pane of variables, predict mode, and in the app "what if" and the ghost."""

import json
import re

import numpy as np
import pytest
from driving import Driver
from playwright.sync_api import expect
from truth import NUMBER, value

import stepscope as ss


def steps_of(trace, kind, **fields):
    fits = [type(e) is kind and all(getattr(e, key) == wanted for key, wanted in fields.items()) for e in trace.events]
    return np.flatnonzero(fits).tolist()


def cell(player, symbol):
    return player.root.locator(f'.stepscope-variables [data-symbol="{symbol}"]')


def numbers_in(locator):
    return [value(text) for text in re.findall(NUMBER, locator.inner_text())]


def test_the_pane_shows_marks_and_copies_what_python_holds(play, page):
    trace = ss.solve("trfbb", "rosenbrock", max_iterations=8)
    player = play(trace)
    for step in [steps_of(trace, ss.Test, name="filter", passed=False)[0], 1, steps_of(trace, ss.Trial)[3]]:
        player.go(step)
        held = trace.variables(step)
        expect(player.root.locator(".stepscope-variables [data-symbol]:visible")).to_have_count(len(held))
        for symbol, wanted in held.items():
            assert numbers_in(cell(player, symbol).locator("dd")) == pytest.approx(np.ravel(wanted), rel=6e-4)
    assert player.root.locator(".ss-changed dt").all_inner_texts() == ["d"]
    for _ in range(6):
        player.root.get_by_role("button", name="More digits").click()
    assert numbers_in(cell(player, "d")) == pytest.approx(held["d"], rel=6e-10)
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    cell(player, "d").click()
    expect(player.root.locator(".ss-variables-notice")).to_have_text("Copied d")
    assert json.loads(page.evaluate("navigator.clipboard.readText()")) == held["d"].tolist()

    player.go(step := steps_of(trace, ss.Test, name="filter", passed=False)[0])
    v, j = trace.variables(step)["v"], trace.events[step].facts["component"]
    put_in = f"= {abs(v[j]):.10g}0.75 + 0.00707·{np.linalg.norm(v):.10g}0.25"  # the powers are superscripts
    expect(player.root.locator(".ss-working").first).to_contain_text(put_in)
    player.root.get_by_text("Table of iterations").click()
    assert {"g₁", "d₂"} <= set(player.root.locator("th").all_inner_texts())

    player = play(large := ss.solve("lbfgs", ss.problem("ext-rosenbrock", n=200), max_iterations=1))
    player.go(1)
    g = large.events[1].g
    assert numbers_in(cell(player, "g")) == pytest.approx([*g[:2], np.linalg.norm(g), g.min(), g.max()], rel=6e-4)


def test_predict_mode_gives_nothing_away_hints_and_explains(play):
    trace = ss.solve("trust-region", "rosenbrock", max_iterations=3)
    player, first = play(trace), steps_of(trace, ss.Verdict, rejected=True)[0]
    player.go(first - 2)
    player.press("p", "End")
    assert player.step == first - 2 and "accepted or rejected?" in player.sentence
    expect(player.root.locator(".ss-working")).to_have_text("R = 4.732, f(x + d) = 5.392, −m(d) = 1.536, μ = 0.1")
    assert "0.429" not in player.root.inner_text() and "ejection" not in player.root.inner_text()
    for part in (".ss-headline", ".ss-message", ".ss-check", "[data-panel=gauge]", "[data-panel=ratios]"):
        expect(player.root.locator(part)).to_be_hidden()
    assert player.pixels("bad") == []
    player.press("h")
    expect(player.root.locator(".ss-working")).to_contain_text("= (4.7319 − 5.3919) / 1.536 = −0.4297")
    expect(player.root.locator(".ss-check")).to_contain_text("≥ 0.1?")
    player.root.get_by_role("button", name="Accepted").click()
    assert player.step == first and player.sentence.startswith("Not quite.Rejected.") and player.pixels("bad")
    player.press("ArrowRight")
    assert "What happens to the radius?" in player.sentence
    expect(player.root.locator(".ss-code [aria-current], [data-panel=gauge]:visible")).to_have_count(0)
    player.press("1")
    assert player.sentence.startswith("Right!") and "shrinks" in player.sentence
    player.press("Home", "End", "1", "End", "3")
    assert player.sentence.startswith("Not quite.") and "ended inside the radius" in player.sentence


def test_what_if_the_ghost_starting_from_here_and_going_to_compare(page, app):
    trace = ss.solve("trust-region", "rosenbrock")
    step = steps_of(trace, ss.Verdict, rejected=True)[0]
    v = trace.variables(step)
    page.goto(f"{app}/?problem=rosenbrock&solver=trust-region&step={step}")
    player = Driver(page)
    supposition = player.root.locator(".ss-supposition[aria-busy=false]")
    page.wait_for_function("() => Boolean(globalThis.stepscopeAsk)")
    page.mouse.move(*player.place(v["x"][0] + v["Δ"], v["x"][1], "closeup"))
    page.mouse.down()
    page.mouse.move(*player.place(v["x"][0] + 0.3, v["x"][1], "closeup"), steps=4)
    page.mouse.up()
    radius = float(player.root.get_by_label("What if Δ").input_value())
    real = ss.solve("trust-region", "rosenbrock", x0=v["x"], radius=radius, max_iterations=1)
    expect(supposition).to_contain_text(f"Suppose Δ = {radius}, not 1.")
    expect(supposition).to_contain_text("It would be accepted.")
    ratio = real.events[steps_of(real, ss.Test)[0]].left
    assert radius == pytest.approx(0.3, abs=0.02) and player.step == step
    assert numbers_in(supposition.locator(".ss-numbers"))[0] == pytest.approx(ratio, rel=6e-4)
    assert len(player.pixels("gold", "closeup")) > 50
    for text, words in [("abc", "must be a number above 0"), ("5", "It would be rejected.")]:
        player.root.get_by_label("What if Δ").fill(text)
        page.keyboard.press("Enter")
        expect(supposition).to_contain_text(words)
    page.keyboard.press("Escape")
    expect(player.root.locator(".ss-saying > .ss-sentence")).to_be_visible()

    box = page.get_by_test_id("stSidebar").locator('input[aria-label="First radius"]')
    box.fill("0.5")
    box.press("Enter")
    expect(player.root.locator(".ss-ghost")).to_contain_text("They part in iteration")
    other = ss.solve("trust-region", "rosenbrock", radius=0.5)
    assert other.counts[player.step][0] == trace.counts[step][0] and player.steps == len(other.events)
    assert "They part in iteration 1, where Δ is 0.5, not 1." in player.root.locator(".ss-ghost").inner_text()

    player.go(40)
    player.root.get_by_role("button", name="Start from here").click()
    expect(player.root).to_have_attribute("data-step", "0")
    assert numbers_in(cell(player, "x")) == pytest.approx(other.variables(40)["x"], rel=6e-4)
    page.get_by_role("link", name="Compare").click()
    page.wait_for_function("location.search.includes('=trust-region') && location.search.includes('.radius=0.5')")


def test_a_click_on_the_rim_moves_the_start_as_anywhere_else(page, app):
    step = steps_of(ss.solve("trust-region", "rosenbrock"), ss.Trial)[0]
    page.goto(f"{app}/?problem=rosenbrock&solver=trust-region&step={step}")
    page.mouse.click(*Driver(page).place(-0.2, 1))
    page.wait_for_function("location.search.includes('x0=-0.')")
