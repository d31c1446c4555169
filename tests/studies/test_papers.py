import math
from collections import Counter

import pytest

from stepscope.studies.batch.measuring import Job, Measurement
from stepscope.studies.batch.suites import suites
from stepscope.studies.claims import Claim, Figure, Finding, Verdict, overall, tally
from stepscope.studies.papers import papers, stored
from stepscope.studies.profiles import performance_profile
from stepscope.studies.tables.results import Case

# Short runs on well-conditioned problems, whose counts do not hang on the last bits of a machine's arithmetic.
SAMPLE = {
    "trfbb": [Case("dixmaana", 3000), Case("engval1", 5000)],
    "dfsane": [Case("diagonal-8", 1000), Case("gen-quartic", 1000), Case("ext-psc1", 1000)],
    "htsa": [Case("ext-himmelblau", 1000), Case("raydan-2", 5000), Case("ext-denschnb", 1000)],
    "orbit": [Case("diagonal-1", 4), Case("gen-quartic", 6), Case("himmelbg", 12)],
    "penalty": [Case("lsq-broyden-constraints", 5, "2")],
    "quick": [Case("ext-himmelblau", 12)],
    "quick-values": [Case("rosenbrock", 2)],
}


@pytest.mark.parametrize("suite", suites().values(), ids=lambda suite: suite.id)
def test_the_stored_results_are_those_of_the_whole_suite(suite):
    expected = [suite.experiment(case, entrant) for case in suite.cases for entrant in suite.entrants]
    assert [row.experiment for row in stored(suite.id).rows] == expected
    assert not {row.cells["status"] for row in stored(suite.id).rows} & {"error", "hung", "crashed", "time-limit"}


@pytest.mark.parametrize("name", suites())
def test_a_sample_run_again_agrees_with_the_stored_results(name):
    rows = stored(name).where(lambda row: row.case in SAMPLE[name]).rows
    assert len(rows) == len(SAMPLE[name]) * len(suites()[name].entrants)
    for row in rows:
        fresh = Measurement(Job(row.case, row.solver, row.experiment, 600)).record()
        drift = 0.25 if row.cells["test"] == "own" else 0.05
        assert fresh["solved"] == row.solved, row.solver
        assert fresh["f_evals"] == pytest.approx(row.costs["f_evals"], rel=drift), row.solver
        assert fresh["f"] == pytest.approx(float(row.cells["f"]), rel=1e-5, abs=1e-6), row.solver


def test_every_published_problem_is_run_or_left_out_with_a_reason():
    sizes = {name: (len(paper.suite.cases), len(paper.suite.left_out)) for name, paper in papers().items()}
    assert sizes == {"trfbb": (40, 0), "dfsane": (48, 24), "htsa": (150, 6), "orbit": (116, 0), "penalty": (16, 0)}
    assert Counter(row["table"] for row in papers()["orbit"].listing.values()) == {"3": 100, "4": 16}


@pytest.mark.parametrize(("name", "share"), [("trfbb", 39 / 40), ("dfsane", 65 / 72), ("htsa", 128 / 156)])
def test_the_published_tables_are_read_whole(name, share):
    paper = papers()[name]
    assert performance_profile(paper.table, "f_evals").solved(paper.method) == pytest.approx(share)


@pytest.mark.parametrize("name", ["trfbb", "dfsane", "htsa"])
def test_a_papers_own_table_reproduces_its_claims(name):
    assert papers()[name].verdict(papers()[name].comparable) is Verdict.REPRODUCED


@pytest.mark.parametrize(
    ("measure", "theirs", "reproduced", "partly", "not_at_all"),
    [
        ("solved", (0.95,), (0.90,), (0.80,), (0.79,)),
        ("wins", (0.7, 0.3), (0.6, 0.3), (0.9, 0.8), (0.9, 0.85)),
        ("ratio", (1 / 16,), (0.12,), (0.49,), (0.51,)),
        ("ratio", (0.5,), (0.1,), (0.7,), (math.nan,)),
    ],
)
def test_the_rules_at_their_borders(measure, theirs, reproduced, partly, not_at_all):
    findings = [
        Finding(Claim("", measure), Figure(*theirs), Figure(*ours)) for ours in (reproduced, partly, not_at_all)
    ]
    assert [finding.verdict for finding in findings] == list(Verdict)
    assert (tally(findings), tally(findings[2:] * 2)) == ("1 of 3 claims holds, 1 partly", "0 of 2 claims hold")
    assert [overall(findings[:1]), overall(findings[::2]), overall(findings[1:])] == list(Verdict)
