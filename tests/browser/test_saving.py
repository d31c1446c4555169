"""Panels as SVG and PNG, and steps as a video."""

import shutil
import subprocess
from base64 import b64encode
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import stepscope as ss

NAME = "</text><b>&\x01"
PLAYED = """async ([data, type]) => {
  const video = Object.assign(document.createElement("video"), {muted: true, src: `data:${type};base64,${data}`});
  await video.play();
  const context = document.createElement("canvas").getContext("2d"), frames = new Set();
  for (const deadline = Date.now() + 30000; !video.ended && Date.now() < deadline; ) {
    context.drawImage(video, 0, 0, 300, 150);
    frames.add(context.canvas.toDataURL());
    await new Promise(requestAnimationFrame);
  }
  return [video.videoWidth, video.currentTime, frames.size];
}"""


def save(player, name):
    with player.page.expect_download() as saved:
        player.root.get_by_role("button", name=name).click()
    return saved.value


def pixels(path):
    return np.asarray(Image.open(path).convert("L").resize((120, 100), Image.Resampling.BOX), dtype=float)


@pytest.fixture
def player(play):
    shown = play(
        ss.solve("trfbb", ss.Objective(lambda x: 9 * (x[1] - x[0] ** 2) ** 2 + x[0] ** 2, [-1, 2], title=NAME))
    )
    shown.go(60)
    shown.root.get_by_role("button", name="Export").click()
    return shown


def test_every_panel_is_an_svg_that_another_program_draws_as_the_png(player, tmp_path):
    choice = player.root.get_by_label("Picture")
    ids = choice.evaluate("list => [...list.options].map(option => option.value)")[:-1]
    assert {"map", "closeup", "slice", "values", "filter", "gauge", "norms"} <= set(ids)
    for id in ids:
        choice.select_option(id)
        svg, png = save(player, "Save as SVG"), save(player, "Save as PNG")
        assert svg.suggested_filename == f"stepscope-{id}-step-60.svg" and Image.open(png.path()).width == 1920
        tree = ElementTree.parse(svg.path())
        assert NAME[:-1] in tree.find("{*}title").text and tree.find(".//{*}b") is None
        words = [text.text for text in tree.iterfind(".//{*}text")]
        assert words and not any("Click" in text for text in words)
        if shutil.which("rsvg-convert"):
            subprocess.run(["rsvg-convert", "-z", "4", "-o", tmp_path / "other.png", svg.path()], check=True)
            assert np.abs(pixels(tmp_path / "other.png") - pixels(png.path())).mean() < 3, id


def test_a_range_of_steps_is_a_video_that_plays(player):
    box = player.root.locator(".ss-saving")
    box.get_by_label("to", exact=True).fill("5")
    box.get_by_role("button", name="Record").click()
    expect(box.get_by_role("status")).to_contain_text("the smaller one first")
    box.get_by_label("Video of steps").fill("2")
    box.get_by_label("Steps a second").fill("4")
    video = save(player, "Record")
    name, ending = video.suggested_filename.split(".")
    assert name == "stepscope-map-steps-2-5" and player.step == 60
    width, seconds, frames = player.page.evaluate(
        PLAYED, [b64encode(video.path().read_bytes()).decode(), f"video/{ending}"]
    )
    assert width == 1440 and seconds > 0.5 and frames > 1
