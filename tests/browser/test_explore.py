"""The Explore page on a real server."""

import re
from functools import partial
from urllib.parse import parse_qsl, quote, urlsplit

import pytest
from driving import Driver, serving
from playwright.sync_api import expect

import stepscope as ss


def visit(page, url):
    page.goto(url)
    return Driver(page)


def shows(player, trace):
    """Wait until the player holds this run."""
    expect(player.root.locator(".ss-headline")).to_have_attribute("title", re.compile(f"^{re.escape(trace.message)}"))
    expect(player.root).to_have_attribute("data-steps", str(len(trace.events)))


def address(page, holding):
    page.wait_for_function("text => location.search.includes(text)", arg=holding)
    return dict(parse_qsl(urlsplit(page.url).query))


def enter(page, label, text, key="Enter"):
    box = page.get_by_test_id("stSidebar").locator(f':is(input, textarea)[aria-label="{label}"]')
    box.fill(text)
    box.press(key)
    return box


def choose(page, key, text):
    page.locator(f".st-key-{key} input").click()
    page.keyboard.press("Control+a")
    page.keyboard.type(text)
    page.get_by_role("option").first.click()


def test_it_opens_on_a_finished_run_that_fits_a_projector_and_steps_without_python(page, app):
    sent = []
    page.on("websocket", lambda socket: socket.on("framesent", partial(sent.append)))
    player = visit(page, app)
    assert player.sentence.startswith("Rejected.")
    for part in (".ss-main", ".ss-code li:last-child", ".ss-saying", ".ss-controls"):
        expect(player.root.locator(part)).to_be_in_viewport(ratio=0.99)
    first, count = player.step, len(sent)
    for key in ("ArrowRight", "ArrowRight", "ArrowLeft"):
        page.keyboard.press(key)  # with no click first
    assert player.step == first + 1 and len(sent) == count
    assert address(page, f"step={first + 1}&") == {
        "problem": "rosenbrock",
        "solver": "trfbb",
        "step": str(first + 1),
        "iteration": "0",
    }
    page.get_by_text("A trial that the filter rescues").click()
    expect(player.root.locator(".ss-sentence")).to_contain_text("the filter rescues it")


def test_a_click_or_a_drag_moves_the_start(page, app):
    player = visit(page, f"{app}/?problem=himmelblau&solver=trust-region")
    page.mouse.click(*player.place(-4, 4))
    x0 = [float(part) for part in address(page, "x0=")["x0"].split(",")]
    assert x0 == pytest.approx([-4, 4], abs=0.05)
    shows(player, ss.solve("trust-region", "himmelblau", x0=x0))
    page.mouse.move(*player.place(*x0))
    page.mouse.down()
    page.mouse.move(*player.place(2.5, -3), steps=4)
    page.mouse.up()
    assert [float(part) for part in address(page, "x0=2")["x0"].split(",")] == pytest.approx([2.5, -3], abs=0.05)


def test_a_parameter_changes_the_run_and_a_bad_one_changes_nothing_else(page, app):
    player = visit(page, f"{app}/?problem=rosenbrock&solver=trfbb&x0=0,1")
    enter(page, "Memory M", "3")
    changed = ss.solve("trfbb", "rosenbrock", x0=[0, 1], memory=3)
    shows(player, changed)
    box = enter(page, "Accept at ratio μ", "**7**")
    expect(page.get_by_role("alert")).to_contain_text("accept_ratio must be a number from 1e-08 to 0.99, not '**7**'.")
    expect(box).to_have_value("**7**")
    shows(player, changed)
    page.get_by_role("button", name="Reset to 0.1").click()
    expect(page.get_by_role("alert")).to_have_count(0)
    page.get_by_role("button", name="Reset to 20").click()
    shows(player, ss.solve("trfbb", "rosenbrock", x0=[0, 1]))


@pytest.mark.parametrize("path", ["", "explore"])
def test_a_deep_link_opens_on_a_fresh_server(page, path):
    trace = ss.solve("adaptive-tr", ss.problem("bowl", condition=50), x0=[2, -1], reference="max")
    with serving() as server:
        player = visit(
            page,
            f"{server.url}/{path}?problem=bowl&problem.condition=50&solver=adaptive-tr&x0=2,-1&reference=max&step=17",
        )
        shows(player, trace)
        assert player.step == 17
        expect(page.get_by_role("link", name="Lessons")).to_be_visible()
        page.goto("about:blank")


def test_a_bad_link_names_each_fault_and_keeps_the_rest(page, app):
    player = visit(page, f"{app}/?problem=booth&solver=trfbb&memory=2&x0=1,2,3&<b>x</b>=1&step=soon")
    shows(player, ss.solve("trfbb", "booth", memory=2))
    expect(page.get_by_role("alert")).to_have_text(
        [re.compile(words) for words in ("step must be", "3 numbers", "'<b>x</b>'")]
    )


def test_a_typed_formula_is_typeset_travels_in_the_link_and_survives_an_error(page, new_page, app):
    player = visit(page, f"{app}/?problem=booth&solver=bfgs")
    page.get_by_text("Type your own").click()
    shows(player, ss.solve("bfgs", "booth"))
    address(page, "formula=")
    enter(page, "Formula", "x² + 10y² + sin(x y)", "Control+Enter")
    typed = ss.solve("bfgs", ss.formula("x² + 10y² + sin(x y)", x0=[-4, -1]))
    shows(player, typed)
    expect(page.locator(".katex annotation")).to_contain_text(["\\sin", "\\nabla f"])
    address(page, "sin")
    shows(visit(new_page(), page.url), typed)
    box = enter(page, "Formula", "x^2 + (y", "Control+Enter")
    expect(page.get_by_role("alert")).to_contain_text("▸")
    expect(box).to_have_value("x^2 + (y")
    shows(player, typed)
    enter(page, "Formula", "x^2 + y^2 = 4; x y = 1; z = 2", "Control+Enter")
    expect(player.root.locator(".ss-title")).to_contain_text("Newton-Raphson")
    expect(page.get_by_role("alert")).to_have_count(0)


def test_only_solvers_that_fit_are_offered_and_each_opens_on_its_example(page, app):
    player = visit(page, app)
    choose(page, "solver", "Nelder")
    expect(player.root.locator(".ss-title")).to_contain_text("Nelder")
    expect(player.root.locator(".ss-guide")).to_be_visible()
    choose(page, "problem", "hs14")
    address(page, "solver=exact-penalty")
    page.locator(".st-key-solver input").click()
    expect(page.get_by_role("option")).to_have_count(6)


def test_many_variables_show_on_a_plane_that_can_be_chosen_and_moved(page, app):
    player = visit(page, f"{app}/?problem=dixmaane&n=30&solver=trfbb&step=40")
    assert {"map", "slice", "filter", "Components of x"} <= set(player.panels())
    choose(page, "plane", "Two coord")
    assert address(page, "plane=1,2")["step"] == "40"
    before = player.frame()["bounds"]
    player.root.get_by_role("button", name="Put the plane through this step").click()
    assert address(page, "through=40")["step"] == "40" and player.frame()["bounds"] != before
    enter(page, "n", "10001")
    expect(page.get_by_role("alert")).to_contain_text("limit of 10,000")


def test_visitors_keep_their_own_settings_also_across_pages(new_page, app):
    first, second = new_page(), new_page(color_scheme="dark")
    player = visit(first, f"{app}/?formula={quote('(x - 7)^2 + y^4')}&solver=newton")
    other = visit(second, app)
    expect(other.root).to_have_attribute("data-theme", "dark")
    shows(other, ss.solve("trfbb", "rosenbrock"))
    player.go(9)
    first.get_by_role("link", name="Papers").click()
    expect(player.root).to_have_count(0)
    first.get_by_role("link", name="Explore").click()
    shows(player, ss.solve("newton", ss.formula("(x - 7)^2 + y^4")))
    assert player.step == 9


def test_a_run_is_taken_away_and_a_saved_trace_opens_again(page, new_page, app, tmp_path):
    trace = ss.solve("df-dfsane", "rotation", memory=3)
    visit(page, f"{app}/?problem=rotation&solver=df-dfsane&memory=3")
    page.get_by_text("Take it away").click()
    for label in ("Player (HTML)", "Trace (JSON)", "Iterations (CSV)"):
        with page.expect_download() as download:
            page.get_by_role("button", name=label).first.click()
        download.value.save_as(tmp_path / download.value.suggested_filename)
    assert ss.load(tmp_path / "df-dfsane-rotation.json").events == trace.events
    assert len((tmp_path / "df-dfsane-rotation.csv").read_text(encoding="utf-8").splitlines()) == trace.iterations + 2
    shows(visit(new_page(), (tmp_path / "df-dfsane-rotation.html").as_uri()), trace)
    expect(page.get_by_test_id("stCode")).to_contain_text("memory=3")

    own = ss.solve("bfgs", ss.Objective(lambda x: (x[0] - 1) ** 2 + x[1] ** 4, [3, 1], title="<b>mine</b>"))
    own.save(tmp_path / "own.json")
    (tmp_path / "cut.json").write_bytes((tmp_path / "own.json").read_bytes()[:5000])
    page.get_by_text("Open a saved trace").click()
    page.locator("input[type=file]").set_input_files(tmp_path / "cut.json")
    expect(page.get_by_role("alert")).to_contain_text("cut short")
    page.locator("input[type=file]").set_input_files(tmp_path / "own.json")
    player = Driver(page)
    shows(player, own)
    expect(player.root.locator(".ss-title")).to_contain_text("<b>mine</b>")
    assert player.pixels("faint")


def test_a_heavy_run_holds_up_nobody_and_its_visitor_can_move_on(new_page, app):
    heavy, other = new_page(), new_page()
    player = visit(heavy, f"{app}/?problem=ext-rosenbrock&solver=sort-orbit&n=2")
    enter(heavy, "n", "100")
    shows(visit(other, f"{app}/?problem=cone&solver=newton"), ss.solve("newton", "cone"))
    enter(heavy, "n", "2")
    enter(heavy, "Start", "0.5, 0.5")
    shows(player, ss.solve("sort-orbit", "ext-rosenbrock", x0=[0.5, 0.5]))
    expect(heavy.get_by_role("alert")).to_have_count(0)


def test_the_back_button_returns_to_the_last_run_and_its_step(page, app):
    player = visit(page, f"{app}/?problem=booth&solver=trfbb&step=5")
    address(page, "iteration=")
    choose(page, "example", "Exact penalty: Dropping")
    address(page, "problem=dropping")
    page.go_back()
    shows(player, ss.solve("trfbb", "booth"))
    assert player.step == 5


def test_a_small_projector_shows_the_lit_line_and_a_phone_has_no_sideways_scroll(new_page, app):
    player = visit(new_page(viewport={"width": 1024, "height": 768}), app)
    for part in (".ss-main", ".ss-closeup", ".ss-code [aria-current]", ".ss-saying", ".ss-controls"):
        expect(player.root.locator(part)).to_be_in_viewport(ratio=0.99)
    player = visit(new_page(viewport={"width": 390, "height": 800}, has_touch=True), f"{app}/?solver=exact-penalty")
    assert "Exact penalty" in player.root.locator(".ss-title").inner_text()
    assert player.root.evaluate("root => root.scrollWidth <= root.clientWidth + 1 && root.clientWidth < 390")


def test_an_exercise_is_pasted_in_with_its_matrix_its_slider_and_its_two_iterations(page, app):
    text = "1/2 x'Ax - c b'x where A = [4 1; 1 3], b = [1, 2], c = 1"
    player = visit(page, f"{app}/?formula={quote(text)}&x0=2,1&solver=gd&preset=by-hand")
    expect(page.locator(".st-key-statement mtable mtr")).to_have_count(2)
    enter(page, "Iterations", "2")
    address(page, "max_iterations=2")
    page.locator(".st-key-problem-c :is([role=slider], input)").first.focus()
    page.keyboard.press("ArrowRight")
    problem = ss.formula(text, x0=[2, 1], sliders={"c": 2})
    shows(player, ss.solve("gradient-descent", problem, preset="by-hand", max_iterations=2))
    enter(page, "Formula", "u - v = 1; u + v = 3 from (2, 1)", "Control+Enter")
    expect(page.locator(".stepscope-findings")).to_contain_text("Click anywhere on the map")
    address(page, "solver=newton-raphson")
    expect(page.get_by_role("alert")).to_have_count(0)
