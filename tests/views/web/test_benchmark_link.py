"""The Benchmark page's address, and the runs that it opens."""

from stepscope.solvers.engine.experiment import Experiment
from stepscope.views.web.benchmark.link import choices_of, query_of
from stepscope.views.web.benchmark.parts import without_defaults
from stepscope.views.web.benchmark.state import Choices


def test_a_pick_survives_its_link():
    assert query_of(Choices()) == {}
    pick = Choices(
        "pick", kind="system", problems=["rotation"], sizes="2, 8", solvers=["dfsane"], tol=1e-3, cost="time"
    )
    assert choices_of(query_of(pick)) == pick


def test_a_bad_link_is_told_so_and_keeps_the_rest():
    state = choices_of({"source": "pick", "solvers": "bfgs,nobody", "tol": "nan", "max_evaluations": "0", "kind": "x"})
    assert (state.source, state.solvers, state.tol) == ("pick", ["bfgs"], 1e-6)
    assert state.fault.endswith("kind, solvers, tol, max_evaluations.")


def test_only_options_that_change_the_run_are_kept():
    options = {"tol": 1e-6, "max_evaluations": 77}
    assert without_defaults(Experiment("bfgs", "bowl", options=options)).options == {"max_evaluations": 77}
    assert without_defaults(Experiment("htsa", "bowl", preset="paper", options=options)).options == options
