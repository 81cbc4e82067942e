import pytest

import pbo
from pbo.adapters.running import run
from pbo.search import monitor


@pytest.mark.parametrize("memory_limit", [None, 10**6])
def test_a_huge_model_that_stops_ahead_of_its_time_limit_reports_that(
    hard, memory_limit, monkeypatch
):
    monkeypatch.setattr(monitor, "_SECONDS_PER_VARIABLE", 100)
    result, ending = run(pbo.read(hard), {"time_limit": 600, "memory_limit": memory_limit}, False)
    assert (ending, result.complete) == ("time", False)


def test_the_memory_limit_is_told_from_the_time_limit(hard):
    with pytest.warns(UserWarning, match="memory limit"):
        assert run(pbo.read(hard), {"time_limit": 600, "memory_limit": 1}, False)[1] == "memory"
