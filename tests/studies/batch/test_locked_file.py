"""A results file that is open in Excel, which on Windows lets no other program write or replace it."""

from pathlib import Path

import pytest

from stepscope import InputError
from stepscope.studies.batch.run import Sweep
from stepscope.studies.batch.suites import picked
from stepscope.studies.tables.reader import load_results

SUITE = picked(["rosenbrock", "bowl"], [2], ["bfgs", "newton"], {})


def lock(patch, path, reading=False):
    def refusing(real, refused):
        def call(*arguments, **settings):
            if refused(*arguments, **settings):
                raise PermissionError(13, "Permission denied")
            return real(*arguments, **settings)

        return call

    def opens(file, mode="r", *_, **__):
        return file == path and (reading or "r" not in mode)

    patch.setattr(Path, "open", refusing(Path.open, opens))
    patch.setattr(Path, "replace", refusing(Path.replace, lambda _, target: target == path))


def test_a_sweep_goes_on_and_loses_no_run(tmp_path):
    path = tmp_path.resolve() / "results.csv"
    records = Sweep(SUITE, path).run(1)
    next(records)
    with pytest.MonkeyPatch.context() as patch:
        lock(patch, path)
        with pytest.raises(InputError, match=r"Excel.* 4 finished runs are kept in .*results\.unsaved\.csv"):
            list(records)
        with pytest.raises(InputError, match="Excel"):
            Sweep(SUITE, path)
        assert len(path.read_text(encoding="utf-8").splitlines()) == 2
    assert list(Sweep(SUITE, path).run(1)) == []
    assert len(load_results(path).rows) == 4
    assert list(tmp_path.iterdir()) == [path]


def test_a_table_that_cannot_even_be_read_says_why(tmp_path, monkeypatch):
    lock(monkeypatch, path := tmp_path / "results.xlsx", reading=True)
    with pytest.raises(InputError, match=r"cannot be read: Permission denied\. If it is open .* Excel"):
        load_results(path)
