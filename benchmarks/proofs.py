"""Solves each file with and without a proof, and has VeriPB check the proof."""

import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

import click

from pbo.bench.files import find_files
from pbo.bench.report import section
from pbo.bench.results import PROVED
from pbo.proof.checker import INSTALL, find_checker, run_checker

#: Ratios are of the files that take longer than this with no proof.
SHORT = 0.5


class Timing(NamedTuple):
    is_proved: bool
    seconds: float


class Trial(NamedTuple):
    name: str
    plain: Timing
    logged: Timing
    megabytes: float
    #: accepted, cut off, or why it is rejected.
    verdict: str
    checking: float


def solve(path: Path, limit: float, *flags: str) -> Timing:
    """The time is from the model in memory to the answer, with the proof written."""
    script = (
        "import json, sys, time, pbo, pbo.parallel.dispatch, pbo.solving.proving\n"
        "model, began = pbo.read(sys.argv[1]), time.monotonic()\n"
        "files = dict(zip(['proof', 'proof_formula'], sys.argv[3:]))\n"
        "status = pbo.solve(model, time_limit=float(sys.argv[2]), **files).status\n"
        "print(json.dumps([status, time.monotonic() - began]))"
    )
    command = [sys.executable, "-W", "ignore", "-c", script, str(path), str(limit), *flags]
    status, seconds = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    return Timing(status in PROVED and seconds <= limit, seconds)


def trial(checker: str, limit: float, check_limit: float, path: Path) -> Trial:
    with TemporaryDirectory() as folder:
        proof, formula = f"{folder}/proof.pbp", f"{folder}/formula.opb"
        plain, logged = solve(path, limit), solve(path, limit, proof, formula)
        began = time.monotonic()
        try:
            verdict = run_checker(checker, formula, proof, check_limit).fault or "accepted"
        except subprocess.TimeoutExpired:
            verdict = "cut off"
        megabytes = Path(proof).stat().st_size / 1e6
        result = Trial(path.name, plain, logged, megabytes, verdict, time.monotonic() - began)
    click.echo(" ".join(line(result)), err=True)
    return result


def line(each: Trial) -> list[str]:
    times = [f"{t.seconds:.2f}" if t.is_proved else "-" for t in (each.plain, each.logged)]
    return [each.name, *times, f"{each.megabytes:.2f}", f"{each.checking:.2f}", each.verdict]


def summary(trials: list[Trial]) -> list[list[str]]:
    both = [each for each in trials if each.plain.is_proved and each.logged.is_proved]
    rows = [
        ["proved with no proof", str(sum(each.plain.is_proved for each in trials))],
        ["proved with a proof", str(sum(each.logged.is_proved for each in trials))],
        ["accepted", str(sum(each.verdict == "accepted" for each in trials))],
        ["checks cut off", str(sum(each.verdict == "cut off" for each in trials))],
        ["rejected", str(sum(each.verdict not in ("accepted", "cut off") for each in trials))],
        ["median MB", f"{median(each.megabytes for each in trials):.2f}"],
        ["largest MB", f"{max(each.megabytes for each in trials):.0f}"],
    ]
    if long := [each for each in both if each.plain.seconds > SHORT]:
        solving = median(each.logged.seconds / each.plain.seconds for each in long)
        checking = median(each.checking / each.logged.seconds for each in long)
        rows += [
            [f"proved both ways, in over {SHORT} s", str(len(long))],
            ["their median solve, with a proof / without", f"{solving:.2f}"],
            ["their median check / solve", f"{checking:.2f}"],
            ["their median MB", f"{median(each.megabytes for each in long):.1f}"],
        ]
    return rows


@click.command(help=__doc__, no_args_is_help=True)
@click.argument("paths", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--time-limit", default=10.0, show_default=True)
@click.option("--check-limit", default=120.0, show_default=True)
@click.option("--jobs", "-j", default=1, show_default=True)
def main(paths: tuple[Path, ...], time_limit: float, check_limit: float, jobs: int) -> None:
    if (checker := find_checker()) is None:
        raise click.ClickException(f"VeriPB is missing: {INSTALL}")
    files = find_files(paths).values()
    with ThreadPoolExecutor(jobs) as pool:
        trials = list(pool.map(partial(trial, checker, time_limit, check_limit), files))
    header = ["file", "no proof s", "proof s", "MB", "check s", "checker"]
    click.echo(section("Files", "A dash is no answer in time.", header, map(line, trials)))
    click.echo(section("Summary", "Of all the files.", ["", "value"], summary(trials)))


if __name__ == "__main__":
    main()
