import io
import json
import random
from fractions import Fraction

import numpy as np
import pytest
from bench_solvers import feasible_points

from pbo.bench.configuration import Configuration, parse_configuration
from pbo.bench.files import find_files
from pbo.bench.results import ResultsFile, Run
from pbo.bench.runner import execute, plan
from pbo.bench.shuffle import Shuffled
from pbo.bench.solver import Claim
from pbo.bench.worker import checked
from pbo.core.problem import Rows
from pbo.errors import InputError
from pbo.formats.reading import read_model
from pbo.model.flat import FlatModel, Objective

MODEL = "max: +1.5 x1 +2 x2 +4 x3 ;\n+1 x1 +1 x2 +1 x3 >= 1 ;\n+1 x2 +1 x3 <= 1 ;\n"


@pytest.fixture
def files(tmp_path):
    (tmp_path / "model.opb").write_text(MODEL)
    return find_files([tmp_path])


def stand_in(fault):
    return Configuration(fault, "bench_solvers:load", {"fault": fault})


def runs(jobs, *arguments, **settings):
    return {job.configuration.name: run for job, run, _ in execute(jobs, *arguments, **settings)}


def test_each_way_for_a_run_to_end(files):
    faults = ["hang", "none", "zeros", "crash", "refuse"]
    found = runs(plan(files, list(map(stand_in, faults)), 0.1, shuffle=3), parallel=2)
    statuses = [found[fault].status for fault in faults]
    assert statuses == ["killed", "optimal", "wrong", "error", "refused"]
    good = found["none"]
    assert good.objective == good.bound == Fraction(11, 2) and good.maximise
    assert 0 < good.seconds < good.process_seconds
    assert 5 < good.peak_mib < 500
    assert "line 2" in found["zeros"].note
    assert "status 7" in found["crash"].note


def test_a_run_is_reused_until_something_that_it_depends_on_changes(files, tmp_path):
    path = tmp_path / "new" / "runs.jsonl"
    jobs = plan(files, [stand_in("none")], 5, None)
    first = runs(jobs, ResultsFile(path))
    assert runs(jobs, ResultsFile(path)) == first
    again = runs(jobs, ResultsFile(path), rerun=["none"])
    assert again["none"].statistics != first["none"].statistics
    assert runs(jobs, ResultsFile(path)) == again

    changed = plan(files, [stand_in("none")], 6, None) + plan(files, [stand_in("none")], 5, 0)
    changed += plan(files, [stand_in("worst")], 5, None)
    (tmp_path / "model.opb").write_text(MODEL.replace("+4", "+5"))
    changed += plan(files, [stand_in("none")], 5, None)
    assert [ResultsFile(path).find(job.key) for job in changed] == [None] * 4


def test_results_keep_every_digit_and_survive_a_line_cut_short(tmp_path):
    path, run = tmp_path / "runs.jsonl", Run("feasible", 10**5000 + 1, Fraction(-1, 3))
    ResultsFile(path).add("a", "c", {"n": 1}, run)
    path.write_bytes(path.read_bytes() + path.read_bytes()[:40])
    ResultsFile(path).add("b", "c", {"n": 2}, Run("optimal", 0, 0))
    assert ResultsFile(path).find({"n": 1}) == run
    assert ResultsFile(path).find({"n": 2}) == Run("optimal", 0, 0)


def test_results_of_version_1_are_read(tmp_path):
    line = {"version": 1, "status": "optimal", "objective": "2.5", "bound": "5/2", "key": {}}
    line |= {"maximise": False, "seconds": 1, "process_seconds": 2, "peak_mib": None}
    (tmp_path / "runs").write_text(json.dumps(line | {"statistics": {}, "note": ""}))
    half = Fraction(5, 2)
    assert ResultsFile(tmp_path / "runs").find({}) == Run("optimal", half, half, False, 1, 2)


@pytest.mark.parametrize("text", [MODEL.strip(), '{"version": 2}', "[1]", '{"a": 1}'])
def test_another_file_is_not_written_to(tmp_path, text):
    path = tmp_path / "other"
    path.write_text(text)
    with pytest.raises(InputError, match="other:1: this is not a results file"):
        ResultsFile(path)
    assert path.read_text() == text


def test_files_are_found_once_and_told_apart(tmp_path):
    for name in ("a/x/m.opb", "b/x/m.opb", "b/x/M.OPB.xz", "b/x/notes.txt", "b/x/._m.opb"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    found = find_files([tmp_path / "a", tmp_path / "b", tmp_path / "a/x/m.opb"])
    assert list(found) == ["a/x/m.opb", "b/x/M.OPB.xz", "b/x/m.opb"]
    assert list(find_files([tmp_path / "b/x/notes.txt"])) == ["x/notes.txt"]


def test_configurations_are_named_and_spelt_out():
    root = parse_configuration("at root: cuts=clique,gomory cuts-at=root seed=3")
    assert root.name == "at root"
    assert root.options.items() >= {"cuts": "clique,gomory", "cuts_at": "root", "seed": 3}.items()
    assert parse_configuration("lp-only").options == parse_configuration("cuts=none").options
    assert parse_configuration("default").options == parse_configuration("cuts=all").options


@pytest.mark.parametrize("seed", range(10))
def test_shuffling_keeps_the_solutions_and_their_costs(seed):
    rng, scale = random.Random(seed), 1 << 70 * (seed % 2)
    rows = [
        ({j: rng.randint(-3, 5) * scale for j in rng.sample(range(7), size)}, scale, size == 7)
        for size in (7, 3, 5)
    ]
    objective = Objective.of({j: rng.randint(-9, 9) for j in range(7)}, 4, False)
    model = FlatModel(list("abcdefg"), rows=Rows.of([*rows, ({}, 0, False)]), objective=objective)
    shuffled = Shuffled(model, seed)
    assert shuffled.model.rows.cols.tolist() != model.rows.cols.tolist()
    assert {
        (shuffled.restore(point).tobytes(), shuffled.model.objective.value(point))
        for point in feasible_points(shuffled.model)
    } == {(point.tobytes(), objective.value(point)) for point in feasible_points(model)}


MIXED = """Maximize
 2.5 x + 3 n + 1
Subject To
 room: x + 2 n <= 7.5
Bounds
 x <= 2.25
General
 n
End
"""


@pytest.mark.parametrize("shuffle", [None, 1])
def test_a_peer_gets_the_columns_and_bounds_that_were_written(tmp_path, shuffle):
    (tmp_path / "mixed.lp").write_text(MIXED)
    both = [parse_configuration("default"), parse_configuration("highs")]
    found = runs(plan(find_files([tmp_path]), both, 20, shuffle), parallel=2)
    assert {run.status for run in found.values()} == {"optimal"}
    assert found["default"].objective == 13.75 == pytest.approx(float(found["highs"].objective))
    assert (found["default"].tolerance, found["highs"].tolerance) == (0, 1e-6)


@pytest.mark.parametrize(
    ("x", "n", "verdict"),
    [(1.5 + 1e-9, 3 - 1e-9, ""), (1.501, 3, "room"), (2.26, 0, "bounds of x"), (2.2, 2.6, "room")],
)
def test_floats_are_checked_to_a_tolerance(x, n, verdict):
    model = read_model(io.StringIO(MIXED))
    run = checked(Claim(True, np.array([x, n])), model, model)
    assert (run.status, run.note.removeprefix("its solution breaks ")) == (
        "wrong" if verdict else "optimal",
        verdict,
    )
