"""The Lessons page, used as a student and as a lecturer would."""

from driving import Driver, serving
from playwright.sync_api import expect

from stepscope.views.lessons.preparing import prepare
from stepscope.views.lessons.shelf import shelf

SLOW = 60_000
MARKUP = "<b>x</b> **y** :smile: $z$ [a](b) www.a.test -> :red[c]"
OWN = f"""
title = "{MARKUP}"
summary = "{MARKUP}"
[runs.mine]
solver = "newton"
formula = "x^4 + y^2"
[[stops]]
at = "trial"
text = "{MARKUP} {{f}}"
[try]
text = "Move the start."
answer = "{MARKUP}"
"""
ON_SHOW = """words => {
  const root = document.querySelector(".stepscope-player[data-steps]");
  if (!root?.querySelector(".ss-guide p").textContent.startsWith(words)) return null;
  const parts = root.querySelectorAll(".ss-guide, .ss-main, .ss-code, .ss-sentence, .ss-controls");
  const boxes = [...parts].map(part => part.getBoundingClientRect().toJSON());
  const beside = root.player.stage.plots.get("closeup")?.panel.id;
  return [Number(root.dataset.step), root.querySelector(".ss-sentence").textContent, beside, boxes];
}"""


def says(page, text):
    expect(page.locator(".ss-guide p")).to_contain_text(text, timeout=SLOW)


def test_the_last_lessons_fit_the_screen_at_every_stop(page, app):
    """They have the longest formulas and a profile. All are walked as pages of the site."""
    lessons = dict(list(shelf().lessons.items())[-2:])
    page.goto(f"{app}/lessons?lesson={next(iter(lessons))}")
    for number, (name, lesson) in enumerate(lessons.items(), 1):
        stops = prepare(lesson).stops
        for index, stop in enumerate(stops):
            if index:
                page.keyboard.press("PageDown")
            seen = page.wait_for_function(ON_SHOW, arg=f"{index + 1}/{len(stops)} {stop['title']} {stop['text'][:20]}")
            step, sentence, beside, boxes = seen.json_value()
            assert step == stop["step"]
            assert sentence
            assert index == len(lesson.stops) or lesson.stops[index].show in ("", beside)
            assert len(boxes) == 5
            assert all(0 < box["top"] < box["bottom"] <= 768 and box["right"] <= 1366 for box in boxes)
        expect(page.get_by_label("Next stop")).to_be_disabled()
        expect(page.get_by_role("alert")).to_have_count(0)
        page.wait_for_url(f"**/lessons?lesson={name}&stop={len(stops)}")
        if number < len(lessons):
            page.get_by_role("button", name="Next lesson").click()
    expect(page.get_by_role("button", name="Next lesson")).to_be_disabled()


def test_a_lesson_crosses_runs_both_ways_and_leads_to_explore_and_to_a_file(page, app, tmp_path):
    page.goto(f"{app}/lessons?lesson=why-a-trust-region")
    player = Driver(page)
    title = player.root.locator(".ss-title")
    player.press("b", "PageDown")
    expect(title).to_contain_text("Trust region")
    assert "ss-presenting" in player.root.get_attribute("class")
    player.press("Home")
    says(page, "2/7")
    player.press("PageUp")
    expect(title).to_contain_text("Newton")
    player.press("b")
    page.get_by_label("Next stop").click()
    says(page, "2/7")
    page.get_by_role("link", name="Explore", exact=True).click()
    expect(title).to_contain_text("TRFBB", timeout=SLOW)
    page.get_by_role("link", name="Lessons").click()
    says(page, "A model believed too far")
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Try it in Explore").click()
    explore = Driver(opened.value)
    assert (explore.root.locator(".ss-title").inner_text(), explore.step) == (title.inner_text(), player.step)
    with page.expect_download() as download:
        page.get_by_role("button", name="Save as HTML").click()
    download.value.save_as(saved := tmp_path / download.value.suggested_filename)
    page.goto(f"{saved.as_uri()}#stop=2")
    says(page, "2/7 Distance first")


def test_own_lessons_from_a_folder_and_an_upload(new_page, tmp_path):
    (tmp_path / "ours.toml").write_text(OWN.replace(MARKUP, "From the folder"), encoding="utf-16")
    (tmp_path / "typo.toml").write_text('title = "Open\n', encoding="utf-8")
    with serving("--lessons", str(tmp_path)) as server:
        page, other = new_page(), new_page()
        page.goto(f"{server.url}/lessons?lesson=ours")
        says(page, "From the folder 0.198")
        expect(page.get_by_role("alert")).to_contain_text("typo.toml, line 1")
        page.get_by_text("Add your own lesson").click()

        def upload(text):
            file = {"name": "mine.toml", "mimeType": "text/plain", "buffer": text.encode()}
            page.locator("input[type=file]").set_input_files(file)

        upload(OWN.replace('"trial"', '"uphill step"'))
        expect(page.get_by_role("alert").first).to_contain_text("mine.toml, stop 1, at: The run mine", timeout=SLOW)
        upload(OWN)
        says(page, MARKUP)
        expect(page.locator(".stepscope-lesson")).to_have_text(MARKUP * 2)
        listed = page.get_by_role("radiogroup").locator("p").last
        assert listed.inner_text().replace("\u2060", "") == f"{len(shelf().lessons) + 2}. {MARKUP}"
        assert listed.locator("*").count() == 0
        page.get_by_label("Next stop").click()
        page.get_by_label("Show answer").click()
        says(page, f"Try it. {MARKUP}")

        page.wait_for_url("**/lessons?lesson=mine&stop=2")
        other.goto(page.url)
        says(other, "Where we are")
        expect(other.get_by_role("alert").last).to_contain_text("There is no lesson called 'mine'")
        expect(other.get_by_role("radio")).to_have_count(len(shelf().lessons) + 1)
        page.close()
        other.close()


def test_a_link_opens_a_stop_and_predict_mode_asks_before_a_stop_tells(page, app):
    page.goto(f"{app}/lessons?lesson=line-searches&stop=2")
    player = Driver(page)
    expect(player.root.locator(".ss-guide")).to_have_attribute("data-stop", "2")
    player.press("p", "Home", "PageDown", "PageDown", "PageDown")
    assert "accepted or rejected?" in player.sentence
    expect(player.root.locator(".ss-guide")).to_have_attribute("data-stop", "2")
