"""The commands `benchmark`, `profile` and `papers`, and the list of suites."""

import json
import sys
from argparse import Namespace
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...problems.errors import InputError
from ...solvers.storage.disk import cause, write_whole
from .tables import print_table

if TYPE_CHECKING:
    from ...studies.batch.suites import Suite
    from ...studies.tables.results import Results

_INTERRUPTED = 130
_MAX_JOBS = 256


def add_commands(subparsers: Any) -> None:
    parser = subparsers.add_parser("benchmark", help="run a suite of problems and solvers into a CSV file")
    parser.add_argument("suite", metavar="SUITE", help="see: stepscope list suites")
    parser.add_argument("--out", required=True, type=Path, metavar="F.csv", help="an unfinished file is resumed")
    _add_workers(parser)
    parser.set_defaults(handler=_benchmark)

    parser = subparsers.add_parser("profile", help="compare the solvers in a table of results")
    parser.add_argument("file", type=Path, metavar="F.csv", help="a CSV file or an Excel workbook")
    parser.add_argument("--cost", metavar="COLUMN", help="by default the evaluations, or else the first cost column")
    parser.add_argument("--json", action="store_true", help="print each solver's shares of wins and of solved problems")
    parser.add_argument("--html", type=Path, metavar="F", help="draw the profiles in one file that works offline")
    parser.set_defaults(handler=_profile)

    parser = subparsers.add_parser("papers", help="show which of the five papers' claims our runs reproduce")
    parser.add_argument(
        "--rerun", nargs="*", metavar="SUITE", help="first replace the stored results of these suites, or of all"
    )
    _add_workers(parser)
    parser.set_defaults(handler=_papers)


def _add_workers(parser: Any) -> None:
    parser.add_argument("--jobs", type=int, metavar="N", help="worker processes; by default one for each core")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")


def list_suites() -> None:
    from ...studies.batch.suites import suites

    rows = [
        (each.id, each.title, str(len(each.cases)), ", ".join(entrant.label for entrant in each.entrants))
        for each in suites().values()
    ]
    print_table("", ("suite", "what it is", "problems", "solvers"), rows)


def _sweep(suite: "Suite", path: Path, args: Namespace) -> bool:
    """Whether the sweep ran to its end."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

    from ...studies.batch.run import Sweep

    if args.jobs is not None and not 1 <= args.jobs <= _MAX_JOBS:
        raise InputError(f"--jobs must be from 1 to {_MAX_JOBS}, not {args.jobs}.")
    sweep = Sweep(suite, path)
    if sweep.done:
        print(f"{path} already holds {sweep.done} of the {sweep.total} runs.", file=sys.stderr)
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
    try:
        with Progress(*columns, console=Console(stderr=True)) as progress:
            task = progress.add_task(suite.id, total=sweep.total, completed=sweep.done)
            with closing(sweep.run(args.jobs, args.scheduler)) as records:
                for _ in records:
                    progress.advance(task)
    except KeyboardInterrupt:
        print(f"Stopped with {sweep.done} of {sweep.total} runs saved. The same command resumes.", file=sys.stderr)
        return False
    return True


def _benchmark(args: Namespace) -> int:
    from ...studies.batch.suites import suite
    from ...studies.profiles import under_one_test
    from ...studies.tables.reader import load_results

    if not _sweep(suite(args.suite), args.out, args):
        return _INTERRUPTED
    results = under_one_test(load_results(args.out))
    _print_summary(results, results.cost_named())
    return 0


def _print_summary(results: "Results", cost: str) -> None:
    from ...studies.profiles import performance_profile
    from ...studies.tables.results import cost_words
    from ..benchmark.summaries import JUDGED_BY_VALUE, in_a_sentence, standings

    profile = performance_profile(results, cost)
    print(in_a_sentence(profile, cost))
    first = max(results.solvers, key=profile.wins)
    table = standings(results, cost, first)
    title = f"{len(results.cases)} problems, by {cost_words(cost)}. Ratios are to {first}, where both solved."
    print_table(title, list(table[0]), [list(row.values()) for row in table])
    if results.judged_by_value:
        print(JUDGED_BY_VALUE)


def _profile(args: Namespace) -> int:
    from ...studies.profiles import performance_profile, under_one_test
    from ...studies.tables.reader import load_results

    results = under_one_test(load_results(args.file))
    cost = results.cost_named(args.cost)
    for note in results.notes:
        print(note, file=sys.stderr)
    if args.html:
        from ..benchmark.profiles import profiles_page

        if args.html.resolve() == args.file.resolve():
            raise InputError(f"--html would overwrite the table {args.file}. Give it another name.")
        write_whole(args.html, profiles_page(results, cost))
    if args.json:
        profile = performance_profile(results, cost)
        print(json.dumps({s: {"wins": profile.wins(s), "solved": profile.solved(s)} for s in profile.solvers}))
    else:
        _print_summary(results, cost)
    return 0


def _papers(args: Namespace) -> int:
    from ...studies.batch.suites import suite, suites
    from ...studies.claims import tally
    from ...studies.papers import papers, stored, stored_path
    from ..benchmark.summaries import claim_rows, run_time

    for each in [] if args.rerun is None else [suite(name) for name in args.rerun or suites()]:
        path = stored_path(each.id)
        draft = path.with_suffix(".unfinished")
        if not _sweep(each, draft, args):
            return _INTERRUPTED
        try:
            draft.replace(path)
        except OSError as error:
            raise InputError(f"{path} cannot be replaced: {cause(error)} The new runs are kept in {draft}.") from None
    for paper in papers().values():
        ours = stored(paper.id)
        table = claim_rows(paper.findings(ours))
        title = f"{paper.name}: {tally(paper.findings(ours))} ({run_time(ours)})"
        print_table(title, list(table[0]), [list(row.values()) for row in table])
    return 0
