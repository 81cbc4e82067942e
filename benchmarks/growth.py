"""The time and the memory to a first solution of a production model, at three sizes."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor

import click
import numpy as np

import pbo
from pbo.core.tables import markdown

WEEKS = 25


def first_solution(nonzeros: int) -> list[str]:
    """Products share two resources, their stock decays, and what is not made is bought."""
    random, model = np.random.default_rng(0), pbo.Model()
    shape = (count := nonzeros // (9 * WEEKS), WEEKS)
    setup = model.binaries("setup", shape)
    make, stock, buy = (model.continuous_array(name, shape) for name in ("make", "stock", "buy"))
    demand = random.integers(0, 100, shape)
    supply = make + buy - stock
    model.add(supply[:, 0] == demand[:, 0])
    model.add(supply[:, 1:] + 0.98 * stock[:, :-1] == demand[:, 1:])
    model.add(make <= 400 * setup)
    model.add(random.integers(5, 20, count) / 10 @ make + 15 * setup.sum(axis=0) <= 75 * count)
    model.add(random.integers(5, 20, count) / 10 @ make <= 70 * count)
    model.minimise(random.integers(100, 400, count) @ setup.sum(axis=1) + (stock + 20 * buy).sum())
    began = time.monotonic()
    result = pbo.solve(model, time_limit=300, on_solution=lambda _: True)
    seconds = "-" if result.solution is None else f"{time.monotonic() - began:.1f}"
    return [f"{nonzeros:,}", seconds, str(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10)]


@click.command(help=__doc__)
def main() -> None:
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        lines = list(pool.map(first_solution, [10**4, 10**5, 10**6]))
    print(markdown(["non-zeros", "seconds", "peak MiB"], lines))


if __name__ == "__main__":
    main()
