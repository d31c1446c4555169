"""The widget in a real JupyterLab and Notebook 7, which these tests start on this machine with their own settings."""

import json
import os
import secrets
import subprocess
import sys

import nbformat
import pytest
from driving import Driver, free_port, stop, wait_for_port
from playwright.sync_api import expect

CELLS = [
    'import stepscope as ss\ntrace = ss.solve("trust-region", "rosenbrock")\nplayer = trace.player(step=5)\nplayer',
    "trace",
    'print("Python sees", player.step)\nplayer.step = 40',
]
OFFLINE = [
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]
EXPOSED = ["--LabApp.expose_app_in_browser=True", "--JupyterNotebookApp.expose_app_in_browser=True"]
IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "apputils-extension/themes": {"adaptive-theme": True},
}


@pytest.fixture(scope="module")
def jupyter(tmp_path_factory):
    """The address of a page of one server that has both programs, with {} for the path."""
    tmp_path = tmp_path_factory.mktemp("jupyter")
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in CELLS])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    for name in "two.ipynb", "seven.ipynb":
        nbformat.write(notebook, tmp_path / name)
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTERLAB_SETTINGS_DIR", "IPYTHONDIR")
    for name, values in SETTINGS.items():
        path = tmp_path / "JUPYTERLAB_SETTINGS_DIR" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    port, token = free_port(), secrets.token_hex()
    serving = ["--ip=127.0.0.1", f"--port={port}", "--port-retries=0", "--no-browser", "--allow-root"]
    process = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *serving, *EXPOSED, *OFFLINE],
        cwd=tmp_path,
        env=os.environ | {name: str(tmp_path / name) for name in folders} | {"JUPYTER_TOKEN": token},
    )
    try:
        wait_for_port(port, process)
        yield f"http://127.0.0.1:{port}/{{}}?token={token}"
    finally:
        stop(process)


def test_two_players_in_jupyterlab(jupyter, new_page):
    page = new_page(viewport={"width": 1366, "height": 900})
    page.goto(jupyter.format("lab/tree/two.ipynb"))
    cells = page.locator(".jp-Notebook .jp-CodeCell")
    page.wait_for_function(IDLE)

    def run(index):
        cells.nth(index).locator(".cm-content").click()
        page.keyboard.press("Control+Enter")

    run(0)
    first = Driver(page)
    run(1)
    second = Driver(page, 1)
    assert (first.step, second.step) == (5, 0)

    # Outside the player, these keys would add, cut and delete cells, and turn one into Markdown.
    first.root.locator(".ss-sentence").click()
    for key in ("a", "d", "d", "m", "x", "Home", "ArrowRight", "ArrowDown", "ArrowRight", "ArrowRight"):
        page.keyboard.press(key)
    assert (first.step, second.step, cells.count()) == (3, 0, 3)
    # From the model, since a cell that is out of view may not be drawn.
    kept = page.evaluate("jupyterapp.shell.currentWidget.context.model.toJSON().cells")
    assert [(cell["cell_type"], cell["source"]) for cell in kept] == [("code", source) for source in CELLS]
    first.go(5)
    first.root.get_by_label("What if").fill("0.001")
    page.keyboard.press("Enter")
    expect(first.root.locator(".ss-supposition")).to_contain_text("of length 0.001")
    first.go(3)
    second.press("End")
    assert (first.step, second.step) == (3, second.steps - 1)

    page.wait_for_timeout(300)  # the player reports its step ten times a second
    run(2)
    expect(cells.nth(2).locator(".jp-OutputArea")).to_contain_text("Python sees 3", timeout=60_000)
    expect(first.root).to_have_attribute("data-step", "40")
    assert second.step == second.steps - 1

    assert first.root.get_attribute("data-theme") == "light" and first.pixels("ink")
    page.emulate_media(color_scheme="dark")
    expect(first.root).to_have_attribute("data-theme", "dark", timeout=60_000)


def test_notebook_7_leaves_the_keys_to_the_player_and_reopens_on_the_outcome(jupyter, new_page):
    page = new_page(viewport={"width": 1366, "height": 900}, console=False)  # Notebook 7 logs errors of its own
    page.goto(jupyter.format("notebooks/seven.ipynb"))
    cells = page.locator(".jp-Notebook .jp-CodeCell")
    page.wait_for_function(IDLE)
    cells.first.locator(".cm-content").click()
    page.keyboard.press("Control+Enter")
    player, picture = Driver(page), page.get_by_role("img", name="The map, with the path taken")
    for focused in ".ss-sentence", "[aria-label='Next step']":
        player.root.locator(focused).click()
        for key in ("a", "d", "d", "Home", "x"):
            page.keyboard.press(key)
        assert player.sentence.startswith("Rejected.") and cells.count() == 3
    expect(picture).to_be_hidden()

    page.evaluate(
        """async () => {
          const {context, sessionContext} = jupyterapp.shell.currentWidget;
          await context.save();
          await sessionContext.session.kernel.restart();
        }"""
    )
    page.reload()
    expect(picture).to_be_visible()
    assert picture.evaluate("image => image.naturalWidth") > 400
    expect(cells.first.get_by_text("Converged in")).to_be_visible()
