"""The techniques for large programs: on small ones against brute force, and then at size."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from models import any_problem, brute_force, flow_problem, knapsacks, random_options, side_by_side
from solving import (
    AS_IF_LARGE,
    NO_HEURISTICS,
    Witness,
    check,
    spy,
    subproblem_of,
    tuned,
)

import large
from pbo.core.problem import Problem, Rows, integers
from pbo.core.program import Program
from pbo.lp.highs import LpStatus, Simplex
from pbo.lp.numerics import FirstOrder
from pbo.lp.relaxation import Relaxation
from pbo.options import Options
from pbo.search.cdcl.alternation import ConflictDriven
from pbo.search.heuristics.first_order_dive import FirstOrderDive
from pbo.search.heuristics.moves import Construction
from pbo.search.incumbent import Incumbent
from pbo.search.lagrangian import LagrangianBound
from pbo.search.monitor import Monitor
from pbo.search.optimise import optimise
from pbo.search.parameters import DEFAULTS
from pbo.search.special import components
from pbo.search.tree.root import Root
from pbo.search.tree.root_bounds import root_bounds


def generated(kind, nonzeros):
    costs, rows = large.KINDS[kind](nonzeros, np.random.default_rng(0))
    rows = [
        (dict(zip(r.cols.tolist(), r.coefs.tolist(), strict=True)), r.rhs, r.relation == "=")
        for r in rows
    ]
    return Problem(len(costs), Rows.of(rows), costs)


@pytest.mark.parametrize("magnitude", [None, 2**40, 2**90])
def test_the_opening_against_brute_force(magnitude, monkeypatch):
    random, counts = Random(magnitude or 0), Counter()
    spied = [(LagrangianBound, "_certify"), (FirstOrderDive, "_dive"), (Relaxation, "start_from")]
    for owner, name in spied:
        spy(monkeypatch, counts, owner, name)
    tightened = LagrangianBound.tightened

    def counting(self):
        domain = tightened(self)
        counts["fixed"] += int((~domain.free).sum())
        return domain

    monkeypatch.setattr(LagrangianBound, "tightened", counting)
    for seed in range(150):
        problem = any_problem(random, magnitude)
        optimum, point = brute_force(problem)
        check(
            problem,
            tuned(random_options(random), AS_IF_LARGE),
            optimum,
            point if seed % 2 else None,
        )
    for seed in range(5):
        problem, optimum = knapsacks(random, 30)
        check(problem, tuned(Options(seed=seed), AS_IF_LARGE), optimum)
    assert all(counts[key] for key in [*spied, "fixed"]), counts


def test_components_against_brute_force(monkeypatch):
    random, counts, statuses = Random(0), Counter(), set()
    spy(monkeypatch, counts, components.Components, "_combine")
    for _ in range(120):
        parts, optima = [], []
        while len(parts) < 5:
            optimum = brute_force(part := any_problem(random))[0]
            if optimum is not None or random.random() < 0.1:
                parts.append(part)
                optima.append(optimum)
        statuses.add(None in optima)
        optimum = None if None in optima else sum(optima)
        check(
            side_by_side(parts, random),
            tuned(
                random_options(random, presolve=True),
                NO_HEURISTICS,
                components_delay=-1,
                components_share=10**6,
                component_groups=3,
            ),
            optimum,
        )
    assert counts[components.Components, "_combine"] > 50 and len(statuses) == 2


def test_components_add_their_trees_where_one_search_would_multiply_them():
    random = Random(1)
    parts, optima = zip(*(knapsacks(random, 25) for _ in range(20)), strict=True)
    apart = sum(check(p, Options(), o)["conflicts"] for p, o in zip(parts, optima, strict=True))
    together = check(side_by_side(parts, random), Options(), sum(optima))["conflicts"]
    assert together < 3 * apart + 5000


@pytest.mark.parametrize("kind", large.KINDS)
def test_the_first_order_method_reaches_the_lp_value(kind):
    problem = generated(kind, 40_000)
    program, [value] = Program.of(problem), root_bounds(problem, (), Monitor())
    lp = FirstOrder(program.matrix, program.domain)
    while lp.iterations < 3000:
        lp.advance(10**6)
    assert abs(Fraction(lp.value) - value) < abs(value) / 1000
    assert kind == "knapsacks" or lp.promising().mean() < 1


def test_greedy_is_the_textbook_rule_on_covering():
    problem = generated("covering", 20_000)
    costs = problem.costs + np.random.default_rng(0).random(problem.num_vars)
    program = Program.of(problem)
    covers = np.zeros((len(program.rows), problem.num_vars), int)
    for i, row in enumerate(program.rows):
        covers[i, row.variables] = 1
    wanted = np.zeros(problem.num_vars, np.int64)
    while (missing := covers @ wanted == 0).any():
        wanted[np.argmax(covers[missing].sum(axis=0) / costs)] = 1
    construction = Construction(program.matrix, program.domain)
    construction.complete(costs)
    assert (construction.domain.lower == wanted).all()
    point = construction.improved()
    assert problem.admits(point) and point.sum() < wanted.sum()
    assert (covers[covers @ point == 1].sum(axis=0) >= point).all()


@pytest.mark.parametrize(
    ("kind", "gap"), [("covering", 0.07), ("assignment", 0), ("knapsacks", 0.002)]
)
def test_a_large_model_gets_a_small_gap_before_any_simplex(kind, gap):
    class UntilClose(Monitor):
        def on_progress(self, statistics):
            assert not statistics.lp_solves
            if incumbent.cost and incumbent.cost - incumbent.bound <= max(
                30, gap * abs(incumbent.cost)
            ):
                self.stop()

    incumbent = Witness(generated(kind, 400_000), None)
    outcome = optimise(incumbent, Options(), UntilClose())
    assert outcome.cost - outcome.bound <= max(30, gap * abs(outcome.cost))


def test_lp_phases_and_the_interior_point_method_against_brute_force(monkeypatch):
    eager = {"interior_delay": -1, "interior_delay_per_entry": -1}
    eager |= NO_HEURISTICS | {"slice_work": 50, "first_turn": 100}
    monkeypatch.setattr(Root, "_seek_solutions", lambda _: iter([None] * 20))
    random, counts = Random(0), Counter()
    spied = [(Simplex, "run_interior"), (ConflictDriven, "_follow")]
    for owner, name in spied:
        spy(monkeypatch, counts, owner, name)
    for seed in range(300):
        problem = any_problem(random) if seed % 5 else flow_problem(random)
        optimum, point = brute_force(problem)
        check(problem, tuned(random_options(random), eager), optimum, point if seed % 2 else None)
    assert all(counts[key] for key in spied), counts


@pytest.mark.parametrize("work", [10**5, 10**9])
def test_the_interior_point_method_leaves_an_optimal_basis_or_the_old_one(work):
    program = Program.of(generated("covering", 20_000))
    plain = Relaxation(program.rows, program.objective, program.domain, DEFAULTS)
    assert plain.solve(program.domain, None) is LpStatus.OPTIMAL
    eager = replace(DEFAULTS, interior_delay=-1, interior_delay_per_entry=-1, interior_work=work)
    other = Relaxation(program.rows, program.objective, program.domain, eager)
    assert other.solve(program.domain, None) is LpStatus.OPTIMAL
    assert other.value == pytest.approx(plain.value)
    assert (other.iterations < plain.iterations / 10) == (work == 10**9)


@pytest.mark.parametrize("digits", [0, 35, 400])
def test_the_lagrangian_bound_does_not_depend_on_the_size_of_the_costs(digits):
    problem = generated("covering", 20_000)
    [value] = root_bounds(problem, (), Monitor())
    costs = integers([cost * 10**digits + (digits > 0) for cost in problem.costs.tolist()])
    problem = replace(problem, costs=costs)
    subproblem = subproblem_of(Incumbent(problem))
    bound = LagrangianBound(subproblem)
    for _ in bound.run():
        if not bound.share():
            break
    assert 0.99 < Fraction(subproblem.bound, 10**digits) / value < 1.01
