import csv
import io
import json
import signal
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from random import Random

import pytest
from click.testing import CliRunner

import generate
import pbo
from pbo.bench.configuration import PEERS, parse_configuration
from pbo.bench.files import find_files
from pbo.bench.runner import plan
from pbo.cli import main

BENCHMARKS = Path(generate.__file__).parent
#: The optimum is 5; the LP has 4.5.
TRIANGLE = "min: +2 a +3 b +4 c ;\n+1 a +1 b >= 1 ;\n+1 b +1 c >= 1 ;\n+1 a +1 c >= 1 ;\n"
ALL_ORDERS = """
import json, sys
from pbo.bench import worker
for order in sys.argv[1:]:
    try:
        run = worker.run(json.loads(order))
        print(run.status, run.objective)
    except worker.Refused:
        print("refused")
"""


@pytest.fixture
def models(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("models").mkdir()
    Path("models/triangle.opb").write_text(TRIANGLE)
    return Path("models")


def bench(capsys, *arguments):
    with pytest.raises(SystemExit) as end:
        main(["bench", *map(str, arguments)])
    return end.value.code, *capsys.readouterr()


def script(name, *arguments):
    command = [sys.executable, BENCHMARKS / name, *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_report_and_then_csv_from_the_stored_runs(models, capsys):
    code, out, err = bench(capsys, models, "--results", "runs.jsonl")
    assert code == 0
    assert "| models/triangle.opb |      5 |" in out
    assert "[2/2] models/triangle.opb  default: optimal 5" in err
    code, out, err = bench(capsys, models, "--results", "runs.jsonl", "--csv")
    assert (code, err) == (0, "")
    lines = list(csv.DictReader(io.StringIO(out)))
    assert [(line["configuration"], line["objective"]) for line in lines] == [
        ("lp-only", "5"),
        ("default", "5"),
    ]


@pytest.mark.parametrize("peer", PEERS)
def test_the_command_runs_a_peer(models, capsys, peer):
    if find_spec(PEERS[peer]) is None:
        pytest.skip("needs the bench extra")
    code, out, err = bench(capsys, models, "-c", peer)
    assert code == 0
    assert "| models/triangle.opb |      5 |" in out
    assert f"models/triangle.opb  {peer}: optimal 5" in err


def test_a_missing_peer_names_the_extra(models, capsys, monkeypatch):
    monkeypatch.setitem(PEERS, "scip", "not-installed")
    code, out, err = bench(capsys, models, "-c", "default", "-c", "scip")
    assert (code, out) == (2, "")
    assert "scip needs not-installed, from the bench extra: pip install 'pbo-opt[bench]'" in err


def test_a_bad_file_fails_the_run_but_not_the_other_files(models, capsys):
    (models / "bad.opb").write_text("+1 x >= 1 ;\n+1 x >= ;\n")
    code, out, err = bench(capsys, models, "-c", "no-lp", "-q")
    assert code == 1
    assert "| models/triangle.opb |      5 |" in out
    assert err.startswith("models/bad.opb, no-lp: line 2: ")


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["absent"], 1, "absent: No such file"),
        (["-c", "fast"], 2, "'fast' is neither one of default, lp-only"),
        (["-c", "a: cut=none"], 2, "'cut=none' is not option=value for one of"),
        (["-c", "seed=x"], 2, "seed must be a whole number"),
        (["-c", "lp=never"], 2, "lp must be one of"),
        (["-c", "time_limit=3"], 2, "--time-limit"),
        (["-c", "a: lp=off", "-c", "a:"], 2, "two configurations are named 'a'"),
        (["--rerun", "other"], 2, "no configuration is named 'other'"),
        (["--time-limit", "nan"], 2, "seconds above 0"),
        (["--plot", "cactus.txt"], 2, "must end in one of"),
        (["--plot", "absent/cactus.png"], 2, "there is no folder absent"),
        (["--expected", "models/triangle.opb"], 1, "must include file, status, objective"),
    ],
)
def test_bad_arguments_are_named(models, capsys, arguments, code, message):
    found, out, err = bench(capsys, models, *arguments)
    assert (found, out) == (code, "")
    assert message in err


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_run_and_keeps_the_finished_ones(models, number):
    (models / "unending.opb").write_text(generate.opb(generate.knapsack(Random(0), 30, 300)))
    start = "from pbo.cli import main; main()"
    arguments = ["bench", models, "-c", "no-lp", "--time-limit", "20", "--results", "runs"]
    with subprocess.Popen(
        [sys.executable, "-c", start, *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        assert "triangle" in process.stderr.readline()
        process.send_signal(number)
        out, err = process.communicate()
    assert process.returncode == 130
    assert "triangle" in out and "stopped after 1 of 2 files" in err
    assert len(Path("runs").read_text().splitlines()) == 1


def test_the_scripts_share_one_results_file(models):
    Path("known.tsv").write_text(
        "file\tstatus\tobjective\tlp\nmodels/triangle.opb\toptimal\t5\t4.5\n"
    )
    shared = [models, "--results", "runs", "--expected", "known.tsv", "-j", "2"]
    assert "Gomory in search" in script("table1.py", *shared)
    assert "decisions" in script("cut_deps.py", *shared, "--seeds", "1")
    assert "pbo-opt" in script("compare.py", *shared, "--peers", "none")
    assert len(Path("runs").read_text().splitlines()) == 4 + 4
    assert "geometric mean" in script("threads.py", *shared, "--seeds", "1", "--peers", "highs")
    assert "geometric mean" in script("scaling.py", next(models.glob("*.opb")), "--workers", "3")
    assert "| diving  |" in script("ablation.py", *shared, "--only", "diving")
    gaps = script("root_gap.py", *shared)
    assert "100.0%" in gaps and "1 of 1 agree" in gaps


@pytest.mark.parametrize(
    ("peer", "module", "huge"),
    [
        ("highs", "highspy", "refused"),
        ("scip", "pyscipopt", "refused"),
        ("cpsat", "ortools", "refused"),
        ("exact", "exact", "optimal 5"),
    ],
)
def test_a_peer_gives_the_right_answers(models, peer, module, huge):
    if find_spec(module) is None:
        pytest.skip("needs the bench extra")
    (models / "huge.opb").write_text(TRIANGLE.replace("+4", f"+{2**70}"))
    (models / "none.opb").write_text("+2 a +2 b = 1 ;\n")
    (models / "some.opb").write_text("+2 a +3 b = 3 ;\n")
    jobs = plan(find_files([models]), [parse_configuration(peer)], 60, None)
    # One process for all four, as importing a peer takes longer than these solves.
    orders = [json.dumps(job.key | {"path": str(job.path)}) for job in jobs]
    done = subprocess.run(
        [sys.executable, "-c", ALL_ORDERS, *orders], capture_output=True, text=True
    )
    assert done.stdout.splitlines() == [huge, "infeasible None", "satisfiable None", "optimal 5"]


@pytest.mark.parametrize(
    ("family", "size", "status"),
    [
        ("covering", (10, 40), "optimal"),
        ("knapsack", (2, 10), "optimal"),
        ("assignment", (3, 12), "optimal"),
        ("party", (5, 2), "optimal"),
        ("round-robin", (4,), "infeasible"),
        ("round-robin", (6,), "satisfiable"),
        ("pigeonhole", (4,), "infeasible"),
    ],
)
def test_generated_models_are_seeded_and_solvable(family, size, status):
    generator, _ = generate.FAMILIES[family]
    first, same, other = (generate.opb(generator(Random(seed), *size)) for seed in (1, 1, 2))
    assert first == same != other
    model = pbo.read(io.StringIO(first))
    assert not model.warnings
    assert pbo.solve(model).status == status


@pytest.mark.parametrize(
    "name",
    [path.stem for path in sorted(BENCHMARKS.glob("*.py")) if "__main__" in path.read_text()],
)
def test_every_script_has_help(name):
    result = CliRunner().invoke(import_module(name).main, ["--help"])
    assert result.exit_code == 0 and result.output.startswith("Usage:")
