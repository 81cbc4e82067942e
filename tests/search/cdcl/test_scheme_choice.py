"""`--learning auto`: the features, the stored tree, its training, and the way to the kernel."""

import json
from random import Random

import pytest
from click.testing import CliRunner
from models import random_problem

import learning as script
from pbo.core.problem import Problem, Rows, integers
from pbo.kernel.learning import SCHEMES
from pbo.kernel.solver import Solver
from pbo.options import Options
from pbo.search import engine
from pbo.search.cdcl import scheme_choice
from pbo.search.cdcl.scheme_choice import choose_scheme, classify, features, stored_tree
from pbo.search.incumbent import Incumbent
from pbo.search.monitor import Monitor
from pbo.search.optimise import optimise
from tree_fitting import Sample, fit, held_out_choices, validated_tree

BY_CLAUSES = {"feature": "clause_share", "at_most": 0.5, "then": "mir", "otherwise": "hybrid"}
CLAUSE = ({0: 1, 1: -1, 2: 1, 3: 1}, 0, False)
GENERAL = ({0: 3, 1: 2, 2: 2, 3: 1}, 3, False)


@pytest.mark.parametrize("scale", [1, 2**60, 2**200], ids=["small", "word", "big"])
def test_features(scale):
    cardinality = (dict.fromkeys(range(4), -scale), -2 * scale, False)
    rows = Rows.of([CLAUSE, ({}, 0, False), cardinality, GENERAL, CLAUSE])
    assert features(Problem(8, rows, integers([scale, 1, 0, 0, 0, 0, 0, 0]))) == {
        "clause_share": 0.5,
        "cardinality_share": 0.25,
        "general_share": 0.25,
        "rows_per_variable": 0.5,
        "literals_per_row": 4,
        "watched_share": (2 + 3 + 3 + 2) / 16,
        "objective_share": 0.25,
    }


def test_numbers_past_the_range_of_floats_have_features():
    rows = Rows.of([({0: 2**1100, 1: 2**1101}, 2**1100, False)])
    assert features(Problem(2, rows))["clause_share"] == 1


def test_an_empty_problem_has_features():
    assert set(features(Problem(0, Rows.of([]))).values()) == {0}


def test_the_stored_tree_names_only_schemes_and_features():
    def check(tree):
        if isinstance(tree, str):
            assert tree in SCHEMES
        else:
            assert tree["feature"] in features(random_problem(Random(0)))
            check(tree["then"])
            check(tree["otherwise"])

    check(stored_tree())


def test_the_choice_follows_the_tree(monkeypatch):
    monkeypatch.setattr(scheme_choice, "stored_tree", lambda: BY_CLAUSES)
    assert choose_scheme(Problem(4, Rows.of([CLAUSE]))) == "hybrid"
    assert choose_scheme(Problem(4, Rows.of([CLAUSE, GENERAL]))) == "mir"


@pytest.mark.parametrize("learning", ["auto", "saturation"])
def test_the_options_reach_the_kernel(monkeypatch, learning):
    made = []

    def solver(num_vars, domain, deferred, space, **settings):
        made.append(settings)
        return Solver(num_vars, **settings)

    monkeypatch.setattr(scheme_choice, "stored_tree", lambda: BY_CLAUSES)
    monkeypatch.setattr(engine, "Solver", solver)
    others = {"propagation": "watched", "implication_order": "dfs", "backtrack": "most-active"}
    options = Options(learning=learning, lp="off", presolve=False, **others)
    problem = Problem(4, Rows.of([GENERAL]), integers([3, 1, 1, 2]))
    assert optimise(Incumbent(problem), options, Monitor()).cost == 2
    assert made
    assert all(each == {"learning": learning.replace("auto", "mir"), **others} for each in made)


def samples(winner):
    """Four families of 12 files. Each has a range of `a` to itself, and all the values of `b`."""
    return [
        Sample(
            f"family {family}",
            {"a": family + file / 20, "b": file},
            {name: 1 if name == winner(family, file) else 2 for name in ("mir", "clause")},
        )
        for family in range(4)
        for file in range(12)
    ]


def test_a_rule_that_holds_across_families_is_kept():
    data = samples(lambda _, file: "mir" if file < 7 else "clause")
    expected = {"feature": "b", "at_most": 6.5, "then": "mir", "otherwise": "clause"}
    assert validated_tree(data) == expected
    assert held_out_choices(data) == [classify(expected, sample.features) for sample in data]


def test_a_rule_that_only_recognises_a_family_gives_way_to_the_best_scheme():
    data = samples(lambda family, _: "mir" if family == 0 else "clause")
    assert fit(data)["feature"] == "a"
    assert validated_tree(data) == "clause"


def test_the_script_prints_the_table_and_stores_a_choice(tmp_path, monkeypatch):
    for family in ("first", "second"):
        (tmp_path / family).mkdir()
        (tmp_path / family / "m.opb").write_text("min: +1 x1 +2 x2 ;\n+1 x1 +1 x2 >= 1 ;\n")
    monkeypatch.setattr(script, "SCHEMES", ["clause"])
    monkeypatch.setattr(script, "TREE_FILE", tmp_path / "tree.json")
    result = CliRunner().invoke(script.main, [str(tmp_path), "--store", "--quiet"])
    assert result.exit_code == 0, result.output
    assert "| clause |     1 / 0 |      1 / 0 |   2 / 0 |" in result.output
    assert json.loads(script.TREE_FILE.read_text()) == {"version": 1, "tree": "clause"}
