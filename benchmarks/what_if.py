"""Solves each FILE again after each of a series of small changes, which add up.

pbo-opt does so with what it has learned, and afresh. The peers start from the last solution.
"""

import os
import time
from concurrent.futures import ProcessPoolExecutor
from random import Random
from statistics import geometric_mean
from warnings import simplefilter

import click

import pbo
from pbo.bench import peers
from pbo.bench.solver import Solve
from pbo.core.tables import markdown
from pbo.model.numbers.readings import written
from pbo.modelling.expression import parts_of
from pbo.modelling.model import as_meant, flatten

SOLVERS = ("pbo-opt", "afresh", "highs", "scip")


def change(model: pbo.Model, step: int, random: Random, first: pbo.Result) -> None:
    """A bound, a right side, a cost or a new row, in turn. Half of the bounds and costs are of
    variables that the first solution uses, and each new row cuts that solution off."""
    integers = [x for x in model.variables() if flatten(model).domain(x._col).integer]
    free = [x for x in integers if x.lower < x.upper]
    used = [x for x in free if first.value(x) > x.lower]
    objective = model.objective
    if step % 4 == 0:
        x = random.choice(used if step % 8 else free)
        x.upper = max(x.lower, first.value(x) - 1)
    elif step % 4 == 1:
        rows = [row for row in model.rows() if "==" not in repr(row)]
        row = random.choice(rows or model.rows())
        row.rhs += random.choice([-1, 1]) * max(1, abs(int(row.rhs)) // 50)
    elif step % 4 == 2:
        costs = parts_of(objective).terms
        costly = [x for x in (used if step % 8 == 2 else free) if x._col in costs]
        x = random.choice(costly or [x for x in model.variables() if x._col in costs])
        amount = random.choice([-1, 1]) * max(1, abs(int(written(costs[x._col]))) // 10)
        (model.maximise if flatten(model).maximise else model.minimise)(objective + amount * x)
    else:
        some = random.sample(used, min(5, len(used)))
        model.add(sum(some) <= first.value(sum(some)) - 1)


def series(
    path: str, solver: str, steps: int, time_limit: float
) -> tuple[float, list[float | None]]:
    """The seconds for all solves after the first, and their optima."""
    simplefilter("ignore")
    model, random = pbo.read(path), Random(0)
    first, seconds, optima = pbo.solve(model), 0.0, []
    assert first.solution is not None
    start = list(map(float, first.solution.values()))
    for step in range(steps):
        change(model, step, random, first)
        if solver in ("pbo-opt", "afresh"):
            began = time.monotonic()
            result = pbo.solve(model, fresh=solver == "afresh", time_limit=time_limit)
            seconds += time.monotonic() - began
            optima.append(None if result.objective is None else float(result.objective))
            continue
        flat = as_meant(model, False)[0]
        solve: Solve = getattr(peers, solver)(flat, time_limit, {"start": start})
        began = time.monotonic()
        claim = solve()
        seconds += time.monotonic() - began
        start = start if claim.values is None else claim.values.tolist()
    return seconds, optima


@click.command(help=__doc__)
@click.argument("files", nargs=-1, required=True)
@click.option("--steps", default=20, help="The changes in a series.")
@click.option("--time-limit", default=60.0, help="For each solve.")
@click.option("--solvers", default=",".join(SOLVERS))
@click.option("--jobs", "-j", default=1)
def main(files: list[str], steps: int, time_limit: float, solvers: str, jobs: int) -> None:
    names = solvers.split(",")
    with ProcessPoolExecutor(jobs, max_tasks_per_child=1) as pool:
        runs = {
            (path, name): pool.submit(series, path, name, steps, time_limit)
            for path in files
            for name in names
        }
        found = {key: run.result() for key, run in runs.items()}
    for path in files if "afresh" in names else ():
        if found[path, "pbo-opt"][1] != found[path, "afresh"][1]:
            print(f"{path}: the optima differ, or a solve reached its limit")
    lines = [
        [os.path.basename(path).partition(".")[0], *(f"{found[path, n][0]:.1f}" for n in names)]
        for path in files
    ]
    means = [geometric_mean(found[path, name][0] for path in files) for name in names]
    lines.append(["geometric mean", *(f"{mean:.1f}" for mean in means)])
    print(markdown(["seconds for the series", *names], lines))


if __name__ == "__main__":
    main()
