import gzip
import json
import os
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
from samples import LP, MPS
from sketches import hard_knapsack

import pbo
from pbo.cli.output import progress
from pbo.options import option_fields

CASES = Path(__file__).parents[1] / "cases"
PROGRAM = [sys.executable, "-m", "pbo"]
posix = pytest.mark.skipif(os.name != "posix", reason="signals, pipes and terminals")


@pytest.fixture
def knapsack(tmp_path):
    (tmp_path / "hard.opb").write_text(hard_knapsack())
    return tmp_path / "hard.opb"


def spawn(*words, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.Popen([*PROGRAM, *map(str, words)], text=True, **streams)


def test_competition_output(cli):
    status, out, errors = cli(CASES / "plain.opb")
    assert (status, errors) == (0, "")
    assert {line[:2] for line in out.splitlines()} == {"c ", "o ", "s ", "v "}
    quiet = cli(CASES / "plain.opb", "--quiet")[1].splitlines()
    assert quiet == [line for line in out.splitlines() if line[0] != "c"]
    assert quiet[-3:] == ["o 11", "s OPTIMUM FOUND", "v x1 x2 -x3 -x4"]


def test_json_is_exact(cli):
    Path("long.opb").write_text(f"max: +1{'0' * 5000} x1 +0.1 x2;")
    data = json.loads(cli("long.opb", "--json")[1], parse_float=str)
    assert data["objective"] == data["bound"] == f"1{'0' * 5000}.1"
    assert (data["status"], data["solution"]) == ("optimal", {"x1": 1, "x2": 1})
    assert {"conflicts", "decisions", "lp_solves", "cuts"} <= data["statistics"].keys()


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ([CASES / "plain.opb", "--sat-exit-codes"], 30, ""),
        ([CASES / "opposite-units.opb", "--sat-exit-codes"], 20, ""),
        ([CASES / "header-too-small.opb", "--sat-exit-codes"], 10, "header declares"),
        ([CASES / "opposite-units.opb"], 0, ""),
        ([CASES / "cut-off.opb"], 1, "cut-off.opb:5: the file ends"),
        (["missing.opb"], 1, "missing.opb: No such file"),
        ([CASES / "plain.opb", "--output", "missing/best.sol"], 1, "missing/best.sol: No such"),
        ([CASES / "plain.opb", "--output", CASES / "plain.opb"], 2, "overwrite the model"),
        ([CASES / "plain.opb", "--time-limit", "-1"], 2, "--time-limit must be"),
        ([CASES / "plain.opb", "--solutions", "2", "--gap", "0.1"], 2, "--gap"),
        ([CASES / "plain.opb", "--memory-limit", "1"], 0, "memory limit"),
        (["convert", CASES / "plain.opb", "out.txt"], 2, "--to"),
    ],
)
def test_exit_status(cli, words, status, message):
    found, _, errors = cli(*words)
    assert found == status
    assert message in errors if message else not errors


def test_help_lists_every_option_and_imports_no_numpy():
    words = [sys.executable, "-X", "importtime", "-m", "pbo", "--help"]
    run = subprocess.run(words, capture_output=True, text=True, check=True)
    everyday, research = run.stdout.split("Research switches")
    for option in option_fields():
        section = research if option.metadata["research"] else everyday
        assert f"--{option.name.replace('_', '-')} " in section
    assert "click" in run.stderr
    assert "numpy" not in run.stderr


def test_output_check_and_start_fit_together(cli):
    Path("shop.mps").write_text(MPS.replace("stools", "st ols").replace("lathe", "-\x1b[2J"))
    out = cli("shop.mps", "--output", "best.sol")[1]
    assert 'v "st ols"=5 tables=2 "-\\u001b[2J"' in out
    assert cli("check", "shop.mps", "best.sol") == (0, "valid, objective 1.85\n", "")
    assert cli("shop.mps", "--start", "best.sol", "-q")[1] == Path("best.sol").read_text()


def test_check_names_what_is_broken(cli):
    Path("shop.lp").write_text(LP)
    Path("bad.sol").write_text("o 3\nv stools=10 tables=1\n")
    status, out, errors = cli("check", "shop.lp", "bad.sol")
    assert status == 1
    assert out.splitlines() == [
        "broken: bounds of stools",
        "broken: wood",
        "broken: balance",
        "wrong objective: the solution claims 3",
        "invalid, objective 2.2",
    ]
    assert "taken as 0" in errors
    status, out, errors = cli("shop.lp", "--start", "bad.sol")
    assert (status, "o 1.85" in out) == (0, True)
    assert "starting solution is not used: it breaks bounds of stools" in errors


def test_convert_compresses(cli):
    assert cli("convert", CASES / "maximise.opb", "out.lp.gz") == (0, "", "")
    text = gzip.decompress(Path("out.lp.gz").read_bytes()).decode()
    assert text == cli("convert", CASES / "maximise.opb", "-", "--to", "lp")[1]
    assert pbo.solve(pbo.read("out.lp.gz")).objective == 10


def test_a_log_gets_periodic_comments(cli, knapsack, monkeypatch):
    monkeypatch.setattr(progress, "LOG_PERIOD", 0.05)
    _, out, errors = cli(knapsack, "--time-limit", "3")  # leaves a busy machine time to start
    assert not errors
    assert any(line.startswith("c ") and " best " in line for line in out.splitlines()[1:-12])
    summary = {line[2:16].strip(): line[17:] for line in out.splitlines()}
    assert int(summary["best found"]) < int(summary["proven bound"])
    assert int(summary["proven bound"]) <= float(summary["LP-only bound"])


def test_the_lp_only_bound_is_not_begun_if_its_columns_would_not_load_in_time(cli, monkeypatch):
    monkeypatch.setattr("pbo.cli.output.lp_only._COLUMN_SIZE", 10**9)
    summary = {line[2:16].strip(): line[17:] for line in cli(CASES / "plain.opb")[1].splitlines()}
    assert summary["LP-only bound"] in ("-", "not solved in time")


def test_plot(cli):
    pytest.importorskip("matplotlib")
    assert cli(CASES / "plain.opb", "--plot", "run.svg")[0] == 0
    assert "<svg" in Path("run.svg").read_text()


@posix
@pytest.mark.parametrize("number", ["SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU"])
def test_a_signal_prints_the_best_solution(cli, knapsack, number, request):
    number = getattr(signal, number)
    request.addfinalizer(partial(signal.signal, number, signal.signal(number, signal.SIG_DFL)))
    with spawn(knapsack) as process:
        out = next(line for line in process.stdout if line.startswith("o "))
        process.send_signal(number)
        out += process.stdout.read()
        assert (process.wait(), process.stderr.read()) == (0, "")
    assert "s SATISFIABLE" in out
    Path("log").write_text(out)
    assert cli("check", knapsack, "log")[0] == 0


@posix
def test_a_killed_run_leaves_its_solution(cli, knapsack):
    with spawn(knapsack, "--output", "best.sol") as process:
        next(line for line in process.stdout if line.startswith("o "))
        process.kill()
    assert cli("check", knapsack, "best.sol")[0] == 0


@posix
def test_the_time_limit_ends_a_blocked_read():
    with spawn("-", "--time-limit", "0.3", "--json", stdin=subprocess.PIPE) as process:
        assert process.wait(20) == 0
        assert json.load(process.stdout)["status"] == "unknown"


@posix
def test_a_terminal_gets_a_live_line(knapsack, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen, device = os.openpty()
    with spawn(knapsack, "--time-limit", "20", stderr=device) as process:
        os.close(device)
        shown = os.read(screen, 200).decode()
        process.terminate()
        assert "\r" not in process.stdout.read()
    os.close(screen)
    assert all(word in shown for word in ("\r", "best", "bound", "gap", "conflicts"))


@posix
def test_a_closed_pipe_ends_the_run_quietly(knapsack):
    with spawn(knapsack) as process:
        process.stdout.close()
        assert (process.wait(20), process.stderr.read()) == (1, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_one_line(cli):
    with open("/dev/full", "w") as full, spawn(CASES / "plain.opb", stdout=full) as process:
        assert (process.wait(), process.stderr.read()) == (1, "pbo-opt: No space left on device\n")
    status, out, errors = cli(CASES / "plain.opb", "--output", "/dev/full")
    assert (status, errors) == (1, "/dev/full: No space left on device\n")
    assert "v x1 x2 -x3 -x4" in out


def test_verbose_shows_each_techniques_share_and_gain(cli, hard):
    _, out, errors = cli(hard, "--time-limit", "0.5", "--verbose")
    cells = [line.strip("|").split("|") for line in errors.splitlines() if "%" in line]
    assert {"branch and cut", "conflict driven"} <= {row[0].strip() for row in cells}
    assert sum(float(row[1].strip(" %")) for row in cells) == pytest.approx(100, abs=1)
    assert sum(int(row[2]) for row in cells) > 0 and "technique" not in out
