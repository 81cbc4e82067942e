"""Writes large random models as OPB: `python benchmarks/large.py FOLDER NONZEROS`."""

from collections.abc import Callable, Iterator
from math import isqrt
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Whole = NDArray[np.int64]


class Row(NamedTuple):
    cols: Whole
    coefs: Whole
    relation: str
    rhs: int


Large = tuple[Whole, Iterator[Row]]


def _unit_row(cols: Whole, relation: str) -> Row:
    return Row(cols, np.ones_like(cols), relation, 1)


def covering(nonzeros: int, random: Generator) -> Large:
    """Rows of 50 columns, five times as many columns as rows, and costs from 1 to 100."""
    size = nonzeros // 10
    rows = (_unit_row(np.unique(random.integers(size, size=50)), ">=") for _ in range(size // 5))
    return random.integers(1, 101, size), rows


def partitioning(nonzeros: int, random: Generator) -> Large:
    """As in crew scheduling: a duty has 2 to 8 tasks that are near in time, and a task that is
    done alone costs far more."""
    size, tasks = nonzeros // 5, nonzeros // 200
    lengths = np.concatenate([np.ones(tasks, np.int64), random.integers(2, 9, size)])
    owners = np.repeat(np.arange(len(lengths)), lengths)
    steps, firsts = np.cumsum(random.integers(1, 12, len(owners))), np.cumsum(lengths) - lengths
    starts = np.concatenate([np.arange(tasks), random.integers(tasks, size=size)])
    task_of = (starts[owners] + steps - steps[firsts][owners]) % tasks
    members = np.split(owners[np.argsort(task_of, kind="stable")], np.cumsum(np.bincount(task_of)))
    costs = np.where(lengths == 1, 300, 100 + lengths * random.integers(30, 90, len(lengths)))
    return costs, (_unit_row(np.unique(cols), "=") for cols in members[:tasks])


def assignment(nonzeros: int, random: Generator) -> Large:
    """A square matrix of costs from 1 to 1000."""
    side = isqrt(nonzeros // 2)
    grid = np.arange(side * side).reshape(side, side)
    return random.integers(1, 1001, side * side), (_unit_row(x, "=") for x in (*grid, *grid.T))


def knapsacks(nonzeros: int, random: Generator) -> Large:
    """As Chu and Beasley's: 30 dense rows with room for a quarter, and correlated profits."""
    weights = random.integers(1, 1001, (30, nonzeros // 30))
    profits = weights.sum(axis=0) // 30 + random.integers(500, size=weights.shape[1])
    cols = np.arange(weights.shape[1])
    return -profits, (Row(cols, -row, ">=", -int(row.sum() // 4)) for row in weights)


KINDS: dict[str, Callable[[int, Generator], Large]] = {
    kind.__name__: kind for kind in (covering, partitioning, assignment, knapsacks)
}


def _terms(cols: Whole, coefs: Whole) -> str:
    return " ".join(map("{:+} x{}".format, coefs.tolist(), (cols + 1).tolist()))


def write(folder: Path, kind: str, nonzeros: int) -> Path:
    """Keeps a file that is there already."""
    path = folder / f"{kind}-{nonzeros}.opb"
    if not path.exists():
        costs, rows = KINDS[kind](nonzeros, np.random.default_rng(nonzeros))
        with (partial := path.with_suffix(".part")).open("w") as file:
            print(f"min: {_terms(np.arange(len(costs)), costs)} ;", file=file)
            for row in rows:
                print(f"{_terms(row.cols, row.coefs)} {row.relation} {row.rhs} ;", file=file)
        partial.rename(path)
    return path


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.argument("nonzeros", type=click.IntRange(min=20_000))
def main(folder: Path, nonzeros: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for kind in KINDS:
        print(write(folder, kind, nonzeros))


if __name__ == "__main__":
    main()
