"""What the symbols of the pseudocode mean. The player explains those of the line that is lit."""

import re
from collections.abc import Mapping

_COMMON = {
    "x": "the current point",
    "g": "the gradient",
    "tol": "the tolerance",
    "d": "the step or direction",
    "t": "the step length",
    "t₀": "the first step length",
    "m": "the model of f",
    "R": "the reference: the value to beat",
    "Δ": "the radius of the trust region",
    "r": "actual over predicted fall",
    "μ": "the least ratio accepted",
    "H": "the Hessian",
    "B": "an estimate of the Hessian",
    "I": "the identity matrix",
    "c₁": "the share of the slope's promise that f must keep",
    "s": "the last move",
    "y": "the change in the gradient",
    "σ": "the spectral step: 1 over the curvature seen",
    "n": "the number of variables",
}
_BY_FAMILY = {
    "trust-region": {
        "γ": "the model's curvature",
        "ν": "the radius as a multiple of the model's best step",
        "ν₀": "its first value",
        "T": "a looser bar than R",
        "η": "a slack that fades with the iterations",
        "z": "an inner point, not yet kept",
        "N": "the most inner steps",
        "c": "a small constant",
        "μ₁": "a poor ratio",
        "μ₂": "a very good ratio",
        "filter": "past gradients that a new one must improve on",
    },
    "flow": {
        "h": "the time step",
        "τ₁": "a factor below 1",
        "τ₂": "a factor above 1",
        "V": "recent gradients, as columns",
        "z": "how much of each",
        "M": "how many past gradients are kept",
        "c": "a fixed distance",
        "SR1": "the symmetric rank-one update",
        "pairs": "moves, each with its change in the gradient",
        "θ": "the scale of the gradient",
        "β": "the weight of the last move",
        "ω": "how much two gradients may overlap",
    },
    "derivative-free": {
        "bank": "all the points evaluated so far",
        "η₁": "the ratio of a successful step",
        "fully linear": "built on nearby points in every direction",
    },
    "equations": {
        "F": "the residuals of the equations",
        "y": "the change in F",
        "γ": "a small constant",
        "k": "the iteration",
        "filter": "past residuals that a new one must improve on",
    },
    "penalty": {
        "μ": "the weight of f",
        "ψ": "the penalty function",
        "V": "how far the constraints are broken",
        "cᵢ": "constraint i",
        "ε": "how near counts as on a constraint",
        "h": "the step along the constraints",
        "v": "the step back onto them",
        "ρ": "the slope along them",
        "τ": "the slope that counts as level",
        "λᵢ": "the multiplier of constraint i",
    },
}
_SIMPLEX = {"simplex": "n + 1 points; in 2-D a triangle", "c": "the centre of the others", "r": "the reflected point"}
_PRODUCTS = ("td", "Hd", "Bd", "Vz", "hV", "BV", "Bss", "Bs", "yy")
_WORDS = re.compile(r"_\{\w*\}|'s\b|fully linear|SR1|[A-Za-z]{2,}|[A-Za-zα-ωΔ][₀₁₂ᵢ]?")


def glosses(family: str, pseudocode: Mapping[str, str]) -> list[str]:
    """For each line, the meanings of its symbols. A student's own solver may mean anything by them, and gets none."""
    if family in ("own", "scipy"):
        return []
    known = _COMMON | _BY_FAMILY.get(family, {})
    if any("simplex" in line for line in pseudocode.values()):
        known |= _SIMPLEX
    found = []
    for line in pseudocode.values():
        words = [part for word in _WORDS.findall(line) for part in (word if word in _PRODUCTS else [word])]
        # x and d stand in nearly every line, so they wait until there is nothing else to explain.
        symbols = [word for word in dict.fromkeys(words) if word in known and not (word == "m" and "m pairs" in line)]
        symbols = sorted(symbols, key=lambda word: word in ("x", "d"))[:4]
        found.append(" · ".join(f"{symbol}:\N{NO-BREAK SPACE}{known[symbol]}" for symbol in symbols))
    return found
