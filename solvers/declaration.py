"""Everything that a solver declares about itself, in one place."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..problems.about import Kind
from ..problems.errors import InputError, counted, unknown
from ..problems.kinds import KINDS
from ..problems.vectors import MAX_N, Vector
from .counted import Counted
from .events import Events
from .moments import Moment
from .options import Options, Value
from .pseudocode import Pseudocode

FAMILIES = {
    "textbook": "Textbook methods",
    "trust-region": "Trust regions and filters",
    "flow": "Gradient flow and limited memory",
    "derivative-free": "Without derivatives",
    "equations": "Equations",
    "fitting": "Least squares",
    "penalty": "Constraints",
    "scipy": "SciPy, as black boxes",
    "own": "Your own",
}
"""A family groups solvers in the picker, and chooses their pictures and sentences."""


@dataclass(frozen=True)
class Example:
    """A run in which one idea of the method visibly matters."""

    title: str
    look_for: str
    problem: str
    options: Mapping[str, Value] = field(default_factory=dict)
    x0: tuple[float, ...] | None = None
    n: int | None = None
    sliders: Mapping[str, float] = field(default_factory=dict)
    preset: str | None = None
    moment: Moment | None = None
    """Where the player opens. The contract suite checks that the run has it."""


@dataclass(frozen=True)
class Solver:
    id: str
    title: str
    run: Callable[[Counted, Vector, Any], Events]
    """The generator, called with the problem, the start and an instance of `options`."""
    pseudocode: Mapping[str, str]
    """A `Pseudocode`, which also declares the symbols and facts. It is the one for the default options."""
    options: type[Options] = Options
    kind: Kind = "objective"
    """The kind of problem that it is written for. An equation solver also takes an objective, as grad f = 0."""
    family: str = "own"
    source: str = ""
    when: str = ""
    """One line on when to use it."""
    presets: Mapping[str, Mapping[str, Value]] = field(default_factory=dict)
    examples: tuple[Example, ...] = ()
    """The first is the one that shows it off."""
    max_n: int = MAX_N
    derivative_free: bool = False
    """It minimises from values alone, by a stopping test of its own, and its answer is the best point that it saw."""
    black_box: bool = False
    """Someone else's code, seen only through its evaluations: it has no tests or verdicts to show."""
    pseudocode_for: Callable[[Any], Pseudocode] | None = None
    """The pseudocode for an instance of `options`, where it depends on them. Its first line keeps its key."""

    equalities: bool = True
    """Whether it takes equality constraints, if it takes constraints at all."""

    def code(self, options: Options) -> Pseudocode:
        """The pseudocode of a run with these options."""
        code = self.pseudocode_for(options) if self.pseudocode_for else self.pseudocode
        return code if isinstance(code, Pseudocode) else Pseudocode(code)

    def takes(self, kind: Kind, equalities: int = 0) -> bool:
        return kind in KINDS[self.kind].takes and (self.equalities or not equalities)

    def check_equalities(self, count: int) -> None:
        if count and not self.equalities:
            raise InputError(
                f"{self.id} works from strictly inside the constraints, and an equality has no inside. This problem "
                f"has {counted(count, 'equality constraint')}. Use filter-sqp or augmented-lagrangian.",
                kind="misfit",
                keys=["solver"],
            )

    def preset_values(self, preset: str | None) -> Mapping[str, Value]:
        if preset is None or preset == "default":
            return {}
        if not isinstance(preset, str) or preset not in self.presets:
            raise unknown(f"preset of {self.id}", preset, ["default", *self.presets])
        return self.presets[preset]

    def configure(self, preset: str | None, values: Mapping[str, object], n: int) -> Options:
        """Checked options: the defaults, then the preset, then `values`."""
        options = self.options.of({**self.preset_values(preset), **values})
        options.check(n)
        return options
