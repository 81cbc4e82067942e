"""The memory limit, and the command's signal handlers."""

import json
import os
import random
import signal
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import psutil
import pytest
from solving import eventually

import pbo
from pbo.cli.signals import Interrupts, Stopped
from pbo.model.standard import standardise
from pbo.modelling.model import flatten
from pbo.options import Options
from pbo.solving.context import SearchMonitor
from pbo.solving.limits import Gauge
from pbo.system import memory

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs alarms and forks")

FORKING = """
import os, sys
ballast = b"x" * 100_000_000
if os.fork() and os.fork() and os.fork():
    print(flush=True)
sys.stdin.read()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="workers are forked only on Linux")
def test_pages_that_forks_share_count_once():
    command = [sys.executable, "-c", FORKING]
    with psutil.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as family:
        family.stdout.readline()
        gauge, own = Gauge(), psutil.Process().memory_full_info().pss
        gauge.watch([family.pid, *(child.pid for child in family.children())])
        assert gauge.read(harmless=1e12) > own + 400e6
        assert own + 90e6 < gauge.read(harmless=0) < own + 190e6


@pytest.mark.parametrize("function", [pbo.solve, pbo.bounds])
@pytest.mark.parametrize("readings", [0, 10])
def test_the_library_says_that_memory_stopped_it(hard, monkeypatch, function, readings):
    sizes = iter([1e6] * readings)
    monkeypatch.setattr(Gauge, "read", lambda *_: next(sizes, 1e9))
    with pytest.warns(UserWarning, match="stopped at the memory limit") as caught:
        function(pbo.read(hard), memory_limit=100)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("flags", [[], ["--quiet"], ["--json"]])
def test_the_memory_limit_ends_a_blocked_read_and_says_so(flags):
    command = [sys.executable, "-P", "-m", "pbo", "-", "--memory-limit", "1", *flags]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as process:
        assert process.wait(30) == 0
        assert process.stderr.read() == "warning: stopped at the memory limit\n"
        output = process.stdout.read()
    assert json.loads(output)["status"] == "unknown" if "--json" in flags else "s UNKNOWN" in output


def test_no_handler_measures_memory(monkeypatch):
    threads, before = [], threading.active_count()

    def memory_info(_):
        threads.append(threading.current_thread())
        return SimpleNamespace(rss=len(threads) * 20e6)

    monkeypatch.setattr(psutil.Process, "memory_info", memory_info)
    with Interrupts(Options(memory_limit=100)) as interrupts:
        limits = interrupts.limits()
        with pytest.raises(Stopped), interrupts.abortable():
            time.sleep(30)
    assert limits.out_of_memory and threading.main_thread() not in threads
    assert threading.active_count() <= before


def test_a_signal_lets_an_import_end(tmp_path, monkeypatch):
    (tmp_path / "signalling.py").write_text("import signal\nsignal.raise_signal(signal.SIGTERM)\n")
    monkeypatch.syspath_prepend(tmp_path)
    before = signal.getsignal(signal.SIGTERM)
    with Interrupts(Options()) as interrupts:
        interrupts.limits()
        with pytest.raises(Stopped), interrupts.abortable():
            __import__("signalling")
            eventually(lambda: False)
    assert sys.modules.pop("signalling", None) and signal.getsignal(signal.SIGTERM) is before


def test_running_out_of_memory_loses_no_solution(hard, cli, monkeypatch):
    def fail(_, statistics):
        if statistics.solutions:
            raise MemoryError

    monkeypatch.setattr(SearchMonitor, "on_progress", fail)
    status, out, errors = cli(hard)
    assert (status, errors) == (0, "warning: stopped at the memory limit\n")
    assert "c proven bound" in out and "s SATISFIABLE\nv " in out


@pytest.mark.parametrize(
    ("line", "folder", "limit", "entry"),
    [
        ("0::/slurm/job_7/step_0", "slurm/job_7", "memory.max", "anon"),
        (
            "4:memory:/slurm/job_7/step_0",
            "memory/slurm/job_7",
            "memory.limit_in_bytes",
            "total_rss",
        ),
    ],
)
def test_a_cap_on_a_cgroup_above_the_process_stops_the_search(
    line, folder, limit, entry, hard, tmp_path, monkeypatch, request
):
    (group := tmp_path / folder).mkdir(parents=True)
    (group / limit).write_text("1000000000\n")
    (group / "memory.stat").write_text(f"{entry} 999000000\nfile 5\n")
    (tmp_path / "cgroup").write_text(f"3:cpu:/other\n{line}\n")
    monkeypatch.setattr(memory, "_PROC", tmp_path / "cgroup")
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    memory._capped_groups.cache_clear()
    request.addfinalizer(memory._capped_groups.cache_clear)
    assert memory.available() == 1_000_000
    with pytest.warns(UserWarning, match="stopped at the memory limit"):
        assert not pbo.solve(pbo.read(hard), time_limit=60).complete


def test_a_limit_ends_the_standardising():
    rng, model = random.Random(0), pbo.Model()
    xs = model.integers("x", 30, None, None)
    for _ in range(10):
        model.add(sum(rng.getrandbits(10_000) * x for x in xs) == rng.getrandbits(10_010))
    model.minimise(sum(xs))
    flat = flatten(model)
    assert standardise(flat, expired=lambda: True).is_unfinished
    assert pbo.solve(model, time_limit=0, start={xs[0]: 1}).status == "unknown"
