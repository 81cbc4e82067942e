"""The commands on models with missing bounds and continuous columns."""

import json
from pathlib import Path

import pytest

HAUL = """\
Minimize
 cost: 10 trucks + 4 hours + 0 drift
Subject To
 load: 8 trucks + 3 hours >= 21
 tie: drift + trucks = 0
Bounds
 drift free
Generals
 trucks
End
"""


@pytest.fixture
def haul(cli):
    Path("haul.lp").write_text(HAUL)
    return "haul.lp"


def test_fractions_come_back_exact_and_can_be_checked(cli, haul):
    _, out, _ = cli(haul, "--output", "best.sol")
    assert "c LP-only bound  26.25\n" in out
    assert out.endswith("s OPTIMUM FOUND\nv trucks=2 hours=5/3 drift=-2\n")
    text = cli(haul, "--json")[1]
    assert json.loads(text)["solution_fractions"] == {"hours": "5/3"}
    Path("best.json").write_text(text)
    for name in ("best.sol", "best.json"):
        assert cli("check", haul, name) == (0, "valid, objective 80/3\n", "")
        assert cli(haul, "--start", name, "--quiet")[1].count("o ") == 1


def test_another_solvers_floats(cli, haul):
    Path("near.sol").write_text("trucks 2\nhours 1.66666666\ndrift -2.0000000001\n")
    status, out, errors = cli("check", haul, "near.sol")
    assert (status, out) == (0, "valid, objective 80/3\n") and "next to them" in errors
    Path("far.sol").write_text("trucks 2\nhours 1.66\ndrift -2\n")
    assert cli("check", haul, "far.sol")[:2] == (1, "broken: load\ninvalid, objective 26.64\n")


@pytest.mark.parametrize(("kind", "optimum"), [("lp", "80/3"), ("mps", "80/3"), ("opb", "80")])
def test_convert(cli, haul, kind, optimum):
    assert cli("convert", haul, f"out.{kind}")[0] == 0
    assert f"c optimum        {optimum}\n" in cli(f"out.{kind}")[1]


def test_an_unbounded_objective(cli):
    Path("up.lp").write_text(HAUL.replace("Minimize", "Maximize"))
    status, out, _ = cli("up.lp", "--quiet", "--sat-exit-codes", "--output", "up.sol")
    assert status == 40 and out.startswith("s UNBOUNDED\nv trucks=")
    assert cli("check", "up.lp", "up.sol")[0] == 0
    assert json.loads(cli("up.lp", "--json")[1])["status"] == "unbounded"
    assert "unbounded" in cli("bounds", "up.lp")[1]
    status, _, errors = cli("convert", "up.lp", "up.opb")
    assert status == 1 and errors.startswith("up.lp: OPB cannot hold")


@pytest.mark.parametrize("words", [["odd.lp", "--proof", "p"], ["convert", "odd.lp", "a.opb"]])
def test_opb_has_no_real_variable(cli, words):
    Path("odd.lp").write_text("max\n x + y\nst\n a: 2 x + y <= 2\n b: x + 2 y <= 2\nend\n")
    assert cli("odd.lp", "-q")[1].endswith("s OPTIMUM FOUND\nv x=2/3 y=2/3\n")
    status, out, errors = cli(*words)
    assert (status, out) == (1, "") and errors.startswith("odd.lp:4: OPB, which VeriPB's proofs")
    Path("floats.sol").write_text("x 0.6666667\ny 0.6666667\n")
    assert cli("check", "odd.lp", "floats.sol")[:2] == (0, "valid, objective 4/3\n")
    Path("floats.sol").write_text("x 0.6667\ny 0.6667\n")
    assert cli("check", "odd.lp", "floats.sol")[0] == 1
