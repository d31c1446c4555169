"""The player's modules as one script, for hosts that take their JavaScript as text."""

import re
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parents[2] / "assets" / "player"
_IMPORT = re.compile(r'^import \{(?![^}]*\bas\b)[^}]*\} from "\./([\w-]+\.js)";\n', re.MULTILINE)
_UNJOINABLE = re.compile(r"^\s*(?:import\b|export\s*[{*]).*|^.*\bimport\s*[(.].*", re.MULTILINE)
_DECLARED = re.compile(r"^(?:export )?(?:async )?(?:function\*?|class|const|let) (\w+)", re.MULTILINE)


@cache
def script(entry: str) -> str:
    """`entry` after all that it imports. They share one scope, so top-level names must differ between modules."""
    modules: dict[str, str] = {}
    declared: dict[str, str] = {}

    def add(name: str, importers: tuple[str, ...]) -> None:
        if name in importers:
            raise ValueError(f"The player's modules import in a circle: {' → '.join([*importers, name])}.")
        if name not in modules:
            source = (FOLDER / name).read_text(encoding="utf-8")
            for imported in _IMPORT.findall(source):
                add(imported, (*importers, name))
            body = _IMPORT.sub("", source)
            if found := _UNJOINABLE.search(re.sub(r"/\*.*?\*/|//[^\n]*", "", body, flags=re.DOTALL)):
                raise ValueError(f'{name} cannot be joined at `{found[0].strip()}`. Use import {{ a }} from "./b.js".')
            if importers and "\nexport default" in body:
                raise ValueError(f"{name} is imported, so it cannot have a default export.")
            for each in _DECLARED.findall(body):
                if declared.setdefault(each, name) != name:
                    raise ValueError(f"{declared[each]} and {name} both declare {each}, and they share one scope.")
            modules[name] = re.sub(r"^export (?!default)", "", body, flags=re.MULTILINE)

    add(entry, ())
    return "\n".join(modules.values())


@cache
def stylesheet() -> str:
    """All the style sheets: the general one first, and the layout, which adapts the others to the window, last."""
    sheets = sorted(FOLDER.glob("*.css"), key=lambda path: (path.stem != "player", path.stem == "layout", path.stem))
    return "".join(path.read_text(encoding="utf-8") for path in sheets)


@cache
def colours() -> dict[str, str]:
    """The player's light theme, which comes first in its file."""
    found = re.findall(r'(\w+): "(#\w{6})"', (FOLDER / "theme.js").read_text(encoding="utf-8"))
    return dict(reversed(found))
