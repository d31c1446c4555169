"""A solver's pseudocode and glossary in a file."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from ..pseudocode import Glossary, Pseudocode, Symbol


def written(code: Pseudocode) -> dict[str, Any]:
    return {
        "pseudocode": list(code.items()),
        "explained": [(key, ", ".join(names)) for key, names in code.explained.items() if names],
        "symbols": [(name, symbol.meaning, symbol.held) for name, symbol in code.symbols.items()],
        "facts": None if code.facts is None else list(code.facts.items()),
    }


def joined(lines: dict[str, str], explained: dict[str, str], glossary: Glossary | None) -> Pseudocode:
    return Pseudocode({key: (text, explained.get(key, "")) for key, text in lines.items()}, glossary)


def of_version_1(id: str, family: str, lines: dict[str, str]) -> Pseudocode:
    meanings, explained = _version_1()["meanings"], _version_1()["lines"].get(id, {})
    symbols = meanings["all"] | meanings.get(family, {}) | meanings.get(id, {})
    known = {key: [name for name in names.split(", ") if name in symbols] for key, names in explained.items()}
    held = _version_1()["held"].get(family, {})
    used = {name: Symbol(symbols[name], held.get(name, "")) for names in known.values() for name in names}
    glossary = Glossary(used, None)
    return joined(lines, {key: ", ".join(names) for key, names in known.items()}, glossary)


@cache
def _version_1() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("version_1.toml").read_text(encoding="utf-8"))
