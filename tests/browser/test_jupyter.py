"""The widget in a real JupyterLab, which this test starts on this machine with its own settings."""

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
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "apputils-extension/themes": {"adaptive-theme": True},
}


@pytest.fixture
def lab(tmp_path):
    """The address of a notebook."""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in CELLS])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "two.ipynb")
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTERLAB_SETTINGS_DIR", "IPYTHONDIR")
    for name, values in SETTINGS.items():
        path = tmp_path / "JUPYTERLAB_SETTINGS_DIR" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    port, token = free_port(), secrets.token_hex()
    serving = ["--ip=127.0.0.1", f"--port={port}", "--port-retries=0", "--no-browser", "--allow-root"]
    process = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *serving, "--expose-app-in-browser", *OFFLINE],
        cwd=tmp_path,
        env=os.environ | {name: str(tmp_path / name) for name in folders} | {"JUPYTER_TOKEN": token},
    )
    try:
        wait_for_port(port, process)
        yield f"http://127.0.0.1:{port}/lab/tree/two.ipynb?token={token}"
    finally:
        stop(process)


def test_two_players_in_jupyterlab(lab, new_page):
    page = new_page(viewport={"width": 1366, "height": 900})
    page.goto(lab)
    cells = page.locator(".jp-Notebook .jp-CodeCell")
    page.wait_for_function("window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'")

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
    assert [" ".join(text.split()) for text in cells.locator(".cm-content").all_inner_texts()] == [
        " ".join(source.split()) for source in CELLS
    ]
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
