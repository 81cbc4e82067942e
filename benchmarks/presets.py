"""What the scripts here share: `pbo-opt bench` with their own configurations and tables."""

from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click

from generate import write_families
from pbo.bench.configuration import Configuration, parse_configuration, peer
from pbo.bench.report import Section
from pbo.cli.bench import BenchRequest, benchmark
from pbo.cli.terminal import reporting_errors

seeds_flag = click.option(
    "--seeds", type=click.IntRange(1), default=3, show_default=True, help="Runs of pbo-opt."
)


def seeded(name: str, settings: str, seeds: int) -> list[Configuration]:
    return [
        parse_configuration(f"{name}, seed {seed}: {settings} seed={seed}")
        for seed in range(1, seeds + 1)
    ]


def peers_flag(default: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    def parse(_context: object, _parameter: object, text: str) -> list[Configuration]:
        try:
            return [] if text == "none" else [peer(name.strip()) for name in text.split(",")]
        except ValueError as error:
            raise click.BadParameter(str(error)) from None

    return click.option(
        "--peers",
        default=default,
        callback=parse,
        show_default=True,
        metavar="LIST",
        help="A comma list of peers, or none.",
    )


def run_preset(
    flags: dict[str, Any], configurations: Sequence[Configuration], sections: Sequence[Section]
) -> None:
    """Runs on the paths among the values of `run_flags` or, with none, on generated models."""
    with reporting_errors(), TemporaryDirectory() as folder:
        if not flags["paths"]:
            write_families(Path(folder))
            flags = flags | {"paths": [Path(folder)]}
        benchmark(BenchRequest(**flags), configurations, sections)
