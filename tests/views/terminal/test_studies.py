import argparse
import json
import re
from pathlib import Path

import pytest

from stepscope import InputError
from stepscope.studies import papers
from stepscope.studies.batch import suites
from stepscope.views.benchmark.summaries import claim_rows
from stepscope.views.terminal.studies import add_commands, list_suites

TABLE = "problem,solver,k\np,=1+1,1\np,[b]</script><b>x</b>,1\nq,=1+1,Failed\nq,[b]</script><b>x</b>,5\n"


def run(*words):
    parser = argparse.ArgumentParser()
    add_commands(parser.add_subparsers())
    args = parser.parse_args(list(map(str, words)))
    return args.handler(args)


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    (tmp_path / "t.csv").write_text(TABLE)
    return tmp_path / "t.csv"


def test_profile_prints_shares_and_a_tie_wins_for_all(table, capsys):
    assert run("profile", table, "--json") == 0
    shares = {"=1+1": {"wins": 0.5, "solved": 0.5}, "[b]</script><b>x</b>": {"wins": 1, "solved": 1}}
    assert json.loads(capsys.readouterr().out) == shares


def test_names_stay_text_in_the_terminal_and_the_page(table, capsys):
    page = table.with_suffix(".html")
    assert run("profile", table, "--html", page) == 0
    assert "[b]</script><b>x</b>" in capsys.readouterr().out
    text = page.read_text(encoding="utf-8")
    assert "<b>x</b>" not in text and "lt;b" in text and not re.search("<script[^>]* src=", text)


def test_a_page_that_cannot_be_written_leaves_the_old_one(table, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (page := table.with_suffix(".html")).write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space left"):
        run("profile", table, "--html", page)
    assert page.read_text() == "old"


def test_a_table_with_no_histories_is_not_said_to_be_judged_by_value(table, capsys):
    table.write_text("problem,solver,test,evals\np,a,own,3\np,b,gradient,4\n")
    assert run("profile", table) == 0
    assert "judged by its values" not in capsys.readouterr().out


def test_bad_input_is_named(table):
    for words, message in [
        (("profile", table, "--cost", "time"), "no cost column called 'time'"),
        (("profile", table.with_name("absent.csv")), "cannot be read"),
        (("profile", table, "--html", table), "would overwrite"),
        (("benchmark", "quik", "--out", table), "Did you mean quick"),
        (("benchmark", "quick", "--out", table), "already exists"),
        (("benchmark", "quick", "--out", table, "--jobs", 0), "--jobs must be"),
    ]:
        with pytest.raises(InputError, match=message):
            run(*words)
    assert table.read_text() == TABLE


def test_benchmark_finishes_a_file_and_profile_reads_it(tmp_path, capsys):
    lines = papers.stored_path("quick").read_text().splitlines(keepends=True)
    (out := tmp_path / "r.csv").write_text("".join(lines[:-2]))
    assert run("benchmark", "quick", "--out", out, "--jobs", 1) == 0
    assert len(out.read_text().splitlines()) == len(lines) and "already holds 118" in capsys.readouterr().err
    assert run("profile", out, "--cost", "time", "--json") == 0
    assert list(json.loads(capsys.readouterr().out)) == [each.label for each in suites.suite("quick").entrants]


def test_suites_and_verdicts_are_listed(table, capsys):
    list_suites()
    assert run("papers") == 0
    out = capsys.readouterr().out
    assert "quick-values" in out and out.count("CPU seconds") == 5


def test_the_manual_gives_the_stored_figures():
    manual = (Path(__file__).parents[3] / "docs" / "papers.md").read_text(encoding="utf-8")
    for paper in papers.papers().values():
        for row in claim_rows(paper.findings(papers.stored(paper.id))):
            assert f"| {' | '.join(row.values())} |" in manual
