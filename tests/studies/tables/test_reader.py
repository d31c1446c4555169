import csv
import io
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stepscope import InputError
from stepscope.studies.tables import layouts, sheet
from stepscope.studies.tables.reader import read_results
from stepscope.studies.tables.writer import csv_text

PLAIN = "problem,n,solver,time\nWood,4,Möller,1.5\nWood,4,B,1200.25\nBox,1000,Möller,\nBox,1000,B,0.125\n"
EXPECTED = [[1.5, 1200.25], [math.inf, 0.125]]
GERMAN = PLAIN.replace(",", ";").replace(".", ",")


def costs(text, name=None):
    results = read_results(text.encode())
    return results.costs(results.cost_named(name)).tolist()


@pytest.mark.parametrize(
    "data",
    [
        *(PLAIN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        GERMAN.encode(),
        GERMAN.replace("1200", "1.200").replace("1000", "1.000").encode(),
        ("sep=;\n" + GERMAN).encode(),
        PLAIN.replace(",", "\t").encode(),
        PLAIN.replace(",", " , ").encode(),
        PLAIN.replace("\n", "\r").encode(),
        PLAIN.replace("\n", ",,\r\n,,,\r\n\r\n").encode(),
        PLAIN.replace("problem,n,solver,time", " Problem , N,SOLVER ,Time").encode(),
        PLAIN.replace("1200.25", '"1,200.25"').replace("1.5", '"1.5" ').encode(),
        ("Results, by problem and solver\n\n" + PLAIN).encode(),
        *(PLAIN.replace("Möller,\n", f"Möller,{word}\n").encode() for word in ("-", "inf", "NaN", "Failed")),
    ],
)
def test_every_way_of_saving_gives_the_same_table(data):
    results = read_results(data)
    assert results.solvers == ["Möller", "B"] and [case.n for case in results.cases] == [4, 1000]
    assert results.costs("time").tolist() == EXPECTED


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("one,two\np,1", "No header"),
        ("problem,solver,k", "no rows"),
        ("problem,solver\np,A", "no cost column"),
        ("problem,solver,k,K\np,A,1,2", "two columns called 'k'"),
        ("problem,solver,k\np,A,1\np,A,2", "Lines 2 and 3 are both"),
        ("problem,solver,k\np,A,1\nq,a,2", "line 3, solver is 'a', but elsewhere it is 'A'"),
        ("problem,solver,k\np,A,1,5", "Line 2 has more cells"),
        ("problem,solver,k\np,A,1\nq,,1", "Line 3 has no solver"),
        ("problem,solver,k\np,A,-1", "cannot be negative"),
        ("problem,solver,k\np,A,1\np,B,12 s", "line 3, k is '12 s'"),
        ('problem,solver,k\np,"A,1\np,B,2', "stray double quote"),
        ("problem,solver,k,solved\np,A,1,maybe", "neither true nor false"),
        ("problem,n,solver,k\np,2.5,A,1", "not a whole number"),
        ("problem;solver;k\np;A;1.5\np;B;1,5", "one decimal mark"),
        ("problem;solver;iterations\np;A;1.234\np;B;900", "could be 1234 or a decimal fraction"),
        ('problem,solver,evals\np,A,"1,234"\np,B,900', "could be 1234 or a decimal fraction"),
        ("problem,solver,k\np,A,1\nq,B,2", "No problem has a row for every solver"),
        ("PK\x03\x04", "workbook"),
        (PLAIN + "\0", "zero byte"),
    ],
)
def test_what_is_ambiguous_or_broken_is_named(text, words):
    with pytest.raises(InputError, match=words):
        costs(text)


def test_a_stray_byte_does_not_turn_utf8_into_another_encoding():
    with pytest.raises(InputError, match="Line 6 is not UTF-8"):
        read_results(PLAIN.encode() + b"\xe9")


def test_a_bad_column_is_an_error_only_when_it_is_chosen():
    text = "problem,solver,f_evals,time,remark\np,A,3,1,fine\np,B,about 4,2,slow"
    assert costs(text, "Time") == [[1, 2]]
    with pytest.raises(InputError, match="about 4"):
        costs(text)


def test_a_missing_row_is_a_failure_and_is_mentioned():
    results = read_results(b"problem,solver,k\np,A,1\np,B,2\nq,B,3")
    assert results.costs("k").tolist() == [[1, 2], [math.inf, 3]] and "'A' on 'q'" in results.notes[0]


def test_limits_are_named(monkeypatch):
    monkeypatch.setattr(layouts, "MAX_ROWS", 3)
    with pytest.raises(InputError, match="limit of 100,000 rows"):
        costs(PLAIN)
    with pytest.raises(InputError, match="limit of 100,000 rows"):
        costs("problem,solver,k" + "\n" * 2_000_000)
    with pytest.raises(InputError, match="limit of 50 MB"):
        read_results(bytes(sheet.MAX_BYTES + 1))


@pytest.mark.parametrize("name", ["=1+1", "+1", "-x", "@SUM(A1)", "'=1+1", "'tis", "<b>x</b>", 'a,"b"'])
def test_names_stay_text_and_read_back(name):
    text = csv_text([["problem", "solver", "k"], [name, name, 2]])
    assert not list(csv.reader(io.StringIO(text)))[1][1].startswith(tuple("=+-@"))
    assert read_results(text.encode()).solvers == [name]


@pytest.mark.parametrize("cell", ["[]", "{}", "1", '{"solver":1}', '{"solver":"a","problem":"b","n":2,"options":[]}'])
def test_a_damaged_experiment_opens_nothing(cell):
    text = csv_text([["problem", "solver", "k", "experiment"], ["p", "A", 1, cell]])
    assert read_results(text.encode()).rows[0].experiment is None


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.integers(0, len(PLAIN)), st.binary(max_size=4) | st.text(',;."\n\r\t 1e-', max_size=6).map(str.encode))
def test_any_damage_gives_a_table_or_a_message(place, junk):
    data = PLAIN.encode()
    try:
        results = read_results(data[:place] + junk + data[place:])
        assert (results.costs(results.cost_named()) >= 0).all()
    except InputError as error:
        assert str(error)
