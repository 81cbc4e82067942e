"""Solves the models of `large.py` beside the peers: `python benchmarks/size.py FOLDER`.

The first table is of the whole `pbo-opt` command, from its start to the end of its output. In the
second, reading counts for pbo-opt, while each peer has all the time for a model that it has loaded.
"""

import heapq
import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from scipy import sparse

from large import KINDS, Whole, write
from pbo.bench import report
from pbo.bench.configuration import peer
from pbo.bench.runner import execute, plan
from pbo.formats.reading import read_model
from pbo.model.encoding import Encoding

#: Non-zeros, and the time limit for each.
LIMITS = {200_000: 10, 2_000_000: 30, 20_000_000: 60}
COMPARED, EARLY = 2_000_000, 5
PEERS = ("highs", "scip", "cpsat")


class Measured(NamedTuple):
    #: The seconds and cost of each solution.
    solutions: list[tuple[float, int]]
    bound: int | None
    seconds: float
    peak_bytes: int


def measure(path: Path, limit: float) -> Measured:
    command = [sys.executable, "-P", "-m", "pbo", str(path), "--time-limit", str(limit)]
    solutions, bound, began = [], None, time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        for line in process.stdout or ():
            if line.startswith(b"o "):
                solutions.append((time.perf_counter() - began, int(line[2:])))
            elif line.startswith((b"c proven bound", b"c optimum")):
                bound = int(line.split()[-1])
        peak = os.wait4(process.pid, 0)[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Measured(solutions, bound, time.perf_counter() - began, peak)


def textbook_greedy(path: Path) -> int | None:
    """Written apart from the solver's. It takes columns by cost for each row that they newly
    cover, or by profit for their weight, unless they do not fit."""
    problem = Encoding(read_model(path)).problem
    rows, costs = problem.rows, problem.costs
    assert costs is not None
    matrix = sparse.csr_array((rows.coefs, rows.cols, rows.starts)).tocsc()
    needed, total = rows.rhs.copy(), 0

    def column(j: int) -> tuple[Whole, Whole]:
        span = slice(matrix.indptr[j], matrix.indptr[j + 1])
        return matrix.indices[span].astype(np.int64), matrix.data[span].astype(np.int64)

    def ratio(j: int) -> float:
        at, coefs = column(j)
        use = (coefs / rows.rhs[at]).sum() if costs[j] < 0 else np.count_nonzero(needed[at] > 0)
        return float(costs[j] / use) if use else np.inf

    heap = sorted((ratio(j), j) for j in range(problem.num_vars))
    while heap:
        old, j = heapq.heappop(heap)
        at, coefs = column(j)
        left = needed[at] - coefs
        if (rows.equal[at] & (left < 0)).any() or ((coefs < 0) & (left > 0)).any():
            continue
        if (new := ratio(j)) == old < np.inf:
            needed[at], total = left, total + int(costs[j])
        elif new < np.inf:
            heapq.heappush(heap, (new, j))
    return total if (needed <= 0).all() else None


def _size_row(kind: str, nonzeros: int, run: Measured) -> list[str]:
    first, best = (run.solutions[0][0], run.solutions[-1][1]) if run.solutions else (np.nan, None)
    gap = np.nan if not best or run.bound is None else (best - run.bound) / abs(best)
    limit, peak = LIMITS[nonzeros], run.peak_bytes
    cells = (
        f"{first:.2f} {gap:.2%} {limit} {run.seconds:.2f} {peak / 1e6:.0f} {peak / nonzeros:.0f}"
    )
    return [kind, f"{nonzeros / 1e6:g}", *cells.split()]


def _early_row(kind: str, path: Path, run: Measured, greedy: int | None) -> list[str]:
    peers = list(map(peer, PEERS))
    runs = {
        job.configuration.name: r for job, r, _ in execute(plan({kind: path}, peers, EARLY, None))
    }
    own = min((cost for seconds, cost in run.solutions if seconds <= EARLY), default=None)
    found = [own, greedy, *(runs[name].objective for name in PEERS)]
    cells = ["none" if cost is None else str(cost) for cost in found]
    return [kind, *cells, ", ".join(f"{n}: {runs[n].note}" for n in PEERS if runs[n].note)]


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--up-to", default=max(LIMITS), help="The most non-zeros.", show_default=True)
def main(folder: Path, up_to: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    sizes, early = [], []
    for kind, nonzeros in product(KINDS, [each for each in LIMITS if each <= up_to]):
        # A child inherits its parent's peak memory, so this process stays small.
        with ProcessPoolExecutor(1) as pool:
            path = pool.submit(write, folder, kind, nonzeros).result()
            greedy = pool.submit(textbook_greedy, path).result() if nonzeros == COMPARED else None
        sizes.append(_size_row(kind, nonzeros, run := measure(path, LIMITS[nonzeros])))
        print(*sizes[-1], file=sys.stderr, flush=True)
        if nonzeros == COMPARED:
            early.append(_early_row(kind, path, run, greedy))
    header = ["model", "million non-zeros", "first solution s", "gap", "limit s", "took s", "MB"]
    print(report.section("Size", "One run each.", [*header, "bytes a non-zero"], sizes))
    header = ["model", "pbo-opt", "greedy", *PEERS, "notes"]
    print(report.section(f"Cost after {EARLY} s", f"At {COMPARED:,} non-zeros.", header, early))


if __name__ == "__main__":
    main()
