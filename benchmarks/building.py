"""Builds a keyed assignment model of a million non-zeros, beside PuLP."""

import subprocess
import sys
import time
from collections.abc import Callable
from importlib import import_module
from itertools import product
from statistics import median

import click

import pbo
from pbo.bench.report import section
from pbo.modelling.model import flatten

Costs = dict[tuple[str, str], int]


def with_pbo(workers: list[str], jobs: list[str], costs: Costs) -> int:
    """The time includes making the arrays that a solve starts from."""
    model = pbo.Model()
    x = model.binaries("x", keys=costs)
    model.add(x.sum(worker, "*") <= 2 for worker in workers)
    model.add(x.sum("*", job) == 1 for job in jobs)
    model.minimise(sum(cost * x[key] for key, cost in costs.items()))
    return len(flatten(model).rows.cols)


def with_pulp(workers: list[str], jobs: list[str], costs: Costs) -> int:
    pulp = import_module("pulp")
    problem = pulp.LpProblem("assignment")
    x = {key: problem.add_variable("x_{}_{}".format(*key), cat="Binary") for key in costs}
    rows = [pulp.lpSum(x[worker, job] for job in jobs) <= 2 for worker in workers]
    rows += [pulp.lpSum(x[worker, job] for worker in workers) == 1 for job in jobs]
    for row in rows:
        problem += row
    problem += pulp.lpSum(cost * x[key] for key, cost in costs.items())
    return sum(len(row.keys()) for row in rows)


BUILDERS: dict[str, Callable[[list[str], list[str], Costs], int]] = {
    "pbo": with_pbo,
    "pulp": with_pulp,
}


@click.command(help=__doc__)
@click.option("--repeats", default=3, show_default=True)
@click.option("--only", type=click.Choice(list(BUILDERS)), help="Print one build's seconds.")
def main(repeats: int, only: str | None) -> None:
    if only is not None:
        workers, jobs = [f"w{k}" for k in range(500)], [f"j{k}" for k in range(1000)]
        costs = {key: k % 97 + 1 for k, key in enumerate(product(workers, jobs))}
        import_module(only)
        began = time.perf_counter()
        if BUILDERS[only](workers, jobs, costs) != 10**6:
            raise click.ClickException("the model is not of a million non-zeros")
        click.echo(time.perf_counter() - began)
        return
    seconds: dict[str, list[float]] = {name: [] for name in BUILDERS}
    for _, name in product(range(repeats), BUILDERS):
        words = [sys.executable, __file__, "--only", name]
        seconds[name].append(float(subprocess.check_output(words)))
    middle = {name: median(each) for name, each in seconds.items()}
    rows = [[name, f"{each:.2f}", f"{each / middle['pulp']:.2f}"] for name, each in middle.items()]
    text = "Medians, each build in a new process."
    click.echo(section("Building a model", text, ["library", "seconds", "ratio"], rows))


if __name__ == "__main__":
    main()
