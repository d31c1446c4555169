"""`stepscope list`: what there is to choose from."""

from argparse import Namespace
from typing import Any

from ... import problems
from ...solvers import registry
from ...solvers.declaration import FAMILIES
from ...solvers.options import describe
from ..links import as_text
from .studies import list_suites
from .tables import print_table


def add_command(subparsers: Any) -> None:
    parser = subparsers.add_parser("list", help="list the solvers, the problems or the suites")
    parser.add_argument("what", choices=("solvers", "problems", "suites"))
    parser.add_argument(
        "name", nargs="?", metavar="NAME", help="a solver, to list its options; or words to find problems by"
    )
    parser.set_defaults(handler=_list)


def _list(args: Namespace) -> int:
    if args.what == "suites":
        list_suites()
    elif args.what == "problems":
        rows = [
            (each.id, each.title, str(each.sizes), ", ".join(sorted(each.properties)))
            for each in problems.search(args.name or "")
        ]
        print_table("", ("problem", "title", "size", "properties"), rows)
    elif args.name:
        solver = registry.solver(args.name)
        options = [(o.name, as_text(o.default), o.allowed, o.help) for o in describe(solver.options).values()]
        print_table(f"{solver.title}. {solver.source}", ("option", "default", "range", "meaning"), options)
        for preset, values in solver.presets.items():
            print(f"Preset {preset}:", ", ".join(f"{k}={as_text(v)}" for k, v in values.items()) or "the defaults")
    else:
        solvers = [(each.id, FAMILIES[each.family], each.when) for each in registry.solvers()]
        print_table("", ("solver", "family", "when to use it"), solvers)
    return 0
