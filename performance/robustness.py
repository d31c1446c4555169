"""Every solver on every catalogue problem that it takes, from odd starts and with options at the ends of their ranges.

Run with `python -m stepscope.performance.robustness [--seed N] [--share S] [SOLVER ...]`. It prints each faulty run
as an experiment that repeats it, then the counts. `faults.py` says what counts as a fault, and
`transformed.py` adds the same problems in other units.
"""

import argparse
import math
import sys
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from random import Random
from typing import NamedTuple

from ..problems import Entry, InputError, entries, problem
from ..solvers import registry
from ..solvers.declaration import Solver
from ..solvers.engine.experiment import Experiment
from ..solvers.options import Option, Value, describe
from . import transformed
from .faults import examine

_FAR = (1e3, 1e6, 1e6, 1e12, 1e20, 1e50, 1e77, 1e100, 1e154, 1e200, 1e308)
"""The squares and fourth powers of some of these lie just at the edge of overflow."""
_TINY = (0.0, 1e-8, 1e-20, 1e-80, 1e-160, 1e-300, 1e-320)
_COSTLY = {"orbit": 50, "sort-orbit": 50, "scipy-cobyqa": 50, "scipy-trust-constr": 60}
"""Smaller evaluation budgets, for solvers that take a millisecond or more between evaluations."""
_BUDGET = 150
_PICTURED = 0.02
"""The share of runs that are also drawn, saved and loaded, besides the first of each solver's ways of ending."""


class Case(NamedTuple):
    group: str
    experiment: Experiment


@dataclass
class Tally:
    groups: Counter[str] = field(default_factory=Counter)
    endings: Counter[str] = field(default_factory=Counter)
    pictured: int = 0
    faulty: list[tuple[Experiment, list[str]]] = field(default_factory=list)


def cases(solver: Solver, seed: int = 0) -> Iterator[Case]:
    """The solver's runs. Each solver draws its own random numbers, so a sweep of one repeats its part of the whole."""
    random = Random(f"{solver.id} {seed}")
    taken = [entry for entry in entries() if solver.takes(entry.kind, "equalities" in entry.properties)]
    own = [entry for entry in taken if entry.kind == solver.kind]
    modest: dict[str, Value] = {"max_evaluations": _COSTLY.get(solver.id, _BUDGET)}

    def run(entry: Entry, scales: Sequence[float], options: dict[str, Value]) -> Experiment:
        n = entry.sizes.nearest(random.choice((1, 2, 2, 3, 4, 6)))
        x0 = _start(random, entry.id, n, random.choice(scales)) if scales else None
        sliders = {each.name: random.choice((each.low, each.high, each.default)) for each in entry.sliders if scales}
        return Experiment(solver.id, entry.id, None, n, x0, sliders, None, options)

    def anywhere(options: dict[str, Value]) -> Experiment:
        scales = random.choice(((), (), (1, 10), _FAR, _TINY))
        return run(random.choice(random.choice((taken, own))), scales, options)

    for entry in taken:
        yield Case("standard start", run(entry, (), modest))
        for _ in range(1 if len(taken) > 50 else 4):
            yield Case("far start", run(entry, _FAR, modest))
            yield Case("near or tiny start", run(entry, random.choice(((1, 10), _TINY)), modest))
    ends = [(option.name, value) for option in describe(solver.options).values() for value in _ends(option)]
    for name, value in ends * 2:
        if name != "max_evaluations" or value == 1:
            yield Case("one option at an end", anywhere(_allowed(solver, modest, name, value)))
    for _ in range(40):
        options = dict(modest)
        for name, value in random.sample(ends, random.randint(2, len(ends))):
            if name != "max_evaluations" and (name, value) != ("max_iterations", 0):
                options = _allowed(solver, options, name, value)
        yield Case("many options at their ends", anywhere(options))
    for _ in range(3 if solver.id in _COSTLY else 6):
        yield Case("default budgets", anywhere({}))


@cache
def _standard(name: str, n: int) -> list[float]:
    return list(problem(name, n=n).x0.tolist())


def _start(random: Random, name: str, n: int, scale: float) -> tuple[float, ...]:
    """Random numbers of this size in every place or, one time in three, in one place of the standard start."""
    odd = range(n) if random.random() < 2 / 3 else [random.randrange(n)]
    return tuple(scale * random.uniform(-1, 1) if i in odd else x for i, x in enumerate(_standard(name, n)))


def _ends(option: Option) -> Iterable[Value]:
    if option.choices or option.type is bool:
        return option.choices or (True, False)
    return [option.type(end) for end in (option.low, option.high) if option.type is float or math.isfinite(end)]


def _allowed(solver: Solver, options: dict[str, Value], name: str, value: Value) -> dict[str, Value]:
    """The options with one more. Where others forbid its value, they make way by going to an end of their own."""
    others = [{other.name: end} for other in describe(solver.options).values() for end in _ends(other)]
    for way in [{}, *others]:
        try:
            solver.configure(None, wanted := options | way | {name: value}, 1)
        except InputError:
            continue
        return wanted
    return options


def sweep(chosen: Iterable[Case], pictured: float = _PICTURED) -> Tally:
    tally, random, seen = Tally(), Random(0), set[tuple[str, str, bool]]()
    for group, experiment in chosen:

        def worth_drawing(status: str, key: tuple[str, bool] = (experiment.solver, group == "far start")) -> bool:
            new = (status, *key) not in seen
            seen.add((status, *key))
            return (new and pictured > 0) or random.random() < pictured

        found = examine(experiment, worth_drawing)
        tally.groups[group] += 1
        tally.endings[found.ending] += 1
        tally.pictured += found.pictured
        if found.faults:
            tally.faulty.append((experiment, found.faults))
    return tally


def sample(solvers: Iterable[Solver], seed: int, share: float) -> list[Case]:
    random = Random(seed)
    return [case for solver in solvers for case in cases(solver, seed) if random.random() < share]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="*", help="by default, all")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--share", type=float, default=1.0, help="the share of the runs to make")
    given = parser.parse_args()
    solvers = [registry.solver(name) for name in given.solvers] or registry.solvers()
    tally = sweep(sample(solvers, given.seed, given.share))
    for experiment, faults in tally.faulty:
        print(experiment, *faults, sep="\n    ")
    changed = transformed.sweep(transformed.sample(solvers, given.seed, given.share))
    for case, faults in changed.faulty:
        print(case, *faults, sep="\n    ")
    for counts in (tally.groups, tally.endings, changed.endings, changed.findings):
        print(", ".join(f"{name}: {count:,}" for name, count in counts.most_common()))
    print(
        f"{tally.groups.total():,} runs of {len(solvers)} solvers in {time.process_time():.0f} s of CPU; "
        f"{tally.pictured:,} also drawn, saved and loaded; {len(tally.faulty):,} with a fault; "
        f"{changed.endings.total():,} more on transformed problems, {len(changed.faulty):,} with a fault"
    )
    return int(bool(tally.faulty or changed.faulty))


if __name__ == "__main__":
    sys.exit(main())
