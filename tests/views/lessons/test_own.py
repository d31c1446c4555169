"""A lecturer's own lesson: reading it, finding its stops, and reporting its mistakes."""

import re
from pathlib import Path
from urllib.parse import parse_qsl

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stepscope as ss
from stepscope.solvers.events import Trial, Verdict
from stepscope.views.lessons.form import read_lesson
from stepscope.views.lessons.preparing import prepare
from stepscope.views.lessons.shelf import LESSON_FOLDERS, shelf
from stepscope.views.numbers import num
from stepscope.views.terminal.commands import main

MANUAL = (Path(__file__).parents[3] / "docs" / "lesson-format.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]
RUN = 'solver = "trust-region"\nproblem = "rosenbrock"\noptions = { radius = 2 }'


def read(text=EXAMPLE):
    return read_lesson(text.encode(), "steps.toml")[0]


def changed(old, new):
    assert old in EXAMPLE
    return EXAMPLE.replace(old, new, 1)


def test_the_manuals_example_quotes_its_run():
    trace = ss.solve("trust-region", ss.problem("rosenbrock"), radius=2)
    rejected = [i for i, event in enumerate(trace.events) if isinstance(event, Verdict) and event.rejected]
    trial = next(event for event in trace.events[rejected[0] :: -1] if isinstance(event, Trial))
    prepared = prepare(read())
    first, last, task = prepared.stops
    assert (first["step"], last["step"], task["step"]) == (rejected[0], len(trace.events) - 1, len(trace.events) - 1)
    assert f" to {num(trial.f)}, so the radius shrinks to 0.5." in first["text"]
    assert last["text"] == f"The run took {trace.iterations} iterations."
    assert task["exercise"]["explanation"] == f"This run has {len(rejected)} of them."
    assert dict(parse_qsl(task["query"])) == {"problem": "rosenbrock", "solver": "trust-region", "radius": "2"}
    assert prepared.doubts == []
    again = prepare(read(changed('at = "end"', 'at = "rejected trial"')))
    assert again.stops[1]["step"] == rejected[1]


def test_a_link_from_explore_is_a_run():
    link = 'link = "http://localhost:8501/?problem=rosenbrock&solver=trust-region&radius=2&step=7&iteration=1"'
    assert read(changed(RUN, link)) == read()


def test_a_false_claim_is_reported_with_its_numbers_and_the_lesson_still_opens():
    prepared = prepare(read(changed("trial.f > iteration.f", "0 < 2 * valley.radius < 3")))
    assert prepared.doubts == [
        "steps.toml, stop 1: The run does not bear out a claim: 0 < 2 * valley.radius < 3 would mean 0 < 4 < 3."
    ]
    assert len(prepared.scenes) == 1


def test_forms_of_placeholders():
    text = "{{f}} x_{k} {1, 2} {valley.accept_ratio:%} {start.x} {start.x.1} {valley.x.2:2} {valley.status}"
    prepared = prepare(read(changed("The run took {valley.iterations} iterations.", text)))
    assert prepared.stops[1]["text"] == "{f} x_{k} {1, 2} 10% (−1.2, 1) −1.2 1 converged"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"Too bold."', '"Too bold.', "steps.toml, line 11: .* closing quote is missing"),
        ('"Too bold."', "Too bold.", "line 11: .* needs quotes"),
        ('"Too bold."', "‘Too bold.’", "line 11: .* straight quotes"),
        ("Too bold.", r"Too \alpha.", "line 11: .* backslash"),
        ("Too bold.", r"Too \tau.", r"line 11: \\tau would be misread"),
        ("radius = 2", "radius = 0,5", "line 7: .* decimal point"),
        ("[[stops]]", "[stops]", "line 15: .* double brackets"),
        ('title = "A step too far"', "", "steps.toml: title is missing"),
        ('title = "A step too far"', "title = 3", "steps.toml: title must be a text in quotes"),
        ("[runs.valley]", "[runs]", r"\[runs.NAME\]"),
        ("[runs.valley]", "[runs.trial]", r"\[runs.trial\]: Choose another name"),
        ('"rosenbrock"', '"rosenbrok"', r"\[runs.valley\]: .* Did you mean rosenbrock"),
        ('"trust-region"', '"exact-penalty"', r"\[runs.valley\]: .*constrain"),
        ('problem = "rosenbrock"', 'formula = "x +* y"', r"\[runs.valley\]: .* character 4"),
        ('problem = "rosenbrock"', 'problem = "ext-rosenbrock"\nn = 1000000', r"\[runs.valley\]: .* limit"),
        ("radius = 2", "radius = -2", r"\[runs.valley\]: radius must be"),
        ("radius = 2", "raduis = 2", r"\[runs.valley\]: .* Did you mean radius"),
        ("claims =", "claim =", "stop 1: There is no key called 'claim'. Did you mean claims"),
        ('"rejected trial"', '"rejected trail"', re.escape(re.search("steps.toml, stop 1, at.*", MANUAL)[0])),
        ('"rejected trial"', "12", "stop 1, at: Name an event"),
        ('"rejected trial"', '"filter acceptance"', "stop 1, at: .* no verdict event with reason = filter"),
        ('"rejected trial"', '{ event = "iteration", nth = 900 }', r"stop 1, at: .* only \d+ iteration events"),
        ('"end"', '"start"', "stop 2, at: .* after the stop before"),
        ('at = "end"', 'run = "vally"', "stop 2: There is no run called 'vally'"),
        ('at = "end"', 'show = "filter"', "stop 2, show: There is no chart called 'filter'. The choices are .*values"),
        ("{trial.f}", "{trial.value}", "stop 1, text: There is no value of trial called 'value'. The choices"),
        ("{trial.f}", "{trial}", "stop 1, text: trial has several values"),
        ("{trial.f}", "{trial.f:.2f}", "stop 1, text: Only a number takes a form"),
        ("{trial.f}", "{trial.f.__class__}", "stop 1, text: There is no value of trial.f"),
        ("{trial.f}", "{safeguard.name}", "stop 1, text: The run has no safeguard event before"),
        ("trial.f > iteration.f", "trial.f", "stop 1, claims: .* compares nothing"),
        ("trial.f > iteration.f", "trial.x > 1", "stop 1, claims: .* two numbers"),
        ("{valley.rejections}", "{trial.f}", r"\[try\], answer: There is no value called 'trial'"),
        ("Too bold.", "x" * 300_000, "limit of 200 kB"),
        ("radius = 2", "radius = " + "[" * 5000, "too deeply"),
    ],
    ids=lambda text: text[:24],
)
def test_a_mistake_is_reported_with_its_place(old, new, message):
    with pytest.raises(ss.InputError, match=message) as caught:
        prepare(read(changed(old, new)))
    assert str(caught.value).startswith("steps.toml")


ACCENTED = changed("Too bold.", "Trop osé – déjà.")


@pytest.mark.parametrize(
    "data",
    [
        *(ACCENTED.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(ACCENTED.replace("\n", ending).encode() for ending in ("\r\n", "\r")),
        re.sub('"(.*?)"', r"“\1”", ACCENTED).encode(),
        ACCENTED.replace(" = ", "\xa0= ").encode(),
    ],
    ids=["bom", "utf-16", "utf-16 unmarked", "cp1252", "crlf", "cr", "curly quotes", "no-break spaces"],
)
def test_it_reads_the_same_however_it_was_saved(data):
    lesson, notes = read_lesson(data, "steps.toml")
    assert lesson == read(ACCENTED)
    assert bool(notes) == (data == ACCENTED.encode("cp1252"))


def test_curly_quotes_inside_a_text_stay():
    text = changed("Too bold.", "Too “bold”.").replace("at =", "at\xa0=")
    assert read(text).stops[0].title == "Too “bold”."


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.sampled_from([found.span(1) for found in re.finditer("(?m)^\\w+ = (.*)", EXAMPLE)]),
    st.sampled_from(["0", "-1.5", "nan", "true", '""', '"{}"', "[]", "[[1]]", "{}", "{ event = [] }", "2020-01-01"]),
)
def test_any_value_gives_a_lesson_or_a_message(span, value):
    try:
        assert prepare(read(EXAMPLE[: span[0]] + value + EXAMPLE[span[1] :])).scenes
    except ss.InputError as error:
        assert str(error).startswith("steps.toml")


def test_a_folders_mistakes_hide_no_other_lesson(tmp_path, monkeypatch):
    built_in = list(shelf().lessons)
    files = {"10 Last.toml": EXAMPLE, "2-line-searches.toml": EXAMPLE, "3-broken.toml": "title =", "notes.txt": "x"}
    for name, text in (files | {"._2.toml": "\0", "4-notepad.toml.txt": EXAMPLE}).items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.setenv(LESSON_FOLDERS, str(tmp_path))
    found = shelf()
    assert list(found.lessons) == [*built_in, "line-searches-2", "notepad", "last"]
    assert [mistake.partition(":")[0] for mistake in found.mistakes] == ["3-broken.toml, line 1"]
    (tmp_path / "3-broken.toml").write_text(EXAMPLE, encoding="utf-8")
    assert "broken" in shelf().lessons


def test_the_command_refuses_a_folder_that_is_not_there(tmp_path, capsys):
    assert main(["--lessons", str(tmp_path / "missing"), "--no-browser"]) == 2
    assert "missing is not a folder" in capsys.readouterr().err
