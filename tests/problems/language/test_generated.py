"""Formulas and text made up by Hypothesis."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from stepscope.problems import FormulaError, formula
from stepscope.problems.language.parser import parse
from stepscope.problems.language.printing import as_text
from stepscope.problems.language.vocabulary import FUNCTION_SPELLINGS, REFUSED, SIGNS, SUBSCRIPTS, SUPERSCRIPTS

SEEDED = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
X, Y = 0.7, 1.3

# Each form is its spellings and its meaning, so the expected value owes nothing to the parser.
LEAVES = [(["x", "X", "𝑥"], X), (["y"], Y), (["2", "2.0", "2e0"], 2.0), (["0.5", "½", r"\frac12"], 0.5), (["π"], np.pi)]
FORMS = [
    (["(A) + B", "B+(A)"], lambda a, b: a + b),
    (["A - (B)", "A−[B]", "-(B) + A"], lambda a, b: a - b),
    (["(A)(B)", "(A)*(B)", r"\left(A\right) \cdot {B}", "(A).*(B)"], lambda a, b: a * b),
    (["(A)/(1 + (B)^2)", r"\frac{A}{1 + (B)²}"], lambda a, b: a / (1 + b * b)),
    (["-(A)^2 + B", "-(A)**2 + B", "B - pow(A, 2)"], lambda a, b: b - a * a),
    (["2^-sin(A) + B", r"2^{-\sin{A}} + B"], lambda a, b: 2 ** -np.sin(a) + b),
    (["cos^2(A) (B)", "(B)np.cos(A)**2"], lambda a, b: np.cos(a) ** 2 * b),
    (["sqrt(1 + (A)^2) + B", r"\sqrt{1 + (A)^{2}} + B", "hypot(1, A) + B"], lambda a, b: np.hypot(1, a) + b),
    (["2 sum(k(A) + B, k = 1..2)", r"2\sum_{j=1}^{2} (j(A) + B)"], lambda a, b: 6 * a + 4 * b),
]


def _joined(parts):
    (spellings, meaning), choice, (a, u), (b, v) = parts
    return spellings[choice % len(spellings)].translate({ord("A"): a, ord("B"): b}), meaning(u, v)


choices = st.integers(0, 11)
expressions = st.recursive(
    st.builds(lambda leaf, choice: (leaf[0][choice % len(leaf[0])], leaf[1]), st.sampled_from(LEAVES), choices),
    lambda inner: st.tuples(st.sampled_from(FORMS), choices, inner, inner).map(_joined),
    max_leaves=8,
)


@settings(SEEDED, max_examples=120)
@given(expressions)
def test_a_formula_keeps_its_value_when_printed_and_read_again(plainly, expression):
    text, value = f"{expression[0]} + xy", expression[1] + X * Y
    problem, printed = formula(text), as_text(parse(text).objective)
    for again in (problem, formula(printed), formula(problem.about.latex)):
        assert again.f([X, Y]) == pytest.approx(value, rel=1e-9)
    assert as_text(parse(printed).objective) == printed
    assert problem.grad([X, Y]) == pytest.approx(plainly(text, [X, Y])[1], rel=1e-8, abs=1e-9)


COMMON = ["x", "y", "x", "2", "1", "0", "+", "-", "*", "/", "^", " ", "(x + y)", "(2)", "sin", "|x|"]
RARE = [*SIGNS, *REFUSED, *FUNCTION_SPELLINGS, *SUPERSCRIPTS, *SUBSCRIPTS, *"eink\n", "x[i]", "sum(", ", i = 1..n)"]
soups = st.lists(st.sampled_from(COMMON * 30 + RARE), max_size=9).map("".join)


@settings(SEEDED, max_examples=500)
@given(soups | st.text(max_size=20))
def test_any_text_gives_a_problem_or_a_clean_error(text):
    try:
        problem = formula(text)
    except FormulaError as error:
        assert error.text == text and 0 <= error.position <= len(text)
    else:
        assert formula(problem.about.latex).f(problem.x0) == pytest.approx(problem.f(problem.x0))
