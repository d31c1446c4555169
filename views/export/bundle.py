"""The player's modules as one script, for hosts that take their JavaScript as text."""

import re
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parents[2] / "assets" / "player"
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w-]+\.js)";\n', re.MULTILINE)


@cache
def script(entry: str) -> str:
    """`entry` after all that it imports. They share one scope, so top-level names must differ between modules."""
    modules: dict[str, str] = {}

    def add(name: str) -> None:
        if name not in modules:
            source = (FOLDER / name).read_text(encoding="utf-8")
            for imported in _IMPORT.findall(source):
                add(imported)
            modules[name] = re.sub(r"^export (?!default)", "", _IMPORT.sub("", source), flags=re.MULTILINE)

    add(entry)
    return "\n".join(modules.values())


@cache
def stylesheet() -> str:
    """All the style sheets: the general one first, and the layout, which adapts the others to the window, last."""
    sheets = sorted(FOLDER.glob("*.css"), key=lambda path: (path.stem != "player", path.stem == "layout", path.stem))
    return "".join(path.read_text(encoding="utf-8") for path in sheets)
