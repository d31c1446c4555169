"""A file may come from anyone, in any state."""

import json
import zlib
from base64 import b64encode
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stepscope as ss
from stepscope import problems
from stepscope.views.export.iteration_table import iterations_csv
from stepscope.views.export.python_code import python_lines
from stepscope.views.python.trace import dumps, loads

FOLDER = Path(__file__).with_name("version-1")
TEXT = (FOLDER / "trust-region.json").read_text()


def changed(path, value, text=TEXT):
    owner = document = json.loads(text)
    for key in path[:-1]:
        owner = owner[key]
    owner[path[-1]] = value
    return json.dumps(document).encode()


def test_a_file_cut_anywhere_is_called_cut_short():
    for encoding in ("utf-8", "utf-16"):
        data = TEXT.rstrip().encode(encoding)
        for end in (*range(0, 2500, 3), *range(2500, len(data) - 60, 401), *range(len(data) - 60, len(data))):
            with pytest.raises(ss.InputError, match="cut short"):
                loads(data[:end])


@pytest.mark.parametrize(
    "data, words",
    [
        (b'{"cells": [], "nbformat": 4}', "some other JSON"),
        (b"[1, 2]", "some other JSON"),
        (b'{"a": 1, "a": 2}', "some other JSON"),
        (b'{"format": "stepscope-trace", "version": 3}', "newer Stepscope.*version 3"),
        (b"iteration,f\n0,1\n", "not JSON"),
        (b"\x89PNG\r\n\x1a\n\xff", "not JSON"),
        (b"<!doctype html><p>", "web page"),
        (b"[" * 100_000, "nested too deeply"),
        (TEXT.replace('"stride":1', '"stride":1,"stride":2').encode(), "'stride' twice"),
        (TEXT.replace('"stride":1,', '"stride":1').encode(), "breaks at line"),
        ((TEXT + TEXT).encode(), "breaks at line"),
        (changed(["version"], "1"), "version must be"),
        (changed(["events", 1, "f"], "24.2"), "event 1, f must be one real number"),
        (changed(["events", 1, "x"], [1, 2, 3]), "event 1, x must be a flat array of n = 2"),
        (changed(["events", 1, "x"], {"array": 10**6}), "event 1, x must be one of the file's"),
        (changed(["events", 1, "gradient"], [1, 2]), "event 1, .*'gradient'"),
        (changed(["events", 1, "event"], "jump"), "known type of event"),
        (changed(["events", 2, "counts"], [0, 0, 0]), "never fall"),
        (changed(["events", -1, "counts"], [10**9] * 3), "more iterations"),
        (changed(["events"], []), "should have"),
        (changed(["arrays", 0, "shape"], [3]), "array 0"),
        (changed(["outcome", "status"], "won"), "status"),
        (changed(["samples", "tiles f", "values"], [1.0, 2.0]), "cannot be drawn"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_message_says_what_is_wrong(data, words):
    with pytest.raises(ss.InputError, match=words):
        loads(data)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_file_that_an_editor_rewrote_reads_the_same(encoding):
    text = json.dumps(json.loads(TEXT), indent=1, sort_keys=True, ensure_ascii=False).replace("\n", "\r\n")
    trace, plain = loads(text.encode(encoding)), loads(TEXT.encode())
    assert trace.events == plain.events and list(trace.method.pseudocode) == list(plain.method.pseudocode)


def test_limits_hold_for_the_file_and_for_what_it_unpacks_to():
    with pytest.raises(ss.InputError, match="limit here is 50 MB"):
        loads(b" " * 50_000_001)
    with pytest.raises(ss.InputError, match="more parts"):
        loads(b"[" + b"[]," * 20_000 + b"[]]", limit=100_000)
    assert loads(TEXT.encode(), limit=len(TEXT)).events
    zeros = {"type": "float64", "packed": b64encode(zlib.compress(bytes(8_000_000))).decode()}
    with pytest.raises(ss.InputError, match="once unpacked"):
        loads(changed(["arrays", 0], zeros | {"shape": [1_000_000]}), limit=1_000_000)
    with pytest.raises(ss.InputError, match="array 0"):
        loads(changed(["arrays", 0], zeros | {"shape": [2]}))


def test_nothing_that_a_file_names_is_run_or_looked_up(monkeypatch, tmp_path):
    for name in ("formula", "problem"):
        monkeypatch.setattr(problems, name, lambda *_, **__: pytest.fail("the problem was built"))
    experiment = {"solver": "gone", "formula": "9^9^9^9 + x", "sliders": {}, "options": {"renamed": 1}}
    text = changed(["method", "family"], "..files", changed(["experiment"], experiment))
    trace = loads(text)
    trace.to_html(page := tmp_path / "run.html")
    assert trace.experiment.formula == "9^9^9^9 + x" and "data-scene" in page.read_text(encoding="utf-8")


def places(value, path=()):
    children = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, child in children:
        yield (*path, key)
        yield from places(child, (*path, key))


ODD = [None, True, 0, -1, 3, 10**9, 10**400, 0.5, 1e308, "", "x", "\ud800", [], [[]], [1], [1, "a"], {}]
ODD += [{"number": "nan"}, {"number": "inf"}, {"array": 0}, {"array": 5}, {"array": -1}, [[1, 2], [3, 4]]]
SAVED = [(text := path.read_text(), list(places(json.loads(text)))) for path in sorted(FOLDER.iterdir())]


@settings(derandomize=True, max_examples=250, deadline=None, database=None)
@given(st.integers(0, len(SAVED) - 1), st.randoms(use_true_random=True))
def test_any_one_changed_value_gives_a_message_or_a_trace_that_works(index, random):
    text, paths = SAVED[index]
    trace = None
    with suppress(ss.InputError):
        trace = loads(changed(random.choice(paths), random.choice(ODD), text))
    if trace:
        assert iterations_csv(trace).startswith("iteration,") and trace._static_html()
        assert json.loads(dumps(trace))["steps"] == len(trace.events)
        if trace.experiment:
            compile(python_lines(trace.experiment), "lines", "exec")
