"""Exercises as books, PDFs, LaTeX, Python and MATLAB write them. Values are worked out by hand, at (2, 3, 4, …)."""

import re
from math import cos, exp, pi, sin

import numpy as np
import pytest
from scipy.optimize import curve_fit, rosen

import stepscope as ss
from stepscope.problems import InputError, formula

QUADRATIC = " where A = [4 1; 1 3], b = [1, 2]"
TALL = " where A = [1 0; 0 1; 1 1], b = [1, 2, 4]"
LINE = " where x = [1, 2, 3], y = [2, 4, 5]"
FUNCTIONS = {
    (13, "u v"): ["f(u, v) = u^2 + 3v", r"\min_{u, v \in \mathbb{R}} \; u^2 + 3v", "Let f(u, v) = u² + 3v."],
    (13, "a b"): ["lambda a, b: a**2 + 3*b", "(a, b) -> a^2 + 3b", "f = @(a, b) a.^2 + 3*b;"],
    (13, "y x"): ["f(y, x) = y^2 + 3x"],
    (2, "a b"): ["(a-1)^2 + (b-2)^2", "(b-2)^2 + (a-1)^2"],
    (2, "w1 w2"): ["(w1-1)^2 + (w2-2)^2", "@(w) (w(1)-1)^2 + (w(2)-2)^2", r"f(w) = \sum_{i=1}^n (w_i - i)^2"],
    (2, "w2 w10"): ["(w10-2)^2 + (w2-1)^2"],
    (2, "u1 u2"): ["(u_1-1)^2 + (u_2-2)^2"],
    (2, "price qty"): ["cost = (price - 1)^2 + (qty - 2)^2"],
    (2, "p_A p_B"): ["(p_A - 1)^2 + (p_B - 2)^2"],
    (1, "θ"): ["J(θ) = (θ-3)^2", r"\phi(\theta) = (\theta - 3)^2"],
    (1, "theta"): ["theta^2 - 3theta + 3"],
    (13, "x0 x1"): [
        "x[0]**2 + x[1]**2",
        "x0^2 + x1^2",
        "lambda x: sum([x[i]**2 for i in range(2)])",
        "x[0]^2 + x[-1]^2",
    ],
    (-5, "x y"): ["z = x^2 - y^2", "x^2 - y^2 → min", "f: R^2 -> R, f(x, y) = x^2 - y^2"],
    (-5, "x1 x2"): ["min z = x1^2 - x2^2", "x^2_1 - x^2_2", "min x∈R2 f(x) = x1^2 - x2^2"],
    (-4, "x"): ["y = x^2 - 4x", "y(x) = x^2 - 4x", "x(x - a) where a = 4", "f(x; a) = x^2 - ax where a = 4"],
    (36, "x y"): ["3x^2y", "x^2y^2"],
    (36, "x1 x2"): ["x1^2x2^2"],
    (19, "s t"): ["f(s, t) = s^2 + st + t^2"],
    (7, "m n"): ["m^2 + n^2 - mn"],
    (2 * exp(-2), "t"): ["f(t) = te^{-t}"],
    (2 * cos(3) + sin(3), "r θ"): [r"r\cos\theta + sin θ"],
    (49, "x y"): ["a x^2 + y^2 where a = 10", "a = 10; f(x, y) = a x^2 + y^2", "f(x,y) = ax^2 + y^2, a = 10"],
    (101, "x y"): [
        "(a - x)^2 + b(y - x^2)^2, where a = 1 and b = 100.",
        "def f(v, a=1, b=100):\n    x, y = v\n    return (a - x)**2 + b*(y - x**2)**2",
        "(1 - x)^2 + 100r^2 where r = y - x^2",
    ],
    (101, "x0 x1"): [
        'def f(x):\n    """A valley."""\n    return sum(100.0*(x[1:]-x[:-1]**2.0)**2.0 + (1-x[:-1])**2.0)'
    ],
    (101, "x1 x2"): [
        "@(x) sum(100*(x(2:end)-x(1:end-1).^2).^2 + (1-x(1:end-1)).^2)",
        "function y = f(x)\n  % a valley\n  r = x(2) - x(1)^2;\n  y = 100*r^2 + (1 - x(1))^2;\nend",
    ],
    (19.5, "x1 x2"): [
        *(text + QUADRATIC for text in ("1/2 x'Ax - b'x", "½xᵀAx − bᵀx,", "1/2 xTAx - bTx", "x·Ax/2 - b·x")),
        r"\frac12 \sum_i \sum_j A_{ij} x_i x_j - \sum_i b_i x_i" + QUADRATIC,
        "1/2 x^T A x - b^T x where A = [[4, 1], [1, 3]], b = (1, 2)",
        "0.5 x'[4 1; 1 3]x - [1, 2]'x",
        r"\frac12 \langle x, Σx \rangle - ⟨b, x⟩ where Σ = {{4, 1}, {1, 3}}, b = 1:2",
        r"½x'Ax - b'Ix where A = \left[\begin{array}{cc} 4 & 1 \\ 1 & 3 \end{array}\right], b = [1 2], I = eye(2)",
        r"\frac12 \mathbf{x}^\top \mathbf{Q} \mathbf{x} - c^T x \quad \text{where } \mathbf{Q} = "
        r"\begin{pmatrix} 4 & 1 \\ 1 & 3 \end{pmatrix} \text{ and } c = (1, 2)^T.",
        "A = [4 1\n     1 3];\nb = [1; 2];\nf = @(x) 0.5*x'*A*x - b'*x;",
        "import numpy as np\nA = np.array([[4, 1],\n  [1, 3]])\nb = np.array([1., 2.])\n"
        "def f(x):\n    return 0.5 * x.T @ A @ x - b.dot(x)",
    ],
    (3, "x1 x2"): [text + TALL for text in ("norm(Ax - b)^2", "||Ax - b||_2^2", "(Ax - b)'(Ax - b)")],
    (41, "x1 x2"): ["(x - c)'D(x - c) where D = diag([1, 10]), c = [1, 1]"],
    (174, "w1 w2 b"): ["f(w, b) = norm(Xw + b - y)^2 where X = [1 0; 1 1; 1 2], y = [1, 2, 2]"],
    (61, "a b"): [
        *(text + LINE for text in ("S(a, b) = Σ (y_i − a − b x_i)²", "Σ(yi − a − b xi)²", "sum((y - a - b*x).^2)")),
        *(text + LINE for text in ("sum((y[i] - a - b x[i])^2, i = 0..2)", "3 mean((a + b x - y)^2)")),
        "sum((y[i] - a - b*x[i])**2 for i in range(len(x)))" + LINE,
        "sum(r_i^2) where r_i = y_i - h(x_i), h(t) = a + bt, x = 1:3, y = 2, 4, 5",
    ],
    (61 / 6, "θ0 θ1"): [r"J(θ_0, θ_1) = \frac{1}{2m} \sum_{i=1}^{m} (θ_0 + θ_1 x^{(i)} - y^{(i)})^2" + LINE],
}
SYSTEMS = [
    "F = @(x) [x(1)^2 + x(2)^2 - 4; x(1)*x(2) - 1]",
    "lambda x: np.array([x[0]**2 + x[1]**2 - 4, x[0]*x[1] - 1])",
    r"F(x) = \begin{bmatrix} x_1^2 + x_2^2 - 4 \\ x_1 x_2 - 1 \end{bmatrix} = 0",
    "f1(x,y) = x^2 + y^2 - 4 = 0\nf2(x,y) = xy - 1 = 0",
    "u(x,y) = x^2 + y^2 - 4 = 0\nv(x,y) = xy - 1 = 0",
    "f(x,y) = x^2 + y^2 - 4\ng(x,y) = xy - 1",
    r"\left\{ \begin{array}{l} u^2 + v^2 = 4 \\ uv = 1 \end{array} \right.",
    "Solve the system x^2 + y^2 = r^2, xy = 1 where r = 2",
]
CONSTRAINED = {
    (-6, (-10,)): ["maximize xy subject to 2x + 2y = 20", "max A = lw subject to the constraint 2l + 2w = 20"],
    (5, (2, 3)): ["x + y s.t. x, y >= 0", "min x + y such that x >= 0 and y >= 0", "x + y where x, y ≥ 0"],
    (-4, (2, 1)): ["min x^2 - 4x on [0, 3]", "x^2 - 4x, 0 <= x <= 3", "x^2 - 4x s.t. x ∈ [0, 3]"],
    (9, (2, -1, 3, -2, 4, -3)): ["x + y + z s.t. 0 <= x, y, z <= 1"],
    (13, (4, 2, 3)): [
        "sum(x_i^2) s.t. sum(x_i) = 1, x_i >= 0 for i = 1, ..., n",
        "x'x s.t. Ax = 1, x >= 0 where A = [1 1]",
    ],
    (13, (-1, 4)): ["min f(x) = x1^2 + x2^2 s.t. g(x) = x1 + x2 - 1 >= 0, h(x) = x1 - x2 = 0"],
    (30 * pi, (18 * pi - 9,)): ["min 2πr^2 + 2πrh s.t. πr^2h = V where V = 9"],
    (-21, (2, 6, 6, 2, 3)): [
        "Maximize Z = 3x1 + 5x2\nsubject to\nx1 ≤ 4\n2x2 ≤ 12\n3x1 + 2x2 ≤ 18\nand x1, x2 ≥ 0",
        "max c'x s.t. Ax <= b, x >= 0 where A = [1 0; 0 2; 3 2], b = [4, 12, 18], c = [3, 5]",
        r"\begin{align*} \underset{x}{\text{maximize}} \quad & 3x_1 + 5x_2 \\ \text{s.t.} \quad & x_1 \le 4, \\"
        r"& 2x_2 \le 12, \; 3x_1 + 2x_2 \le 18 \\ & x_i \geq 0, \quad i = 1, 2. \end{align*}",
    ],
}


def typed_and_shown(text):
    problem = formula(text)
    return [(each, np.arange(problem.n) + 2.0) for each in (problem, formula(problem.about.latex))]


@pytest.mark.parametrize(("text", "value", "names"), [(t, *key) for key, texts in FUNCTIONS.items() for t in texts])
def test_functions(text, value, names, differences):
    assert formula(text).names == tuple(names.split())
    for problem, x in typed_and_shown(text):
        assert problem.f(x) == pytest.approx(value, rel=1e-13)
        assert problem.grad(x) == pytest.approx(differences(problem.f, x), abs=1e-6)


@pytest.mark.parametrize("text", SYSTEMS)
def test_systems(text):
    for problem, x in typed_and_shown(text):
        assert (problem.F(x).tolist(), problem.jac(x).tolist()) == ([9, 5], [[4, 6], [3, 2]])


@pytest.mark.parametrize(("text", "value", "c"), [(t, *key) for key, texts in CONSTRAINED.items() for t in texts])
def test_constraints(text, value, c, differences):
    for problem, x in typed_and_shown(text):
        assert [problem.f(x), *problem.c(x)] == pytest.approx([value, *c])
        assert problem.jac(x) == pytest.approx(differences(problem.c, x), abs=1e-6)


def test_only_linear_least_squares_has_matrices():
    kinds = [type(formula(f"{f} s.t. x + y = 1")) for f in ("(x - 1)^2 + y^2", "x^2 - 1", "x y", "exp(x)")]
    assert kinds == [ss.ConstrainedLeastSquares, ss.Constrained, ss.Constrained, ss.Constrained]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        *[("norm(Ax - b)^2" + TALL, 3), ("½(Ax - b)'(Ax - b)" + TALL, 3), ("100(y - x^2)^2 + (1 - x)^2", 2)],
        *[("sum((y - a - b x)^2/y)" + LINE, 3), ("x^4 + (log(y) - 1)^2/x^2 + 3", 3), ("max -(x - 1)^2 - 2|y|^2", 2)],
        *[("sum((x[i] - x[j]^2)^2, i = 1..3, j = 1..3)", 9), ("sum(x^2 + (y - i)^2, i = 1..3)", 4)],
    ],
)
def test_a_sum_of_squares_offers_its_residuals(text, rows, differences):
    problem = formula(text)
    x = np.arange(problem.n) + 2.0
    assert problem.r(x).shape == (rows,)
    assert problem.weight * np.sum(problem.r(x) ** 2) == pytest.approx(problem.f(x))
    assert problem.jac(x) == pytest.approx(differences(problem.r, x), abs=1e-6)


@pytest.mark.parametrize("text", ["x^2 - y^2", "x^2 - 1", "x^2 + y", "x^3 + y^2", "a x^2 + y^2 where a = -1"])
def test_anything_else_has_none(text):
    assert type(formula(text)) is ss.Objective


def test_a_maximum():
    problem = formula("max 4x + 6y - 2x^2 - 2xy - 2y^2")
    trace = ss.solve("newton", problem)
    assert [*trace.x, trace.f] == pytest.approx([1 / 3, 4 / 3, -14 / 3])
    assert len(problem.about.notes) == 1


def test_more_equations_than_unknowns():
    problem = formula("x + y = 2; x - y = 0; x y = 2")
    assert "least squares" in problem.about.notes[0]
    assert ss.solve("bfgs", problem).x == pytest.approx([2 ** (1 / 3)] * 2, abs=1e-5)


def test_a_system_with_a_multiplier():
    problem = formula("y = 2λ; x = 2λ; 2x + 2y = 20")
    assert problem.names == ("x", "y", "λ") and not problem.F([5, 5, 2.5]).any()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x12 + x22", "x1 to x11.*Superscripts may have been lost"),
        ("u2 + v2", "Superscripts"),
        ("x + y s.t. 0 <= x, y <= 1", "two bounds"),
        ("x^2 where a = 3", "does not use a"),
        ("sum((y[i] - a x[i])^2, i = 1..2)" + LINE, "2 of the 3"),
    ],
)
def test_a_reading_that_may_surprise_gets_a_note(text, words):
    assert re.search(words, " ".join(formula(text).about.notes))


def test_a_start_in_the_text_is_the_default():
    assert formula("Find the minimum of f(x, y) = x^2 + y^2, starting at (1, -2).").x0.tolist() == [1, -2]
    assert formula("Solve x^3 = 2x + 5 with initial guess x0 = 2").x0.tolist() == [2]
    assert formula("f = @(x) sum(x.^2);\nx0 = [2; 1; 3];").x0.tolist() == [2, 1, 3]
    assert formula("x^3 = 2x + 5, x0 = 2").x0.tolist() == [2]
    assert formula("x^2 from 3", x0=[5]).x0.tolist() == [5]


def test_sliders():
    text = "x'Ax + sum(alpha x[i], i = 1..m) where A = [a 0; 0 2a], a = 3, alpha = 1, m = 2"
    assert formula(text).about.sliders == (("a", 3), ("alpha", 1))
    assert formula(text, sliders={"a": 1, "α": 10}).f([2, 3]) == 72
    for wrong in ({"m": 3}, {"a": np.nan}, {"a": "2"}):
        with pytest.raises(InputError):
            formula(text, sliders=wrong)


def test_slices_at_any_n():
    x = np.random.default_rng(0).normal(size=7)
    assert formula(FUNCTIONS[101, "x0 x1"][0], n=7).f(x) == pytest.approx(rosen(x))


@pytest.mark.parametrize("names", ["u v", "b a", "θ φ", "w_2 w_1", "rate decay", "n k", "e i", "y x", "größe höhe"])
@pytest.mark.parametrize("solver", ["bfgs", "newton", "nelder-mead"])
def test_renaming_the_variables_changes_no_iterate(solver, names):
    text = "f({0}, {1}) = 10*({1} - {0}^2)^2 + exp({0}) - 2*{0}"
    plain, renamed = (ss.solve(solver, formula(text.format(*each.split()), x0=[-1, 2])) for each in ("x y", names))
    assert [event.x.tolist() for event in renamed.events if hasattr(event, "x")] == [
        event.x.tolist() for event in plain.events if hasattr(event, "x")
    ]


def test_a_fit_to_200_points():
    t = np.linspace(0, 4, 200)
    y = 2.5 * np.exp(-1.3 * t) + np.random.default_rng(0).normal(scale=0.02, size=200)
    problem = formula(f"sum((y[i] - a exp(-b t[i]))^2, i = 1..200) where t = {t.tolist()}, y = {y.tolist()}")
    best, _ = curve_fit(lambda t, a, b: a * np.exp(-b * t), t, y)
    assert ss.solve("bfgs", problem).x == pytest.approx(best, rel=1e-5)
    assert (problem.curve.names, problem.curve.y.tolist()) == (("t", "y"), y.tolist())
    assert problem.curve.at(np.array([2.0, 3.0]), np.array([0.0, 5.0])) == pytest.approx([2, 2 * exp(-15)])
    assert len(problem.about.latex) < 400


@pytest.mark.parametrize("numbers", ["-1,1,-1,1", "1,-2,3,-4,5", "1,2,-3,4", "3,4,+5,6", "1,2,3,4", "2,-1, 3,1, 4,1"])
def test_a_list_with_signs_and_no_spaces_has_no_decimal_commas(numbers):
    listed = [float(each) for each in numbers.split(",")]
    assert formula(f"sum((a - y)^2) where y = [{numbers}]").f([2]) == sum((2 - y) ** 2 for y in listed)


@pytest.mark.parametrize("text", ["f(x, h) = maximise 4xh - x^2", "f(x, h) = max 4xh - x^2", "max f(x, h) = 4xh - x^2"])
def test_a_heading_may_stand_before_the_aim(text):
    assert formula(text).f([2, 3]) == -20
    assert formula("f(x, h) = max(x, h)").f([2, 3]) == formula("f(x, h) = max (x, h)").f([2, 3]) == 3
