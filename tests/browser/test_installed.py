"""The package as a user installs it, away from the checkout. Its dependencies are borrowed from this environment."""

import json
import os
import shutil
import site
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

import pytest
from driving import Driver, serving
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]


def call(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def project_files():
    return [
        name
        for name in call("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines()
        if (ROOT / name).exists()
    ]


def test_every_package_is_listed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]["packages"]
    found = {
        ".".join(("stepscope", *Path(name).parent.parts)) for name in project_files() if name.endswith("__init__.py")
    }
    assert sorted(listed) == sorted(found - {"stepscope.performance"})


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_installed_command_solves_and_serves(source, page, tmp_path):
    copy, home = tmp_path / "a-checkout", tmp_path / "environment"
    for name in project_files():
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, copy / name)
    pip, offline = (sys.executable, "-m", "pip"), ("--no-deps", "--no-build-isolation", "--no-index")
    if source == "wheel":
        call(*pip, "wheel", *offline, copy, cwd=tmp_path)
        (package,) = tmp_path.glob("*.whl")
    else:
        for command in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "Copy"],
        ):
            call("git", *command, cwd=copy)
        package = f"git+{copy.as_uri()}"
    venv.create(home)
    scripts = home / ("Scripts" if os.name == "nt" else "bin")
    library = Path(
        call(scripts / "python", "-c", "import sysconfig; print(sysconfig.get_path('purelib'))", cwd=tmp_path).strip()
    )
    (library / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    call(
        scripts / "python",
        "-m",
        "pip",
        "install",
        "--no-compile",
        "--ignore-installed",
        *offline,
        package,
        cwd=tmp_path,
    )
    copy.rename(tmp_path / "gone")

    assert str(library) in call(scripts / "python", "-c", "import stepscope; print(stepscope.__file__)", cwd=tmp_path)
    outcome = json.loads(
        call(scripts / "stepscope", "run", "trfbb", "ext-rosenbrock", "--n", 2, "--json", cwd=tmp_path)
    )
    assert outcome["success"] and outcome["x"] == pytest.approx([1, 1], abs=1e-5)
    old = ROOT / "tests" / "solvers" / "storage" / "version-1" / "trust-region.json"
    opening = "import sys, stepscope as ss; t = ss.load(sys.argv[1]); t.to_html('old.html'); print(len(t.events))"
    assert int(call(scripts / "python", "-c", opening, old, cwd=tmp_path)) == json.loads(old.read_text())["steps"]
    (lessons := tmp_path / "lessons").mkdir()
    shutil.copy(ROOT / "tests" / "released" / "lesson.toml", lessons / "version-one.toml")
    with serving("--lessons", str(lessons), command=[scripts / "stepscope"]) as server:
        page.goto(f"{server.url}/?problem=rosenbrock&solver=trfbb&step=35&iteration=0")
        assert "Rejected" in Driver(page).sentence
        page.goto(f"{server.url}/lessons?lesson=version-one&stop=2")
        expect(page.locator(".ss-lesson")).to_contain_text("2/")
        expect(page.get_by_test_id("stMain")).to_contain_text("Why going uphill helps")
        if source == "wheel":  # the lessons and the stored results are files of the package too
            page.get_by_role("link", name="Papers").click()
            expect(page.get_by_test_id("stMain")).to_contain_text("reproduced")
            page.get_by_role("link", name="Lessons").click()
            expect(page.locator(".ss-lesson")).to_be_visible()
        page.goto("about:blank")
