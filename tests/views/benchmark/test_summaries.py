"""The result in one sentence, and the solvers' names."""

import pytest

from stepscope.studies.papers import stored
from stepscope.studies.profiles import performance_profile
from stepscope.studies.tables.reader import read_results
from stepscope.views.benchmark.summaries import in_a_sentence


@pytest.mark.parametrize(
    ("rows", "sentence"),
    [
        ("1,2 1,2 F,9", "By NF, a was the cheapest most often, on 2 of 3 problems; b solved all 3."),
        ("1,2 2,1 F,F", "By NF, a and b were the cheapest most often, each on 1 of 3 problems; every solver solved 2."),
        ("2,1 F,1 F,F", "By NF, b was the cheapest most often, on 2 of 3 problems; b solved the most, 2."),
        ("1,2 1,1", "By NF, a was the cheapest, on 2 of 2 problems; every solver solved all 2."),
        ("F,F F,F", "No solver solved any of the 2 problems."),
    ],
)
def test_the_sentence_counts_wins_and_solved_problems(rows, sentence):
    table = "problem,a NF,b NF\n" + "".join(f"p{i},{row}\n" for i, row in enumerate(rows.split()))
    profile = performance_profile(read_results(table.encode()), "nf")
    assert in_a_sentence(profile, "nf") == sentence.replace("NF", "function evaluations (NF)")


def test_our_solvers_get_their_names_and_other_peoples_keep_theirs():
    assert stored("penalty").titles["scipy-slsqp (differences)"] == "SciPy SLSQP (differences)"
    assert read_results(b"problem,newton,lbfgs\np,1,2").titles == {}
