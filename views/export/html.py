"""A scene as one HTML page that plays with no server and no network."""

from html import escape

from . import bundle

_PAGE_STYLE = """
body { max-width: 1500px; margin: 0 auto; padding: 12px 16px; background: #fff; font-family: system-ui, sans-serif; }
@media (prefers-color-scheme: dark) { :root { color-scheme: dark; } body { background: #0e1117; } }
"""
SIGNATURE = '<meta name="generator" content="Stepscope">'


def document(title: str, body: str, host: str = "", style: str = "") -> str:
    """A whole page. `body` is HTML, and `host` the module that puts a player into it, if it has one."""
    needs = "<noscript>This page needs JavaScript.</noscript>"
    script = f'{needs}<script type="module">{bundle.script(host)}</script>' if host else ""
    return f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
{SIGNATURE}
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title>
<link rel="icon" href="data:,">
<style>{_PAGE_STYLE}{bundle.stylesheet() if host else ""}{style}</style>
{body}
{script}
</html>
"""


def page_of(packed: str, title: str, step: int = 0) -> str:
    """`packed` is from `Scene.pack`. Adding `#step=K` to the page's address opens another step."""
    return document(title, f'<main data-first-step="{step:d}" data-scene="{escape(packed)}"></main>', "host-page.js")
