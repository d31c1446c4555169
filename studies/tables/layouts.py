"""From a table as someone laid it out to long form, with one row for each solver on each problem."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ...problems.errors import InputError, quoted
from .headings import bare, column_key, is_aside, is_cost, is_number, is_summary, is_word, roles_of
from .numerals import FAILURES, read_number

MAX_ROWS = 100_000
MAX_COLUMNS = 100
TOO_LONG = f"The table has more than the limit of {MAX_ROWS:,} rows."
_FOOTNOTE = re.compile(r"(?i)[*†‡]|(notes?|source)\b|.*([=:]\s*[^\W\d]|fail|(\s\S+){5})")
_Source = tuple[int, int, int]
"""A column, and which of how many numbers in its cells."""


class Line(NamedTuple):
    number: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    rows: list[Line]
    """Each is as long as the header."""
    separator: str
    notes: tuple[str, ...]


def _names_both(cells: list[str], below: list[str]) -> bool:
    return {"problem", "solver"} <= set(map(column_key, cells))


def _names(*roles: str) -> Callable[[list[str], list[str]], bool]:
    return lambda cells, below: max(len(cells), len(below)) > 1 and set(roles) <= roles_of(cells).keys()


def _heads_numbers(cells: list[str], below: list[str]) -> bool:
    words = [cell for cell in cells[1:] if cell]
    heads = len(words) > 1 and all(map(is_word, words)) and len(below) > 2 and is_word(below[0])
    return heads and not any(map(is_word, below[1:])) and any(map(is_number, below[1:]))


HEADER_TESTS = (_names_both, _names("problem", "solver"), _names("problem"), _names("solver"), _heads_numbers)
"""Whether a line, with the one below it, is the header. The surest test comes first."""


def long_form(lines: Sequence[Line], at: int, separator: str, notes: Sequence[str]) -> Sheet:
    """`lines` are not empty, and that at index `at` is the header."""
    table = _Layout(lines, at, separator)
    header, rows = table.long() if table.roles.keys() >= {"problem", "solver"} else table.wide()
    return Sheet(header, rows, separator, (*notes, *table.notes))


class _Layout:
    def __init__(self, lines: Sequence[Line], at: int, separator: str) -> None:
        self.above, self.body = [line.cells for line in lines[:at]], list(lines[at + 1 :])
        self.line, self.header = lines[at]
        self.separator = separator
        self.roles = roles_of(self.header)
        self.notes: list[str] = []

    def long(self) -> tuple[list[str], list[Line]]:
        header = [column_key(cell) for cell in _trimmed(self.header)]
        # A table that uses our own headings means by its other headings what they say.
        ours = _names_both(self.header, [])
        for role, place in self.roles.items():
            if role not in header and (not ours or header[place].startswith("dim")):
                header[place] = role
        if twice := next((name for name in header if name and header.count(name) > 1), None):
            raise InputError(f"The header on line {self.line} has two columns called {quoted(twice)}. Rename one.")
        rows = self._rows(len(header), header.index("problem"), header.index("solver"), [self.header])
        _fill_down(rows, header.index("problem"), header.index("solver"), header.index("n") if "n" in header else None)
        return header, rows

    def wide(self) -> tuple[list[str], list[Line]]:
        """The solvers stand side by side; or the problems do, if the first heading says that the rows are solvers."""
        down, across = ("solver", "problem") if "solver" in self.roles else ("problem", "solver")
        if down not in self.roles:
            self.roles[down] = 0
            self.notes.append("Each row was taken for a problem, and each column for a solver.")
        keys = {role: place for role, place in self.roles.items() if role != "solved"}
        upper, lower = self._headings(set(keys.values()))
        rows = self._rows(len(lower), keys[down], None, [upper, lower, self.header])
        if "n" in keys or "instance" in keys:
            _fill_down(rows, keys[down], keys.get("n", keys.get("instance", 0)), None)
        places = [i for i in range(len(lower)) if i not in keys.values()]
        columns = self._grouped(upper, lower, places, rows) if any(upper) else self._single(lower, places, rows, across)
        if len(rows) * len({name for name, _ in columns.values()}) > MAX_ROWS:
            raise InputError(f"The table has more than the limit of {MAX_ROWS:,} runs.")
        groups = self._groups(columns, rows)
        for number, cells in rows:
            if not any(cells[place] for place in columns):
                self.notes.append(f"Line {number} has no results, so it counts as a failure for all.")
                break
        costs = list(dict.fromkeys(cost for group in groups.values() for cost in group))
        if taken := next((cost for cost in costs if cost in (*keys, across)), None):
            raise InputError(f"The header on line {self.line} has two columns called {quoted(taken)}. Rename one.")
        for name, group in groups.items():
            if lacking := next((cost for cost in costs if cost not in group), None):
                self.notes.append(f"{quoted(name)} has no column {quoted(lacking)}, and by that cost always fails.")
        unpivoted = [
            Line(number, [*(cells[i] for i in keys.values()), name, *(_part(cells, group.get(c)) for c in costs)])
            for number, cells in rows
            for name, group in groups.items()
        ]
        return [*keys, across, *costs], unpivoted

    def _headings(self, keys: set[int]) -> tuple[list[str], list[str]]:
        """The two rows of a header such as "mine, theirs" over "NI, NF, NI, NF". The upper is blank if there is one."""

        def others(cells: list[str]) -> list[str]:
            return [cell for i, cell in enumerate(cells) if cell and i not in keys]

        upper: list[str] = []
        lower = self.header
        if not others(lower) and self.above:  # pandas gives the rows' heading a line of its own
            lower = self.above.pop()
        below = self.body[0].cells if self.body else []
        unnamed = all(cell in ("", *self.header) for i, cell in enumerate(below) if i in keys)
        if unnamed and any(map(is_word, others(below))) and not any(map(is_number, below)):
            upper, lower = lower, self.body.pop(0).cells
        elif self.above and others(self.above[-1]):
            names = others(lower)
            if len(set(names)) < len(names) or sum(map(is_cost, names)) > len(names) / 2:
                upper = self.above[-1]
        width = max(len(_trimmed(upper)), len(_trimmed(lower)), max(keys) + 1)
        return _padded(upper, width), _padded(lower, width)

    def _rows(self, width: int, name: int, solver: int | None, headings: list[list[str]]) -> list[Line]:
        """The rows of results: not rules, repeated headers, comments, footnotes or totals."""
        if width > MAX_COLUMNS:
            raise InputError(f"The table has more than the limit of {MAX_COLUMNS} columns.")
        repeated = {tuple(map(column_key, _padded(cells, width)[:3])) for cells in headings if any(cells[:3])}
        rows: list[Line] = []
        left_out: list[Line] = []
        begun: set[str] = set()
        totals: set[str] = set()
        for line in reversed(self.body):
            cells, filled = _padded(line.cells, width), [cell for cell in line.cells if cell]
            whose = "" if solver is None else cells[solver]
            if tuple(map(column_key, cells[:3])) in repeated or re.fullmatch(r"[-:=+]{3,}", "".join(filled)):
                continue
            if len(filled) == 1 and line.cells[0].startswith(("#", "```")):
                continue
            label = cells[name] or filled[0]
            footnote = len(filled) == 1 and _FOOTNOTE.match(label)
            # Totals stand last, for the table, a solver or each section. Further up, "Sum" is a problem's name.
            last = whose not in begun or bare(label).startswith("sub") or label in totals
            if footnote or (last and is_summary(label)):
                totals.add(label)
                left_out.append(Line(line.number, [label]))
            elif any(line.cells[width:]):
                raise InputError(
                    f"Line {line.number} has more cells than the header. If a name or a number holds "
                    f"{quoted(self.separator)}, put it in double quotes."
                )
            else:
                begun.add(whose)
                rows.append(Line(line.number, cells))
        rows.reverse()
        if (
            solver is None
            and len(rows) > 2
            and not any(rows[-1].cells[i] for i in self.roles.values())
            and _adds_up(rows)
        ):
            left_out.append(Line(rows.pop().number, ["the sums"]))
        if len(rows) > MAX_ROWS:
            raise InputError(TOO_LONG)
        if left_out:
            listed = ", ".join(f"line {number} ({quoted(cells[0])})" for number, cells in sorted(left_out)[:4])
            self.notes.append(f"Left out as totals or notes: {listed}{', …' * (len(left_out) > 4)}.")
        return rows

    def _single(self, names: list[str], places: list[int], rows: list[Line], across: str) -> dict[int, tuple[str, str]]:
        """Each column's solver and cost, from one row of headings such as "mine" or "mine NF"."""
        kept = [i for i in places if not is_aside(names[i]) and not _holds_words(rows, i)]
        if aside := [quoted(names[i]) for i in places if names[i] and i not in kept]:
            self.notes.append(f"These columns were not taken for {across}s: {', '.join(aside[:6])}.")
        if all(is_cost(names[i]) for i in kept):
            raise InputError(
                f"The header on line {self.line} names no {across}s. Add a column called {across}, "
                f"or give each {across} a column under its name."
            )
        pairs = {i: pair for i in kept if (pair := _name_and_cost(names[i]))}
        return pairs if len(pairs) == len(kept) else {i: (names[i], "cost") for i in kept}

    def _grouped(
        self, upper: list[str], lower: list[str], places: list[int], rows: list[Line]
    ) -> dict[int, tuple[str, str]]:
        """The same from two rows. A heading that spans columns may stand in any of them, or in each."""
        places = [i for i in places if lower[i] and (upper[i] or lower.count(lower[i]) > 1 or is_cost(lower[i]))]
        blocks: list[list[int]] = []
        for i in places:
            named = {upper[j] for j in blocks[-1]} - {""} if blocks else set()
            if not blocks or lower[i] in (lower[j] for j in blocks[-1]) or (upper[i] and named - {upper[i]}):
                blocks.append([])
            blocks[-1].append(i)
        columns: dict[int, tuple[str, str]] = {}
        for block in blocks:
            if not (name := next(filter(None, (upper[i] for i in block)), "")):
                raise InputError(f"Column {block[0] + 1}, {quoted(lower[block[0]])}, has no solver's name above it.")
            if not is_summary(name) and not all(_holds_words(rows, i) for i in block):
                columns |= {i: (name, lower[i]) for i in block}
        # The costs may stand above the solvers.
        if sum(is_cost(name) for name, _ in columns.values()) > sum(is_cost(cost) for _, cost in columns.values()):
            return {i: (name, cost) for i, (cost, name) in columns.items()}
        return columns

    def _groups(self, columns: dict[int, tuple[str, str]], rows: list[Line]) -> dict[str, dict[str, _Source]]:
        """For each solver and each of its costs, where the number stands. A cell may hold several, as in 20/48."""
        slashed = (cells[i] for _, cells in rows for i in columns if "/" in cells[i])
        several = max((cell.count("/") + 1 for cell in slashed if is_number(cell)), default=1)
        groups: dict[str, dict[str, _Source]] = {}
        for place, (name, heading) in columns.items():
            costs = heading.split("/") if is_cost(heading) else [heading]
            if heading == "cost" and 1 < several < 10:
                costs = [f"number {k}" for k in range(1, several + 1)]
            for part, cost in enumerate(costs):
                key = "solved" if "solved" in roles_of([cost]) else bare(cost)
                if key in groups.setdefault(name, {}):
                    raise InputError(f"The header on line {self.line} has two columns for {quoted(name)}. Rename one.")
                groups[name][key] = place, part, len(costs)
        return groups


def _part(cells: list[str], source: _Source | None) -> str:
    if source is None:
        return ""
    place, part, count = source
    parts = cells[place].split("/")
    if count == 1 or cells[place].casefold() in FAILURES:
        return cells[place]
    # A cell with too few numbers gets a slash, so that it is refused and not taken for each of them.
    return parts[part].strip() if len(parts) == count else f"{cells[place]}/"


def _name_and_cost(heading: str) -> tuple[str, str] | None:
    """From "mine NF", "nfev_mine" or "mine (NI/NF)"."""
    for gap in re.finditer(r"[\s_:.(]+", heading[:200]):
        before, after = heading[: gap.start()], heading[gap.end() :]
        after = after.removesuffix(")") if "(" in gap[0] else after
        if before and after and is_cost(before) != is_cost(after):
            return (after, before) if is_cost(before) else (before, after)
    return None


def _fill_down(rows: list[Line], name: int, differing: int, size: int | None) -> None:
    """A problem's name may be written once, for all its sizes or solvers."""
    for (_, above), (_, cells) in pairwise(rows):
        if not cells[name] and cells[differing]:
            cells[name] = above[name]
            if size is not None:
                cells[size] = cells[size] or above[size]


def _holds_words(rows: list[Line], place: int) -> bool:
    numeric = any(re.match(r"[-+−.<>=]?\d|=", cells[place]) for _, cells in rows)
    return not numeric and any(is_word(cells[place]) for _, cells in rows)


def _adds_up(rows: list[Line]) -> bool:
    """Whether the last column's last number is the sum of those above it."""
    for mark in ".,":
        *parts, total = (read_number(cells[-1], mark) or 0 for _, cells in rows)
        if total and math.isclose(sum(filter(math.isfinite, parts)), total, rel_tol=1e-3):
            return True
    return False


def _padded(cells: list[str], width: int) -> list[str]:
    return (cells + [""] * width)[:width]


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell), default=0)]
