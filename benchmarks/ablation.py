"""Switches off in turn each technique that has no option, on the files where it acts."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean, geometric_mean
from typing import Any

import click

from pbo.bench import report, solver
from pbo.bench.comparison import Comparison
from pbo.bench.configuration import Configuration, parse_configuration
from pbo.bench.files import find_files
from pbo.bench.results import Run
from pbo.bench.runner import plan
from pbo.cli.bench import BenchRequest, benchmark, collect, run_flags
from pbo.cli.terminal import reporting_errors
from pbo.model.flat import FlatModel
from pbo.search.heuristics import CLASSES
from pbo.search.parameters import DEFAULTS
from pbo.search.statistics import in_words

#: The techniques that take turns, and whose work the statistics show.
SCHEDULED = {
    in_words(name): name
    for name in (
        *(each.__name__ for each in CLASSES),
        *("ConflictDriven", "LagrangianBound", "Symmetry", "Components"),
        *("SubsetSum", "MeetInTheMiddle"),
    )
}
#: The parameters that switch off each technique.
WITHOUT: dict[str, dict[str, Any]] = {
    "second presolve": {"restart_share": 2},
    "rows kept through presolve": {"kept_learned": 0},
    "strong branching": {"strong_share": 0, "strong_boost": 0},
    "diving": {"off": {"Diving"}},
    "interior point": {"interior_nonzeros": 0},
    "dormant rows": {"all_rows_below": 10**9},
    "LP phases": {"lp_guidance": 0},
    "core minimisation": {"minimising_factor": 0},
    "shares by gain": {"least_factor": 1, "most_factor": 1},
    **{words: {"off": {name}} for words, name in SCHEDULED.items()},
}
#: A technique that gains nothing in a run acts there if it takes this share of the work.
LEAST_SHARE = 0.02
#: About a tenth of a second, so that the quickest files do not decide a ratio.
WORK_SHIFT = 10_000_000
#: They would apply to the default's runs alone.
UNUSED_FLAGS: dict[str, Any] = {"rerun": (), "csv": False, "plot": None}


def load(model: FlatModel, time_limit: float, options: dict[str, Any]) -> solver.Solve:
    parameters = replace(DEFAULTS, **WITHOUT[options["without"]])
    return solver.load(model, time_limit, {"_parameters": parameters})


def acts(technique: str, default: Run) -> bool:
    if technique not in SCHEDULED:
        return True
    effort = default.statistics.get("techniques", {}).get(SCHEDULED[technique])
    return effort is not None and bool(
        effort["improvements"]
        or effort["bound_gain"]
        or effort["work"] > LEAST_SHARE * work(default)
    )


def work(run: Run) -> int:
    return sum(effort["work"] for effort in run.statistics.get("techniques", {}).values())


def line(pair: Comparison) -> list[str]:
    default, technique = pair.names
    ratios = [
        (work(row[technique]) + WORK_SHIFT) / (work(row[default]) + WORK_SHIFT)
        for row in pair.runs.values()
    ]
    proofs = [sum(map(pair.proved, pair.column(name))) for name in pair.names]
    gaps = [fmean(pair.primal_gaps(name) or [0]) for name in pair.names]
    return [
        technique,
        str(len(pair.runs)),
        f"{pair.mean_seconds(technique) / pair.mean_seconds(default):.2f}",
        f"{geometric_mean(ratios):.2f}",
        str(sum(ratio > 1.5 for ratio in ratios)),
        str(sum(ratio < 1 / 1.5 for ratio in ratios)),
        f"{proofs[1] - proofs[0]:+}",
        f"{gaps[1] - gaps[0]:+.1%}",
    ]


def ablate(request: BenchRequest, others: Sequence[Configuration], defaults: Comparison) -> str:
    runs = {file: dict(row) for file, row in defaults.runs.items()}
    files = find_files(request.paths)
    if len(runs) < len(files):
        return ""  # the default's runs were interrupted
    jobs = plan(files, others, request.time_limit, request.shuffle)
    jobs = [job for job in jobs if acts(job.configuration.name, runs[job.file]["default"])]
    if not collect(request, jobs, runs):
        raise click.Abort
    lines = []
    for other in others:
        ran = {
            file: {name: row[name] for name in ("default", other.name)}
            for file, row in runs.items()
            if other.name in row
        }
        pair = Comparison(
            [*defaults.configurations, other], ran, request.time_limit, defaults.expected
        )
        defaults.faults += [each for each in pair.faults if each not in defaults.faults]
        lines += [line(pair)] if ran else []
    return report.section(
        "Ablation",
        "Against the default, on the files where the technique acts. Slower and faster count\n"
        "the files whose counted work changes by a factor of 1.5.",
        [
            "without",
            "files",
            "time ratio",
            "work ratio",
            "slower",
            "faster",
            "proofs",
            "primal gap",
        ],
        lines,
    )


@click.command(params=[each for each in run_flags() if each.name not in UNUSED_FLAGS], help=__doc__)
@click.option(
    "--only",
    multiple=True,
    type=click.Choice(list(WITHOUT)),
    metavar="NAME",
    help="Just this technique. Repeat it for each.",
)
def main(only: tuple[str, ...], **values: Any) -> None:
    request, default = BenchRequest(**values, **UNUSED_FLAGS), parse_configuration("default")
    others = [Configuration(name, "ablation:load", {"without": name}) for name in only or WITHOUT]
    with reporting_errors():
        benchmark(request, [default], [partial(ablate, request, others)])


if __name__ == "__main__":
    main()
