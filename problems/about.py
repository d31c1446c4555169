"""What is known about a problem besides its values: plain data for pickers, pictures and saved traces."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["objective", "least-squares", "system", "constrained"]
Window = tuple[float, float, float, float]
"""Left, right, bottom, top."""


@dataclass(frozen=True)
class About:
    title: str = "Your function"
    id: str | None = None
    """The catalogue id, for a problem that came from there."""
    sliders: tuple[tuple[str, float], ...] = ()
    """The values that its sliders were given."""
    text: str | None = None
    """The problem in the formula language, where it can be written in it."""
    latex: str | None = None
    """The whole statement, typeset: `f(x, y) = …`, the equations, or the objective with its constraints."""
    window: Window | None = None
    """A good view of a 2-D problem."""
    solutions: tuple[tuple[float, ...], ...] = ()
    """Known minimisers or roots. Left empty where n is large."""
    minimum: float | None = None
    """The least value, where it is known."""
    notes: tuple[str, ...] = ()
    """What a reader should know, such as that the function has kinks."""
    names: tuple[str, ...] = ()
    """The variables as the user wrote them. May be left empty where they are just x1, x2, …."""
    maximise: bool = False
    """Whether the user asked for a maximum. f is then the negative of what they wrote."""

    def name(self, index: int) -> str:
        """The name of a variable, counted from 0."""
        return self.names[index] if self.names else f"x{index + 1}"

    @property
    def renamed(self) -> bool:
        """Whether the variables are called anything but x, y, z or x1, x2, …."""
        return self.names not in (("x", "y", "z")[: len(self.names)], ("x1", "x2")[: len(self.names)])

    @property
    def gradient_latex(self) -> str | None:
        """The gradient of the objective in `text`, typeset. None if there is none, or if it is too long to read."""
        if self.text is None:
            return None
        from .language.symbolic import gradient_latex  # loads SymPy

        return gradient_latex(self.text)
