from stepscope.studies.profiles import data_profile, performance_profile
from stepscope.studies.tables.reader import read_results
from stepscope.views.benchmark.profiles import data_figure, performance_figure

TABLE = read_results(b"problem,n,solver,evals\np,1,A,4\np,1,B,8\nq,3,A,-\nq,3,B,20\np,1,C,-\nq,3,C,-")


def lines(figure):
    return {trace.name: trace for trace in figure.data if trace.mode == "lines"}


def test_the_curves_are_staircases_through_the_profile():
    drawn = lines(performance_figure(performance_profile(TABLE, "evals"), "evals"))
    assert (drawn["B"].x[:2], drawn["B"].y, drawn["B"].line.shape) == ((1, 2), (0.5, 1, 1), "hv")
    assert set(drawn["A"].y) == {0.5} and set(drawn["C"].y) == {0}
    budget = lines(data_figure(data_profile(TABLE, "evals")))["B"]
    assert (budget.x[:3], budget.y) == ((1, 4, 5), (0, 0.5, 1, 1))


def test_a_solver_keeps_its_colour_while_others_are_hidden():
    figures = [
        performance_figure(performance_profile(TABLE.showing(shown), "evals"), "evals", TABLE.solvers)
        for shown in ("ABC", "C")
    ]
    assert lines(figures[0])["C"].line == lines(figures[1])["C"].line
