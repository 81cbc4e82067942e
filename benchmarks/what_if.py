"""Solves each FILE again after each of a series of small changes, which add up.

pbo-opt does so with what it has learned, and afresh. The peers start from the last solution.
"""

import math
import os
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from random import Random
from warnings import simplefilter

import click

import pbo
from pbo.bench import peers
from pbo.bench.solver import Loader
from pbo.core.decimals import Number
from pbo.core.tables import markdown
from pbo.model.numbers.readings import written
from pbo.modelling.expression import parts_of
from pbo.modelling.model import as_meant, flatten

PEERS = "highs", "scip"
#: A peer's series is given up once it has taken this many times as long as pbo-opt's.
_PATIENCE = 1.5


def change(model: pbo.Model, step: int, random: Random, first: pbo.Result) -> None:
    """A bound, a right side, a cost or a new row, in turn. Half of the bounds and costs are of
    variables that the first solution uses, and each new row cuts that solution off."""
    flat = flatten(model)
    integers = [x for x in model.variables() if flat.domain(x._col).integer]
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
        (model.maximise if flat.maximise else model.minimise)(objective + amount * x)
    else:
        some = random.sample(used, min(5, len(used)))
        model.add(sum(some) <= first.value(sum(some)) - 1)


def series(
    path: str, solver: str, steps: int, time_limit: float, budget: float = math.inf
) -> tuple[float, list[Number | None]]:
    """The seconds for the solves after the first, until they pass the budget; and their optima."""
    simplefilter("ignore")
    model, random = pbo.read(path), Random(0)
    first, seconds, optima = pbo.solve(model), 0.0, []
    assert first.solution is not None
    start = list(map(float, first.solution.values()))
    for step in range(steps):
        change(model, step, random, first)
        if solver in PEERS:
            load: Loader = getattr(peers, solver)
            solve = load(as_meant(model, False)[0], time_limit, {"start": start})
            began = time.monotonic()
            values = solve().values
            start = start if values is None else values.tolist()
        else:
            began = time.monotonic()
            optima.append(
                pbo.solve(model, fresh=solver == "afresh", time_limit=time_limit).objective
            )
        if (seconds := seconds + time.monotonic() - began) > budget:
            break
    return seconds, optima


def compare(path: str, steps: int, time_limit: float) -> list[str]:
    (again, optima), (afresh, expected) = (
        series(path, s, steps, time_limit) for s in ("", "afresh")
    )
    line = [os.path.basename(path).partition(".")[0], f"{again:.1f}", f"{afresh:.1f}"]
    line += [f"{again / afresh:.2f}" + " (other values)" * (optima != expected)]
    for peer in PEERS:
        seconds, _ = series(path, peer, steps, time_limit, budget := _PATIENCE * again)
        line.append(f"{'over ' * (seconds > budget)}{min(seconds, budget):.1f}")
    click.echo(" ".join(line), err=True)
    return line


@click.command(help=__doc__)
@click.argument("files", nargs=-1, required=True)
@click.option("--steps", default=20, help="The changes in a series.")
@click.option("--time-limit", default=10.0, help="For each solve.")
@click.option("--jobs", "-j", default=1)
def main(files: list[str], steps: int, time_limit: float, jobs: int) -> None:
    with ProcessPoolExecutor(jobs) as pool:
        lines = list(pool.map(partial(compare, steps=steps, time_limit=time_limit), files))
    print(markdown(["seconds", "solved again", "afresh", "ratio", *PEERS], lines))


if __name__ == "__main__":
    main()
