"""The command line. Exit codes: 0 done, 1 the solver did not converge, 2 bad input."""

import os
import re
import sys
from argparse import SUPPRESS, ArgumentParser
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from ...problems.errors import InputError, quoted
from ..server.solver_files import SOLVER_FILES, load_solver_files
from . import listing, run, serve, site, studies
from .streams import prepare_streams


def _parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="stepscope", description="Step through optimisation methods. With no command, it opens the app."
    )
    parser.add_argument("--version", action="version", version=f"stepscope {version('stepscope')}")
    serve.add_arguments(parser)
    subparsers = parser.add_subparsers(metavar="COMMAND")
    run.add_command(subparsers)
    listing.add_command(subparsers)
    studies.add_commands(subparsers)
    site.add_command(subparsers)
    for each in (parser, *subparsers.choices.values()):
        each.add_argument(
            "--solvers",
            action="append",
            type=Path,
            default=SUPPRESS,
            metavar="F.py",
            help="load your own solvers from this file",
        )
    return parser


def _joined(arguments: Sequence[str]) -> list[str]:
    """Tie a start or a formula to its flag. Else argparse would take `-1.2,1` or `-x^2` for a flag of its own."""
    joined: list[str] = []
    for argument in arguments:
        last = joined[-1] if joined else ""
        if last in ("--x0", "--formula") and not argument.startswith("--"):
            joined[-1] = f"{last}={argument}"
        elif last.startswith("--x0=") and re.fullmatch(r"[-+−.,;\d()\[\]eE]*[\d,;)\]]\.?", argument):
            joined[-1] = f"{last} {argument}"
        else:
            joined.append(argument)
    return joined


def main(arguments: Sequence[str] | None = None) -> int:
    prepare_streams()
    args, unknown = _parser().parse_known_args(_joined(sys.argv[1:] if arguments is None else arguments))
    try:
        if unknown:
            hint = "A solver's option is given as --set NAME=VALUE." if "set" in args else "See --help."
            raise InputError(f"{quoted(' '.join(unknown))} is not understood. {hint}")
        if "solvers" in args:  # through the environment, which worker processes inherit
            os.environ[SOLVER_FILES] = os.pathsep.join(str(path.resolve()) for path in args.solvers)
        load_solver_files()
        code: int = args.handler(args)
        sys.stdout.flush()
    except InputError as error:
        print(f"stepscope: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    return code
