"""A real Dask cluster on loopback, with a process for each worker."""

import json
import os
import signal
import socket
import subprocess
import sys
from collections import Counter
from random import Random

import pytest
from distributed import Client, LocalCluster
from models import knapsacks
from solving import Witness, eventually, hurry

import pbo
from pbo.cli import scheduler
from pbo.options import Options
from pbo.parallel import cluster, coordinator
from pbo.parallel.cluster import DaskCrew


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield client


def running(client):
    """The processes that are in a task."""

    def pid_if_busy(dask_worker):
        return os.getpid() if dask_worker.active_threads else None

    return list(filter(None, client.run(pid_if_busy).values()))


def command(*arguments):
    return [sys.executable, "-m", "pbo", *map(str, arguments)]


class Watched(DaskCrew):
    """Has the caller wait for its workers, so that a small problem still reaches them."""

    def __init__(self, client, on_cube=lambda: None, warn=print):
        super().__init__(client, 0, warn)
        self.starts, self.done, self._cubes, self._on_cube = Counter(), set(), set(), on_cube

    def submit(self, job):
        if not job.shares:
            self._cubes.add(job.number)
        super().submit(job)

    def receive(self, seconds):
        reports = super().receive(max(seconds, 0.01))
        for report in reports:
            self.starts[report.job] += report.first
            if report.done:
                self.done.add(report.job)
            if report.first and report.job in self._cubes:
                self._on_cube()
        return reports


def solve(problem, optimum, crew):
    outcome = coordinator.optimise(problem, Options(), Witness(problem, optimum), crew)
    assert (outcome.status, outcome.cost) == ("optimal", optimum)


@pytest.mark.parametrize("scale", [1, 2**90])
def test_cubes_run_on_the_cluster(client, scale, monkeypatch):
    hurry(monkeypatch)
    crew = Watched(client)
    solve(*knapsacks(Random(1), 32, scale), crew)
    assert crew.done
    eventually(lambda: not running(client))


def test_dask_runs_the_cube_of_a_killed_worker_again(client, monkeypatch):
    victims = []

    def kill():
        if not victims:
            victims.extend(running(client))
            for pid in victims:
                os.kill(pid, signal.SIGKILL)

    hurry(monkeypatch)
    monkeypatch.setattr(coordinator, "_TAKEOVER", 100)
    crew = Watched(client, kill)
    crew.size = 1
    solve(*knapsacks(Random(2), 150), crew)
    assert victims and max(crew.starts.values()) == 2
    client.wait_for_workers(2, timeout=30)


def test_a_task_that_cannot_run_is_a_warning(client, hard, monkeypatch):
    monkeypatch.setattr(cluster.metadata, "version", lambda _: "0.0.other")
    with pytest.warns(UserWarning, match="but the caller has 0.0.other"):
        assert pbo.solve(pbo.read(hard), client=client, time_limit=2).status == "feasible"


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
    eventually(lambda: not running(client))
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
def test_the_caller_goes_on_alone_without_its_client(client, when, monkeypatch):
    hurry(monkeypatch)
    warnings, own = [], Client(client.scheduler.address, set_as_default=False)
    if when == "before":
        own.close()
    problem, optimum = knapsacks(Random(2), 60)
    witness, crew = Witness(problem, optimum), Watched(own, own.close, warnings.append)
    witness.on_warning = warnings.append
    outcome = coordinator.optimise(problem, Options(), witness, crew)
    assert (outcome.status, outcome.cost) == ("optimal", optimum)
    assert ("its client is closed" if when == "before" else "a worker was lost") in warnings[0]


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
