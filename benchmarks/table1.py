"""Runs the four configurations of Table 1 in Manquinho and Marques-Silva (2005)."""

from typing import Any

import click

from pbo.bench import report
from pbo.bench.configuration import parse_configuration
from pbo.cli.bench import run_flags
from presets import run_preset

CONFIGURATIONS = (
    "no cuts: cuts=none",
    "Gomory in search: cuts=gomory cuts_at=search",
    "preprocessing: cuts=clique,gomory cuts_at=root",
    "all cuts: cuts=all",
)


@click.command(params=run_flags(), help=__doc__)
def main(**values: Any) -> None:
    configurations = list(map(parse_configuration, CONFIGURATIONS))
    run_preset(values, configurations, [report.files, report.proved, report.time_ratios])


if __name__ == "__main__":
    main()
