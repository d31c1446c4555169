import subprocess
import sys

import numpy as np
import pytest

from stepscope.problems import InputError, entries, entry, problem, search


def test_every_id_finds_its_own_entry():
    assert all(entry(found.id) is found for found in entries())
    assert all(entry(alias) is found for found in entries() for alias in found.aliases)


@pytest.mark.parametrize(
    ("name", "n", "found"),
    [
        ("rosenbrock", None, "rosenbrock"),
        ("Rosenbrock", 10, "ext-rosenbrock"),
        ("EXT_ROSENBROCK", 2, "ext-rosenbrock"),
        ("white holst", 4, "ext-white-holst"),
        ("POWELLSG", 8.0, "ext-powell"),
    ],
)
def test_plain_names(name, n, found):
    assert problem(name, n).about.id == found


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("rosenbrok", {}, "Did you mean rosenbrock"),
        ("sq1", {}, "no problem called 'sq1'"),
        (None, {}, "no problem called None"),
        ("ext-rosenbrock", {"n": 7}, "Try n = 6 or n = 8"),
        ("ext-powell", {"n": 1}, "Try n = 4"),
        ("fminsurf", {"n": 1000}, "Try n = 961 or n = 1,024"),
        ("watson", {"n": 50}, "from 2 to 31"),
        ("bowl", {"n": 3}, "takes n = 2"),
        *[("power", {"n": n}, "whole number") for n in (0, -2, 2.5, "3", True, float("nan"))],
        ("power", {"n": 10**9}, "limit is n = 1,000,000"),
        *[("bowl", {"condition": value}, "from 1 to 10000") for value in (0, float("nan"), "1+x", True)],
        ("bowl", {"conditon": 3}, "Did you mean condition"),
        ("booth", {"condition": 3}, "has no sliders"),
        ("lsq-broyden-constraints", {"seed": 1.5}, "whole number"),
    ],
)
def test_bad_choices(name, settings, message):
    with pytest.raises(InputError, match=message):
        problem(name, **settings)


def test_a_slider_changes_the_function_and_its_text():
    p = problem("bowl", condition=50)
    assert np.linalg.cond(p.hess(p.x0)) == pytest.approx(50)
    assert "50" in p.about.text and p.about.sliders == (("condition", 50),)


@pytest.mark.parametrize(
    "found", [found for found in entries() if found.teaches and found.default_n == 2], ids=lambda found: found.id
)
def test_a_teaching_window_holds_the_start_and_the_answers(found):
    ends = [{slider.name: end} for slider in found.sliders for end in (slider.low, slider.high)]
    for settings in [{}, *ends]:
        p = problem(found.id, **settings)
        left, right, bottom, top = p.about.window
        assert all(left < x < right and bottom < y < top for x, y in [p.x0, *p.about.solutions])
        assert np.isfinite(p.f(p.x0))


def test_search():
    assert search("rosenbrock")[0].id == "rosenbrock"
    assert [found.id for found in search("ext ROSEN")] == ["ext-rosenbrock"]
    assert len(search(collection="dixmaan")) == 13
    unbounded = search(collection="andrei", properties=["unbounded below"])
    assert len(unbounded) == 10 and all("unbounded" in problem(found.id).about.notes[0] for found in unbounded)
    assert search("no such thing") == []
    with pytest.raises(InputError, match="Did you mean convex"):
        search(properties=["convx"])


def test_listing_compiles_nothing_and_a_polynomial_needs_no_sympy():
    code = (
        "import sys; from stepscope.problems import entries, problem; entries(); print('lark' in sys.modules); "
        "problem('rosenbrock').hess([0, 0]); print('sympy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["False", "False"]
