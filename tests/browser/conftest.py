"""One real Chromium and one app server. A page fails its test if it logs an error or leaves the machine."""

from urllib.parse import urlsplit

import pytest
from driving import Driver, serving
from playwright.sync_api import expect

from stepscope.performance.harness import chromium
from stepscope.views.export.html import page_of
from stepscope.views.families import scene_of

expect.set_options(timeout=30_000)


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def new_page(browser):
    """Makes pages, each for a visitor of its own."""
    contexts, faults = [], []

    def refuse(route):
        faults.append(f"request to {route.request.url}")
        route.abort()

    def make(console=True, **settings):
        context = browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | settings)
        contexts.append(context)
        context.set_default_timeout(60_000)
        context.route(lambda url: urlsplit(url).hostname not in (None, "127.0.0.1", "localhost"), refuse)
        page = context.new_page()
        page.on(
            "pageerror",
            lambda error: (console or "/static/notebook/" not in error.stack) and faults.append(error.stack),
        )
        page.on(
            "console", lambda line: console and line.type == "error" and faults.append(f"{line.text} {line.location}")
        )
        return page

    yield make
    for context in contexts:
        context.close()
    # On a page's own path, Streamlit first asks there for its server, and then falls back to the root.
    assert [fault for fault in faults if not ("404" in fault and "/_stcore/" in fault)] == []


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def play(page, tmp_path):
    """Opens a trace in the player alone, from a file."""

    def open_trace(trace):
        scene, file = scene_of(trace), tmp_path / "run.html"
        file.write_text(page_of(scene.pack(), scene.title), encoding="utf-8")
        page.goto(file.as_uri())
        return Driver(page)

    return open_trace


@pytest.fixture(scope="session")
def app():
    """The address of the running app."""
    with serving() as server:
        yield server.url
