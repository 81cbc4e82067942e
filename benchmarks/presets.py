"""What the scripts here share: `pbo-opt bench` with their own configurations and tables."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from generate import write_families
from pbo.bench.configuration import Configuration
from pbo.bench.report import Section
from pbo.cli.bench import BenchRequest, benchmark
from pbo.cli.terminal import reporting_errors


def run_preset(
    flags: dict[str, Any], configurations: Sequence[Configuration], sections: Sequence[Section]
) -> None:
    """Runs on the paths among the values of `run_flags` or, with none, on generated models."""
    with reporting_errors(), TemporaryDirectory() as folder:
        if not flags["paths"]:
            write_families(Path(folder))
            flags = flags | {"paths": [Path(folder)]}
        benchmark(BenchRequest(**flags), configurations, sections)
