"""`stepscope run`: one run, with its outcome in words or as JSON."""

import json
import math
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...problems.errors import InputError, quoted
from ...problems.vectors import parse_point
from ...solvers.engine.experiment import Experiment
from ...solvers.engine.outcome import Sense
from ...studies.diagnosis import diagnose
from ...studies.diagnosis.causes import of_equations
from ..export.findings import findings_lines
from ..export.iteration_table import iterations_csv, iterations_text
from ..links import SLIDER, with_setting
from ..numbers import named_point
from ..python.trace import Trace

_OUTCOME = ("success", "status", "message", "x", "f", "iterations", "f_evals", "g_evals")


def add_command(subparsers: Any) -> None:
    parser = subparsers.add_parser("run", help="run one solver on one problem")
    parser.add_argument("solver", metavar="SOLVER", help="see: stepscope list solvers")
    parser.add_argument("problem", nargs="?", metavar="PROBLEM", help="see: stepscope list problems")
    parser.add_argument("--formula", metavar="TEXT", help='a problem of your own, such as "x^2 + 10y^2"')
    parser.add_argument("--n", type=int, metavar="N", help="the number of variables")
    parser.add_argument("--x0", metavar="X,Y,…", help="the start, such as -1.2,1")
    parser.add_argument("--preset", metavar="P", help="paper restores a paper's own settings; by-hand, a textbook's")
    parser.add_argument("--iterations", metavar="K", help="do only this many; short for --set max_iterations=K")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help=f"an option of the solver, or {SLIDER}NAME for a slider",
    )
    parser.add_argument("--table", action="store_true", help="print the iterations")
    parser.add_argument("--json", action="store_true", help="print the outcome as JSON")
    parser.add_argument("--save", type=Path, metavar="F", help="save the trace, which ss.load and the app open")
    parser.add_argument("--html", type=Path, metavar="F", help="write one file that plays with no server")
    parser.add_argument("--csv", type=Path, metavar="F", help="write the table of iterations")
    parser.add_argument("--python", action="store_true", help="print the Python lines that repeat this run")
    parser.set_defaults(handler=_run)


def _experiment(args: Namespace) -> Experiment:
    if (args.problem is None) == (args.formula is None):
        raise InputError("Give either a problem's name or --formula TEXT. To see the names: stepscope list problems")
    x0 = None if args.x0 is None else tuple(parse_point(args.x0))
    options = {} if args.iterations is None else {"max_iterations": args.iterations}
    experiment = Experiment(args.solver, args.problem, args.formula, args.n, x0, preset=args.preset, options=options)
    for setting in args.set:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not (name and equals):
            raise InputError(f"--set takes NAME=VALUE, such as memory=5, not {quoted(setting)}.")
        if name.startswith(SLIDER):
            experiment = with_setting(experiment, name, value)
        else:
            options[name.replace("-", "_")] = value
    return experiment


def _run(args: Namespace) -> int:
    experiment = _experiment(args)
    run = experiment.start()
    files = [path for path in (args.save, args.html, args.csv) if path]
    for path in files:
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(
                f"{path} cannot be written: {'it is a folder' if path.is_dir() else 'its folder does not exist'}."
            )
    if len({path.resolve() for path in files}) < len(files):
        raise InputError("--save, --html and --csv each need a file of their own.")
    checked = {name: getattr(run.options, name) for name in experiment.options}
    trace = Trace.of(run, bool(files) or args.table, replace(experiment, solver=run.solver.id, options=checked))
    if args.table:
        print(iterations_text(trace), end="\n\n", file=sys.stderr if args.json else sys.stdout)
    if args.json:
        print(json.dumps({name: _plain(getattr(trace, name)) for name in _OUTCOME}))
    else:
        print(
            f"{trace.method.title} on {trace.about.title}, n = {trace.n:,}", *trace.about.notes, trace.message, sep="\n"
        )
        for line in findings_lines(diagnose(trace), trace.experiment):
            print(line)
        sense = Sense.of(trace.about.maximise and not of_equations(trace))
        print(f"{named_point(trace.about, trace.x, 8)}\nf = {sense.value(trace.f, 10)}")
    _write(trace, args)
    return 0 if trace.success else 1


def _plain(value: Any) -> Any:
    """JSON has no NaN or infinity, so they become null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list):
        return [_plain(part) for part in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _write(trace: Trace, args: Namespace) -> None:
    from ...solvers.storage import write_whole
    from ..export.python_code import python_lines

    if args.save:
        trace.save(args.save)
    if args.html:
        trace.to_html(args.html)
    if args.csv:
        write_whole(args.csv, iterations_csv(trace))
    if args.python and trace.experiment:
        lines = python_lines(trace.experiment).encode("ascii", "backslashreplace").decode()  # safe in any code page
        print(f"\n{lines}", file=sys.stderr if args.json else sys.stdout)
