"""`make bench`: every figure beside its target, for docs/performance.md. Name parts to run only those."""

import sys
from importlib import import_module

from .timing import best_times

Row = tuple[str, str, str, bool]
"""What was measured, the target, the figure, and whether it is met."""
PARTS = (
    "browser",
    "painting",
    "classroom",
    "functions",
    "scenes",
    "solvers",
    "sweeps",
    "fitting",
    "cutest",
    "hock_schittkowski",
)


def main(names: list[str]) -> int:
    if unknown := set(names) - set(PARTS):
        print(f"There is no benchmark called {min(unknown)}. The choices are {', '.join(PARTS)}.", file=sys.stderr)
        return 2
    print("| what | target | measured | met |\n| --- | --- | --- | --- |")
    (loop,) = best_times(lambda: sum(i * i for i in range(10**6)))
    print(f"| this machine: `sum(i * i for i in range(10**6))` | | {1e3 * loop:.0f} ms | |")
    for name in names or PARTS:
        for what, target, measured, met in import_module(f".{name}", __package__).measure():
            print(f"| {what} | {target} | {measured} | {'yes' if met else '**no**'} |", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
