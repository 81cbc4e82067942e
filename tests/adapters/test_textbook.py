"""Textbook models, as people write them in PuLP, against HiGHS's optimum."""

import highspy
import pytest

import pbo
import textbook

SIZES = {
    "production": 8,
    "centres": 12,
    "trucks": 6,
    "time_windows": 8,
    "landing": 8,
    "classifier": 16,
}


@pytest.mark.parametrize("model", textbook.MODELS, ids=lambda model: model.__name__)
def test_a_small_one_has_the_optimum_that_highs_finds(model, tmp_path):
    problem = textbook.build(model, 0, SIZES.get(model.__name__, 5))
    problem.writeLP(path := str(tmp_path / "model.lp"))
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-9)
    highs.readModel(path)
    highs.run()
    problem.solve(solver := pbo.PulpSolver())
    for result in (solver.result, pbo.solve(pbo.read(path), threads=2)):
        assert result.status == "optimal"
        assert float(result.objective) == pytest.approx(highs.getObjectiveValue())
