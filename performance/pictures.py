"""`make pictures`: the README's screenshot and animation, from the real app."""

from io import BytesIO
from pathlib import Path

from PIL import Image

from .browser import PLAYER, new_page
from .harness import chromium, serving

_FOLDER = Path(__file__).parents[1] / "docs" / "images"
_STEPS = 15


def main() -> None:
    _FOLDER.mkdir(exist_ok=True)
    with chromium() as browser, serving() as server:
        page = new_page(browser)
        page.goto(server.url)
        page.wait_for_selector(PLAYER)
        page.wait_for_timeout(1500)
        page.screenshot(path=_FOLDER / "explore.png")
        page.goto(f"{server.url}/?problem=rosenbrock&solver=trfbb&step=421")
        page.wait_for_selector(PLAYER)
        page.wait_for_timeout(1500)
        top, key = (page.locator(part).bounding_box() for part in (".ss-top", ".ss-key"))
        assert top and key
        box = (top["x"] - 6, top["y"] - 4, top["x"] + top["width"] + 6, min(key["y"] + key["height"] + 5, 768))
        frames = []
        for _ in range(_STEPS):
            frames.append(Image.open(BytesIO(page.screenshot())).convert("RGB").crop(box))
            page.keyboard.press("ArrowRight")
    frames[0].save(
        _FOLDER / "stepping.png", save_all=True, append_images=frames[1:], duration=1700, loop=0, optimize=True
    )


if __name__ == "__main__":
    main()
