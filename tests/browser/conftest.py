"""One real Chromium and one app server. A page fails its test if it logs an error or leaves the machine."""

from urllib.parse import urlsplit

import pytest
from driving import Driver, serving
from playwright.sync_api import expect

from stepscope.performance.harness import chromium
from stepscope.views.export.html import page_of
from stepscope.views.families import scene_of

expect.set_options(timeout=30_000)
FLAGS = ("--no-proxy-server", "--process-per-site")


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def browser():
    """No other host can be reached. A site's pages share one process, and with it the scripts already compiled."""
    with chromium("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost", *FLAGS) as launched:
        yield launched


def new_context(browser, **settings):
    context = browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | settings)
    context.set_default_timeout(60_000)
    return context


@pytest.fixture(scope="session")
def usual_context(browser):
    """Pages with the usual settings share it for its cache, which halves the cost of opening the app."""
    return new_context(browser)


@pytest.fixture
def new_page(browser, usual_context):
    """Makes pages, each for a visitor of its own."""
    contexts, faults, kept = [], [], usual_context.pages

    def watch(request):
        if urlsplit(request.url).hostname not in (None, "127.0.0.1", "localhost"):
            faults.append(f"request to {request.url}")

    def make(console=True, **settings):
        if settings:
            contexts.append(new_context(browser, **settings))
            contexts[-1].on("request", watch)
        page = (contexts[-1] if settings else usual_context).new_page()
        page.on(
            "pageerror",
            lambda error: (console or "/static/notebook/" not in error.stack) and faults.append(error.stack),
        )
        page.on(
            "console", lambda line: console and line.type == "error" and faults.append(f"{line.text} {line.location}")
        )
        return page

    usual_context.on("request", watch)
    yield make
    usual_context.remove_listener("request", watch)
    for context in contexts:
        context.close()
    for page in usual_context.pages:
        if page in kept:
            page.evaluate("localStorage.clear()")
        else:
            page.close()
    usual_context.clear_permissions()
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
def app(usual_context):
    """The address of the running app. One page stays open there, to keep the site's process alive."""
    with serving() as server:
        usual_context.new_page().goto(f"{server.url}/_stcore/health")
        yield server.url
