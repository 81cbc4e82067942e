"""`--proof`, `proof=` and `check --proof`, as a user meets them."""

import errno
import gzip
import lzma
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from certifying import CHECKER, needs_checker
from solving import eventually

import pbo
from pbo.proof.checker import run_checker

CASES = Path(__file__).parents[1] / "cases"
EXAMPLES = Path(__file__).parents[2] / "examples"
OWN_FILES = {
    "min: +3 ~a1 -2 b[2] +4 _v3 ;\n+2 a1 +1 ~b[2] +1 _v3 <= 2 ;\n+1 a1 +1 a1 +1 _v3 = 1 ;\n": 5,
    "max: +5 x9 +4 ~x2 +3 x30 ;\n+1 x9 >= 0 ;\n-2 x9 +3 x2 -1 x30 >= -2 ;\n+1 x2 -1 x2 >= 0 ;\n": 9,
    "* #variable= 9 #constraint= 2\nmin: +1 x7 +0 x1 ;\n+2 x7 +2 x3 = 2 ;\n+2 ~x3 >= 1 ;\n": 1,
    "min: ;\n+1 x1 +1 x2 >= 1 ;\n": 0,
}


@needs_checker
@pytest.mark.parametrize(("text", "optimum"), OWN_FILES.items())
def test_a_proof_holds_against_the_users_own_file(cli, text, optimum):
    Path("model.opb").write_text(text)
    assert cli("model.opb", "--proof", "p.pbp", "--proof-formula", "f.opb")[0] == 0
    for formula in ("model.opb", "f.opb"):
        assert run_checker(CHECKER, formula, "p.pbp").fault is None
    expected = f"verified: optimal, objective {optimum}\n"
    assert cli("check", "model.opb", "--proof", "p.pbp") == (0, expected, "")
    assert cli("check", "f.opb", "--proof", "p.pbp")[0] == 0


@needs_checker
def test_every_case_that_is_solved_has_a_proof_of_that_answer(cli):
    checked = 0
    for case in sorted(set(CASES.iterdir()) - {CASES / "expected.tsv"}):
        status, out, _ = cli(case, "-q", "--proof", "p.pbp", "--proof-formula", "f.opb")
        if status:
            continue
        assert run_checker(CHECKER, "f.opb", "p.pbp").fault is None, case
        status, verdict, errors = cli("check", case, "--proof", "p.pbp")
        if status and ("may depend on the search" in errors or "formula assumes" in verdict):
            continue
        costs = [line[2:] for line in out.splitlines() if line.startswith("o ")]
        claim = "infeasible" if "s UNSAT" in out else "satisfiable"
        claim = f"optimal, objective {costs[-1]}" if "s OPTIMUM" in out else claim
        assert verdict.splitlines()[0] == f"verified: {claim}", case
        checked += 1
    assert checked > 35


@needs_checker
def test_a_proof_of_another_model_is_rejected(cli):
    text = (EXAMPLES / "depots.opb").read_text()
    cli(EXAMPLES / "depots.opb", "--proof", "p.pbp")
    Path("easier.opb").write_text(text.replace("= 1 ;", "= 0 ;"))
    status, out, _ = cli("check", "easier.opb", "--proof", "p.pbp")
    assert status == 1 and out.startswith("rejected: ") and "backtrace" not in out


@needs_checker
def test_a_proof_within_guessed_bounds_verifies_nothing(cli, monkeypatch):
    """The least solution has x = 1013 * 1021 * 1033, far outside the first box."""
    Path("far.lp").write_text(
        "min\n x\nst\n 1009 x - 1013 y = 0\n 1019 y - 1021 z = 0\n 1031 z - 1033 w = 0\n"
        " x + w >= 1\ngeneral\n x y z w\nend\n"
    )
    monkeypatch.setattr("pbo.solving.widening.widen", lambda context: False)
    assert "s UNKNOWN" in cli("far.lp", "--proof", "p.pbp", "--proof-formula", "f.opb")[1]
    status, out, _ = cli("check", "far.lp", "--proof", "p.pbp")
    assert status == 1 and out.startswith("not verified: it shows 'infeasible' only within")
    assert "which this formula assumes" in Path("f.opb").read_text()


@needs_checker
def test_a_file_that_the_checker_reads_otherwise_is_not_trusted(cli):
    """The checker passes over what follows an objective on its line."""
    Path("other.opb").write_text("min: +1 x1 +1 x2 ;\n+1 x1 +1 x2 >= 0 ;\n")
    Path("model.opb").write_text("min: +1 x1 +1 x2 ; +1 x1 >= 1 ;\n+1 x1 +1 x2 >= 0 ;\n")
    cli("other.opb", "--proof", "p.pbp")
    status, out, _ = cli("check", "model.opb", "--proof", "p.pbp")
    assert status == 1 and out.startswith("rejected: ")


@needs_checker
@pytest.mark.parametrize(
    ("values", "status", "verdict"),
    [("x1 -x2", 0, "the solution is optimal"), ("-x1 x2", 1, "not optimal: the solution has 2")],
)
def test_a_solution_is_compared_with_the_proof(cli, values, status, verdict):
    Path("model.opb").write_text("min: +1 x1 +2 x2 ;\n+1 x1 +1 x2 >= 1 ;\n")
    Path("given.sol").write_text(f"v {values}\n")
    cli("model.opb", "--proof", "p.pbp")
    found, out, _ = cli("check", "model.opb", "given.sol", "--proof", "p.pbp")
    assert found == status and out.splitlines()[-1].startswith(verdict)


@needs_checker
@pytest.mark.parametrize("end", ["\r", " "])
def test_a_file_whose_lines_the_checker_would_miss(cli, end):
    Path("model.opb").write_text(end.join(["min: +1 x1 +2 x2 ;", "+1 x1 +1 x2 >= 1 ;"]), newline="")
    cli("model.opb", "--proof", "p.pbp")
    status, out, _ = cli("check", "model.opb", "--proof", "p.pbp")
    assert status == 0 and out.startswith("verified: optimal, objective 1\n")


@needs_checker
def test_the_proof_of_a_listing(cli):
    Path("model.lp").write_text("min\n x + y\nst\n 2 x + 3 y >= 7\ngeneral\n x y\nend\n")
    cli("model.lp", "--proof", "p.pbp", "--solutions", "optimal")
    status, out, _ = cli("check", "model.lp", "--proof", "p.pbp")
    assert status == 1 and out.startswith("not verified: it shows 'optimal, objective 3' only")


def test_an_earlier_proof_does_not_outlive_a_run_that_writes_none(cli):
    Path("p.pbp").write_text("earlier")
    cli(CASES / "plain.opb", "--proof", "p.pbp", "--time-limit", 0)
    assert Path("p.pbp").read_text() != "earlier"


@needs_checker
@pytest.mark.parametrize(
    ("steps", "conclusion", "fault"),
    [
        ("a >= 1;\n", "BOUNDS INF INF", "it assumes what it does not prove"),
        ("", "NONE", "it concludes nothing"),
    ],
)
def test_a_proof_that_shows_nothing_is_rejected(cli, steps, conclusion, fault):
    Path("p.pbp").write_text(
        f"pseudo-Boolean proof version 3.0\n{steps}output NONE;\n"
        f"conclusion {conclusion};\nend pseudo-Boolean proof;\n"
    )
    status, out, _ = cli("check", CASES / "plain.opb", "--proof", "p.pbp")
    assert (status, out) == (1, f"rejected: {fault}\n")


@needs_checker
@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("xz", lzma)])
def test_a_compressed_proof(cli, suffix, module):
    proof = Path(f"p.pbp.{suffix}")
    cli(CASES / "plain.opb.gz", "--proof", proof, "-o", "best.sol")
    assert module.decompress(proof.read_bytes()).endswith(b"end pseudo-Boolean proof;\n")
    out = cli("check", CASES / "plain.opb.gz", "best.sol", "--proof", proof)[1]
    assert out == "valid, objective 11\nverified: optimal, objective 11\nthe solution is optimal\n"
    whole = proof.read_bytes()
    for damaged in (whole[:-20], whole[:-8] + bytes(8)):
        proof.write_bytes(damaged)
        status, _, errors = cli("check", CASES / "plain.opb", "--proof", proof)
        assert status == 1 and "cut off or damaged" in errors


@needs_checker
def test_the_library_proves_a_model_with_integers_and_soft_rows(tmp_path):
    model = pbo.Model()
    x = model.integers("x", 3, lower=-2, upper=10**15)
    model.add(x @ [3, 5, 7] >= 10**14 + 1)
    model.add(x[0] >= x[1] + 4, penalty=2)
    model.minimise(x @ [4, 6, 9])
    proof, formula = tmp_path / "p.pbp", tmp_path / "f.opb"
    result = pbo.solve(model, proof=proof, proof_formula=formula)
    report = run_checker(CHECKER, formula, proof)
    assert result.objective == pbo.solve(model).objective == int(report.lower) == int(report.upper)


@needs_checker
@pytest.mark.parametrize("limit", [0, 0.5])
def test_a_limit_leaves_a_proof_of_the_bounds(cli, hard, limit):
    out = cli(hard, "-q", "--time-limit", limit, "--proof", "p.pbp")[1]
    if not Path("p.pbp").exists():
        assert "s UNKNOWN" in out
        return
    status, verdict, _ = cli("check", hard, "--proof", "p.pbp")
    assert status == 0 and verdict.startswith("verified: bound ")


@needs_checker
@pytest.mark.skipif(os.name != "posix", reason="signals")
def test_a_signal_leaves_a_proof_of_the_bounds(cli, hard):
    words = [sys.executable, "-m", "pbo", hard, "-q", "--proof", "p.pbp", "-o", "best.sol"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as process:
        eventually(lambda: Path("best.sol").exists() and Path("p.pbp").stat().st_size)
        process.send_signal(signal.SIGTERM)
        best = [line[2:] for line in process.stdout if line.startswith("o ")][-1]
    assert cli("check", hard, "--proof", "p.pbp")[1].endswith(f", objective {best}")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="a device that is always full")
def test_a_full_disk_loses_no_solution(cli):
    status, out, errors = cli(EXAMPLES / "depots.opb", "--proof", "/dev/full", "-o", "best.sol")
    assert status == 1 and "s OPTIMUM FOUND" in out and "o 2349" in Path("best.sol").read_text()
    assert errors.endswith("/dev/full: No space left on device, so the proof is incomplete\n")
    with pytest.raises(OSError, match="the proof is incomplete") as caught:
        pbo.solve(pbo.read(EXAMPLES / "depots.opb"), proof="/dev/full")
    assert (caught.value.errno, caught.value.result.objective) == (errno.ENOSPC, 2349)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--proof", "p.pbp", "--threads", 2], "one worker"),
        (["--proof-formula", "f.opb"], "only with the proof"),
        (["--proof", "p.pbp", "--proof-formula", "./p.pbp"], "a file each"),
        (["--proof", "p.pbp", "-o", "p.pbp"], "cannot also be"),
        (["--proof", "-"], "written to files"),
        (["--proof", "model.opb"], "would overwrite the model"),
        (["--proof", "nowhere/p.pbp"], "No such file"),
        (["--proof", "p.zip"], ".zip cannot be written"),
    ],
)
def test_what_cannot_be_done_is_refused_before_the_search(cli, words, cause):
    Path("model.opb").write_text("min: +1 x1 ;\n")
    status, out, errors = cli("model.opb", *words)
    assert status and not out and cause in errors
    assert os.listdir() == ["model.opb"]


def test_without_the_checker_it_says_how_to_get_it(cli, monkeypatch):
    assert cli(CASES / "plain.opb", "--proof", "p.pbp")[0] == 0
    monkeypatch.setenv("PATH", "")
    status, _, errors = cli("check", CASES / "plain.opb", "--proof", "p.pbp")
    assert status == 1 and "cargo install veripb --locked" in errors
