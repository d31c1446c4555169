"""A slow and plain reading of a formula, with a loop for each sum, to hold the compiled one against."""

import math
import operator

import numpy as np
import pytest

from stepscope.problems.language.parser import parse

SIGNS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
CALLS = {
    "sec": lambda u: 1 / np.cos(u),
    "csc": lambda u: 1 / np.sin(u),
    "cot": lambda u: 1 / np.tan(u),
    "abs": lambda u: u * np.sign(u.real),
    "sign": lambda u: np.sign(u.real),
    "floor": lambda u: np.floor(u.real),
    "ceil": lambda u: np.ceil(u.real),
    "cbrt": lambda u: np.sign(u.real) * (u * np.sign(u.real)) ** (1 / 3),
    "mod": lambda u, v: u - v * np.floor(u.real / v.real),
    "hypot": lambda u, v: np.sqrt(u * u + v * v),
    "max": lambda *args: max(args, key=lambda u: np.mean(u.real)),
    "min": lambda *args: min(args, key=lambda u: np.mean(u.real)),
    "atan2": lambda u, v: np.atan(u / v) + np.pi * (v.real < 0) * np.sign(u.real),
}


def read(node, x, names):
    if node.op in ("sum", "prod"):
        first, last = (round(read(limit, x, names)) for limit in node.args[1:])
        terms = (read(node.args[0], x, names | {node.text: np.float64(k)}) for k in range(first, last + 1))
        return sum(terms, np.float64(0)) if node.op == "sum" else math.prod(terms, start=np.float64(1))
    args = [read(arg, x, names) for arg in node.args]
    match node.op:
        case "number":
            return np.float64(node.text)
        case "name":
            return x["xyz".index(node.text)] if node.text in ("x", "y", "z") else names[node.text]
        case "entry":
            return x[round(args[0]) - 1]
        case "sign":
            return SIGNS[node.text](0, args[0])
        case "power":
            return args[0] ** args[1]
        case "call":
            return (CALLS.get(node.text) or getattr(np, node.text))(*args)
    signs = {"fraction": "/", "beside": "*" * len(args)}.get(node.op, node.text)
    value = args[0]
    for sign, arg in zip(signs, args[1:], strict=False):
        value = SIGNS[sign](value, arg)
    return value


@pytest.fixture(scope="session")
def plainly():
    """The value of an objective at a point, and its gradient by complex steps, which are exact to rounding."""

    def value_and_gradient(text, point):
        n, step = len(point), 1e-40
        x = np.asarray(point)[:, None] + 1j * step * np.eye(n)
        names = {"n": np.float64(n), "e": np.float64(np.e), "pi": np.float64(np.pi)}
        with np.errstate(all="ignore"):
            values = read(parse(text).objective, x, names) + np.zeros(n)
            return values[0].real, values.imag / step

    return value_and_gradient


@pytest.fixture(scope="session")
def differences():
    """The derivative of a function by a five-point rule, with one column for each variable."""

    def derivative(function, x, h=1e-4):
        def column(e):
            return (8 * (function(x + e) - function(x - e)) - function(x + 2 * e) + function(x - 2 * e)) / (12 * h)

        return np.array([column(e) for e in h * np.eye(len(x))]).T

    return derivative
