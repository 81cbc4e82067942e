"""Runs pbo-opt beside HiGHS MIP, SCIP, CP-SAT and Exact. With no PATH, on generated models."""

from collections.abc import Iterator
from statistics import geometric_mean
from typing import Any

import click

from pbo.bench import report
from pbo.bench.comparison import Comparison
from pbo.bench.configuration import PEERS, Configuration
from pbo.bench.results import Run
from pbo.cli.bench import config_flag, run_flags
from presets import peers_flag, run_preset


def conflict_rates(comparison: Comparison) -> str:
    """Conflicts a second of each configuration that has no LP, against Exact's."""

    def rate(run: Run) -> float:
        seconds = run.seconds or 0
        return float(run.statistics.get("conflicts", 0) / seconds) if seconds >= 1 else 0

    def lines() -> Iterator[list[str]]:
        for each in comparison.configurations:
            if each.options.get("lp") == "off" and "exact" in comparison.names:
                rows = comparison.runs.values()
                pairs = [(rate(row[each.name]), rate(row["exact"])) for row in rows]
                if pairs := [pair for pair in pairs if all(pair)]:
                    ours, theirs = map(geometric_mean, zip(*pairs, strict=True))
                    means = f"{ours:.0f}", f"{theirs:.0f}", f"{ours / theirs:.2f}"
                    yield [each.name, str(len(pairs)), *means]

    return report.section(
        "Conflicts a second",
        "Geometric means over the files on which both search for a second or more.",
        ["configuration", "files", "its rate", "Exact's rate", "ratio"],
        lines(),
    )


@click.command(params=run_flags(), help=__doc__)
@config_flag("pbo-opt:")
@peers_flag(",".join(PEERS))
def main(configurations: list[Configuration], peers: list[Configuration], **values: Any) -> None:
    run_preset(values, [*configurations, *peers], [*report.STANDARD, conflict_rates])


if __name__ == "__main__":
    main()
