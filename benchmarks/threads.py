"""Runs pbo-opt with one worker and with several, beside peers with as many threads."""

from dataclasses import replace
from functools import partial
from statistics import geometric_mean, median
from typing import Any

import click

from pbo.bench import report
from pbo.bench.comparison import Comparison
from pbo.bench.configuration import Configuration
from pbo.cli.bench import run_flags
from presets import peers_flag, run_preset, seeded, seeds_flag


def speed_up(columns: dict[str, list[str]], comparison: Comparison) -> str:
    """Each column is of several runs, and the first two are pbo-opt's."""
    times = {
        file: [median(comparison.charged(row[name]) for name in runs) for runs in columns.values()]
        for file, row in comparison.runs.items()
    }
    if times:
        times["geometric mean"] = list(map(geometric_mean, zip(*times.values(), strict=True)))
    return report.section(
        "Speed-up",
        "Seconds to a proof, as the median of the seeds. A run without one counts for the limit.",
        ["file", *columns, "speed-up"],
        (
            [file, *(f"{each:.1f}" for each in seconds), f"{seconds[0] / seconds[1]:.2f}"]
            for file, seconds in times.items()
        ),
    )


@click.command(params=run_flags(), help=__doc__)
@click.option("--threads", type=click.IntRange(2), default=2, show_default=True)
@seeds_flag
@peers_flag("highs,cpsat")
def main(threads: int, seeds: int, peers: list[Configuration], **values: Any) -> None:
    if any(each.name not in ("highs", "cpsat") for each in peers):
        raise click.UsageError("of the peers, only highs and cpsat take a number of threads")
    columns = {
        name: seeded(name, f"threads={count}", seeds)
        for name, count in (("1 worker", 1), (f"{threads} workers", threads))
    }
    for each in peers:
        name = f"{each.name}, {threads} threads"
        columns[name] = [replace(each, name=name, options={"threads": threads})]
    names = {column: [each.name for each in runs] for column, runs in columns.items()}
    configurations = [each for runs in columns.values() for each in runs]
    run_preset(values, configurations, [report.proved, partial(speed_up, names)])


if __name__ == "__main__":
    main()
