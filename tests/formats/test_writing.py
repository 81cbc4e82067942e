import os
import re
import shutil
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import highspy
import pytest
from samples import LP, SAMPLES
from sketches import Sketch, read

import pbo
from pbo.formats.converting import converted
from pbo.modelling.model import flatten
from pbo.system.saving import save


def awkward_model():
    model = pbo.Model()
    names = [
        "end",
        "RHS",
        "a b",
        "a_b",
        "e1",
        "inf",
        "1",
        "x[1]",
        "*\n;",
        "v1",
        "obj",
        "\xe9",
        *("st", "pwl", "ee", "scenario", "Constant"),
    ]
    variables = [model.integer(name, -1, 2) for name in names]
    for first, second in pairwise(variables):
        model.add(first + 2 * second <= 3, first.name)
        model.add(first - second != 0, first.name)
    model.add(True)
    model.add(10**12 * variables[0] <= 10**21)
    model.maximise(sum(k * x for k, x in enumerate(variables)) / 4 + 3)
    return model


def highs_optimum(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(path) == highspy.HighsStatus.kOk
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if solved else None


@pytest.mark.parametrize("kind", ["lp", "mps", "opb"])
def test_written_files_keep_the_optimum(kind, tmp_path):
    models = [read(text) for text, _ in SAMPLES.values()] + [awkward_model(), pbo.Model()]
    path = str(tmp_path / f"model.{kind}")
    for model in models + [Sketch(seed, sizes=[1]).model() for seed in range(25)]:
        result = pbo.solve(model)
        expected = None if result.solution is None else result.objective or 0
        save(path, converted(flatten(model), kind, print))
        again = pbo.solve(pbo.read(path))
        assert (None if again.solution is None else again.objective or 0) == expected
        if kind != "opb":
            assert highs_optimum(path) == pytest.approx(expected and float(expected), abs=1e-5)


def scip_optimum(path):
    """In a process of its own, as it bundles libraries that others do too."""
    script = (
        "import sys, pyscipopt; m = pyscipopt.Model(); m.hideOutput(); m.readProblem(sys.argv[1]);"
        "m.optimize(); print(m.getObjVal())"
    )
    pytest.importorskip("pyscipopt")
    return float(subprocess.check_output([sys.executable, "-c", script, path]))


def glpk_optimum(path):
    if not shutil.which("glpsol"):
        pytest.skip("GLPK's glpsol is not on the PATH")
    text, words = Path(path).read_text(), ["--lp"]
    if path.endswith("mps"):  # it takes the sense from the command line alone
        words = ["--max"] * ("OBJSENSE" in text) + ["--freemps"]
        Path(path).write_text(text.replace("OBJSENSE\n    MAX\n", ""))
    subprocess.run(["glpsol", *words, path, "-o", f"{path}.out"], check=True, capture_output=True)
    return float(re.search(r"Objective: +\S+ = (\S+)", Path(f"{path}.out").read_text())[1])


@pytest.mark.parametrize("kind", ["lp", "mps"])
@pytest.mark.parametrize("optimum", [scip_optimum, glpk_optimum])
def test_other_solvers_find_the_same_optimum(kind, optimum, tmp_path):
    path = str(tmp_path / f"model.{kind}")
    for model in read(LP), read("max: +1 ~x1 +2 x2 ;"), awkward_model():
        save(path, converted(flatten(model), kind, print))
        assert (
            not re.search(r"(?m)^[^\\*].*\b(pwl|ee|scenario)\b", Path(path).read_text())
            or kind == "mps"
        )
        assert optimum(path) == pytest.approx(float(pbo.solve(model).objective))


def test_a_huge_right_side_is_written_as_a_finite_one(tmp_path):
    model = pbo.Model()
    x = model.integer("x")
    model.add(10**9 * x <= 10**21 + 7)
    model.maximise(x)
    for name in "model.lp", "model.mps":
        save(str(tmp_path / name), converted(flatten(model), name[6:], print))
        assert pbo.solve(pbo.read(tmp_path / name)).objective == 10**12


def test_a_file_is_on_the_disk_before_it_replaces_the_old(tmp_path, monkeypatch):
    (path := tmp_path / "best.sol").write_text("old")
    seen = []
    monkeypatch.setattr(
        os, "fsync", lambda fd: seen.append((os.fstat(fd).st_size, path.read_text()))
    )
    save(str(path), ["new"])
    assert seen == [(4, "old")]


def test_a_failed_save_keeps_the_old_file(tmp_path):
    def lines():
        yield "new"
        raise OSError(28, "No space left on device")

    (tmp_path / "best.sol").write_text("old")
    with pytest.raises(OSError, match=r"best\.sol"):
        save(str(tmp_path / "best.sol"), lines())
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("best.sol", "old")]
