"""`pbo-opt bench`. The scripts in `benchmarks/` are presets over its flags and its report."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from pbo.bench import report
from pbo.bench.comparison import Comparison
from pbo.bench.configuration import PEERS, PRESETS, SCIP_EXACT, Configuration, parse_configuration
from pbo.bench.expected import Expected, read_expected
from pbo.bench.files import find_files
from pbo.bench.results import ResultsFile, Run
from pbo.bench.runner import PlannedRun, execute, plan
from pbo.cli import terminal
from pbo.cli.flags import check_plot
from pbo.cli.scheduler import connection
from pbo.cli.signals import INTERRUPTED, Interrupts
from pbo.core.plots import plot_cactus
from pbo.core.tables import number
from pbo.errors import InputError, printable
from pbo.options import Options

_JOBS_HELP = "Runs at a time.  [default: 1, or one for each thread of the cluster]"


@dataclass(frozen=True)
class BenchRequest:
    """The values of `run_flags`."""

    paths: Sequence[Path]
    time_limit: float
    jobs: int | None
    scheduler: str | None
    results: Path | None
    rerun: Sequence[str]
    expected: Path | None
    shuffle: int | None
    csv: bool
    plot: Path | None
    quiet: bool


def run_flags() -> list[click.Parameter]:
    def flag(names: str, text: str, **settings: Any) -> click.Option:
        return click.Option(names.split(), help=text, show_default=True, **settings)

    def check_limit(_context: object, _parameter: object, seconds: float) -> float:
        if not 0 < seconds < math.inf:
            raise click.BadParameter("it must be a number of seconds above 0")
        return seconds

    file: dict[str, Any] = {"type": click.Path(dir_okay=False, path_type=Path), "metavar": "FILE"}
    limit: dict[str, Any] = {"default": 10.0, "callback": check_limit, "metavar": "SECONDS"}
    return [
        click.Argument(["paths"], nargs=-1, type=Path, metavar="PATH..."),
        flag("--time-limit", "The limit of each run.", **limit),
        flag("--jobs -j", _JOBS_HELP, type=click.IntRange(1), metavar="N"),
        flag("--scheduler", "Make the runs on this Dask cluster.", metavar="ADDRESS"),
        flag("--results", "Add each run to this file, and reuse the runs in it.", **file),
        flag("--rerun", "Reuse no run of this configuration.", multiple=True, metavar="NAME"),
        flag("--expected", "Check the answers against this tab-separated table.", **file),
        flag("--shuffle", "Permute variables and rows.", type=click.IntRange(0), metavar="SEED"),
        flag("--csv", "Print a line of CSV for each run in place of the tables.", is_flag=True),
        flag("--plot", "Draw a cactus plot (.png, .svg or .pdf).", callback=check_plot, **file),
        flag("--quiet -q", "Print no progress.", is_flag=True),
    ]


def config_flag(*default: str) -> Callable[[Any], Any]:
    def parse(_context: object, _parameter: object, texts: Iterable[str]) -> list[Configuration]:
        try:
            return list(map(parse_configuration, texts))
        except ValueError as error:
            raise click.BadParameter(printable(str(error))) from None

    return click.option(
        "--config",
        "-c",
        "configurations",
        multiple=True,
        default=default,
        callback=parse,
        metavar="TEXT",
        help=f"A configuration: {', '.join(PRESETS)}, 'NAME: option=value ...', or another"
        f" solver: {', '.join(PEERS)}, {SCIP_EXACT}. Repeat it for each."
        f"  [default: {', '.join(default)}]",
    )


def benchmark(
    request: BenchRequest,
    configurations: Sequence[Configuration],
    sections: Iterable[report.Section],
) -> None:
    """Makes the runs that are missing, prints the report, and exits with its verdict."""
    _check(request, [each.name for each in configurations])
    files = find_files(request.paths)
    expected = _expected(request.expected, files) if request.expected else {}
    jobs = plan(files, configurations, request.time_limit, request.shuffle)
    runs: dict[str, dict[str, Run]] = {file: {} for file in files}
    complete = collect(request, jobs, runs)
    comparison = Comparison(configurations, runs, request.time_limit, expected)
    if comparison.runs:
        # A section may find faults of its own, so they are all made whatever is printed.
        texts = [section(comparison) for section in (*sections, report.faults)]
        text = report.as_csv(comparison) if request.csv else "\n".join(filter(None, texts))
        terminal.say(text.removesuffix("\n"))
        if request.plot:
            times = comparison.proof_times()
            plot_cactus(times, len(comparison.runs), request.time_limit, request.plot)
    if not complete:
        advice = "run it again to resume" if request.results else "--results FILE keeps the runs"
        terminal.tell(f"stopped after {len(comparison.runs)} of {len(files)} files: {advice}")
        raise SystemExit(INTERRUPTED)
    if failures := comparison.failures():
        for fault in failures:
            terminal.tell(printable(str(fault)))
        raise SystemExit(1)


def _check(request: BenchRequest, names: list[str]) -> None:
    if not request.paths:
        raise click.UsageError("Missing argument 'PATH...'.")
    for name in names:
        if names.count(name) > 1:
            raise click.UsageError(f"two configurations are named {name!r}")
    for name in request.rerun:
        if name not in names:
            raise click.UsageError(f"--rerun: no configuration is named {name!r}")
    if request.plot and request.results and request.plot.resolve() == request.results.resolve():
        raise click.UsageError("--plot would overwrite the file of --results")


def _expected(table: Path, files: dict[str, Path]) -> dict[str, Expected]:
    known = read_expected(table)
    found = {file: known[path.resolve()] for file, path in files.items() if path.resolve() in known}
    if not found:
        cause = "it lists none of the files; its names are relative to its own folder"
        raise InputError(cause, file=str(table))
    if len(found) < len(files):
        terminal.warn(f"{table} has no answer for {len(files) - len(found)} of the files")
    return found


def collect(request: BenchRequest, jobs: list[PlannedRun], runs: dict[str, dict[str, Run]]) -> bool:
    """Fills in the runs, and tells whether it got to the end."""
    results = ResultsFile(request.results) if request.results else None
    count = 0
    with connection(request.scheduler) as client, Interrupts(Options()) as interrupts:
        finished = execute(
            jobs, results, request.jobs, request.rerun, lambda: interrupts.signalled, client
        )
        with closing(finished):
            for count, (job, run, was_stored) in enumerate(finished, 1):
                runs[job.file][job.configuration.name] = run
                if not request.quiet and not was_stored:
                    terminal.tell(printable(f"[{count}/{len(jobs)}] {_progress(job, run)}"))
    return count == len(jobs)


def _progress(job: PlannedRun, run: Run) -> str:
    objective = "" if run.objective is None else f" {number(run.objective)}"
    detail = run.note or f"{run.seconds:.2f} s"
    return f"{job.file}  {job.configuration.name}: {run.status}{objective}, {detail}"


@click.command(params=run_flags(), no_args_is_help=True)
@config_flag("lp-only", "default")
def command(configurations: list[Configuration], **values: Any) -> None:
    """Runs configurations side by side on each file, and on the model files under each folder.

    Every run has a process of its own, and every solution is checked. The report is Markdown.

    \b
    Examples:
      pbo-opt bench models/ -c default -c highs
      pbo-opt bench models/ -c lp-only -c 'root: cuts=clique,gomory cuts_at=root'
    """
    benchmark(BenchRequest(**values), configurations, report.STANDARD)
