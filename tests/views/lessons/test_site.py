"""What `stepscope site` does to a folder that is not empty, and with a lesson that has a mistake."""

from types import SimpleNamespace

import pytest

from stepscope.views.lessons import shelf, site
from stepscope.views.terminal.commands import main

LESSON = 'title = "Short"\n[runs.a]\nsolver = "newton"\nproblem = "bowl"\n[[stops]]\nat = "trial"\ntext = "Here."\n'


@pytest.fixture
def write(tmp_path, monkeypatch):
    """The command, on a shelf of one lesson and with no examples."""
    for name in ("ours", "own"):
        (tmp_path / name).mkdir()
    (tmp_path / "ours" / "short.toml").write_text(LESSON, encoding="utf-8")
    monkeypatch.setattr(shelf, "BUILT_IN", tmp_path / "ours")
    monkeypatch.setattr(site, "registry", SimpleNamespace(solvers=list))
    monkeypatch.setenv(shelf.LESSON_FOLDERS, "")
    return lambda: main(["site", "--out", str(tmp_path / "out"), "--lessons", str(tmp_path / "own")])


def test_a_mistake_is_named_and_costs_only_its_own_page(write, tmp_path, capsys):
    files = {"a": LESSON.replace('"trial"', '"safeguard"'), "b": "title =", "c": LESSON + 'claims = ["f > 9"]'}
    for name, text in files.items():
        (tmp_path / "own" / f"{name}.toml").write_text(text, encoding="utf-8")
    assert write() == 2
    errors = capsys.readouterr().err
    assert all(place in errors for place in ("a.toml, stop 1, at:", "b.toml, line 1:", "c.toml, stop 1: The run does"))
    pages = {path.name: path.read_text(encoding="utf-8") for path in (tmp_path / "out").rglob("*.html")}
    assert pages.keys() == {"index.html", "short.html", "c.html"}
    assert '<a href="../lessons/c.html">Next lesson' in pages["short.html"]
    assert "lessons/a.html" not in pages["index.html"]


def test_it_replaces_its_own_pages_and_no_others(write, tmp_path, capsys):
    assert write() == write() == 0
    (tmp_path / "out" / "index.html").write_text("Welcome to the course")
    assert write() == 2
    assert "index.html is not Stepscope's" in capsys.readouterr().err
    assert (tmp_path / "out" / "index.html").read_text() == "Welcome to the course"


def test_a_file_in_the_folders_place_is_refused(write, tmp_path, capsys):
    (tmp_path / "out").touch()
    assert write() == 2
    assert "cannot be written" in capsys.readouterr().err
