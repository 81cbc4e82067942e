"""The small inputs in the folders of `cases/`, each of which once was refused or took too long."""

import csv
import runpy
from fractions import Fraction
from pathlib import Path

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
    if value.startswith("~"):
        assert float(result.objective) == pytest.approx(float(value[1:]), rel=1e-7)
    else:
        assert result.objective == Fraction(value)
