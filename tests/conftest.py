import pytest

from pbo.search import lp_led, team


@pytest.fixture
def no_heuristics(monkeypatch):
    """They would solve a tiny model before the technique under test has its turn."""
    monkeypatch.setattr(team.Team, "_hire_heuristics", lambda *_: None)
    monkeypatch.setattr(lp_led.LpLed, "_seek_solutions", lambda _: iter(()))
