"""The Benchmark and Papers pages on a real server."""

import re
from contextlib import suppress

from driving import Driver
from playwright.sync_api import TimeoutError, expect

from stepscope.solvers.engine.recording import Recording
from stepscope.studies.claims import tally
from stepscope.studies.papers import papers, stored
from stepscope.studies.tables.reader import load_results

TABLE = "Problem;Solver;Time\np;=1+1;1,5\np;<b>x</b>;3\nq;=1+1;Failed\nq;<b>x</b>;2\n"


def standing(page, solver):
    return page.locator(".stepscope-table tr", has=page.get_by_role("cell", name=solver, exact=True)).locator("td")


def saved(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button).first.click()
    return download.value.path()


def follow(page, x, y):
    """Click until the page is left: a chart or a grid that is still being redrawn drops a click."""
    here = page.url
    for _ in range(10):
        page.mouse.move(x - 1, y)
        page.wait_for_timeout(200)
        page.mouse.click(x, y, delay=50)
        with suppress(TimeoutError):
            return page.wait_for_url(lambda url: url != here, timeout=5000)
    raise AssertionError("The click opened nothing.")


def click_cell(page, x, row):
    grid = page.get_by_test_id("stDataFrame")
    grid.scroll_into_view_if_needed()
    expect(grid.locator("canvas td").first).to_be_attached()
    box = grid.bounding_box()
    follow(page, box["x"] + x, box["y"] + 35 * (row + 1.5))


def holds(page, row):
    """The row's run, made afresh: a long one goes its own way under another machine's rounding."""
    run = Recording.of(row.experiment.start())
    cost = f"{run.iterations:,} iterations, {run.f_evals:,} evaluations"
    expect(Driver(page).root.locator(".ss-headline")).to_have_attribute("title", re.compile(cost))


def test_hiding_recomputes_figures_save_and_a_dot_or_a_row_opens_its_run(page, app):
    page.goto(f"{app}/benchmark")
    results = stored("quick")
    before = standing(page, "L-BFGS").nth(1).inner_text()
    expect(page.locator(".st-key-benchmark-result")).to_contain_text(re.compile("^By function evaluations, .*BFGS"))
    expect(page.locator(".st-key-profile-data .legendtext")).to_have_count(5)
    expect(page.get_by_role("button", name="Save SVG").first).to_be_in_viewport()
    assert "Barzilai-Borwein" in saved(page, "Save SVG").read_text(encoding="utf-8")
    assert saved(page, "Save PNG").read_bytes().startswith(b"\x89PNG")
    assert len(load_results(saved(page, "CSV")).rows) == len(results.rows)

    page.locator(".st-key-benchmark-shown").get_by_role("button", name="SciPy L-BFGS-B").last.click()
    expect(page.locator(".st-key-profile-performance .legendtext")).to_have_count(4)
    expect(standing(page, "L-BFGS").nth(1)).not_to_have_text(before)

    shown = results.showing(results.solvers[:4])
    least = dict(zip(shown.cases, shown.costs("f_evals").min(axis=1), strict=True))
    worst = max(shown.rows, key=lambda row: row.costs["f_evals"] / least[row.case])
    dots = page.locator(".st-key-profile-performance .point")
    places = dots.evaluate_all(
        "dots => dots.map(dot => dot.getBoundingClientRect()).map(box => [box.x + 3, box.y + 3])"
    )
    follow(page, *max(places))
    holds(page, worst)

    page.get_by_role("link", name="Benchmark").click()
    expect(page.locator(".st-key-profile-performance .legendtext")).to_have_count(4)
    click_cell(page, 60, 2)
    holds(page, shown.rows[2])


def test_an_upload_stays_text_and_stays_with_its_visitor(new_page, app):
    page, other = new_page(), new_page()
    for each in (page, other):
        each.goto(f"{app}/benchmark")
        each.get_by_text("An uploaded table").click()

    def upload(text):
        page.locator("input[type=file]").set_input_files({"name": "t.csv", "mimeType": "text/csv", "buffer": text})

    upload(TABLE.encode("utf-16"))
    expect(standing(page, "<b>x</b>")).to_have_text(["<b>x</b>", "50%", "100%", "2.00", "2.00", "1"])
    expect(page.locator(".legendtext")).to_have_text(["=1+1", "<b>x</b>"])
    upload((TABLE + "q;=1+1;4\n").encode())
    expect(page.get_by_role("alert")).to_contain_text("Lines 4 and 6 are both")
    expect(standing(page, "=1+1").first).to_be_visible()
    expect(other.get_by_text("Upload a table in the sidebar.")).to_be_visible()


def test_a_sweep_can_be_cancelled_and_resumed(page, app):
    page.goto(f"{app}/benchmark")
    page.get_by_text("Your own pick").click()
    sizes = page.get_by_role("textbox", name="Sizes n")
    for text in ("20000", "4"):
        sizes.fill(text)
        sizes.press("Enter")
        page.get_by_role("button", name="Run").click()
        if text != "4":
            expect(page.get_by_role("alert")).to_contain_text("from 1 to 10,000")
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text(re.compile(r"Stopped after \d+ of 12 runs"))).to_be_visible()
    page.get_by_role("button", name="Resume").click()
    expect(page.get_by_role("button", name="Resume")).to_have_count(0)
    expect(page.get_by_role("button", name="Cancel")).to_have_count(0)
    expect(standing(page, "BFGS").nth(2)).to_have_text("100%")
    assert len(load_results(saved(page, "CSV")).rows) == 12


def test_each_paper_shows_its_verdict_and_a_cell_opens_our_run(page, app):
    page.goto(f"{app}/papers?paper=dfsane")
    page.get_by_text("24 rows of the paper's table that cannot be run").click()
    expect(page.get_by_role("cell", name="Problem 81 [23]")).to_have_count(2)
    for paper in papers().values():
        page.get_by_test_id("stSidebar").get_by_text(paper.name, exact=True).click()
        expect(page.locator("h2")).to_have_text(re.compile(f"^{paper.name} {tally(paper.findings(stored(paper.id)))}$"))
        expect(page.locator(f".st-key-profile-our-{paper.id} .legendtext").first).to_have_text(
            stored(paper.id).titles[paper.method]
        )
        expect(page.locator("td .stepscope-verdict")).to_have_count(len(paper.claims))
    click_cell(page, 60, 1)
    holds(page, stored("penalty").showing(["exact-penalty"]).rows[1])
