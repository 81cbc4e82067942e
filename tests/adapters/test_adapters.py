import subprocess
import sys

import numpy as np
import pytest
from scipy import optimize, sparse

import pbo


@pytest.mark.parametrize("seed", range(24))
def test_milp_agrees_with_scipy(seed):
    rng = np.random.default_rng(seed)
    costs, matrix = rng.integers(-9, 9, 4) / 4, rng.integers(-4, 5, (3, 4))
    lower, upper = [-np.inf, 1, -3], [4.5, 1, np.inf]
    constraints = [
        optimize.LinearConstraint(matrix, lower, upper),
        optimize.LinearConstraint(sparse.coo_matrix(matrix), lower, upper),
        (matrix.tolist(), lower, upper),
        [(sparse.csc_array(matrix[[k]]), lower[k], upper[k]) for k in range(3)],
    ][seed % 4]
    bounds = optimize.Bounds(-1.5, [1, 2, 3, 4]) if seed % 3 else (0, 1)
    ours = pbo.milp(costs, integrality=1, bounds=bounds, constraints=constraints)
    theirs = optimize.milp(costs, integrality=1, bounds=bounds, constraints=(matrix, lower, upper))
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    assert ours.fun == pytest.approx(theirs.fun, abs=1e-5)
    assert set(theirs) <= set(ours)
    if ours.success:
        assert ours.x @ costs == ours.fun == ours.exact.objective


def test_milp_takes_every_kind_of_column():
    assert pbo.milp([-1, -1], constraints=([[1, 2], [2, 1]], -np.inf, 2)).exact.objective * 3 == -4
    for kind, best in enumerate([2.5, 3, 0, 0]):
        assert pbo.milp([1], integrality=kind, bounds=(2.5, 7)).fun == best
        assert (
            pbo.milp([1], integrality=kind, bounds=(2.5, 7), constraints=([[1]], 1, 9)).fun
            == 2.5 + kind % 2 / 2
        )
    with pytest.raises(ValueError, match=r"x\[1\] has integrality 4"):
        pbo.milp([1, 1], integrality=[1, 4], bounds=(0, 1))
    with pytest.warns(UserWarning, match="node_limit"):
        pbo.milp([1], integrality=1, bounds=(0, 1), options={"node_limit": 5, "disp": False})


def test_milp_with_default_bounds_and_continuous_entries():
    rows, sides = [[1, 1, 0, 1], [0, 1, 1, 0], [1, 0, 1, 1]], [19, 12, 17]
    assert pbo.milp([1] * 4, integrality=1, constraints=(rows, sides, sides)).fun == 24
    mixed = pbo.milp([3, 1], integrality=[1, 0], constraints=([[5, 2]], 3, np.inf))
    assert (mixed.fun, mixed.x.tolist()) == (1.5, [0, 1.5])
    endless = pbo.milp([-1, 1], integrality=1, constraints=([[1, -2]], -np.inf, 3))
    assert (endless.status, endless.success, endless.fun) == (3, False, None)


@pytest.mark.parametrize("package", ["pulp", "pyomo", "cpmpy"])
def test_a_missing_package_names_its_extra(package, tmp_path):
    code = f"import sys; sys.modules['{package}'] = None; import pbo.adapters.{package}"
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, cwd=tmp_path
    )
    last = done.stderr.splitlines()[-1]
    assert last.startswith("ImportError") and f"`{package}` extra" in last


def test_milp_takes_the_arguments_of_bounds_and_a_log(capsys):
    assert pbo.milp([1], integrality=1, bounds=(2,)).fun == 2
    assert pbo.milp([1 / 4], integrality=1, bounds=(2, 5, False), options={"disp": True}).fun == 0.5
    assert capsys.readouterr().out.split()[-4:] == ["0.5", "0.5", "0.00%", "(optimal)"]
