"""Simulates many workers on one core, from the measured times of the real jobs."""

import math
import time
from pathlib import Path
from statistics import geometric_mean
from unittest import mock

import click

import pbo
from pbo.formats.tables import markdown
from pbo.parallel import coordinator, local, shared_tree
from simulation import SimulatedPool


def simulate(
    model: pbo.Model, workers: int, seed: int, latency: float, fork: float
) -> tuple[pbo.Result, SimulatedPool]:
    pool = SimulatedPool(workers - 1, latency, fork=fork)
    with (
        mock.patch.object(local, "ProcessPool", lambda *_: pool),
        # These two go by the wall clock, which here is not the workers' time.
        mock.patch.object(coordinator, "_GLANCE", math.inf),
        mock.patch.object(shared_tree, "_TAKEOVER", math.inf),
    ):
        return pbo.solve(model, threads=workers, seed=seed), pool


@click.command(help=__doc__)
@click.argument(
    "files", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@click.option(
    "--workers", type=click.IntRange(2), multiple=True, default=(16, 64), show_default=True
)
@click.option("--seed", type=click.IntRange(0), default=1, show_default=True)
@click.option("--latency", default=0.001, show_default=True, help="Seconds that a message takes.")
@click.option("--fork", default=0.005, show_default=True, help="Seconds to start a worker.")
def main(
    files: tuple[Path, ...], workers: tuple[int, ...], seed: int, latency: float, fork: float
) -> None:
    rows, speed_ups = [], []
    for file in files:
        model, started = pbo.read(file), time.thread_time()
        alone = pbo.solve(model, seed=seed)
        seconds = time.thread_time() - started
        row, ratios = [file.name, f"{seconds:.1f}"], []
        for count in workers:
            result, pool = simulate(model, count, seed, latency, fork)
            if (result.status, result.objective) != (alone.status, alone.objective):
                raise click.ClickException(f"{file}: {count} workers and one disagree")
            ratios.append(seconds / pool.now)
            row += [f"{pool.now:.2f}", f"{ratios[-1]:.2f}"]
        click.echo(" ".join(row), err=True)
        rows.append(row)
        speed_ups.append(ratios)
    means = [f"{geometric_mean(column):.2f}" for column in zip(*speed_ups, strict=True)]
    rows.append(["geometric mean", "", *(cell for mean in means for cell in ("", mean))])
    titles = [title for count in workers for title in (f"{count}, simulated s", "speed-up")]
    click.echo(markdown(["file", "1 worker, s", *titles], rows))


if __name__ == "__main__":
    main()
