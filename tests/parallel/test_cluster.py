"""A real Dask cluster on loopback, with a process for each worker."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from collections import Counter
from contextlib import suppress
from random import Random

import pytest
from distributed import Client, LocalCluster
from formulas import tour
from models import knapsacks
from solving import (
    HURRIED,
    Witness,
    eventually,
    hold_the_lead,
    tuned,
    with_wait,
)

import pbo
from pbo.cli import scheduler
from pbo.core.pace import poll
from pbo.options import Options
from pbo.parallel import cluster, coordinator
from pbo.parallel.cluster import DaskPool
from pbo.parallel.worker import Worker
from pbo.search.monitor import Monitor


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as local,
        Client(local, set_as_default=False) as client,
    ):
        client.run(forbid_racing)
        yield client


def forbid_racing():
    """Has a worker wait for a parcel or a split, so that none ends before the others start."""
    take_part = Worker._take_part

    def patient(self, portfolio):
        take_part(self, portfolio)
        while self._is_ready and not hasattr(self, "has_waited"):
            if self._wanted or self._parcels:
                self.has_waited = True
            time.sleep(0.005)
            poll()
            take_part(self, portfolio)

    Worker._take_part = patient


def running(client):
    """The processes that are in a task."""

    def pid_if_busy(dask_worker):
        return os.getpid() if dask_worker.active_threads else None

    return list(filter(None, client.run(pid_if_busy).values()))


def queues(client):
    return list(client.cluster.scheduler.extensions["queues"].queues)


def command(*arguments):
    return [sys.executable, "-P", "-m", "pbo", *map(str, arguments)]


def test_lazy_rows_are_judged_here_for_the_workers(client):
    model, lazy, shortest = tour(0, 8)
    assert (
        pbo.solve(model, tuned(Options(), HURRIED), lazy=lazy, client=client).objective == shortest
    )


class Watched(DaskPool):
    """Counts each job's starts, and the parcels that the jobs close."""

    def __init__(self, client, warn=print, on_parcel=lambda: None):
        super().__init__(client, 0, warn)
        self.starts, self.closed, self._on_parcel = Counter(), 0, on_parcel

    def send(self, instruction):
        super().send(instruction)
        if instruction.parcel is not None:
            self._on_parcel()

    def receive(self):
        reports = super().receive()
        for report in reports:
            self.starts[report.job] += report.first
            self.closed += report.progress is not None and bool(report.progress.finished)
        return reports


@pytest.fixture
def solve(monkeypatch):
    """The workers do all the search, unless the caller is warned about them."""

    def solve(pool, warn=print):
        problem, optimum = knapsacks(Random(1), 60, 2**90)
        monitor, warnings = Monitor(), []
        monitor.on_warning = lambda text: (warnings.append(text), warn(text))
        hold_the_lead(monkeypatch, lambda: warnings or not pool.size)
        outcome = coordinator.coordinate(
            Witness(problem, optimum),
            tuned(Options(lp="always"), with_wait(), HURRIED),
            monitor,
            pool,
        )
        assert (outcome.status, outcome.cost) == ("optimal", optimum)

    return solve


def test_parcels_run_on_the_cluster(client, solve):
    solve(pool := Watched(client))
    assert pool.closed
    eventually(lambda: not running(client) and not queues(client))


def test_an_error_in_the_caller_leaves_no_queue(client, solve):
    def fail():
        eventually(lambda: len(queues(client)) > 2)
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        solve(Watched(client, on_parcel=fail))
    eventually(lambda: not running(client) and not queues(client))


def test_dask_runs_the_parcel_of_a_killed_worker_again(client, solve, tmp_path):
    def arm():
        """The first worker to get into a parcel is killed there."""
        run = Worker.run

        def mortal(self):
            for _ in run(self):
                if self._parcels:
                    with suppress(FileExistsError):
                        (tmp_path / "killed").touch(exist_ok=False)
                        time.sleep(1)  # for its reports to leave
                        os.kill(os.getpid(), signal.SIGKILL)
                yield

        Worker.run = mortal

    client.run(arm)
    before = set(client.run(os.getpid).values())
    solve(pool := Watched(client))
    assert max(pool.starts.values()) == 2
    client.wait_for_workers(2, timeout=30)
    assert len(before & set(client.run(os.getpid).values())) == 1
    eventually(lambda: not queues(client))


def test_a_task_that_cannot_run_is_a_warning(client, hard, monkeypatch):
    monkeypatch.setattr(cluster.metadata, "version", lambda _: "0.0.other")
    with pytest.warns(UserWarning, match="but the caller has 0.0.other"):
        assert pbo.solve(pbo.read(hard), client=client, time_limit=3).status == "feasible"


@pytest.mark.parametrize("end", [signal.SIGINT, signal.SIGKILL, "time"])
def test_the_workers_stop_with_the_command(client, hard, end):
    limit = ["--time-limit", 4] if end == "time" else []
    arguments = command(hard, "--scheduler", client.scheduler.address, "--json", *limit)
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as main:
        try:
            eventually(lambda: len(running(client)) == 2)
            if not limit:
                main.send_signal(end)
            output, errors = main.communicate(timeout=30)
        finally:
            main.kill()
    eventually(lambda: not running(client) and not queues(client))
    assert not errors
    assert end == signal.SIGKILL or json.loads(output)["status"] == "feasible"


def test_bench_runs_on_the_cluster(client, tmp_path):
    (tmp_path / "a.opb").write_text("min: +2 x1 +3 x2 ;\n+1 x1 +1 x2 >= 1 ;\n")
    arguments = command("bench", tmp_path, "--scheduler", client.scheduler.address, "--csv")
    tasks = client.cluster.scheduler.n_tasks
    done = subprocess.run(arguments, capture_output=True, text=True, timeout=60, check=True)
    assert done.stdout.count("optimal,2,") == 2
    assert client.cluster.scheduler.n_tasks == tasks + 2


@pytest.mark.parametrize("when", ["before", "during"])
def test_the_caller_goes_on_alone_without_its_client(client, solve, when):
    warnings, own = [], Client(client.scheduler.address, set_as_default=False)
    if when == "before":
        own.close()
    solve(Watched(own, warnings.append, own.close), warn=warnings.append)
    assert ("its client is closed" if when == "before" else "a worker was lost") in warnings[0]
    eventually(lambda: not queues(client))


def test_a_scheduler_that_is_not_there_is_named(monkeypatch):
    monkeypatch.setattr(scheduler, "_TIMEOUT", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        message = f"cannot reach a Dask scheduler at {address}"
        with pytest.raises(pbo.InputError, match=message), scheduler.connection(address):
            pass


def test_an_address_is_not_a_client(hard):
    with pytest.raises(TypeError, match="client must be a Dask Client"):
        pbo.solve(pbo.read(hard), client="tcp://127.0.0.1:8786")
