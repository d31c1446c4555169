"""What typed text means. The expected values are worked out by hand, at (2, 3) or (2, 3, 4)."""

from math import cos, e, exp, log, pi, sin, sqrt

import numpy as np
import pytest

from stepscope.problems import InputError, depends_on_n, formula

POINT = [2.0, 3.0, 4.0]
CHAINED = "sum(100(x[i+1] - x[i]^2)^2 + (1 - x[i])^2, i = 1..n-1)"

TWO_VARIABLES = {
    13: [
        *("x^2 + y^2", "x**2+y**2", "x² + y²", "X^2 + Y^2", "f(x, y) = x^2 + y^2", "x1^2 + x2^2", "x_1^2 + x_2^2"),
        *("x[1]^2 + x[2]^2", "x₁² + x₂²", "x_{1}^{2} + x_{2}^{2}", "x(1)^2 + x(2)^2", "𝑥² + 𝑦²", "ｘ＾２＋ｙ＾２"),
        *("x ^ 2\u00a0+\u2009y ^ 2", "\ufeffx^2\u200b + y^2\r\n", "\tx^2\n  + y^2", "x^2 +\n y^2", "x^2 + y^2;"),
        *("$$x^2 + y^2$$", r"\[ f(x_1, x_2) = x_1^2 + x_2^2 \]", r"f(\mathbf{x}) = x_1^2 + x_2^2", "x x + y y."),
        *("lambda x, y: x**2 + y**2", "def f(x, y):\n    return x**2 + y**2  # a bowl", "x**2 + \\\n y**2"),
        *("f = @(x,y) x.^2 + y.^2;", "@(x) x(1)^2 + ...\n x(2)^2", "np.square(x) + np.power(y, 2)", "hypot(x, y)^2"),
        *("minimise x^2 + y^2", "min (x)^2 + y^2", "Minimize: f(x,y) = x^2 + y^2", r"\min_{x,y} \; x^2 + y^2"),
        r"\min_{x \in \mathbb{R}^2} x_1^2 + x_2^2",
    ],
    101: ["100(y − x²)² + (1 − x)²", r"100\left(y - x^2\right)^2 + \bigl(1 - x\bigr)^2", "100[y–x^2]^2 + {1-x}^2"],
    24: ["2xy + 3x(y - 1)", "2·x·y + 3×x×(y-1)", r"2\,x y + 3 \cdot x \times (y - 1)", "2x1x2 + 3x_1(x_2 - 1)"],
    -1: ["-x^2 + y", "-x² + y", "-x.^2 + y", "x - y", "x + -y", "x\n- y"],
    256: ["2^x^y", "2**x**y", "2^{x^y}"],
    3.002: ["1e-3x + y", "1E-3*x + y", "10⁻³x + y", ".001x + y", "1e−3 x + y", r"10^{-3} x + y"],
    8.48766838759876: [
        *("e^x + ln(y)", "exp(x) + log(y)", "np.exp(x) + np.log(y)", "x.^0 .* exp(x) + log(y)", "eˣ + ln y"),
        *(r"\mathrm{e}^{x} + \ln{y}", "math.e**x + math.log(y)", r"\exp\{x\} + \log\left(y\right)", "Exp(x) + ln|y|"),
    ],
    4: [
        *("sin^2(x) + cos(x)^2 + y", r"\sin^2x + \cos^{2}{x} + y", "sin²(x) + cos(x)² + y", "abs(x - y) + max(x, y)"),
        *(r"\frac{x^{2}}{2} + \sqrt{y + 1}", r"\frac12x^2 + \sqrt[3]{y + 5}", "½x² + √(y + 1)", "|x - y| + |y|"),
        *(r"\lvert x - y \rvert + \max\{x, y\}", r"\min\left\{x, y\right\} + 2", "||x - y| - 5|", "⌊y/x⌋ + y"),
    ],
    7: ["x^2 + y", "min(x, y)^2 + y", "log2(x) + x y", r"\log_2 x + xy", "log10(5x) + xy", "mod(y, x) + xy"],
    5: ["sqrt(x)^2 + y", "x/2*y + x", "12/x/y + y", "x--y"],
    12: ["x^2 y", "x²y", "x^{2}y", "x^2*y", "x(x + 4) + 0y", "2^x y"],
    2 * e + 1: ["2e - x + y", "2e-x + y"],
    sin(2) * cos(3): ["sin x cos y", r"\sin x \cos y", "sin(x)cos(y)", "sinx cosy"],
    3 * exp(-4): ["ye^-x^2", "y e^{-x^2}", "y*exp(-x**2)"],
    6 * pi: ["pi x y", "πxy", r"\pi xy", "np.pi*x*y"],
}
THREE_VARIABLES = {
    2605: [
        CHAINED,
        r"\sum_{i=1}^{n-1} \left[ 100(x_{i+1} - x_i^2)^2 + (1 - x_i)^2 \right]",
        "∑ᵢ₌₁ⁿ⁻¹ (100(xᵢ₊₁ − xᵢ²)² + (1 − xᵢ)²)",
        "sum(100*(x(i+1) - x(i)^2)^2 + (1 - x(i))^2, i = 1:n-1)",
    ],
    29: ["sum(x.^2)", "np.sum(x**2)", "sum(x_i^2)", "Σ x_i^2", "‖x‖²", r"\|x\|_2^2", "||x||^2", "norm(x)^2"],
    14: ["Σ(x_i - 1)^2", r"\sum_i (x_i - 1)^2", r"f(x_1, \dots, x_n) = \sum_{i=1}^n (x_i - 1)^2"],
    36: ["sum(x - 1)^2", "sum(x[i] - 1, i = 1..n)^2", "(Σ(x_i - 1))^2"],
    20: ["x^2 + z^2", r"\sum_{i=1}^n ix_i", "f(x, y, z) = 10x", r"\sum_{i=1}^n x_i + 11"],
    24: ["xyz", "prod(x)", r"\prod_{i=1}^{n} x_i", "x[1] x[2] x[n]"],
    55: ["sum(sum(x[i] x[j], j = 1..i), i = 1..n)", "sum(x[i] x[j], i = 1..n, j = i..n)"],
}
CASES = [
    (text, n, value)
    for n, table in ((2, TWO_VARIABLES), (3, THREE_VARIABLES))
    for value, texts in table.items()
    for text in texts
]


@pytest.mark.parametrize(("text", "n", "value"), CASES)
def test_value_as_typed_and_as_shown_back(text, n, value):
    problem = formula(text, n=n)
    assert problem.f(POINT[:n]) == pytest.approx(value, rel=1e-14)
    assert formula(problem.about.latex, n=n).f(POINT[:n]) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(
    "text",
    [
        "x^2 + y^2 = 4; x y = 1",
        "x^2 + y^2 = 4\nx y = 1",
        "x^2 + y^2 == 4, x*y == 1",
        "x^2 + y^2 = 4 and xy = 1",
        "x^2 +\ny^2 = 4\r\n\r\n-1 + xy = 0",
        r"\begin{cases} x^2 + y^2 &= 4, \\ xy &= 1. \end{cases}",
    ],
)
def test_equations(text):
    system = formula(text)
    assert system.kind == "system"
    assert system.F([2, 3]).tolist() == [9, 5]
    assert formula(system.about.latex).F([2, 3]).tolist() == [9, 5]


@pytest.mark.parametrize(
    "text",
    [
        "(x-2)^2 + (y-1)^2 subject to x^2 + y^2 <= 1; y >= 0",
        "min (x-2)^2 + (y-1)^2 s.t. x² + y² ≤ 1, y ≥ 0",
        "minimise (x-2)^2 + (y-1)^2,\nsubject to:\n 1 >= x^2 + y^2\n 0 <= y",
        "x^2 - 4x + y^2 - 2y + 5 st x^2 + y^2 <= 1 && y >= 0",
        r"\begin{aligned} \min_{x,y} \quad & (x-2)^2 + (y-1)^2 \\ \text{s.t.} \quad & x^2 + y^2 \le 1 \\ & y \geq 0"
        r"\end{aligned}",
    ],
)
def test_constraints(text):
    for problem in (formula(text), formula(formula(text).about.latex)):
        assert (problem.kind, problem.equalities, problem.inequalities) == ("constrained", 0, 2)
        assert problem.c([2, 3]).tolist() == [-12, 3]
        assert problem.jac([2, 3]).tolist() == [[-4, -6], [0, 1]]
        assert np.sum((problem.G @ [5, 3] - problem.b) ** 2) / 2 == pytest.approx(13)


def test_equalities_come_first_and_a_chain_is_two_constraints():
    problem = formula("x^2 + y^2 s.t. -1 <= x - y <= 4; x + y = 1")
    assert (problem.equalities, problem.c([2, 3]).tolist()) == (1, [4, 0, 5])


@pytest.mark.parametrize("objective", ["(x + y - 1)^2", "x^2 + y^2 + 7", "1e-9(x - 1)^2 + 1e9(y - 2)^2", "(x-y)^2 + 3"])
def test_least_squares_data_give_the_objective_as_typed(objective):
    constrained, plain = formula(f"{objective} subject to x + y >= 0"), formula(objective)
    for point in np.random.default_rng(0).normal(size=(5, 2)):
        assert constrained.f(point) == pytest.approx(plain.f(point), rel=1e-12)
        assert constrained.grad(point) == pytest.approx(plain.grad(point), rel=1e-9)
    assert constrained.about.latex.count(plain.about.latex) == 1


def test_the_variables_fix_n():
    assert [formula(text).n for text in ("x^4 - x", "y^2", "x^2 + z^2", "x12", "f(x, y) = x^2")] == [1, 2, 3, 12, 2]
    assert not depends_on_n("x + y") and not depends_on_n("x +")
    with pytest.raises(InputError, match="fix it at 2"):
        formula("x + y", n=3)


def test_a_sum_takes_n_from_the_caller_or_the_start_or_the_least_that_fits():
    assert depends_on_n(CHAINED)
    assert formula(CHAINED, n=100_000).f(np.zeros(100_000)) == 99_999
    assert formula(CHAINED, x0="1, 2, 3, 4").n == 4
    assert formula("sum(x[4i]^2, i = 1..n/4)").n == 4


@pytest.mark.parametrize(
    ("text", "outside"),
    [
        *[(text, -1) for text in ("sqrt(x)^2", "exp(log(x))", "0*log(x)", "(x^0.5)^4", "sqrt(x)^0", "max(0, sqrt(x))")],
        *[(text, 0) for text in ("x/x", "1/(1/x)", "exp(-1/x^2)", "x^-1 x")],
        ("sin(asin(x/4))", 5),
    ],
)
def test_nothing_widens_the_domain(text, outside):
    problem = formula(f"{text} + y")
    assert np.isnan(problem.f([outside, 3])) and np.isnan(problem.grad([outside, 3])).all()
    assert np.isnan(problem.sample(np.array([[outside, 3.0], [2, 3]]))).tolist() == [True, False]


@pytest.mark.parametrize(
    ("text", "words"),
    [("abs(x - y) + max(x, y)", "kinks"), ("floor(x)", "jumps"), ("log(x)", "undefined"), ("x2 + 1", "depend on x1")],
)
def test_notes(text, words):
    assert [words in note for note in formula(text).about.notes] == [True]


def test_a_smooth_function_gets_no_note():
    assert formula("log(1 + x^2) + sqrt(1 + y^2) + abs(-2)/exp(x)").about.notes == ()


def test_the_start_is_all_ones_or_a_nearby_point_where_f_is_defined():
    assert formula("x^2 + y^2").x0.tolist() == [1, 1]
    for text in ("log(x - 1) + y^2", "1/(x - y)", "sqrt(-x) + log(y)", "-log(1 - x^2 - y^2)", "log(x - 50)"):
        problem = formula(text)
        assert np.isfinite([problem.f(problem.x0), *problem.grad(problem.x0)]).all()
    with pytest.raises(InputError, match="Give a start"):
        formula("log(-1 - x^2)")
    assert formula("log(x)", x0=[-1]).x0.tolist() == [-1]


def test_functions_have_their_usual_meaning():
    problem = formula("sec(x) + cbrt(-x) + atan2(y, x) + arctan(x) + log10(y) + sgn(-x) + ⌈y/x⌉ + sqrt(y)")
    expected = 1 / cos(2) - 2 ** (1 / 3) + np.atan(1.5) + np.atan(2) + log(3, 10) - 1 + 2 + sqrt(3)
    assert problem.f([2, 3]) == pytest.approx(expected)
