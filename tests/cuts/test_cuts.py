"""Every cut holds for every feasible point, wherever it was made and under each rule."""

from collections import Counter
from fractions import Fraction
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
from models import (
    MAGNITUDES,
    binary_program,
    feasible_points,
    flow_problem,
    integer_problem,
    random_problem,
    satisfied,
)
from solving import subproblem_of

from pbo.core.domain import Domain
from pbo.core.problem import Problem, Rows, integers
from pbo.core.program import Program
from pbo.core.row import PBRow
from pbo.cuts.pool import SEPARATORS, CutPool
from pbo.cuts.separators import ConflictGraph, Node, odd_cycles, select
from pbo.kernel.solver import Solver
from pbo.lp.highs import LpStatus
from pbo.lp.numerics import LpRow
from pbo.lp.relaxation import Relaxation
from pbo.options import CUT_FAMILIES
from pbo.search.engine import Engine
from pbo.search.incumbent import Incumbent
from pbo.search.monitor import Monitor
from pbo.search.parameters import DEFAULTS
from pbo.search.tree.bounding import Bounder, Verdict
from pbo.search.tree.cutting import Cutter
from pbo.search.tree.node_cuts import NodeCuts
from pbo.search.tree.root_bounds import root_bounds

RULES = ["lifted", "tight", "decisions"]


def is_violated(cut, point):
    activity = sum(
        a * Fraction(point[j]) for j, a in zip(cut.variables, cut.coefficients, strict=True)
    )
    return activity < cut.rhs - 1e-6


def cuts_down_a_path(problem, rule, random):
    """Yields (family, cut, path, whether it cuts the point off) at the root and below it. Cuts
    stay in the LP, so that later ones are made from them, and on other paths too."""
    program = Program.of(problem)
    solver, graph = Solver(program.num_vars, domain=program.domain), ConflictGraph(program.num_vars)
    solver.add_rows(program.rows)
    if not solver.propagate():
        return
    graph.add_rows(program.rows, solver.domain())
    for lit in range(2 * program.num_vars):
        if solver.is_open(lit):
            start = solver.assigned + 1
            if solver.probe(lit):
                graph.add_implications(lit, solver.literals(start))
                graph.add_bounds(lit, solver.tightened())
            solver.backtrack(0)
    relaxation = Relaxation(program.rows, program.objective, program.domain)
    node = Node(relaxation, program, graph, rule)
    for _ in range(8):
        domain = solver.domain()
        if relaxation.solve(domain, None) is LpStatus.OPTIMAL:
            node.move(domain, solver.domain(0), solver.path(), 5)
            made = []
            for family, separate in SEPARATORS.items():
                for cut in separate(node):
                    cut.family = family
                    made.append(cut)
                    yield family, cut, solver.path(), is_violated(cut, relaxation.point)
            relaxation.add(random.sample(made, min(len(made), 1)))
        free = np.flatnonzero(domain.free).tolist()
        if len(free) >= 4:
            var = random.choice(free)
            value = random.randint(domain.lower[var] + 1, domain.upper[var])
        if len(free) < 4 or not solver.probe(
            solver.order_literal(var, value) ^ random.randint(0, 1)
        ):
            solver.backtrack(0)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("big", [False, True])
def test_cuts_hold_for_all_feasible_points(rule, big):
    random, seen = Random(rule), Counter()
    for index in range(700):
        magnitude = random.choice(MAGNITUDES if big else [3, 9, 30, 1000])
        if index % 2:
            problem = random_problem(random, magnitude, 11)
        else:
            problem = (
                integer_problem(random, magnitude, 3000) if index % 10 else flow_problem(random)
            )
        points = feasible_points(problem)
        for family, cut, path, violated in cuts_down_a_path(problem, rule, random):
            assert satisfied(points, cut).all(), (family, cut, path)
            seen[family, bool(path)] += violated
            if rule == "decisions" and problem.upper is None:
                assert {lit >> 1 for lit in path} <= set(cut.variables)
    assert all(seen[family, below] for family in CUT_FAMILIES for below in (False, True)), seen


def guarded_triangle():
    """Variable 0 makes 3, 4 and 5 exclude each other. Variables 1 and 2 have no part in that."""
    rows = [({0: -1, a: -1, b: -1}, -2, False) for a, b in [(3, 4), (3, 5), (4, 5)]]
    return Problem(6, Rows.of(rows), integers([0, 0, 0, -2, -2, -2]))


@pytest.mark.parametrize("family", ["gomory", "clique"])
@pytest.mark.parametrize(("rule", "level"), [("lifted", 0), ("tight", 0), ("decisions", 2)])
def test_a_conflict_jumps_past_its_cut_unless_that_depends_on_all_decisions(family, rule, level):
    problem = guarded_triangle()
    incumbent = Incumbent(problem)
    assert incumbent.offer(np.array([1, 0, 0, 1, 0, 0], np.int64))
    engine = Engine(subproblem_of(incumbent), "clause")
    solver, bounder = engine.solver, Bounder(engine)
    list(engine.load())
    engine.follow_incumbent()
    cutter = Cutter(
        engine.program, solver, bounder.relaxation, (family,), rule, incumbent.statistics, DEFAULTS
    )
    node_cuts = NodeCuts(cutter, solver, incumbent.statistics, DEFAULTS)
    assert solver.propagate()
    cutter.build_graph(solver)
    assert all(solver.probe(2 * var) for var in (0, 1, 2))

    assert bounder.bound() is Verdict.SOLVED
    assert node_cuts.cut(0)
    assert incumbent.statistics.search_cuts >= 1
    node_cuts.arrive()
    assert bounder.bound() is Verdict.PRUNED
    node_cuts.note_pruning()
    assert solver.level == level
    assert incumbent.statistics.cut_backjumps == (rule != "decisions")


@pytest.mark.parametrize(
    ("rule", "guards"), [("lifted", {0}), ("tight", {0}), ("decisions", {0, 1})]
)
def test_a_clique_of_local_edges_names_its_dependencies(rule, guards):
    program = Program.of(guarded_triangle())
    domain = Domain([1, 1, 0, 0, 0, 0], [1] * 6)
    relaxation = Relaxation(program.rows, program.objective, Domain.binary(6))
    relaxation.solve(domain, None)
    node = Node(relaxation, program, ConflictGraph(6), rule)
    node.move(domain, Domain.binary(6), [0, 2], 5)
    [cut] = SEPARATORS["clique"](node)
    assert dict(zip(cut.variables, cut.coefficients, strict=True)) == {
        3: -1, 4: -1, 5: -1, **dict.fromkeys(guards, -2)
    }  # fmt: skip


@pytest.mark.parametrize(
    ("family", "rows", "costs", "plain", "after"),
    [
        (
            "clique",
            [({a: -1, b: -1}, -1, False) for a in range(5) for b in range(a)],
            [-1] * 5,
            -2.5,
            -1,
        ),
        ("zero-half", [({a: 1, (a + 1) % 7: 1}, 1, False) for a in range(7)], [1] * 7, 3.5, 4),
        ("cover", [({0: -5, 1: -5, 2: -5, 3: -9}, -12, False)], [-5, -5, -5, -8], -12, -10),
        ("mir", [({0: 10, 1: 10, 2: 3}, 13, False)], [10, 10, 4], 13, 14),
        ("gomory", [({0: 2, 1: 2, 2: 2}, 3, False)], [1, 1, 1], 1.5, 2),
    ],
)
@pytest.mark.parametrize("scale", [1, 2**70 + 1])
def test_each_family_closes_its_textbook_gap(family, rows, costs, plain, after, scale):
    if family != "zero-half":
        rows = [({j: a * scale for j, a in terms.items()}, b * scale, e) for terms, b, e in rows]
    bounds = root_bounds(Problem(len(costs), Rows.of(rows), integers(costs)), (family,), Monitor())
    assert (float(bounds[0]), float(bounds[-1])) == pytest.approx((plain, after), abs=1e-3)


@pytest.mark.parametrize(
    ("family", "rows", "upper", "costs", "plain", "after"),
    [
        # A demand of 7 from one of two sources, each of which could supply 10.
        (
            family,
            [({0: 1, 1: 1}, 7, True), ({0: -1, 2: 10}, 0, False), ({1: -1, 3: 10}, 0, False)],
            [10, 10, 1, 1],
            [0, 0, 10, 20],
            7,
            10,
        )
        for family in ("flow-cover", "mir", "path")
    ]
    + [
        ("implied-bound", [({0: -1, 1: -1, 2: 18}, 0, False)], [9, 9, 1], [-2, 0, 24], -6, 0),
        ("gomory", [({0: 3, 1: 3}, 100, False)], [50, 50], [1, 1], 100 / 3, 34),
    ],
)
def test_each_family_closes_a_gap_over_integers(family, rows, upper, costs, plain, after):
    implied = (np.array(upper) > 1) & (family != "gomory")
    problem = Problem(len(costs), Rows.of(rows), integers(costs), 0, np.array(upper), implied)
    bounds = root_bounds(problem, (family,), Monitor())
    assert (float(bounds[0]), float(bounds[-1])) == pytest.approx((plain, after), abs=1e-3)


def test_a_large_clique_is_stored_whole():
    graph = ConflictGraph(1000)
    graph.add_rows([PBRow(range(1000), [-1] * 1000, -1)], Domain.binary(1000))
    assert len(graph) == 1
    assert graph.add_implications(0, [3, 5, 7]) == 0
    assert graph.add_implications(0, [3, 4]) == 1


def test_selection_skips_shallow_and_parallel_cuts():
    def selected(limit, nonzeros):
        node.move(program.domain, program.domain, [], limit)
        return select([slack, parallel, other, deep], node, nonzeros)

    deep, parallel = LpRow(PBRow([0, 1, 2], [1, 1, 1], 3)), LpRow(PBRow([0, 1, 2], [2, 2, 3], 6))
    other, slack = LpRow(PBRow([3, 4], [1, 2], 2)), LpRow(PBRow([0, 4], [1, 1], 1))
    program = Program(Domain.binary(5), [], PBRow([], [], 0), np.zeros(5, bool))
    relaxation = SimpleNamespace(point=np.full(5, 0.5), columns=SimpleNamespace(units=np.ones(5)))
    node = Node(relaxation, program, None, "lifted")
    assert selected(9, 99) == [deep, other]
    assert selected(1, 99) == selected(9, 2) == [deep]


def test_the_pool_returns_a_row_once_it_is_violated_and_forgets_old_ones():
    relaxation = Relaxation([PBRow([0, 1], [2, 2], 1)], PBRow([0, 1], [1, 2], 0), Domain.binary(2))
    node, pool = (
        Node(relaxation, binary_program(2, [], PBRow([], [], 0)), None, "lifted"),
        CutPool((), True),
    )
    row = LpRow(PBRow([0, 1], [1, 1], 1))

    def rounds(domain, count):
        relaxation.solve(domain, None)
        node.move(domain, Domain.binary(2), [], 5)
        return [pool.separate(node, 99)[0] for _ in range(count)][-1]

    for idle, expected in [(2, [row]), (30, [])]:
        pool.offer([row])
        assert rounds(Domain([1, 1], [1, 1]), idle) == []
        assert rounds(Domain.binary(2), 1) == expected


@pytest.mark.parametrize(
    "idle", [({}, 0, False), ({0: 2**200, 1: 1, 2: 1}, -(2**100), False)], ids=["empty", "big"]
)
@pytest.mark.parametrize("alone", [True, False])
def test_rows_that_always_hold_do_no_harm(idle, alone):
    rows = [idle] if alone else [idle, ({0: 2, 1: 2, 2: 2}, 1, False)]
    bounds = root_bounds(Problem(3, Rows.of(rows), integers([1, 2, 3])), CUT_FAMILIES, Monitor())
    assert bounds[-1] == (0 if alone else 1)


def test_odd_cycles_among_more_rows_than_the_elimination_takes():
    """Vertex cover of two cycles of 3001 edges: one cut for each closes the gap."""
    size = 3001
    rows = [
        ({at + j: 1, at + (j + 1) % size: 1}, 1, False) for at in (0, size) for j in range(size)
    ]
    problem = Problem(2 * size, Rows.of(rows), integers([1] * 2 * size))
    bounds = root_bounds(problem, ("zero-half",), Monitor())
    assert (round(bounds[0]), round(bounds[-1])) == (size, size + 1) and bounds[-1] <= size + 1


def test_odd_cycles_against_brute_force():
    random, found = Random(0), 0
    for _ in range(300):
        edges = [
            (*random.sample(range(6), 2), random.random() < 0.5, random.choice([0, 0.2, 0.5]))
            for _ in range(8)
        ]

        def is_light_and_odd(walk, edges=edges):
            ends = Counter(end for i in walk for end in edges[i][:2])
            is_closed = not any(count % 2 for count in ends.values())
            return (
                is_closed
                and sum(edges[i][2] for i in walk) % 2
                and sum(edges[i][3] for i in walk) < 0.85
            )

        walks, _ = odd_cycles(edges, 6, 10, 10**6)
        subsets = ([i for i in range(8) if mask >> i & 1] for mask in range(256))
        assert all(map(is_light_and_odd, walks))
        assert bool(walks) == any(map(is_light_and_odd, subsets))
        found += len(walks)
    assert found > 100


def test_gomory_rounds_the_bound_up_to_the_objectives_step():
    rows = [({0: 1, 1: 1}, 1, False), ({1: 1, 2: 1}, 1, False), ({0: 1, 2: 1}, 1, False)]
    problem = Problem(3, Rows.of(rows), integers([10, 10, 10]), 7)
    assert root_bounds(problem, ("gomory",), Monitor())[:2] == [22, 27]
    assert root_bounds(problem, ("cover",), Monitor()) == [22]


def test_a_family_whose_cuts_are_few_for_its_work_is_tried_less(monkeypatch):
    size, tries = 400, Counter()
    program = binary_program(size, [], PBRow([], [], 0))
    relaxation = Relaxation([], program.objective, program.domain)
    node, unused = Node(relaxation, program, None, "lifted"), iter(range(size))
    node.move(program.domain, program.domain, [], 20)

    def separator(family, count, work):
        def separate(node):
            tries[family] += 1
            node.work += work
            return [PBRow([next(unused)], [1], 1) for _ in range(count)]

        monkeypatch.setitem(SEPARATORS, family, separate)

    separator("cover", 9, 1000)
    separator("gomory", 1, 100_000)
    pool = CutPool(("cover", "gomory"), True)
    for _ in range(20):
        pool.separate(node, 99)
    assert tries["cover"] == 20 and 4 <= tries["gomory"] <= 5


@pytest.mark.parametrize("demand", [1, 3])
def test_a_gomory_cut_is_made_from_either_half_of_a_range(demand):
    rows, objective = [PBRow([0, 1], [4, 4], demand)], PBRow([0, 1], [1, 2], 0)
    program = binary_program(2, rows, objective)
    relaxation = Relaxation(rows, objective, program.domain)
    relaxation.solve(program.domain, None)
    node = Node(relaxation, program, None, "lifted")
    node.move(program.domain, program.domain, [], 5)
    [cut] = SEPARATORS["gomory"](node)
    assert relaxation.point[0] == demand / 4 and is_violated(cut, relaxation.point)
