"""The words and signs of the language, in each spelling that is accepted."""

FUNCTIONS = {
    **dict.fromkeys(("sin", "cos", "tan", "sec", "csc", "cot", "asin", "acos", "atan"), (1, 1)),
    **dict.fromkeys(("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"), (1, 1)),
    **dict.fromkeys(["exp", "log", "log10", "log2", "sqrt", "cbrt", "abs", "sign", "floor", "ceil"], (1, 1)),
    **dict.fromkeys(["atan2", "hypot", "mod", "pow"], (2, 2)),
    "square": (1, 1),
    **dict.fromkeys(("max", "min"), (2, 100)),
}
"""The least and the most arguments that each function takes."""
OF_VECTORS = {"norm": (1, 2), "dot": (2, 2), "mean": (1, 1), "len": (1, 1), "range": (1, 2)}
"""The same, for what takes or makes a whole vector."""

FUNCTION_SPELLINGS = {
    **{name: name for name in (*FUNCTIONS, "norm", "dot")},
    **{f"arc{name[1:]}": name for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh", "atan2")},
    "ln": "log",
    "sgn": "sign",
    "fabs": "abs",
    "absolute": "abs",
    "maximum": "max",
    "minimum": "min",
    "power": "pow",
}

KINKED = frozenset({"abs", "max", "min"})
JUMPING = frozenset({"sign", "floor", "ceil", "mod"})
LETTERS = ("x", "y", "z")
RESERVED = frozenset({*LETTERS, "e", "pi", "n"})
"""Names that cannot be the index of a sum."""

SUBJECT = "\ue000"
"""Stands for each character of ‘subject to’, however it was spelt."""

_SMALL = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau phi chi psi omega"
GREEK = {
    **dict(zip(_SMALL.split(), "αβγδεζηθικλμνξρστφχψω", strict=True)),
    **dict(zip(("Gamma", "Delta", "Theta", "Lambda", "Sigma", "Phi", "Psi", "Omega"), "ΓΔΘΛΣΦΨΩ", strict=True)),
    **dict(zip(("varepsilon", "vartheta", "varphi", "varrho"), "εθφρ", strict=True)),
}

Spelling = tuple[str, str]
"""A token's kind in the grammar, and its value."""


def _all(spellings: str, kind: str, value: str) -> dict[str, Spelling]:
    return dict.fromkeys(spellings.split(), (kind, value))


SIGNS: dict[str, Spelling] = {
    **_all("+", "SIGN", "+"),
    **_all("- − – ‐ ‑", "SIGN", "-"),
    **_all(r"* × ∗ \times \ast", "TIMES", "*"),
    **_all(r"· ⋅ ∙ • \cdot", "TIMES", "·"),
    **_all(r".* ⊙ \odot", "TIMES", "⊙"),
    **_all("@", "TIMES", "@"),
    **_all("' .' ′ ’ ᵀ ⊤", "TRANSPOSE", "'"),
    **_all(r"∈ \in", "IN", "∈"),
    **_all(r"/ ./ ÷ ∕ ⁄ \div", "TIMES", "/"),
    **_all("^ ** ˆ", "POWER", "^"),
    **_all(".^", "POWER", ".^"),
    **_all("_", "SUB", "_"),
    **_all("(", "OPEN", "("),
    **_all(")", "CLOSE", ")"),
    **_all(r"[ \lbrack", "OPEN", "["),
    **_all(r"] \rbrack", "CLOSE", "]"),
    **_all("{", "OPEN", "{"),
    **_all("}", "CLOSE", "}"),
    **_all(r"\{", "OPEN", "("),
    **_all(r"\} \rangle ⟩ 〉", "CLOSE", ")"),
    **_all(r"⌊ \lfloor", "OPEN", "⌊"),
    **_all(r"⌋ \rfloor", "CLOSE", "⌋"),
    **_all(r"⌈ \lceil", "OPEN", "⌈"),
    **_all(r"⌉ \rceil", "CLOSE", "⌉"),
    **_all(r"| ∣ \vert \lvert \rvert", "BAR", "|"),
    **_all(r"‖ ∥ \| \Vert \lVert \rVert", "BAR", "‖"),
    **_all(",", "COMMA", ","),
    **_all(r"; \\ && ∧ \land", "BREAK", ";"),
    **_all("= ==", "EQUALS", "="),
    **_all(r"<= =< ≤ ⩽ ≦ \le \leq \leqslant", "ORDER", "<="),
    **_all(r">= ≥ ⩾ ≧ \ge \geq \geqslant", "ORDER", ">="),
    **_all(r".. ... … : \ldots \dots", "TO", ".."),
    **_all(r"π \pi", "NAME", "pi"),
    **_all("√", "FUNCTION", "sqrt"),
    **_all("∛", "FUNCTION", "cbrt"),
    **_all(r"∑ Σ \sum", "BIG", "sum"),
    **_all(r"∏ Π \prod", "BIG", "prod"),
    **_all(r"\frac \dfrac \tfrac", "FRAC", "frac"),
}

WORDS: dict[str, Spelling] = {
    **{spelling: ("FUNCTION", name) for spelling, name in FUNCTION_SPELLINGS.items()},
    **_all("sum", "BIG", "sum"),
    **_all("prod product", "BIG", "prod"),
    **_all("pi", "NAME", "pi"),
    **_all("n end", "NAME", "n"),
    **_all("to", "TO", ".."),
    **_all("and", "BREAK", ";"),
    **_all("for", "COMMA", ","),
}
CALLED: dict[str, Spelling] = {
    **{name: ("FUNCTION", name) for name in OF_VECTORS},
    **_all("length numel", "FUNCTION", "len"),
    **_all("inner", "FUNCTION", "dot"),
}
"""Words that are functions only before a bracket, and otherwise free to be names."""

_STRICT = "A strict inequality leaves out the boundary, where the answer usually lies. Use <= or >= throughout."
REFUSED = {
    **dict.fromkeys(("<", ">", r"\lt", r"\gt"), _STRICT),
    **dict.fromkeys(("!=", "≠", "~=", r"\ne", r"\neq"), "A constraint cannot say ‘not equal’. Use =, <= or >=."),
    "zip": "A loop runs over a range. Write sum((y[i] - a*t[i])**2 for i in range(len(t))), or sum((y - a*t)**2).",
    "!": "Factorials are not part of the language.",
    "%": "The sign % is not part of the language. For a remainder, write mod(a, b).",
    "//": "The sign // is not part of the language. Write a/b, or floor(a/b).",
}

SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱʲᵏˣʸᶻ", "0123456789+-()nijkxyz", strict=True))
SUBSCRIPTS = dict(zip("₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₙᵢⱼₖ", "0123456789+-=()nijk", strict=True))
FRACTIONS = {"½": "12", "⅓": "13", "⅔": "23", "¼": "14", "¾": "34", "⅕": "15", "⅙": "16", "⅛": "18"}
CLOSERS = {"(": ")", "[": "]", "{": "}", "⌊": "⌋", "⌈": "⌉", "|": "|", "‖": "‖"}
