"""What the catalogue holds, as plain data. docs/problems.md describes the keys of the TOML files."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ..about import Kind
from ..errors import InputError, quoted, unknown
from ..sizes import Sizes

COLLECTIONS = ("teaching", "systems", "fitting", "constrained", "andrei", "dixmaan", "cutest", "mgh")

Definition = dict[str, Any]
"""One table of a TOML file."""


@dataclass(frozen=True)
class Slider:
    name: str
    label: str
    low: float
    high: float
    default: float
    log: bool = False
    integer: bool = False


@dataclass(frozen=True)
class Entry:
    id: str
    title: str
    kind: Kind
    collection: str
    properties: frozenset[str]
    teaches: str
    source: str
    sizes: Sizes
    default_n: int
    sliders: tuple[Slider, ...] = ()
    aliases: tuple[str, ...] = ()
    extended: str | None = None
    """The id of the same function for any n."""


@cache
def definitions() -> dict[str, Definition]:
    found: dict[str, Definition] = {}
    for collection in COLLECTIONS:
        tables = tomllib.loads(Path(__file__).with_name(f"{collection}.toml").read_text(encoding="utf-8"))
        shared = {"collection": collection, "kind": "objective"} | tables.pop("all", {})
        for name, table in tables.items():
            inherited = {key: value for key, value in found.get(table.get("like"), {}).items() if key != "aliases"}
            found[name] = inherited | shared | table
    return found


def _entry(name: str, table: Definition) -> Entry:
    n = table.get("n", 2)
    sizes = Sizes(n, n) if isinstance(n, int) else Sizes(**n)
    squares = "formula" in table and "sum of squares" in table.get("properties", ())
    return Entry(
        name,
        table.get("title", name.upper()),
        "least-squares" if squares and table["kind"] == "objective" else table["kind"],
        table["collection"],
        frozenset(table.get("properties", ())),
        table.get("teaches", ""),
        table.get("source", ""),
        sizes,
        table.get("default_n", sizes.nearest(2)),
        tuple(Slider(**slider) for slider in table.get("sliders", ())),
        tuple(table.get("aliases", ())),
        table.get("extended"),
    )


@cache
def entries() -> tuple[Entry, ...]:
    """Every problem of the catalogue, the teaching gallery first."""
    return tuple(_entry(name, table) for name, table in definitions().items())


def _plain(text: str) -> str:
    """Letters and digits only, so that ‘Ext_Rosenbrock’ finds ext-rosenbrock."""
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", text[:200]).lower())


@cache
def _by_name() -> dict[str, Entry]:
    names = {_plain(found.title): found for found in reversed(entries())}
    names |= {_plain(found.id.partition("-")[2]): found for found in entries() if found.id.startswith("gen-")}
    names |= {_plain(found.id.partition("-")[2]): found for found in entries() if found.id.startswith("ext-")}
    return names | {_plain(name): found for found in entries() for name in (*found.aliases, found.id)}


def entry(name: str) -> Entry:
    """The entry with this id, title or plain name, in any letter case."""
    found = _by_name().get(_plain(name)) if isinstance(name, str) else None
    if found is None and isinstance(name, str) and re.search(r"[\^+*=(²]", name):
        raise InputError(
            f"{quoted(name)} is not a problem's name. A formula goes in ss.formula(…), or after --formula."
        )
    if found is None:
        raise unknown("problem", name, definitions())
    return found


def search(text: str = "", collection: str | None = None, properties: Iterable[str] = ()) -> list[Entry]:
    """The entries that match every word of `text` and have all the properties. Matches by name come first."""
    if collection is not None and collection not in COLLECTIONS:
        raise unknown("collection", collection, COLLECTIONS)
    wanted = frozenset([properties] if isinstance(properties, str) else properties)
    known = frozenset().union(*(found.properties for found in entries()))
    if wanted - known:
        raise unknown("property", min(wanted - known), sorted(known))
    words = [_plain(word) for word in text[:200].split()]
    fitting = [found for found in entries() if collection in (None, found.collection) and wanted <= found.properties]
    if not words:
        return fitting
    named, described = [], []
    for found in fitting:
        names = " ".join(map(_plain, (found.id, found.title, *found.aliases)))
        about = " ".join(map(_plain, (found.collection, *found.properties, *found.teaches.split())))
        if all(word in names for word in words):
            named.append(found)
        elif all(word in f"{names} {about}" for word in words):
            described.append(found)
    return sorted(named, key=lambda found: _plain(found.id) != _plain(text)) + described
