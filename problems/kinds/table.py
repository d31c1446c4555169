"""One row for each kind of problem. Code asks a row what it needs to know, and never which kind it is."""

from dataclasses import dataclass
from typing import Literal

from ..about import Kind


@dataclass(frozen=True, kw_only=True)
class Traits:
    noun: str
    task: str
    tag: str
    """What follows the title of such a problem in a list."""
    takes: tuple[Kind, ...]
    """The kinds of problem that a solver written for this kind can be given."""
    calls: tuple[str, ...]
    """What such a solver may ask of the problem."""
    goal: Literal["minimum", "root", "feasible minimum"]
    value: str
    """What f is."""
    symbol: str
    vector: str
    """The symbol and the name of an iterate's `g`, which vanishes at a solution."""
    norm: str
    test: str
    """What a run's stopping measure is called on a chart, and in a table of results."""
    default_solver: str
    """For a link that names none."""
    dependable: tuple[str, ...]
    """What to fall back on when a solver does not fit: the first of these that takes n variables."""
    trial_problems: tuple[tuple[str, int], ...]
    """Catalogue ids with n, for trying a new solver. The first is its example. One is undefined in places or has no
    solution, and one has more than two variables."""
    benchmark_problems: tuple[str, ...]
    benchmark_solvers: tuple[str, ...]
    """What the Benchmark page first offers for the task."""

    @property
    def constrained(self) -> bool:
        """Whether a low f proves nothing by itself."""
        return self.goal == "feasible minimum"

    @property
    def vector_words(self) -> str:
        """The vector inside a sentence or a title."""
        return self.symbol if self.goal == "root" else f"the {self.vector}"


KINDS: dict[Kind, Traits] = {
    "objective": Traits(
        noun="a function to minimise",
        task="Minimise a function",
        tag="",
        takes=("objective", "least-squares"),
        calls=("f", "grad", "hess"),
        goal="minimum",
        value="Value of f",
        symbol="g",
        vector="gradient",
        norm="Norm of the gradient",
        test="gradient",
        default_solver="trfbb",
        dependable=("bfgs", "lbfgs"),
        trial_problems=(
            ("himmelblau", 2),
            ("bowl", 2),
            ("rosenbrock", 2),
            ("log-barrier", 2),
            ("perturbed-quadratic", 5),
        ),
        benchmark_problems=("ext-rosenbrock", "ext-beale", "ext-wood", "raydan-1"),
        benchmark_solvers=("gradient-descent", "bfgs", "trfbb"),
    ),
    "least-squares": Traits(
        noun="a sum of squares",
        task="Minimise a sum of squares",
        tag="",
        takes=("least-squares", "system"),
        calls=("r", "jac"),
        goal="minimum",
        value="Value of f",
        symbol="g",
        vector="gradient",
        norm="Norm of the gradient",
        test="gradient",
        default_solver="trfbb",
        dependable=("levenberg-marquardt", "lbfgs"),
        trial_problems=(("rosenbrock", 2), ("no-root", 2), ("log-domain", 2), ("box-3d", 3)),
        benchmark_problems=("beale", "box-3d", "helical-valley", "powell-badly-scaled", "wood"),
        benchmark_solvers=("gauss-newton", "levenberg-marquardt", "bfgs"),
    ),
    "system": Traits(
        noun="a system of equations",
        task="Solve equations",
        tag=" (equations)",
        takes=("system", "objective", "least-squares"),
        calls=("F", "jac"),
        goal="root",
        value="Merit f = ½‖F‖²",
        symbol="F",
        vector="residual",
        norm="Norm of F",
        test="residual",
        default_solver="df-dfsane",
        dependable=("newton-raphson", "df-dfsane"),
        trial_problems=(
            ("two-roots", 2),
            ("rotation", 2),
            ("no-root", 2),
            ("log-domain", 2),
            ("perturbed-quadratic", 5),
        ),
        benchmark_problems=("two-roots", "rotation", "ext-beale", "ext-himmelblau"),
        benchmark_solvers=("df-dfsane", "dfsane", "scipy-dfsane"),
    ),
    "constrained": Traits(
        noun="a problem with constraints",
        task="Meet constraints",
        tag=" (constrained)",
        takes=("constrained",),
        calls=("f", "grad", "c", "jac"),
        goal="feasible minimum",
        value="Value of f",
        symbol="g",
        vector="gradient",
        norm="Optimality residual",
        test="optimality",
        default_solver="filter-sqp",
        dependable=("filter-sqp", "exact-penalty"),
        trial_problems=(("circle", 2), ("dropping", 2), ("infeasible", 2), ("hs65", 3)),
        benchmark_problems=("circle", "hs6", "hs14", "hs23", "hs42", "hs65"),
        benchmark_solvers=("filter-sqp", "exact-penalty", "scipy-slsqp"),
    ),
}
