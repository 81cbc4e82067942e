"""Simulates many workers on one core, from the measured times of the real jobs."""

import math
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean
from unittest import mock

import click

import pbo
from pbo.core.tables import markdown
from pbo.parallel import local
from pbo.parallel.messages import Report
from pbo.search.parameters import DEFAULTS
from simulation import SimulatedPool


class EffortSpentError(Exception):
    """The workers together have had all the time that they were allowed."""


class _LimitedPool(SimulatedPool):
    effort = math.inf

    def receive(self) -> list[Report]:
        if self.busy > self.effort:
            raise EffortSpentError
        return super().receive()


def simulate(model: pbo.Model, pool: SimulatedPool, seed: int) -> pbo.Result | None:
    """None if it was given up."""
    # These two go by the wall clock, which here is not the workers' time.
    parameters = replace(DEFAULTS, poll_seconds=math.inf, takeover_seconds=math.inf)
    with mock.patch.object(local, "ProcessPool", lambda *_: pool), suppress(EffortSpentError):
        return pbo.solve(
            model, pbo.Options(threads=pool.size + 1, seed=seed, _parameters=parameters), fresh=True
        )
    return None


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
@click.option(
    "--effort",
    default=math.inf,
    help="Give up once the workers together have run this many times as long as one did alone.",
)
def main(
    files: tuple[Path, ...],
    workers: tuple[int, ...],
    seed: int,
    latency: float,
    fork: float,
    effort: float,
) -> None:
    rows, speed_ups = [], []
    for file in files:
        model, started = pbo.read(file), time.thread_time()
        alone = pbo.solve(model, seed=seed)
        seconds = time.thread_time() - started
        row, ratios = [file.name, f"{seconds:.1f}"], []
        for count in workers:
            pool = _LimitedPool(count - 1, latency, fork=fork)
            pool.effort = effort * seconds
            result = simulate(model, pool, seed)
            if result and (result.status, result.objective) != (alone.status, alone.objective):
                raise click.ClickException(f"{file}: {count} workers and one disagree")
            ratio = seconds / pool.now
            ratios.append(ratio if result else math.nan)
            over, under = ("", "") if result else ("over ", "under ")
            row += [f"{over}{pool.now:.2f}", f"{under}{ratio:.2f}"]
        click.echo(" ".join(row), err=True)
        rows.append(row)
        speed_ups.append(ratios)
    means = [geometric_mean(column) for column in zip(*speed_ups, strict=True)]
    cells = ["-" if math.isnan(mean) else f"{mean:.2f}" for mean in means]
    rows.append(["geometric mean", "", *(cell for mean in cells for cell in ("", mean))])
    titles = [title for count in workers for title in (f"{count}, simulated s", "speed-up")]
    click.echo(markdown(["file", "1 worker, s", *titles], rows))


if __name__ == "__main__":
    main()
