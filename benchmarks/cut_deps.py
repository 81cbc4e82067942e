"""Compares root cuts alone with cuts in search, under each rule for what those depend on."""

from functools import partial
from typing import Any

import click

from pbo.bench import report
from pbo.bench.comparison import SHIFT, Comparison, shifted_mean
from pbo.cli.bench import run_flags
from presets import run_preset, seeded, seeds_flag

SETTINGS = {"root only": "cuts_at=root"} | {
    rule: f"cut_deps={rule}" for rule in ("decisions", "tight", "lifted")
}


def work(groups: dict[str, list[str]], comparison: Comparison) -> str:
    """Each group is of several runs, and the first is the standard."""
    runs = {
        group: [row[name] for row in comparison.runs.values() for name in names]
        for group, names in groups.items()
    }
    means = {
        group: shifted_mean(map(comparison.charged, each), SHIFT) for group, each in runs.items()
    }

    def line(group: str) -> list[str]:
        def total(key: str) -> int:
            return sum(run.statistics.get(key, 0) for run in runs[group])

        return [
            group,
            str(sum(map(comparison.proved, runs[group]))),
            *(str(total(key)) for key in ("nodes", "search_cuts", "cut_backjumps")),
            f"{means[group]:.2f}",
            f"{means[group] / next(iter(means.values())):.2f}",
        ]

    return report.section(
        "Work",
        "The counts are totals over all files and seeds.",
        ["cuts", "proved", "nodes", "search cuts", "jumps past a cut", "mean s", "ratio"],
        map(line, groups if comparison.runs else ()),
    )


@click.command(params=run_flags(), help=__doc__)
@click.option("--with", "shared", default="", metavar="TEXT", help="option=value ... for all.")
@seeds_flag
def main(shared: str, seeds: int, **values: Any) -> None:
    try:
        groups = {name: seeded(name, f"{shared} {text}", seeds) for name, text in SETTINGS.items()}
    except ValueError as error:
        raise click.UsageError(f"--with: {error}") from None
    names = {group: [each.name for each in runs] for group, runs in groups.items()}
    configurations = [each for runs in groups.values() for each in runs]
    run_preset(values, configurations, [report.files, partial(work, names)])


if __name__ == "__main__":
    main()
