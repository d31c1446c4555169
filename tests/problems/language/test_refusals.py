"""Text that must be refused, with the cause and the place, and the limits on what is taken."""

import pickle
import re

import numpy as np
import pytest

from stepscope.problems import FormulaError, InputError, formula

REFUSED = {
    "ambiguous": [
        *("1/2x", "x/2y", r"1/2\,x", "1/2(x + y)", "x/-y z", "e^2x", "2^2x", "x^1/2", "sin 2x", "sin x/2", "sin x^2"),
        *(
            "√2x",
            "log2x",
            "log10x",
            "tan^-1(x)",
            "x1 + y",
            "x + x_2",
            "x 2",
            "1 000x",
            "2½x",
            "x.^2.^3",
            "x² ³",
            "x (2)",
        ),
        *("1.5x10^3 x1", "sum(xi^2)", "sum(x_2i)", "sum (x_i - 1)^2", "sum(x_i - 1)^2", r"\prod_{i=1}^n x_i / 2"),
        *(r"\sqrt[5]{x}", "x|-y|", "x + y = 1 x - y = 0", "x + y = 1 -x + y = 0", "x^2+y^2=4xy=1"),
        *("x^2 s.t. x >= 0 y >= 0", "x^2 s.t. x>=0 & y>=0", "x^2 s.t. x <= 1 -y <= 2", r"x^2 s.t. x\ge0 \quad y\ge0"),
    ],
    "start at 1": ["np.sin(x[1])", "lambda x: x[1]**2"],
    "There is no x": ["x[-1]", "sum(x[i], i = 0..n)"],
    "decimal point": [
        "0,5x + y",
        "x + 1,000",
        "sin(0,5x)",
        "x = 1,5; y = 2",
        "a x where a = 0,5",
        "c'x where c = [0,5 1,5]",
    ],
    "'beta' is unknown": ["beta*x^2 + y"],
    "'I' is unknown": ["I*x + y"],
    "'a' is unknown": ["a x^2", "sum(a, i = 2..1) + x"],
    "'θ' is unknown": ["x sin(θ)"],
    "'i' is unknown": [r"\sum_{i=1}^n x_i^2 - \cos(x_i)", "2i + x"],
    "Did you mean sqrt": ["sqr(x)"],
    "is unknown": ["exec(x)", "f(u, v) = u2 + v2", "@(a, b) x + y", "x^2 + y^2 + z^2 + w^2", "inf + x", "x2 + y2"],
    "has no meaning": ["x.real", "x ? y", "x\0", "x\ud800"],
    "is empty": ["", "  \n ", "f(x) ="],
    "no variable": ["1 + 2", "x = 1; 2 = 2"],
    "not part of the language": ["x!", "x % 2", "x // 2", r"x \over y"],
    "one index": ["x[1][2]"],
    "Dots cannot": ["x_1 + ... + x_n"],
    "subscript": [r"\|x\|_1", r"\log_3 x"],
    "can be maximised": ["max x^2 = 4"],
    "out of place|cannot start": ["__import__('os')", "len('abc')"],
    "word": ["rosenbrock", "hello world"],
    "not defined": ["g(u) + u"],
    "its value": ["a x^2 where a is 3", "x^2 where"],
    "defined twice": ["a x where a = 1, a = 2"],
    "by itself": ["x + r where r = 2r"],
    "Spell both alike": ["(u - a)^2 where A = 3"],
    "under min": [r"\min_{x \ge 0} (x + 1)^2", r"\min_{x \in [0, 1]} x"],
    "as many equations": ["x + y = 1"],
    "must be an equation": ["x^2\ny^2"],
    "needs =": ["x^2 + y^2 s.t. x + y"],
    "strict inequality": ["x^2 s.t. x > 1"],
    "needs an objective": ["x + y >= 1"],
    "divides by zero": ["x/0", "x/(1 - 1)"],
    "not a real number": ["sqrt(-1) x", "(-8)^(1/3) + x"],
    "too large": ["9^9^9^9 + x", "1e999x", "exp(1000) + x", "sum(x, i = 1..1e15)"],
    "too small": ["1e-999x"],
    "whole number": ["x[1.5]"],
    "min takes from two": ["min(x.^2)", "min(x)"],
    "takes one argument": ["log(x, 2)"],
}


@pytest.mark.parametrize(("text", "cause"), [(t, c) for c, texts in REFUSED.items() for t in texts], ids=ascii)
def test_refused_with_its_cause(text, cause):
    with pytest.raises(FormulaError, match=cause) as caught:
        formula(text)
    assert caught.value.text == text


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("1/2x", ["(1/2)*x", "1/(2*x)"]),
        ("e^2x", ["e^(2*x)", "e^2*x"]),
        ("sin 2x", ["sin(2*x)", "sin(2)*x"]),
        ("sum (x_i - 1)^2", ["sum((x[i] - 1)^2)", "(sum(x[i] - 1))^2"]),
    ],
)
def test_both_readings_are_offered_and_each_can_be_typed(text, readings):
    with pytest.raises(FormulaError) as caught:
        formula(text)
    assert " or ".join(readings) in str(caught.value)
    one, other = map(formula, readings)
    assert one.f(one.x0 + 2) != other.f(one.x0 + 2)


@pytest.mark.parametrize("marked", ["x^2 + ▸(y", "x +▸* y", "x + y▸)", "(x + y▸]", "x +▸", "𝑥² + ▸beta", "min x + ▸q"])
def test_the_error_points_at_the_place(marked):
    with pytest.raises(ValueError, match="See the mark") as caught:
        formula(marked.replace("▸", ""))
    assert caught.value.position == marked.index("▸")
    assert str(pickle.loads(pickle.dumps(caught.value))).endswith(marked)


def test_nothing_typed_is_run(tmp_path):
    with pytest.raises(FormulaError):
        formula(f"open({str(tmp_path / 'made')!r}, 'w')")
    assert not list(tmp_path.iterdir())


def test_what_is_no_text_is_refused():
    with pytest.raises(InputError, match="must be text"):
        formula(None)


def test_just_under_the_limit_on_length():
    assert formula("x" + "+x" * 1999 + " ").f([1]) == 2000
    problem = formula("x" * 4000)
    assert (problem.f([1]), problem.grad([1])[0], problem.about.gradient_latex) == (1, 4000, None)


@pytest.mark.parametrize("opener", ["(", "sin(", "1 + 2x/-(", r"\sqrt{1 + ", "sum(x + "])
def test_just_under_the_limit_on_nesting(opener):
    closer = {"s": ", i = 1..1)" if "sum" in opener else ")", "\\": "}"}.get(opener[0], ")")
    problem = formula(opener * 50 + "x" + closer * 50, x0=[0.3])
    assert np.isfinite([problem.f([0.3]), problem.grad([0.3])[0], problem.hess([0.3])[0, 0]]).all()


OVER = {
    "one character too long": ("x" * 4001, None, "4,000"),
    "far too long": ("x+" * 5_000_000, None, "4,000"),
    "one bracket too deep": ("(" * 51 + "x" + ")" * 51, None, "limit is 50"),
    "far too deep": ("(" * 200 + "x" + ")" * 200, None, "limit is 50"),
    "a tower": ("x^" * 1900 + "x", None, "limit is 50"),
    "signs": ("-" * 3900 + "x", None, "limit is 50"),
    "roots": ("√" * 3900 + "x", None, "limit is 50"),
    "data": ("sum((t - a)^2) where t = [" + "1.5, " * 4000 + "]", None, "20,000"),
    "a range": ("sum((t - a)^2) where t = 1:1e9", None, "10,000"),
    "definitions": ("a1 where " + ", ".join(f"a{k} = a{k + 1} a{k + 1} + x" for k in range(1, 19)), None, "too long"),
    "constraints": ("x^2 s.t. x >= i, i = 1..5000", None, "2,000"),
    "an index": ("x1000001", None, "1,000,000"),
    "n": ("sum(x)", 1_000_001, "1,000,000"),
    "a vast n": ("sum(x)", 10**30, "1,000,000"),
    "terms": ("sum(x + i, i = 1..4000001)", None, "4,000,000"),
    "pairs": ("sum((x[i] - x[j])^2, i = 1..n, j = 1..n)", 100_000, "4,000,000"),
    "work": ("sum(" + "sin(" * 40 + "x i" + ")" * 40 + ", i = 1..2000000)", None, "too much work"),
    "dense G": ("sum(x^2) subject to x1 = 1", 501, "limit is 500"),
}


@pytest.mark.parametrize("name", OVER)
def test_over_a_limit(name):
    text, n, limit = OVER[name]
    with pytest.raises(InputError, match=limit) as caught:
        formula(text, n=n)
    assert len(str(caught.value)) < 250


def test_at_the_limits_on_n():
    assert formula("sum(x^2)", n=1_000_000).f(np.full(1_000_000, 2.0)) == 4_000_000
    assert formula("sum(x^2) subject to x1 = 1", n=500).G.shape == (500, 500)
    assert formula("sum(x^2)", n=500).hess(np.ones(500)).trace() == 1000
    with pytest.raises(InputError, match="limit is n = 500"):
        formula("sum(x^2)", n=501).hess(np.ones(501))


@pytest.mark.parametrize("text", ["((((2x)^999)^999)^999)^999", "(3x)^1000000", "exp(1000000 log(2x))", "(2^x)^(9^9)"])
def test_sympy_is_given_no_huge_power(text):
    assert len(formula(text, x0=[0.1]).about.gradient_latex) < 1000


DATA = " where A = [4 1; 1 3], b = [1, 2], c = [1, 2, 3]"


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("x'Ax - c'▸x" + DATA, "c' is a vector of 3 numbers, but x is a vector of 2"),
        ("norm(Ax - ▸c)^2" + DATA, "shapes do not fit"),
        ("▸Ax - b" + DATA, "must be one number"),
        ("x'Ax - ▸d'x" + DATA, "where d = "),
        ("sum((▸b[i] - a c[i])^2, i = 1..3)" + DATA, "b has 2 numbers"),
        ("sum(▸(b[i] - a c)^2, i = 1..2)" + DATA, r"c\[i\]"),
        ("sum((▸y[i] - a t[i])^2, i = 1..2) where t = [1, 2]", "where y = "),
        ("x'Ax where A = [4 1; ▸1]", "This row has 1 number"),
        ("sum((t - a)^2) where t = [1, 2, ▸3o, 4]", "not a number"),
        ("sum((t - a)^2) where t = [1, 2, ▸..., 9]", "missing"),
    ],
)
def test_a_wrong_shape_or_an_unknown_name_is_marked(marked, cause):
    with pytest.raises(FormulaError, match=cause) as caught:
        formula(marked.replace("▸", ""))
    assert caught.value.position == marked.index("▸")


@pytest.mark.parametrize(
    "marked",
    [
        *("«1/2x» + «1/3y»", "«e^2u» + v", "«1/2x'Ax»" + DATA, "«sin 2θ»", "np.exp(«1/2x1») + x2", "«p_A/2p_B»"),
        *("«sum (w_i - 1)^2»", "«2½» u", "«x^1/2» + y", "(«u 2») + v", "«t.^2.^3»"),
    ],
)
def test_either_reading_that_is_advised_is_accepted(marked):
    with pytest.raises(FormulaError) as caught:
        formula(re.sub("[«»]", "", marked))
    advice = re.findall(r"Write (.*?) or (.*?)\.(?= Also|$)", caught.value.cause)
    assert len(advice) == marked.count("«")
    for choice in (0, 1):
        readings = iter(advice)
        formula(re.sub("«.*?»", lambda _: next(readings)[choice], marked))  # noqa: B023


@pytest.mark.parametrize(
    "text", ["a x^2 + y^2", "ax^2 + bx + c", "alpha x + βy", "a x^2 + b where a = 2", "x^2 + k s.t. x >= m"]
)
def test_both_ways_to_settle_unknown_names_are_accepted(text):
    with pytest.raises(FormulaError) as caught:
        formula(text)
    where, heading = re.search("(where .*…) Or.* heading (.*)", caught.value.cause).groups()
    assert formula(f"{text} {where.replace('…', '2')}").n < formula(f"{heading} {text}").n
