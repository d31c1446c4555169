"""Numbers as a reader wants them."""

import math
from collections.abc import Iterable
from functools import lru_cache

from ..problems.about import About
from ..problems.vectors import Vector

_SUPER = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SUB = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@lru_cache(maxsize=256)  # a sentence, its inequality and its row say the same numbers
def num(value: float, digits: int = 3) -> str:
    """0.0412, −24.2, 1840 or 3.1×10⁻⁷."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if value == 0:
        return "0"
    if 1e-3 <= abs(value) < 99_999.5:
        return f"{value:.{max(digits, len(str(round(abs(value)))))}g}".replace("-", "−")
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    mantissa = mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa
    power = "10" + str(int(exponent)).translate(_SUPER)
    return power if mantissa == "1" else f"{mantissa.replace('-', '−')}×{power}"


def apart(a: float, b: float) -> tuple[str, str]:
    """Two numbers, with enough digits to show that they differ."""
    digits = 3
    while (texts := (num(a, digits), num(b, digits)))[0] == texts[1] and abs(a - b) > 0 and digits < 17:
        digits += 1
    return texts


def change(old: float, new: float, up: str = "goes", down: str = "goes") -> str:
    """Such as "goes from 1 to 2", or "stays at 1"."""
    before, after = apart(old, new)
    return f"stays at {after}" if before == after else f"{up if new > old else down} from {before} to {after}"


def spans_decades(values: Iterable[float]) -> bool:
    """Whether the finite values are better read on a logarithmic axis."""
    finite = [value for value in values if math.isfinite(value)]
    return bool(finite and 0 <= 100 * min(finite) < max(finite))


def coordinates(x: Vector, digits: int = 4) -> str:
    """A point, cut short after three components."""
    if x.size == 1:
        return num(float(x[0]), digits)
    return "(" + ", ".join([num(value, digits) for value in x[:3].tolist()] + ["…"] * (x.size > 3)) + ")"


def indexed(symbol: str, index: int) -> str:
    return symbol + str(index).translate(_SUB)


def variable(about: About, index: int) -> str:
    """The name of a variable, counted from 0."""
    return about.names[index] if about.names else indexed("x", index + 1)


def named_point(about: About, x: Vector, digits: int = 4) -> str:
    """Such as "x = (1, 2)", or with the user's own names "(u, v) = (1, 2)"."""
    names = ", ".join([*about.names[:3], *["…"] * (len(about.names) > 3)]) if about.renamed else "x"
    return f"{f'({names})' if about.renamed and x.size > 1 else names} = {coordinates(x, digits)}"
