"""`stepscope site`, opened from the disk with no network, and the exercises as a student and a lecturer use them."""

import json
import re
from dataclasses import replace
from html import unescape
from types import SimpleNamespace
from urllib.parse import unquote

import pytest
from driving import Driver
from playwright.sync_api import expect

from stepscope.solvers import registry
from stepscope.views.lessons.shelf import LESSON_FOLDERS, shelf
from stepscope.views.terminal.commands import main

MARKUP = "</script><b>x</b> &amp; <!--"
OWN = f"""
title = "{MARKUP}"
summary = "{MARKUP}"
[runs.mine]
solver = "gradient-descent"
formula = "x^2 + 4y^2"
x0 = [2500, 1]
[runs.other]
solver = "newton"
problem = "rosenbrock"
[[stops]]
text = "First."
[[stops]]
at = "trial"
text = "Second."
exercise = {{ question = "What is half of x?", answer = "iteration.x.1 / 2", explanation = "{MARKUP}" }}
[try]
text = "Does f fall?"
then = "other"
exercise = {{ choices = {{ "{MARKUP}" = "mine.f > 1", Yes = "mine.f < 1" }}, explanation = "It does." }}
"""
ANSWER_ALL = """async (root, stops) => {
  const press = (key, target = root) => target.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  const seen = [];
  for (const { exercise } of stops) {
    await root.player.loading;
    await null;
    const place = [Number(root.querySelector(".ss-guide").dataset.stop), Number(root.dataset.step)];
    const box = root.querySelector(".ss-answer");
    if (box) press("Enter", Object.assign(box, { value: exercise.shown }));
    else if (exercise) press(exercise.choices ? String(exercise.right[0] + 1) : "a");
    await root.player.loading;
    await null;
    seen.push([...place, root.querySelector(".ss-guide .ss-result")?.textContent ?? ""]);
    press("PageDown");
  }
  return seen;
}"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    own, out = tmp_path_factory.mktemp("own"), tmp_path_factory.mktemp("site") / "a course" / "#1"
    (own / "1 Übung.toml").write_text(OWN, encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(LESSON_FOLDERS, "")
        # One example of each solver is enough here: the scenes of all have tests of their own.
        fewer = [replace(each, examples=each.examples[:1]) for each in registry.solvers()]
        patch.setattr("stepscope.views.lessons.site.registry", SimpleNamespace(solvers=lambda: fewer))
        assert main(["site", "--out", str(out), "--lessons", str(own)]) == 0
    return out


def test_every_lesson_is_walked_to_its_end_and_every_exercise_answered(new_page, site):
    page = new_page(offline=True)
    page.goto((site / "index.html").as_uri())
    titles = [*(lesson.title for lesson in shelf().lessons.values()), MARKUP]
    expect(page.locator("ol a")).to_have_text(titles)
    page.locator("ol a").first.click()
    for title in titles:
        expect(page.locator("h1")).to_have_text(title)
        stops = json.loads(page.locator("main").get_attribute("data-stops"))
        verdicts = ["Right!" * ("question" in stop.get("exercise", {})) for stop in stops]
        walked = Driver(page).root.evaluate(ANSWER_ALL, stops)
        assert walked == [[i + 1, stop["step"], verdicts[i]] for i, stop in enumerate(stops)]
        expect(page.get_by_label("Next stop")).to_be_disabled()
        expect(page.get_by_role("link", name="Try it in Explore")).to_have_count(0)
        page.get_by_role("link", name="Contents" if title == MARKUP else "Next lesson").click()
    examples = re.findall(r'href="(examples/.*?)"', (site / "index.html").read_text(encoding="utf-8"))
    assert len(examples) == sum(bool(each.examples) for each in registry.solvers())
    assert all((site / unquote(unescape(path))).is_file() for path in examples)
    page.locator("dd a").first.click()
    first = next(each for each in registry.solvers() if each.family == "textbook").examples[0]
    expect(page.locator(".ss-guide p")).to_have_text(first.look_for)


def test_an_exercise_in_presenter_mode_by_keys_alone(new_page, site):
    page = new_page(offline=True)
    page.goto((site / "lessons" / "übung.html").as_uri() + "#stop=2")
    player, words = Driver(page), page.locator(".ss-guide p")
    headline, box = page.locator(".ss-headline"), page.get_by_label("Your answer")
    expect(page.locator(".ss-problem math")).to_have_text(re.compile(r"=x2\+4y2$"))
    expect(headline).to_be_hidden()
    step = player.step
    player.press("b", "Home")
    expect(words).to_contain_text("What is half of x?")
    page.keyboard.type("3 px\n")
    assert "Type a number" in box.evaluate("box => box.validationMessage")
    box.fill("1280")
    box.press("Enter")
    expect(words).to_have_text(f"2/3 Not quite. You said “1280”. The answer is 1250. {MARKUP}")
    expect(headline).to_be_visible()
    assert player.step == step
    for typed in ("1270", "1,250", "1249,5", "x = 2500/2", "1.25e3", "1.25×10³", "1.25 * 10^3", "１２５０", "1 250."):
        page.get_by_label("Ask again").click()
        box.fill(typed)
        box.press("Enter")
        expect(words).to_contain_text("Right!")
    page.keyboard.press("PageDown")
    page.keyboard.press("1")
    expect(words).to_contain_text(f"Not quite. You said “{MARKUP}”. The answer is “Yes”. It does.")
    expect(page.locator(".ss-title")).to_contain_text("Newton")
    expect(page.locator(".ss-problem")).to_contain_text("100")
    page.get_by_label("Ask again").click()
    expect(page.locator(".ss-title")).to_contain_text("Gradient descent")
    assert "ss-presenting" in player.root.get_attribute("class")
