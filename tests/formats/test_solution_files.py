import json
from pathlib import Path

import highspy
import pytest
from samples import CNF, LP, SOLUTIONS
from sketches import read

import pbo
from pbo.formats.solutions.reader import read_solutions
from pbo.modelling.model import flatten


@pytest.mark.parametrize("text", SOLUTIONS, ids=range(len(SOLUTIONS)))
def test_other_solvers_solutions(text, tmp_path):
    (tmp_path / "sol").write_text(text)
    assert read_solutions(tmp_path / "sol", flatten(read(LP)))[0].values == {0: 5, 1: 2, 2: 1}


@pytest.mark.parametrize("style", [0, 1, 4], ids=["raw", "pretty", "sparse"])
@pytest.mark.parametrize("text", [LP, LP.partition("Generals")[0] + "End\n"], ids=["mip", "lp"])
def test_the_styles_of_highs(style, text, cli):
    Path("shop.lp").write_text(text.replace("1 <= stools - tables", "stools - tables"))
    highs = highspy.Highs()
    highs.silent()
    highs.readModel("shop.lp")
    highs.run()
    highs.writeSolution("shop.sol", style)
    [found] = read_solutions("shop.sol", flatten(pbo.read("shop.lp")))
    assert [found.values.get(col, 0) for col in range(3)] == pytest.approx(
        highs.getSolution().col_value, abs=1e-4
    )


def test_every_solution_of_a_log_is_checked(cli):
    Path("shop.lp").write_text(LP)
    Path("log").write_text("v stools=9 tables=7 -lathe\nv stools=5 tables=2 lathe\n")
    status, out, _ = cli("check", "shop.lp", "log")
    assert (status, out.splitlines()[0]) == (1, "in another of its solutions, broken: wood")


@pytest.mark.parametrize(
    ("name", "text", "lines"),
    [
        ("gap.wcnf", "h 2 4 0\n3 -2 0\n4 -4 0\n", "o 3\ns OPTIMUM FOUND\nv 0100\n"),
        ("one.wcnf", "3 -1 0\n", "o 0\ns OPTIMUM FOUND\nv 0\n"),
        ("far.wcnf", "h 99999999999 0\n", "o 0\ns OPTIMUM FOUND\nv 99999999999\n"),
        ("two.cnf", "p cnf 2 2\n1 0\n-2 0\n", "s SATISFIABLE\nv 1 -2 0\n"),
    ],
)
@pytest.mark.parametrize("output", ["best.sol", "best.json"])
def test_dimacs_answers_follow_their_competitions(name, text, lines, output, cli):
    Path(name).write_text(text)
    assert cli(name, "-q", "-o", output)[1].endswith(lines)
    saved = Path(output).read_text()
    assert json.loads(saved)["solution"] if output.endswith("json") else saved == lines
    status, out, errors = cli("check", name, output)
    assert (status, out[:5], errors) == (0, "valid", "")


@pytest.mark.parametrize(
    "text",
    ["v 1 -2 3 0\n", "v 101\n", "v 10100\n", "v 000\nv 101\n", "v x1 -x2 x3\n", "SAT\n1 -2 3 0\n"],
)
def test_dimacs_solutions(text, tmp_path):
    (tmp_path / "sol").write_text(text)
    assert read_solutions(tmp_path / "sol", flatten(read(CNF)))[0].values == {0: 1, 1: 0, 2: 1}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("stools,n/a", "'n/a' is not a number"),
        ("chairs,2", "no variable named 'chairs'"),
        ("stools 2.5", "not a whole number"),
        ("v lathe -lathe", "two different values"),
        ("s UNSATISFIABLE", "no variable a value"),
    ],
)
def test_bad_solutions(text, cause, tmp_path):
    (tmp_path / "sol").write_text(text)
    with pytest.raises(pbo.InputError, match=cause):
        read_solutions(tmp_path / "sol", flatten(read(LP)))[0]
