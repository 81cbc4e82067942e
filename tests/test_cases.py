"""The small inputs in the folders of `cases/`, each of which once was refused or took too long."""

import csv
import runpy
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

import pbo

CASES = [
    pytest.param(table.with_name(name), status, value, id=name)
    for table in sorted(Path(__file__).with_name("cases").glob("*/expected.tsv"))
    for name, status, value, *_ in list(csv.reader(table.read_text().splitlines(), "excel-tab"))[1:]
]


@pytest.mark.filterwarnings("ignore:rounded numbers")
@pytest.mark.parametrize(("path", "status", "value"), CASES)
def test_a_case(path, status, value):
    if status == "script":  # it has assertions of its own
        runpy.run_path(str(path))
        return
    result = pbo.solve(pbo.read(path))
    assert result.status == "optimal"
    assert result.statistics["conflicts"] + result.statistics["lp_solves"] < 20_000
    if value.startswith("~"):
        assert float(result.objective) == pytest.approx(float(value[1:]), rel=1e-7)
    else:
        assert result.objective == Fraction(value)


@pytest.mark.parametrize("groups", [3, 4, 5])
def test_loads_that_cannot_be_even_are_settled_by_cuts(groups):
    random, model = Random(groups), pbo.Model()
    sizes = [random.randint(10, 90) for _ in range(30)]
    sizes[0] += (1 - sum(sizes)) % groups
    places = [[model.binary(f"x{i}_{j}") for j in range(groups)] for i in range(len(sizes))]
    misses = [model.continuous(f"d{j}", 0) for j in range(groups)]
    for row in places:
        model.add(sum(row) == 1)
    for j, miss in enumerate(misses):
        load = sum(size * row[j] for size, row in zip(sizes, places, strict=True))
        excess = load - Fraction(sum(sizes), groups)
        model.add([excess <= miss, -excess <= miss])
    model.minimize(sum(misses))
    result = pbo.solve(model)
    assert result.objective == Fraction(2 * (groups - 1), groups)
    assert result.statistics["conflicts"] < 10_000
