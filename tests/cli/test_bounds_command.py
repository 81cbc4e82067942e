import csv
import io
import json
from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest
from samples import TRIANGLE

from pbo.solving.limits import Limits

INTEGERS = "max\n x + y\nst\n 2 x + 2 y <= 7\nbounds\n x <= 5\n y <= 5\ngeneral\n x y\nend\n"


@pytest.fixture
def bounds(cli):
    Path("triangle.opb").write_text(TRIANGLE)
    Path("integers.lp").write_text(INTEGERS)
    return partial(cli, "bounds")


def test_json_is_a_line_a_file_and_its_bounds_stay_proven(bounds):
    Path("third.opb").write_text("min: +1 a ;\n+3 a +3 b >= 4 ;\n")
    code, out, _ = bounds("triangle.opb", "third.opb", "--json")
    triangle, third = (json.loads(line, parse_float=Fraction) for line in out.splitlines())
    assert (code, triangle["file"], triangle["status"]) == (0, "triangle.opb", "optimal")
    assert triangle["objective"] == Fraction(1, 10)
    assert 0 <= triangle["lp"] - Fraction(15, 100) < 1e-7
    assert 0 <= triangle["cuts"]["clique"] - Fraction(1, 10) < 1e-7
    assert 0 <= Fraction(1, 3) - third["lp"] < 1e-7


def test_the_table_and_a_bad_file_among_good_ones(bounds):
    Path("bad.opb").write_text("+1 x >= ;")
    code, out, err = bounds("bad.opb", "triangle.opb", "absent.opb", "triangle.opb")
    assert code == 1
    assert [line.split(":")[0] for line in err.splitlines()] == ["bad.opb", "absent.opb"]
    rows = [" ".join(line.replace("|", " ").split()) for line in out.splitlines()]
    assert "stage upper bound gap closed rounds seconds" in rows
    assert any(row.startswith("clique 0.1 100.0%") for row in rows)
    assert "optimum 0.1" in rows and rows[-1] == "all 2 100.0%"


def test_csv_has_one_header(bounds):
    Path("=sum.opb").write_text(TRIANGLE)
    code, out, _ = bounds("triangle.opb", "=sum.opb", "--csv", "--cuts", "clique")
    lines = list(csv.DictReader(io.StringIO(out)))
    assert (code, [line["file"] for line in lines]) == (0, ["triangle.opb", "'=sum.opb"])
    assert float(lines[1]["lp"]) == pytest.approx(0.15)
    assert float(lines[1]["clique_gap_closed"]) == pytest.approx(1)


def test_the_plot_is_written(bounds):
    pytest.importorskip("matplotlib")
    assert bounds("triangle.opb", "--plot", "rounds.svg")[0] == 0
    assert "zero-half" in Path("rounds.svg").read_text()


@pytest.mark.parametrize("order", [1, -1])
def test_integer_and_binary_files_share_the_columns_and_the_summary(bounds, order):
    files = ["triangle.opb", "integers.lp"][::order]
    triangle, integers = list(csv.DictReader(io.StringIO(bounds(*files, "--csv")[1])))[::order]
    assert (triangle["path"], float(triangle["all"])) == ("", pytest.approx(0.1))
    assert (float(integers["lp"]), float(integers["all"])) == (pytest.approx(3.5), 3)
    assert None not in (*triangle, *triangle.values(), *integers, *integers.values())
    code, out, _ = bounds(*files)
    rows = [line.replace("|", " ").split() for line in out.splitlines()]
    assert (code, rows[-2][:2], rows[-1]) == (0, ["path", "1"], ["all", "2", "100.0%"])


def test_a_warning_of_the_solve_is_shown(bounds, monkeypatch):
    def run_out(limits):
        limits.out_of_memory = True
        return 0

    warning = "warning: triangle.opb: stopped at the memory limit"
    monkeypatch.setattr(Limits, "remaining", run_out)
    assert warning in bounds("triangle.opb")[2]
