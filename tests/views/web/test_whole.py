"""Who is invited to fetch every run whole."""

from types import SimpleNamespace

from stepscope.views.web.explore import whole


def test_only_a_quiet_server_has_time_to_spare(monkeypatch):
    now, visitors = [0.0], [object() for _ in range(6)]
    monkeypatch.setattr(whole, "_seen", {})
    monkeypatch.setattr(whole, "time", SimpleNamespace(monotonic=lambda: now[0]))
    assert all(whole.has_time_to_spare(visitors[0]) for _ in range(9))
    assert [whole.has_time_to_spare(each) for each in visitors] == [True] * 4 + [False] * 2
    now[0] = 60
    assert whole.has_time_to_spare(visitors[5])
