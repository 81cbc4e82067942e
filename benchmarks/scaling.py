"""Simulates many workers on one core, from the measured times of the real jobs and cubes."""

import math
import time
from pathlib import Path
from unittest import mock

import click

from pbo.formats.reading import read_model
from pbo.formats.tables import markdown
from pbo.model.encoding import Encoding
from pbo.options import Options
from pbo.parallel import coordinator
from pbo.search.incumbent import Incumbent
from pbo.search.monitor import Monitor
from pbo.search.optimise import optimise
from simulation import SimulatedPool

WORKERS = (8, 16, 32, 64, 128, 256)


@click.command(help=__doc__)
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--latency", default=0.02, show_default=True, help="Seconds that a message takes.")
@click.option(
    "--workers", type=click.IntRange(2), multiple=True, default=WORKERS, show_default=True
)
def main(file: Path, latency: float, workers: tuple[int, ...]) -> None:
    problem = Encoding(read_model(file)).problem
    started = time.thread_time()
    optimum = optimise(Incumbent(problem), Options(), Monitor()).cost
    alone = time.thread_time() - started
    rows = [["1", f"{alone:.1f}", "1.0", "1.0", "0"]]
    for count in workers:
        pool = SimulatedPool(count - 1, latency)
        # These two go by the wall clock, which here is not the workers' time.
        with mock.patch.multiple(coordinator, _GLANCE=math.inf, _TAKEOVER=math.inf):
            outcome = coordinator.coordinate(Incumbent(problem), Options(), Monitor(), pool)
        if outcome.cost != optimum:
            raise click.ClickException(f"{count} workers found {outcome.cost}, not {optimum}")
        figures = (f"{figure:.1f}" for figure in (pool.now, alone / pool.now, pool.busy / alone))
        rows.append([str(count), *figures, str(outcome.statistics.cubes)])
        click.echo(" ".join(rows[-1]), err=True)
    header = ["workers", "simulated s", "simulated speed-up", "total work", "cubes"]
    click.echo(markdown(header, rows))


if __name__ == "__main__":
    main()
