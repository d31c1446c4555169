"""The app under a base path, as behind a proxy."""

from driving import Driver, serving
from playwright.sync_api import expect


def test_links_to_explore_keep_the_base_path(page):
    with serving("--base-path", "/user/ada/", "--workers", "1") as server:
        page.goto(f"{server.url}/user/ada/compare?problem=bowl&a=newton&b=bfgs")
        link = page.locator("a[href*='solver=bfgs']").first
        address = link.evaluate("link => link.href")
        assert address.startswith(f"{server.url}/user/ada/?")
        page.goto(address)
        expect(Driver(page).root).to_contain_text("BFGS")
        page.close()
