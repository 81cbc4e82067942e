"""Compares the learning schemes without the LP, and trains the tree of `--learning auto`.

Each folder of models under PATH is a family.
"""

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from pbo.bench import report
from pbo.bench.comparison import SHIFT, Comparison, shifted_mean
from pbo.bench.configuration import parse_configuration
from pbo.bench.files import find_files, folder_of
from pbo.bench.results import Run
from pbo.cli.bench import BenchRequest, benchmark, run_flags
from pbo.cli.terminal import reporting_errors
from pbo.formats.reading import read_model
from pbo.kernel.learning import SCHEMES
from pbo.model.encoding import Encoding
from pbo.model.standard import standardise
from pbo.search.cdcl.scheme_choice import TREE_FILE, VERSION, features
from tree_fitting import Sample, held_out_choices, validated_tree

CONFLICT_SHIFT = 100


def seconds(comparison: Comparison, run: Run) -> float:
    return comparison.charged(run) * (1 if comparison.proved(run) else 2)


def schemes_by_families(comparison: Comparison) -> str:
    parts = [*comparison.by_folder().items(), ("all", comparison)]
    columns = [(name, list(part.runs.values())) for name, part in parts]

    def cell(scheme: str, rows: Sequence[Mapping[str, Run]]) -> str:
        conflicts = (row[scheme].statistics.get("conflicts", 0) for row in rows)
        proved = sum(comparison.proved(row[scheme]) for row in rows)
        return f"{proved} / {shifted_mean(conflicts, CONFLICT_SHIFT):.0f}"

    def line(scheme: str) -> list[str]:
        mean = shifted_mean((seconds(comparison, run) for run in comparison.column(scheme)), SHIFT)
        return [scheme, *(cell(scheme, rows) for _, rows in columns), f"{mean:.3f}"]

    return report.section(
        "Schemes by families",
        f"Files proved within {comparison.time_limit:g} s / conflicts until the proof or the limit."
        f"\nMeans are geometric, shifted by {CONFLICT_SHIFT} conflicts and by {SHIFT:g} s;"
        " a file that is not proved counts for twice the limit.",
        ["scheme", *(f"{name} ({len(rows)})" for name, rows in columns), "mean s"],
        map(line, comparison.names),
    )


def train(comparison: Comparison, paths: Mapping[str, Path], store: bool) -> str:
    if len(comparison.by_folder()) < 2 or len(comparison.runs) < len(paths):
        return "No tree is trained: that takes a whole run over two folders or more.\n"
    samples = [
        Sample(
            folder_of(file),
            features(Encoding(standardise(read_model(paths[file])).flat).problem),
            {name: math.log1p(seconds(comparison, run) / SHIFT) for name, run in row.items()},
        )
        for file, row in comparison.runs.items()
    ]
    text = json.dumps({"version": VERSION, "tree": validated_tree(samples)}, indent=2) + "\n"
    if store and not comparison.failures():
        TREE_FILE.write_text(text, "ascii")

    def line(name: str, choices: Sequence[str]) -> list[str]:
        runs = [row[each] for row, each in zip(comparison.runs.values(), choices, strict=True)]
        mean = shifted_mean((seconds(comparison, run) for run in runs), SHIFT)
        return [name, str(sum(map(comparison.proved, runs))), f"{mean:.3f}"]

    best = [min(sample.costs, key=sample.costs.__getitem__) for sample in samples]
    validation = report.section(
        "Validation",
        "Each family is judged by a tree that was fitted to the others.",
        ["choice", "proved", "mean s"],
        [line("the tree", held_out_choices(samples)), line("the best for each file", best)],
    )
    return f"{validation}\nThe choice of `--learning auto`:\n\n```json\n{text}```\n"


@click.command(params=run_flags(), help=__doc__)
@click.option("--store", is_flag=True, help=f"Write the choice to the package's {TREE_FILE.name}.")
def main(store: bool, **values: Any) -> None:
    request = BenchRequest(**values)
    configurations = [parse_configuration(f"{name}: lp=off learning={name}") for name in SCHEMES]

    def training(comparison: Comparison) -> str:
        return train(comparison, find_files(request.paths), store)

    with reporting_errors():
        benchmark(request, configurations, [schemes_by_families, training])


if __name__ == "__main__":
    main()
