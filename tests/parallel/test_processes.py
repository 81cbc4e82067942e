"""`threads`: real worker processes, and how they end."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
from collections import Counter
from pathlib import Path
from random import Random
from types import SimpleNamespace

import highspy
import psutil
import pytest
from models import branching_problem, brute_force, knapsacks, random_options
from solving import (
    HURRIED,
    NO_HEURISTICS,
    Witness,
    check,
    eventually,
    hold_the_lead,
    tuned,
)

import pbo
from pbo.options import Options
from pbo.parallel import coordinator, local, worker
from pbo.parallel.channel import Channel
from pbo.parallel.local import ProcessPool
from pbo.search.monitor import Monitor


@pytest.fixture(params=["fork", "spawn"])
def start_method(request, monkeypatch):
    """Other tests may have left idle threads."""
    monkeypatch.setattr(sys, "path", [*sys.path, Path("as some scripts have it")])
    monkeypatch.setattr(threading, "active_count", lambda: 1 + (request.param == "spawn"))


@pytest.fixture
def forking(monkeypatch):
    monkeypatch.setattr(threading, "active_count", lambda: 1)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.usefixtures("forking")
def test_processes_agree_with_brute_force():
    random, counts, before = Random(0), Counter(), psutil.Process().children()
    for _ in range(30):
        problem, pool = branching_problem(random, [1] * 14), ProcessPool(random.randint(1, 3))
        counts += check(
            problem,
            tuned(random_options(random), NO_HEURISTICS, HURRIED),
            brute_force(problem)[0],
            pool=pool,
        )
    assert counts["cubes"] > 5
    assert psutil.Process().children() == before


@pytest.mark.usefixtures("start_method")
def test_the_search_outlives_a_killed_worker(monkeypatch):
    class Killer(Monitor):
        pids, warnings = (), ()

        def on_workers(self, pids):
            self.pids = pids

        def on_progress(self, statistics):
            if self.pids and not self.warnings:
                os.kill(self.pids[0], signal.SIGKILL)
                eventually(lambda: is_gone(psutil.Process(self.pids[0])))
                self.pids = ()

        def on_warning(self, text):
            self.warnings += (text,)

    problem, optimum = knapsacks(Random(3), 36)
    killer, witness = Killer(), Witness(problem, optimum)
    hold_the_lead(monkeypatch, lambda: killer.warnings)
    outcome = coordinator.coordinate(
        witness, tuned(Options(), HURRIED), killer, ProcessPool(1, killer.on_workers)
    )
    assert (outcome.status, outcome.cost) == ("optimal", optimum)
    assert len(killer.warnings) == 1 and "signal 9" in killer.warnings[0]


@pytest.mark.usefixtures("start_method")
def test_a_worker_reports_and_ctrl_c_in_the_library_ends_it(hard, monkeypatch):
    heard, receive = [], ProcessPool.receive

    def listening(self):
        heard.extend(reports := receive(self))
        if any(report.statistics.conflicts for report in reports):
            raise KeyboardInterrupt
        return reports

    monkeypatch.setattr(ProcessPool, "receive", listening)
    before = psutil.Process().children()
    with pytest.raises(KeyboardInterrupt):
        pbo.solve(pbo.read(hard), threads=2, time_limit=60)
    assert heard[0].first and psutil.Process().children() == before


@pytest.mark.usefixtures("forking")
def test_an_error_in_a_worker_is_not_hidden(hard, monkeypatch):
    monkeypatch.setattr(local, "forget_threads", lambda: setattr(worker, "Search", None))
    with pytest.raises(RuntimeError, match=r"(?s)a worker failed.*TypeError"):
        pbo.solve(pbo.read(hard), threads=2, time_limit=60)


@pytest.mark.usefixtures("forking")
def test_a_worker_that_cannot_start_is_a_warning(hard, monkeypatch):
    def fork():
        raise BlockingIOError(11, "Resource temporarily unavailable")

    monkeypatch.setattr(os, "fork", fork)
    with pytest.warns(UserWarning, match="could not be started"):
        assert pbo.solve(pbo.read(hard), threads=2, time_limit=0.5).status == "feasible"


@pytest.mark.usefixtures("forking")
def test_a_fork_solves_lps_after_the_caller_ran_highs_on_two_threads(monkeypatch):
    highspy.Highs.resetThreadScheduler(True)
    theirs = highspy.Highs()
    theirs.silent()
    theirs.setOptionValue("threads", 2)
    theirs.minimize(theirs.addVariable(0, 1))
    problem, optimum = knapsacks(Random(3), 36)
    hold_the_lead(monkeypatch)
    try:
        counts = check(problem, tuned(Options(lp="always"), HURRIED), optimum, pool=ProcessPool(1))
    finally:
        highspy.Highs.resetThreadScheduler(True)
    assert counts["lp_solves"]


def test_a_channel_waits_for_no_one_and_loses_nothing():
    with (pair := socket.socketpair())[0], pair[1]:
        sender, receiver = map(Channel, pair)
        messages, received = [os.urandom(3_000_000), "short", os.urandom(500_000)], []
        for message in messages:
            sender.send(message)
        assert sender.unsent
        while len(received) < len(messages):
            received += receiver.receive()
            sender.flush()
        assert received == messages
        pair[0].close()
        with pytest.raises(EOFError):
            list(receiver.receive())


def test_a_channel_does_not_swallow_a_signal_handlers_timeout():
    def alarm(*_):
        raise TimeoutError

    channel = Channel(SimpleNamespace(setblocking=bool, send=alarm, recv=alarm))
    with pytest.raises(TimeoutError):
        channel.send("instruction")
    with pytest.raises(TimeoutError):
        list(channel.receive())


@pytest.mark.parametrize("end", ["ctrl-c", "sigterm", "sigterm-all", "sigkill", "time", "memory"])
def test_no_process_is_left(hard, end):
    limit = {"time": ["--time-limit", "3"], "memory": ["--memory-limit", "80"]}.get(end, [])
    threads = "12" if end == "memory" else "3"
    command = [sys.executable, "-P", "-m", "pbo", str(hard), "--threads", threads, "--json", *limit]
    with psutil.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as main:
        try:
            # The workers take the run past the memory limit, perhaps before they can be seen.
            few = 0 if end == "memory" else 2
            eventually(lambda: len(main.children()) >= few)
            workers = main.children()
            if end == "ctrl-c":
                os.killpg(main.pid, signal.SIGINT)
            elif end == "sigterm-all":
                # The workers may well be the first to get a signal to the group.
                for child in workers:
                    child.terminate()
                busy = workers[0].cpu_times().user + 0.2
                eventually(lambda: workers[0].cpu_times().user > busy)
                main.terminate()
            elif not limit:
                main.send_signal(signal.SIGTERM if end == "sigterm" else signal.SIGKILL)
            output, errors = main.communicate(timeout=30)
        finally:
            if main.poll() is None:
                os.killpg(main.pid, signal.SIGKILL)
    if end == "sigkill":
        eventually(lambda: all(map(is_gone, workers)))
    else:
        with pytest.raises(ProcessLookupError):
            os.killpg(main.pid, 0)
        assert json.loads(output)["status"] in ("feasible", "unknown") and not main.returncode
    assert errors == "warning: stopped at the memory limit\n" * (end == "memory")


@pytest.mark.parametrize("thread", ["", "threading.Timer(2, int).start()"])
def test_a_script_needs_no_main_guard(hard, tmp_path, thread):
    script = tmp_path / "script.py"
    script.write_text(
        f"import threading, pbo\nprint('once')\n{thread}\n"
        f"print(pbo.solve(pbo.read({str(hard)!r}), threads=2, time_limit=1.5).status)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=60)
    assert (done.stdout, done.stderr) == ("once\nfeasible\n", "")


@pytest.mark.parametrize("threads", [-1, 1.5, "2", 10**6])
def test_a_bad_number_of_threads_is_named(threads):
    with pytest.raises(ValueError, match="threads must be a whole number"):
        Options(threads=threads)


def test_no_threads_are_one_a_core(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 2, 5}, raising=False)
    assert Options(threads=0).threads == 3
