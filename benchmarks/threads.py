"""Runs pbo-opt with one worker and with several, beside CP-SAT with as many."""

from dataclasses import replace
from typing import Any

import click

from pbo.bench import report
from pbo.bench.comparison import SHIFT, Comparison, shifted_mean
from pbo.bench.configuration import parse_configuration, peer
from pbo.cli.bench import run_flags
from presets import run_preset

HARD_SECONDS = 1.0


def speed_up(comparison: Comparison) -> str:
    one, several = comparison.names[:2]
    rows = comparison.runs.values()
    hard = [row for row in rows if comparison.charged(row[one]) >= HARD_SECONDS]
    groups = {
        "easy": [row for row in rows if comparison.charged(row[one]) < HARD_SECONDS],
        "hard, proved": [
            row for row in hard if any(comparison.proved(row[name]) for name in (one, several))
        ],
        "hard, all": hard,
    }

    def line(group: str) -> list[str]:
        means = [
            shifted_mean((comparison.charged(row[name]) for row in groups[group]), SHIFT)
            for name in comparison.names
        ]
        cells = (f"{mean:.3f}" for mean in means)
        return [group, str(len(groups[group])), *cells, f"{means[0] / means[1]:.2f}"]

    return report.section(
        "Speed-up",
        f"Mean seconds. A file is hard if it takes one worker {HARD_SECONDS:g} s or more,\n"
        "and proved if pbo-opt proves it with either number of workers.",
        ["files", "count", *comparison.names, "speed-up"],
        (line(group) for group in groups if groups[group]),
    )


@click.command(params=run_flags(), help=__doc__)
@click.option("--threads", type=click.IntRange(2), default=2, show_default=True)
def main(threads: int, **values: Any) -> None:
    try:
        cpsat = peer("cpsat")
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    configurations = [
        parse_configuration("1 worker:"),
        parse_configuration(f"{threads} workers: threads={threads}"),
        replace(cpsat, name=f"cpsat, {threads} workers", options={"threads": threads}),
    ]
    run_preset(values, configurations, [report.files, report.proved, speed_up])


if __name__ == "__main__":
    main()
