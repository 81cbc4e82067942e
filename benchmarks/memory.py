"""Prints the resident memory at ten points of one long solve."""

import time
from pathlib import Path

import click
import psutil

from pbo.formats.reading import read_model
from pbo.model.encoding import Encoding
from pbo.model.standard import standardise
from pbo.options import Options
from pbo.search.incumbent import Incumbent
from pbo.search.monitor import Monitor
from pbo.search.optimise import optimise
from pbo.search.statistics import Statistics


class Sampler(Monitor):
    def __init__(self, time_limit: float) -> None:
        super().__init__(time_limit)
        self._times = [time_limit * tenth / 10 - 1 for tenth in range(10, 0, -1)]

    def on_progress(self, statistics: Statistics) -> None:
        seconds = time.monotonic() - self.started
        if self._times and seconds >= self._times[-1]:
            self._times.pop()
            resident = psutil.Process().memory_info().rss / 2**20
            click.echo(f"{seconds:4.0f} s {resident:6.0f} MiB {statistics.conflicts:10} conflicts")


@click.command(help=__doc__)
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--time-limit", default=600.0, show_default=True, metavar="SECONDS")
def main(file: Path, time_limit: float) -> None:
    problem = Encoding(standardise(read_model(file)).flat).problem
    click.echo(optimise(Incumbent(problem), Options(), Sampler(time_limit)).status)


if __name__ == "__main__":
    main()
