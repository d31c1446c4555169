"""The Compare page on a real server."""

import re
from urllib.parse import parse_qsl, urlsplit

from driving import Driver
from playwright.sync_api import expect

import stepscope as ss
from stepscope.studies.comparing.basins import SIDES


def race(page, app, query=""):
    page.goto(f"{app}/compare?{query}")
    return Driver(page)


def link(page, holding):
    page.wait_for_function("text => location.href.includes(text)", arg=holding)
    return dict(parse_qsl(urlsplit(page.url).query))


def shows(page, part, text):
    expect(page.locator(part).first).to_contain_text(text, timeout=60_000)


def type_in(page, label, text, key="Enter"):
    page.locator(f':is(input, textarea)[aria-label="{label}"]').fill(text)
    page.keyboard.press(key)


def test_it_opens_on_a_finished_race_that_steps_in_the_browser_and_exports(page, app, tmp_path):
    player = race(page, app)
    newton = ss.solve("newton", ss.problem("rosenbrock", steepness=5))
    assert f"Newton's method wins with {newton.f_evals} evaluations" in player.sentence
    for part in (".ss-main", ".ss-roster", ".ss-saying", ".ss-controls"):
        expect(player.root.locator(part)).to_be_in_viewport(ratio=0.99)
    assert all(len(player.pixels(colour)) > 50 for colour in ("blue", "orange", "violet", "teal"))
    player.press("Home", "ArrowRight")
    assert "Winner" not in player.root.locator(".ss-roster").inner_text()
    player.press("f")
    assert "Winner" in player.root.locator(".ss-roster").inner_text()
    assert link(page, f"step={player.step}&")["iteration"] == str(newton.f_evals)
    with page.expect_download() as download:
        page.get_by_role("button", name="Player (HTML)").click()
    download.value.save_as(tmp_path / "race.html")
    steps = player.steps
    page.goto((tmp_path / "race.html").as_uri())
    assert Driver(page).steps == steps


def test_runs_are_edited_and_a_link_restores_them_and_leads_to_where_they_part(page, new_page, app):
    player = race(page, app, "problem=rosenbrock&a=barzilai-borwein&b=newton&by=iterations&b.tol=tiny")
    shows(page, "[role=alert]", "Run B: tol must be a number")
    page.get_by_role("button", name="Copy", exact=True).click()
    link(page, "run=c")
    type_in(page, "Memory M", "2")
    shows(page, ".ss-roster", "Barzilai-Borwein (memory = 2)")
    player.press("x")
    assert "accepts it" in player.sentence
    assert link(page, f"step={player.step}&")["c.memory"] == "2"
    other = new_page()
    other.goto(page.url)
    assert Driver(other).sentence == player.sentence
    with other.expect_popup() as popup:
        other.get_by_role("link", name="the second").first.click()
    assert Driver(popup.value).sentence.startswith("Rejected")
    page.get_by_role("button", name="Remove").click()
    expect(page.locator(".ss-roster p")).to_have_count(2, timeout=60_000)


def test_a_bad_formula_leaves_the_race_and_a_new_kind_gets_solvers_that_fit(page, app):
    player = race(page, app, "formula=x^2%2B10y^2&a=newton&b=scipy-lbfgsb")
    shows(page, ".ss-roster", "SciPy L-BFGS-B (black box)")
    page.mouse.click(*player.place(0.5, 0.5))
    assert [round(float(x), 1) for x in link(page, "x0=")["x0"].split(",")] == [0.5, 0.5]
    type_in(page, "Formula", "x^2 + <b>(y", "Control+Enter")
    shows(page, "[role=alert]", "<b>")
    shows(page, ".ss-roster", "Newton")
    type_in(page, "Formula", "x^2 + y^2 = 4; x y = 1", "Control+Enter")
    shows(page, ".ss-roster", "DF-SANE")
    expect(page.get_by_role("radio", name="A · DF-DFSANE")).to_be_checked()
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_sweep_point_opens_in_explore_and_that_run_can_be_brought_back(page, app):
    player = race(page, app, "problem=rosenbrock&a=trfbb&b=bfgs&view=sweep&vary=memory&values=1,5,9")
    type_in(page, "Values", "2, 4, 6, 8")
    expect(player.root).to_have_attribute("data-steps", "4", timeout=60_000)
    run = ss.solve("trfbb", "rosenbrock", memory=6)
    page.mouse.click(*player.place(6, run.f_evals))
    assert link(page, "solver=trfbb")["memory"] == "6"
    shows(page, ".ss-headline", f"{run.f_evals} evaluations")
    page.get_by_role("link", name="Compare").click()
    page.get_by_role("button", name="Bring in my run from Explore").click()
    assert link(page, "c=trfbb")["c.memory"] == "6"


def test_a_start_opens_in_explore_and_ends_where_its_colour_says(page, app):
    player = race(page, app, "problem=himmelblau&a=newton&b=bfgs&view=starts")
    shows(page, ".ss-headline", f"{SIDES[-1]} × {SIDES[-1]}")
    x, y = player.place(-4, -1.5)
    corner = player.root.locator(".ss-main canvas").bounding_box()
    red, _, blue, _ = player.root.locator(".ss-main canvas").evaluate(
        "(canvas, [x, y]) => [...canvas.getContext('2d').getImageData(x, y, 1, 1).data]",
        [x - corner["x"], y - corner["y"]],
    )
    assert blue > 2 * red  # the colour of the first end
    shows(page, ".ss-roster p", "End 1: (−3.78, −3.28)")
    page.mouse.click(x, y)
    start = [float(x) for x in re.split(", ?", link(page, "solver=newton")["x0"])]
    assert ss.solve("newton", "himmelblau", x0=start).x.round(2).tolist() == [-3.78, -3.28]


def test_a_slow_map_of_starts_leaves_other_visitors_their_turn(page, new_page, app):
    race(page, app, "problem=rosenbrock&a=gradient-descent&b=bfgs&view=starts&a.max_iterations=150")
    # On a slow machine it has given up on a finer grid by now.
    expect(page.get_by_role("progressbar").or_(page.get_by_text("the grid stays coarse"))).to_be_visible(timeout=60_000)
    assert "wins" in race(new_page(), app, "problem=booth&a=newton&b=bfgs").sentence
