"""Compares the three rules for what a cut made below the root depends on."""

from typing import Any

import click

from pbo.bench import report
from pbo.bench.comparison import SHIFT, Comparison, shifted_mean
from pbo.bench.configuration import parse_configuration
from pbo.cli.bench import run_flags
from presets import run_preset

RULES = ("decisions", "tight", "lifted")
CONFLICT_SHIFT = 10


def work(comparison: Comparison) -> str:
    # Counts compare only between searches that all ran to the end, and differ only if they cut.
    rows = [
        row
        for row in comparison.runs.values()
        if all(map(comparison.proved, row.values()))
        and any(run.statistics["search_cuts"] for run in row.values())
    ]

    def line(rule: str) -> list[str]:
        def counts(key: str) -> list[int]:
            return [row[rule].statistics[key] for row in rows]

        return [
            rule,
            f"{shifted_mean(counts('conflicts'), CONFLICT_SHIFT):.0f}",
            f"{sum(counts('levels_jumped')) / max(1, sum(counts('conflicts'))):.2f}",
            str(sum(counts("search_cuts"))),
            str(sum(counts("cut_backjumps"))),
            f"{shifted_mean((comparison.charged(row[rule]) for row in rows), SHIFT):.3f}",
        ]

    return report.section(
        "Work",
        f"Over the {len(rows)} files that every rule proves and on which one cuts below the root."
        f"\nConflicts are a geometric mean shifted by {CONFLICT_SHIFT}, the jump length is all"
        " levels undone\nover all conflicts, and search cuts and cut backjumps are totals.",
        ["rule", "conflicts", "jump length", "search cuts", "cut backjumps", "mean s"],
        map(line, RULES if rows else ()),
    )


@click.command(params=run_flags(), help=__doc__)
@click.option(
    "--with", "shared", default="", metavar="TEXT", help="option=value ... for all three."
)
def main(shared: str, **values: Any) -> None:
    try:
        configurations = [
            parse_configuration(f"{rule}: {shared} cut_deps={rule}") for rule in RULES
        ]
    except ValueError as error:
        raise click.UsageError(f"--with: {error}") from None
    run_preset(values, configurations, [report.files, report.proved, work])


if __name__ == "__main__":
    main()
