"""Problem types, the formula language and the catalogue."""

from collections.abc import Mapping

from numpy.typing import ArrayLike

from .about import About
from .catalogue import Entry, Slider, entries, entry, problem, search
from .errors import FormulaError, InputError
from .kinds import Constrained, ConstrainedLeastSquares, LeastSquares, Objective, Problem, System
from .sizes import Sizes

__all__ = [
    "About",
    "Constrained",
    "ConstrainedLeastSquares",
    "Entry",
    "FormulaError",
    "InputError",
    "LeastSquares",
    "Objective",
    "Problem",
    "Sizes",
    "Slider",
    "System",
    "depends_on_n",
    "entries",
    "entry",
    "formula",
    "has_start",
    "problem",
    "search",
    "sliders_of",
]


def formula(
    text: str, x0: ArrayLike | str | None = None, n: int | None = None, sliders: Mapping[str, float] | None = None
) -> Problem:
    """An objective, a system of equations or a constrained problem, from text such as `x^2 + 10y^2`.

    The start is all ones, or a nearby point where the formula is defined. A formula that uses n takes it from `n`,
    or else from the start. `sliders` replace numbers that the text names after `where`.
    Bad text raises `FormulaError`, which is a `ValueError`.
    """
    from .language.compile import build  # loads Lark

    return build(text, x0, n, sliders=sliders)


def depends_on_n(text: str) -> bool:
    """Whether n is the user's to choose for this formula. False for text that cannot be read."""
    from .language import compile

    try:
        return compile.depends_on_n(text)
    except FormulaError:
        return False


def has_start(text: str) -> bool:
    """Whether the formula names its own start. False for text that cannot be read."""
    from .language import compile

    try:
        return compile.has_start(text)
    except FormulaError:
        return False


def sliders_of(text: str) -> tuple[Slider, ...]:
    """One for each number that the formula names. A positive one spans four decades, and any other both signs."""
    from .language.compile import numbers_of

    return tuple(
        Slider(name, name, value / 100, value * 100, value, log=True)
        if 1e-300 < value < 1e300
        else Slider(name, name, -(reach := min(2 * abs(value), 1e300) or 1), reach, value)
        for name, value in numbers_of(text).items()
    )
