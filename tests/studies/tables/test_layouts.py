"""Tables as people keep them give the numbers that they hold."""

import csv
import io
import math
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stepscope import InputError, profile
from stepscope.studies.tables import workbook
from stepscope.studies.tables.reader import read_results

NF, NI = [[48, 60], [1400, math.inf]], [[20, 30], [700, math.inf]]
WIDE = "Problem,mine,theirs\nrosenbrock,48,60\nbeale,1400,F\n"
LONG = "Function,Algorithm,nfev\nrosenbrock,mine,48\nrosenbrock,theirs,60\nbeale,mine,1400\nbeale,theirs,fail\n"
ROWS = "rosenbrock,1000,20,48,30,60\nbeale,2,700,1400,*,*\n"
GROUPED = ",,mine,,theirs,\nProblem,n,NI,NF,NI,NF\n" + ROWS
FRAME = pd.DataFrame(
    {"problem": ["rosenbrock"] * 2 + ["beale"] * 2, "solver": ["mine", "theirs"] * 2}
    | {"NI": [20, 30, 700, None], "NF": [48, 60, 1400, None]}
)
ONE_COST = {
    "wide": WIDE,
    "long": LONG,
    "title": "Table 3, evaluations by method\n\n" + WIDE,
    "totals": WIDE + "Total,1448,60\nMean (solved),724,60\n",
    "unlabelled totals": WIDE + ",1448,60\n",
    "long totals": LONG + "TOTAL,mine,1448\nTOTAL,theirs,60\nGrand total,,1508\n",
    "subtotal": "problem,solver,k\nrosenbrock,mine,48\nbeale,mine,1400\nTotal,mine,1448\nrosenbrock,theirs,60\n",
    "sections": WIDE.replace("beale", "Total,48,60\nbeale") + "Total,1400,F\n",
    "fenced": f"```csv\n{WIDE}```\n",
    "footnote": WIDE + "F = no convergence\n",
    "asides": "No.,Problem,Source,mine,theirs,Best\n1,rosenbrock,MGH,48,60,48\n2,beale,MGH,1400,F,1400\nSum,,,1448,60",
    "margin": "".join(f",{line}\n" for line in WIDE.splitlines()),
    "blank corner": WIDE.removeprefix("Problem"),
    "other language": WIDE.replace("Problem", "Testfall").replace(",", ";").replace("48", "48,0"),
    "transposed": "Method,rosenbrock,beale\nmine,48,1400\ntheirs,60,F\n",
    "merged names": LONG.replace("rosenbrock,theirs", ",theirs").replace("beale,theirs", ",theirs"),
    "success": LONG.replace("\n", ",True\n").replace("nfev,True", "nfev,success").replace("fail,True", "9,False"),
    "page break": WIDE.replace("beale", "Problem,mine,theirs\nbeale"),
    "markdown": "| Problem | mine | theirs |\n| --- | ---: | --- |\n| rosenbrock | 48 | 60 |\n| beale | 1400 | – |\n",
}
TWO_COSTS = {
    "grouped": GROUPED,
    "grouped totals": GROUPED + "Total,,720,1448,30,60\n",
    "keys above": "Problem,Dim,mine,,theirs,\n,,NI,NF,NI,NF\n" + ROWS,
    "repeated": "Problem,n,mine,mine,theirs,theirs\nProblem,n,NI,NF,NI,NF\n" + ROWS,
    "labelled": "Method,,mine,,theirs\nProblem,n,#iter.,NF,#iter.,NF\n" + ROWS,
    "centred": ",,mine,,,theirs\nProblem,NI,NF,CPU,NI,NF,CPU\nrosenbrock,20,48,.1,30,60,.2\nbeale,700,1400,3,F,F,F",
    "flat": "Problem,n,mine NI,mine (NF),NI_theirs,theirs: NF\n" + ROWS,
    "slashes": "Problem,mine,theirs\n,NI/NF,NI/NF\nrosenbrock,20/48,30 / 60\nbeale,700/1400,n/a\n",
    "pandas": FRAME.pivot(index="problem", columns="solver").iloc[::-1].to_csv(),
}


def saved(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for text in sheets:
        sheet = book.create_sheet()
        for row in csv.reader(io.StringIO(text), delimiter=";" if ";" in text else "|" if "|" in text else ","):
            sheet.append([float(cell) if cell.replace(".", "", 1).isdecimal() else cell or None for cell in row])
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("as_bytes", [str.encode, saved], ids=["text", "workbook"])
@pytest.mark.parametrize("name", ONE_COST | TWO_COSTS)
def test_every_layout_gives_the_same_numbers(name, as_bytes):
    results = read_results(as_bytes((ONE_COST | TWO_COSTS)[name]))
    assert results.solvers == ["mine", "theirs"]
    assert [case.problem for case in results.cases] == ["rosenbrock", "beale"]
    if name in ONE_COST:
        assert results.costs(results.cost_named()).tolist() == NF
    else:
        assert (results.costs("iterations").tolist(), results.costs("NF").tolist()) == (NI, NF)


def test_a_data_frame_with_a_column_for_each_solver_has_the_profile_of_its_long_form():
    wide = pd.DataFrame({"mine": [48, 1400], "theirs": [60, None]}, index=["rosenbrock", "beale"])
    assert profile(wide).data == profile(FRAME, "NF").data


def test_what_is_left_out_is_named_and_a_problem_may_be_called_sum():
    results = read_results(b"problem,a,b,Best\nsum,1,2,1\nSum of squares,3,4,3\nTotal,4,6,4")
    assert [case.problem for case in results.cases] == ["sum", "Sum of squares"]
    assert "line 4 ('Total')" in results.notes[0] and "'Best'" in results.notes[1]


def test_a_name_written_once_serves_its_sizes():
    results = read_results(b"Problem,n,a,b\nwood,4,1,2\n,40,3,4\n,400,4,6")
    assert list(map(str, results.cases)) == [f"wood, n = {n}" for n in (4, 40, 400)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("problem,iterations,time\np,1,2", "names no solvers"),
        ("problem,a,a\np,1,2", "two columns for 'a'"),
        (WIDE.replace("60", "6o"), "line 2, cost is '6o'"),
        (WIDE + "wood,1,2,3", "Line 4 has more cells"),
        (WIDE + ",5,7", "Line 4 has no problem"),
        (GROUPED.replace("theirs", ""), "Column 5, 'NI', has no solver's name"),
        (TWO_COSTS["slashes"].replace("20/48", "20"), "line 3"),
    ],
)
def test_what_cannot_be_read_is_named(text, words):
    with pytest.raises(InputError, match=words):
        read_results(text.encode())


def test_a_workbooks_numbers_are_never_in_doubt_and_its_formulas_never_pass_for_failures():
    results = read_results(saved("About these runs", "problem,solver,evals\np,a,1.234\np,b,900\nTotal,,=SUM(C2:C3)"))
    assert results.costs("evals").tolist() == [[1.234, 900]]
    assert "only 'Sheet1' was read" in results.notes[0]
    uncalculated = saved(WIDE.replace("60", "=B2+12"))
    with pytest.raises(InputError, match=r"line 2, cost is '=B2\+12'"):
        read_results(uncalculated)
    with zipfile.ZipFile(io.BytesIO(uncalculated)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>60</v>", old.read(name)))
    assert read_results(file.getvalue()).costs("cost").tolist() == NF


def test_a_workbook_that_is_damaged_or_too_large_is_refused(monkeypatch):
    data = saved(WIDE)
    with pytest.raises(InputError, match="damaged"):
        read_results(data[:-30])
    monkeypatch.setattr(workbook, "MAX_UNPACKED", 1000)
    with pytest.raises(InputError, match="over the limit"):
        read_results(data)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.sampled_from([*ONE_COST.values(), *TWO_COSTS.values()]), st.data())
def test_any_damage_gives_a_table_or_a_message(text, data):
    start = data.draw(st.integers(0, len(text)))
    junk = data.draw(st.text(",\n/n1 ", max_size=4))
    try:
        results = read_results((text[:start] + junk + text[start + data.draw(st.integers(0, 30)) :]).encode())
        assert (results.costs(results.cost_named()) >= 0).all()
    except InputError as error:
        assert str(error)
