"""Read a table of results in long form: `problem`, `solver`, cost columns, and optionally `n` and `solved`."""

import math
import re
from collections import Counter
from pathlib import Path

from ...problems.errors import InputError, quoted
from ...solvers.storage.disk import cause
from .layouts import Sheet
from .numerals import FAILURES, decimal_marks, read_number, two_faced
from .results import Case, Results, Row
from .sheet import MAX_BYTES, read_sheet

MAX_SOLVERS = 50
_NAMES = ("problem", "n", "instance", "solver", "solved")
_NO_COSTS = {"f", "test", "measure", "violation", "status", "message", "experiment", "history", "note", "printed_name"}
_SOLVED = {"true", "t", "yes", "y", "1", "1.0", "1,0", "ok", "solved", "success", "converged", "✓", "✔"}
_SOLVED |= {"wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar", "ja", "oui", "sí", "si"}
_UNSOLVED = (FAILURES - {"x"}) | {"false", "no", "n", "0", "0.0", "0,0", "unsolved", "✗", "✘"}
_UNSOLVED |= {"falsch", "faux", "falso", "onwaar", "nein", "non"}
_COUNT = re.compile("iter|eval|fev|jev|calls|count|steps|^nit$|^n[ifg]?$")


def load_results(path: Path) -> Results:
    try:
        with path.open("rb") as file:
            return read_results(file.read(MAX_BYTES + 1))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {cause(error)}") from None


def read_results(data: bytes) -> Results:
    sheet = read_sheet(data)
    if not sheet.rows:
        raise InputError("The table has a header but no rows.")
    table = _Table(sheet)
    cases, solvers = table.cases(), table.names("solver")
    if len(set(solvers)) > MAX_SOLVERS:
        raise InputError(f"The table has more than the limit of {MAX_SOLVERS} solvers.")
    costs, faults = table.costs()
    others = [name for name in table.columns if name not in _NAMES and name not in costs]
    rows: dict[tuple[Case, str], tuple[int, Row]] = {}
    for i, (line, case, solver, solved) in enumerate(zip(table.lines, cases, solvers, table.solved(), strict=True)):
        if (case, solver) in rows:
            raise InputError(
                f"Lines {rows[case, solver][0]} and {line} are both for {quoted(solver)} on {quoted(str(case))}. "
                "Keep one, or tell them apart in a column called n or instance."
            )
        cells = {name: table.columns[name][i] for name in others}
        rows[case, solver] = line, Row(case, solver, solved, {name: costs[name][i] for name in costs}, cells)
    kept, notes = _squared([row for _, row in rows.values()], "experiment" in table.columns)
    return Results(tuple(kept), tuple(costs), (*sheet.notes, *notes), faults)


def _squared(rows: list[Row], from_sweep: bool) -> tuple[list[Row], list[str]]:
    """Deal with problems that some solver has no row for."""
    solvers, counts = dict.fromkeys(row.solver for row in rows), Counter(row.case for row in rows)
    short = [case for case, count in counts.items() if count < len(solvers)]
    if not short:
        return rows, []
    if len(short) == len(counts):
        raise InputError("No problem has a row for every solver. Check that each name is always spelt the same way.")
    if from_sweep:
        note = f"The sweep is unfinished, so {len(short)} of these {len(counts)} problems are left out."
        return [row for row in rows if counts[row.case] == len(solvers)], [note]
    present = {row.solver for row in rows if row.case == short[0]}
    absent = next(solver for solver in solvers if solver not in present)
    return rows, [
        f"On {len(short)} of the {len(counts)} problems a solver has no row, which counts as a failure. "
        f"The first is {quoted(absent)} on {quoted(str(short[0]))}."
    ]


class _Table:
    """The columns of a sheet, read one at a time."""

    def __init__(self, sheet: Sheet) -> None:
        self.lines = [line for line, _ in sheet.rows]
        self.columns = {name: [cells[i] for _, cells in sheet.rows] for i, name in enumerate(sheet.header) if name}
        self._separator = sheet.separator
        self._candidates = [name for name in self.columns if name not in (*_NAMES, *_NO_COSTS)]
        self._marks = {name: decimal_marks(set(self.columns[name])) for name in self._candidates}

    def _fault(self, name: str, cell: str, what: str) -> InputError:
        line = self.lines[self.columns[name].index(cell)]
        return InputError(f"On line {line}, {name} is {quoted(cell)}, {what}")

    def names(self, name: str) -> list[str]:
        cells = self.columns[name]
        if "" in cells:
            raise InputError(f"Line {self.lines[cells.index('')]} has no {name}. Fill it in, or delete the line.")
        spellings: dict[str, str] = {}
        for cell in dict.fromkeys(cells):
            if len(cell) > 200:
                raise self._fault(name, cell, "which is longer than the limit of 200 characters.")
            first = spellings.setdefault(" ".join(cell.casefold().split()), cell)
            if first != cell:
                raise self._fault(name, cell, f"but elsewhere it is {quoted(first)}. Spell them alike, or rename one.")
        return cells

    def cases(self) -> list[Case]:
        blank = [""] * len(self.lines)
        sizes = {cell: self._size(cell) for cell in dict.fromkeys(self.columns.get("n", blank))}
        parts = self.names("problem"), self.columns.get("n", blank), self.columns.get("instance", blank)
        return [Case(problem, sizes[n], instance) for problem, n, instance in zip(*parts, strict=True)]

    def _size(self, cell: str) -> int | None:
        """n is whole, so in 1,000 or 1.000 the mark can only group thousands."""
        readings = [n for mark in ".," if (n := read_number(cell, mark)) is not None]
        if math.inf in readings and cell.casefold() in FAILURES:
            return None
        if whole := [int(n) for n in readings if 1 <= n <= 1e15 and n.is_integer()]:
            return max(whole)
        raise self._fault("n", cell, "which is not a whole number of variables.")

    def solved(self) -> list[bool]:
        cells = self.columns.get("solved", ["true"] * len(self.lines))
        for cell in dict.fromkeys(cells):
            if cell.casefold() not in _SOLVED | _UNSOLVED:
                raise self._fault("solved", cell, "which is neither true nor false.")
        solved = [cell.casefold() in _SOLVED for cell in cells]
        if "" in cells and (not any(cells) or any(cell and cell.casefold() in _UNSOLVED for cell in cells)):
            # Beside ticks alone a blank means no. Beside "false" it says nothing, and the cost decides.
            return [yes or not cell for yes, cell in zip(solved, cells, strict=True)]
        return solved

    def costs(self) -> tuple[dict[str, list[float]], dict[str, str]]:
        """The columns that hold costs, and what is wrong with the others."""
        costs, faults = {}, {}
        for name in self._candidates:
            try:
                costs[name] = self._numbers(name)
            except InputError as error:
                faults[name] = str(error)
        if not costs:
            advice = "The table has no cost column. Add one with numbers, such as f_evals."
            raise InputError(next((fault for name, fault in faults.items() if self._numeric(name)), advice))
        return costs, {name: fault for name, fault in faults.items() if self._numeric(name)}

    def _numeric(self, name: str) -> bool:
        """Whether the column seems meant as a cost."""
        cells = set(self.columns[name])
        return bool(_COUNT.search(name)) or any(re.match(r"[-+−.]?\d", cell) for cell in cells)

    def _numbers(self, name: str) -> list[float]:
        cells = self.columns[name]
        distinct = list(dict.fromkeys(cells))
        mark, values = self._decimal(name, distinct), {}
        for cell in distinct:
            value = read_number(cell, mark)
            if value is None:
                raise self._fault(name, cell, "which is not a number. For a failure, leave it empty or write Failed.")
            if value < 0:
                raise self._fault(name, cell, "but a cost cannot be negative. For a failure, leave it empty.")
            values[cell] = value
        if not any(cells) and any(self.solved()):
            raise InputError(f"The column {name} is empty.")
        return [values[cell] for cell in cells]

    def _decimal(self, name: str, cells: list[str]) -> str:
        """The column's decimal mark: by its own cells, else by the rest of the table, else by the separator."""
        own, everywhere = self._marks[name], set().union(*self._marks.values())
        if len(own) == 2:
            cell = next(cell for cell in cells if decimal_marks([cell]) == {","})
            raise self._fault(name, cell, "but other lines have a decimal point. Use one decimal mark throughout.")
        if own or len(everywhere) == 1:
            return next(iter(own or everywhere))
        usual = "," if self._separator == ";" else "."
        doubtful = [cell for cell in cells if two_faced(cell)]
        if not doubtful or (self._separator == "," and not any("," in cell for cell in doubtful)):
            return usual
        if not _COUNT.search(name) and self._separator != "\t" and all(usual in cell for cell in doubtful):
            return usual
        if not _COUNT.search(name) and all(two_faced(cell) or cell.casefold() in FAILURES for cell in cells):
            marks = {cell[-4] for cell in doubtful}
            if len(marks) == 1:  # either reading scales every cost alike, so the profile is the same
                return marks.pop()
        plain = re.sub("[.,]", "", doubtful[0])
        raise self._fault(
            name, doubtful[0], f"which could be {plain} or a decimal fraction. Write {plain}, or {doubtful[0]}0."
        )
