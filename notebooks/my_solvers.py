"""A file of solvers. Import it in a notebook, or name it when you start the app."""

import stepscope as ss

PSEUDOCODE = {
    "start": "choose a start x",
    "check": "while ‖g‖ > tol:",
    "try": "  try x − t·g, with t = 1 at first",
    "test": "  if f(x − t·g) ≤ f(x) − c·t·‖g‖²:",
    "accept": "    move there",
    "reject": "  else shrink t, and try again",
}


@ss.solver("my-descent", pseudocode=PSEUDOCODE)
def my_descent(problem, x, shrink=0.5, c=0.1):
    """Straight downhill, with a step that shrinks until f falls enough."""
    f = problem.f(x)
    while True:
        g = problem.grad(x)
        yield ss.Iteration("check", x, f, g)
        t = 1.0
        while True:
            f_new = problem.f(x - t * g)
            yield ss.Trial("try", x - t * g, f_new, t)
            test = ss.Test("test", "enough decrease", f_new, "<=", f - c * t * (g @ g))
            yield test
            if test.passed:
                break
            yield ss.Verdict("reject", ss.Reason.TOO_LITTLE_DECREASE)
            t *= shrink
        yield ss.Verdict("accept", ss.Reason.ENOUGH_DECREASE)
        x -= t * g
        f = f_new
