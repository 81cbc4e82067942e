"""The portfolio and its shared tree against brute force, with workers that die."""

import math
import pickle
from collections import Counter
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
from models import (
    activities,
    branching_problem,
    brute_force,
    costs_of,
    defined_problem,
    feasible_points,
    integer_problem,
    knapsacks,
    random_options,
    random_problem,
    symmetric_problem,
)
from solving import (
    HURRIED,
    NO_HEURISTICS,
    MortalPool,
    Witness,
    check,
    spy,
    tuned,
    with_wait,
)

from pbo.core import pace
from pbo.core.domain import Domain
from pbo.core.problem import Problem, Rows, integers
from pbo.core.program import Embedding, Program, mapped_literals
from pbo.core.row import PBRow, pack
from pbo.core.substitution import CONSTANT, DEFINED
from pbo.options import Options
from pbo.parallel import coordinator, paths, roles, shared_tree, sharing
from pbo.parallel.messages import LEAD, WHOLE, Edge, OpenNode, ParcelProgress, Report
from pbo.parallel.shared_tree import SharedTree
from pbo.presolve.presolver import Presolver
from pbo.presolve.reals import RealEliminator
from pbo.search.cdcl.alternation import ConflictDriven
from pbo.search.heuristics.neighbourhoods import neighbourhood
from pbo.search.incumbent import Incumbent
from pbo.search.monitor import Monitor
from pbo.search.nodes.history import History
from pbo.search.nodes.queue import Branch
from pbo.search.parameters import DEFAULTS
from pbo.search.role import Role, RoleKind
from pbo.search.schedule import Schedule
from pbo.search.task import Task
from pbo.search.tree.root import Root


def hurried(options, *presets, **changes):
    """With no look at the wall clock, so that a run repeats."""
    return tuned(options, *presets, HURRIED, with_wait(), **changes)


class Auditor(Witness):
    """Checks that an open parcel has an optimum that is still sought."""

    def __init__(self, problem):
        super().__init__(problem, brute_force(problem)[0])
        self.points, self.counts = feasible_points(problem), Counter()
        self.is_optimal = np.array(costs_of(problem, self.points)) == self.optimum

    def inside(self, path):
        inside = np.ones(len(self.points), bool)
        for variables, coefficients, rhs in path:
            inside &= activities(self.points, list(variables), coefficients) >= rhs
        return inside

    def audit(self, entries):
        if self.cost != self.optimum:
            nodes = [
                node
                for entry in entries
                for node in entry.parcel.nodes or [OpenNode((), -math.inf)]
                if max(entry.bound, node.bound) <= self.optimum
            ]
            assert any((self.inside(node.path) & self.is_optimal).any() for node in nodes)
            self.counts["sought among several"] += len(entries) > 1
        self.counts["bounded"] += any(entry.bound > -math.inf for entry in entries)


@pytest.mark.parametrize("mortality", [0, 0.05])
@pytest.mark.parametrize("integers", [False, True])
def test_shared_trees_agree_with_brute_force(mortality, integers, monkeypatch):
    def audited(tree, report):
        before, dropped = set(tree.entries), note(tree, report)
        auditor.audit(tree.entries.values())
        counts["closed"] += len(before - set(tree.entries))
        return dropped

    random, counts, note = Random(mortality), Counter(), SharedTree.note
    monkeypatch.setattr(SharedTree, "note", audited)
    spy(monkeypatch, counts, ConflictDriven, "_search_node")
    spy(monkeypatch, counts, roles, "about_to_split")
    spy(monkeypatch, counts, Schedule, "credit_standard")
    for seed in range(60):
        wait = with_wait(math.inf if seed % 2 else 0)
        problem = integer_problem(random) if integers else random_problem(random, num_vars=13)
        if seed % 4 < 2:
            problem = branching_problem(random, [1, 1, 2, 3, 3, 4, 4, 5] if integers else [1] * 13)
        auditor, pool = Auditor(problem), MortalPool(random, mortality)
        outcome = coordinator.coordinate(
            auditor, hurried(random_options(random), wait, NO_HEURISTICS), Monitor(), pool
        )
        assert outcome.cost == auditor.optimum and outcome.status not in ("feasible", "unknown")
        counts += pool.counts + auditor.counts + Counter(cubes=outcome.statistics.cubes)
    seen = "cubes", "closed", "bounded", "sought among several", "solutions", "bundles"
    assert min(counts[key] for key in (*seen, (ConflictDriven, "_search_node"))) > 5, counts
    assert counts[roles, "about_to_split"] > 5 and counts[Schedule, "credit_standard"] > 5
    assert not mortality or min(counts["lost"], counts["retried"]) > 10


@pytest.mark.parametrize("race", [10**5, 10**12])
def test_what_is_shared_beside_symmetry_breaking_keeps_an_optimum(race):
    random, counts = Random(race), Counter()
    for _ in range(200):
        problem, pool = symmetric_problem(random), MortalPool(random)
        check(
            problem,
            hurried(
                random_options(random, presolve=True),
                NO_HEURISTICS,
                sharing_work=race,
                symmetry_share=3,
                symmetry_delay=-(10**9),
            ),
            brute_force(problem)[0],
            pool=pool,
        )
        counts += pool.counts
    assert counts["bundles"] > 10 and counts["restrictions"] > 10


@pytest.mark.parametrize("scale", [1, 2**90])
def test_nodes_are_passed_on_again(scale):
    random, cubes = Random(scale), []
    for seed in range(2):
        problem, optimum = knapsacks(random, 26, scale)
        pool = MortalPool(random, 0.002)
        cubes.append(
            check(problem, hurried(Options(seed=seed), sharing_work=100_000), optimum, pool=pool)[
                "cubes"
            ]
            - pool.size
        )
    assert max(cubes) > 0


def test_the_lead_takes_over_the_nodes_of_a_worker_that_falls_silent():
    class Stuck(MortalPool):
        def send(self, instruction):
            if instruction.parcel is not None:
                self.counts["stuck"] += self.places.pop(instruction.job, None) is not None
            super().send(instruction)

    problem, optimum = knapsacks(random := Random(0), 40)
    check(
        problem,
        hurried(Options(lp="always"), takeover_seconds=0),
        optimum,
        pool=(pool := Stuck(random)),
    )
    assert pool.counts["stuck"]


def test_a_silent_worker_loses_its_nodes_and_gets_few_bundles(monkeypatch):
    class Stuck(MortalPool):
        silent = None

        def send(self, instruction):
            if self.silent is None and instruction.parcel is not None:
                self.silent = instruction.job
                del self.places[instruction.job]
            self.counts["unheard"] += instruction.job == self.silent and bool(instruction.bundles)
            super().send(instruction)

    monkeypatch.setattr(shared_tree, "time", SimpleNamespace(monotonic=lambda: pool.now))
    problem, pool = branching_problem(random := Random(0), [1] * 16), Stuck(random)
    pool.size = 5
    assert check(
        problem,
        hurried(Options(lp="off"), takeover_seconds=100, backlog=10),
        brute_force(problem)[0],
        pool=pool,
    )["cubes"]
    assert 0 < pool.counts["unheard"] <= 10


def test_an_edge_is_the_same_bound_after_the_way_to_the_problem_and_back():
    random, several = Random(0), 0
    for _ in range(300):
        task = Task.of(
            random.choice([integer_problem, lambda r: defined_problem(r, False)])(random)
        )
        presolver = Presolver(task.program, True, [], None)
        list(presolver.run(8))
        embedding, upper = task.embedding.then(presolver.embedding), presolver.program.domain.upper
        for var, top in enumerate(upper.tolist()):
            branch = Branch(var, random.randint(1, top), random.random() < 0.5)
            edge = paths._edge(branch, embedding)
            assert paths._branch(edge, embedding) == branch
            several += len(edge.variables) > 1
    assert several


def test_an_edge_that_is_no_bound_is_left_out_unless_it_cannot_hold():
    embedding = Embedding.identity(Domain.binary(3), 0)
    edges = Edge((1, 2), (1, 1), 1), Edge((), (), 0), Edge((), (), 1), Edge((2,), (-1,), 0)
    branches = [paths._branch(edge, embedding) for edge in edges]
    assert branches == [None, None, Branch(0, 0, False), Branch(2, 1, False)]


def portfolio_with(shares, cores_lead=False):
    return SimpleNamespace(
        branch_and_cut=SimpleNamespace(is_in_tree=True),
        solo_shares=lambda: shares,
        cores_lead=lambda: cores_lead,
        subproblem=SimpleNamespace(queue=SimpleNamespace(size=1)),
    )


def test_the_lead_keeps_its_own_shares_with_no_follower_or_where_cores_lead():
    assert roles.adapted(Role(), portfolio_with((1, 0.1, 0.2))) == Role()
    assert roles.adapted(roles.LEADING, portfolio_with((1, 3, 0.3), True)) == roles.LEADING
    assert roles.adapted(roles.LEADING, portfolio_with((1, 3, 0.3))).conflict_driven < 1


@pytest.mark.parametrize(
    "shares", [(1, 0.1, 0.2), (1, 0.1, 0.9), (1, 1, 3), (1, 3, 0.3), (0.3, 1, 1)]
)
def test_a_second_worker_takes_work_from_no_technique(shares):
    search = portfolio_with(shares)
    together = np.zeros(3)
    for role in (roles.LEADING, roles.follower(0, Options())[0]):
        role = roles.adapted(role, search)
        claims = np.array([role.branch_and_cut, role.conflict_driven, role.heuristics]) * shares
        together += claims / claims.sum()
    assert (together >= 1.7 * np.array(shares) / sum(shares)).all()


def test_a_further_worker_always_gives_conflicts_a_chance_and_turns_to_them_with_no_root():
    role, search = roles.follower(1, Options())[0], portfolio_with((1, 0.5, 0.2))
    search.lacks_root = lambda: False
    assert 0 < roles.adapted(role, search).conflict_driven < 1
    search.lacks_root = lambda: True
    assert roles.adapted(role, search).conflict_driven == 1


def test_a_late_report_counts_only_while_its_parcel_is_open():
    tree, gift = SharedTree(DEFAULTS), [OpenNode((Edge((0,), (1,), 1),), 3)]
    tree.note(Report(LEAD, progress=ParcelProgress([], None, [WHOLE], [gift])))
    tree.note(Report(1, ready=True))
    number = tree.share_out(None)[0][1].number
    tree.dismiss(1)
    tree.note(Report(2, ready=True))
    assert tree.share_out(None)[0][2].number == number
    tree.note(Report(1, progress=ParcelProgress([number], 7, [], [gift])))
    assert [entry.bound for entry in tree.entries.values()] == [7, 3]
    tree.note(Report(2, ready=True, progress=ParcelProgress([], None, [number], [])))
    assert tree.note(Report(1, progress=ParcelProgress([number], 9, [], [gift]))) == [number]
    assert tree.bound() == 3 and len(tree.entries) == 1


def test_a_worker_whose_bound_is_far_ahead_gets_nodes_of_the_least_bound():
    tree = SharedTree(DEFAULTS)
    tree.note(
        Report(LEAD, ready=True, progress=ParcelProgress([WHOLE], 0, [], [[OpenNode((), 0)]]))
    )
    tree.note(Report(1, ready=True))
    number = tree.share_out(100)[0][1].number
    for bound, splits in (5, {}), (50, {LEAD: 1}):
        tree.note(Report(1, ready=True, progress=ParcelProgress([number], bound, [], [])))
        assert tree.share_out(100) == ({}, splits)


def test_workers_hear_each_others_pseudo_costs(monkeypatch):
    problem, optimum = knapsacks(random := Random(0), 40)
    absorb, heard = History.absorb, []
    monkeypatch.setattr(History, "absorb", lambda *all: heard.append(all[1]) or absorb(*all))
    check(problem, hurried(Options(lp="always"), NO_HEURISTICS), optimum, pool=MortalPool(random))
    assert sum((each.lits >= 0).sum() for each in heard) > 20
    # Variable 0 is the other's 1, complemented; 1 is a constant there, and 2 a sum.
    image = np.array([3, CONSTANT, DEFINED], np.int32)
    lits = mapped_literals(np.array([0, 1, 2, 3, 4, 5, -1], np.int32), image)
    assert lits[:2].tolist() == [3, 2] and (lits[2:] < 0).all()


def test_followers_are_guided_by_the_leads_root_lp(monkeypatch):
    def borrowing(self, point, reduced_costs, bound, cuts):
        subproblem = self._subproblem
        assert subproblem.in_problem_units(bound) <= optimum + subproblem.embedding.scale
        cost = (
            point[subproblem.program.objective.variables]
            @ subproblem.program.objective.coefficients
        )
        errors.append(abs(cost - bound))
        borrow(self, point, reduced_costs, bound, cuts)

    random, errors, borrow = Random(0), [], Root.borrow
    monkeypatch.setattr(Root, "borrow", borrowing)
    for seed in range(20):
        problem = branching_problem(random, [1, 1, 2, 3, 3, 4, 4, 5])
        if (optimum := brute_force(problem)[0]) is not None:
            check(problem, hurried(Options(seed=seed)), optimum, pool=MortalPool(random))
    # The point, in the follower's variables, has the lead's LP value.
    assert len(errors) > 10 and np.median(errors) <= 1


def test_the_lead_hears_true_bounds_from_its_followers_cores(monkeypatch):
    def hearing(self, heard):
        hear(self, heard)
        search = self._portfolio
        if search.borrowed_cores > search.subproblem.lowest:
            bound = search.subproblem.in_problem_units(search.borrowed_cores)
            # Cores are of the solutions that beat the best one.
            assert bound <= optimum or search.subproblem.incumbent.cost == optimum
            counts["heard"] += 1

    random, counts, hear = Random(0), Counter(), sharing.Sharing.take_in
    monkeypatch.setattr(sharing.Sharing, "take_in", hearing)
    for seed in range(6):
        problem, optimum = knapsacks(random, 30)
        options = hurried(Options(seed=seed), NO_HEURISTICS, first_turn=5000)
        check(problem, options, optimum, pool=MortalPool(random))
    assert counts["heard"] > 5


@pytest.mark.parametrize("is_silent", [False, True])
def test_the_lead_does_the_part_of_a_first_follower_that_is_lost(is_silent, monkeypatch):
    def steering(self):
        steer(self)
        duties.append(self._lead.role.kind)
        is_gone = duties[-1] is RoleKind.LEAD and pool.places.pop(self._first_follower, None)
        if is_gone and not is_silent:
            self._read(Report(self._first_follower, lost="killed"))

    problem, optimum = knapsacks(random := Random(0), 30)
    duties, steer, pool = [], coordinator.Coordinator._steer, MortalPool(random)
    pool.size = 3
    monkeypatch.setattr(coordinator.Coordinator, "_steer", steering)
    assert (
        coordinator.coordinate(
            Witness(problem, optimum),
            hurried(Options(), NO_HEURISTICS, silence_work=50_000),
            Monitor(),
            pool,
        ).cost
        == optimum
    )
    assert duties.count(RoleKind.LEAD) > 1 if is_silent else duties.count(RoleKind.LEAD) == 1
    assert duties[-1] is RoleKind.ALONE


def test_followers_that_start_after_the_leads_last_root_still_get_it(monkeypatch):
    problem, optimum = knapsacks(random := Random(0), 26)
    spy(monkeypatch, counts := Counter(), Root, "borrow")
    pool = MortalPool(random)
    check(
        problem,
        hurried(Options(lp="root", cuts="none"), NO_HEURISTICS, solo_work=10**6),
        optimum,
        pool=pool,
    )
    assert counts[Root, "borrow"]


@pytest.mark.parametrize("index", [0, 1])
def test_a_worker_that_is_to_split_runs_only_what_keeps_to_its_nodes(index):
    role = roles.about_to_split(roles.follower(index, Options())[0])
    assert role.branch_and_cut and not role.heuristics
    assert bool(role.conflict_driven) == role.conflicts_in_node == bool(index)


def test_a_worker_that_waits_for_nodes_searches_neighbourhoods(monkeypatch):
    def searching(self):
        for _ in run(self):
            idle.append(not self.subproblem.queue.size)
            yield

    idle, run = [], neighbourhood.NeighbourhoodSearch.run
    monkeypatch.setattr(neighbourhood.NeighbourhoodSearch, "run", searching)
    random = Random(0)
    for seed in range(10):
        problem = branching_problem(random, [1] * 15)
        options = hurried(Options(lp="always", seed=seed), neighbourhood_delay=0)
        check(problem, options, brute_force(problem)[0], pool=MortalPool(random))
    assert any(idle)


def test_heuristic_workers_find_solutions_while_the_lead_presolves(monkeypatch):
    def slow(self, rounds, is_first):
        while rounds and witness.cost is None:
            yield
        yield from run(self, rounds, is_first)

    problem, optimum = knapsacks(random := Random(0), 30)
    witness, run, pool = Witness(problem, optimum), Presolver.run, MortalPool(random)
    monkeypatch.setattr(Presolver, "run", slow)
    assert (
        coordinator.coordinate(
            witness, hurried(Options(), heuristic_worker_seconds=0), Monitor(), pool
        ).cost
        == optimum
    )
    assert pool.counts["solutions"]


def test_stopping_anywhere_leaves_a_true_answer(monkeypatch):
    class Impatient(Monitor):
        def expired(self):
            self.polls -= 1
            return self.polls < 0

    monkeypatch.setattr(pace, "STRIDE", 0)
    problem, optimum = knapsacks(random := Random(0), 30)
    statuses = Counter()
    for polls in range(0, 1500, 29):
        monitor = Impatient()
        monitor.polls = polls
        outcome = coordinator.coordinate(
            Witness(problem, optimum), hurried(Options()), monitor, MortalPool(random, 0.02)
        )
        assert outcome.bound is None or outcome.bound <= optimum
        assert outcome.status != "infeasible"
        assert outcome.status != "optimal" or outcome.cost == optimum
        statuses[outcome.status, outcome.statistics.cubes > 0] += 1
    assert statuses["feasible", True] > 3


def test_programs_and_cuts_survive_pickling():
    random = Random(0)
    for _ in range(100):
        problem = random_problem(random, num_vars=6)
        program = pickle.loads(pickle.dumps(Program.of(problem)))
        copy = Problem(6, pack(program.rows))
        assert np.array_equal(feasible_points(copy), feasible_points(problem))
        assert repr(program.objective) == repr(Program.of(problem).objective)
    cut = PBRow([3, 1], [2**70, -1], 5)
    cut.family = "mir"
    copy = pickle.loads(pickle.dumps(cut))
    assert (repr(copy), copy.family) == (repr(cut), "mir")


def test_a_shared_row_is_dropped_if_presolve_has_taken_out_its_real_variable():
    real = np.array([False, False, True, True])
    rows = [({2: 1, 3: -1}, 0, True), ({0: 5, 1: 7, 2: -2}, 1, False), ({0: -3, 3: 2}, 1, False)]
    costs, upper = integers([4, 5, -1, 0]), np.array([1, 1, 9, 9])
    problem = Problem(4, Rows.of(rows), costs, 0, upper, real, real=real)
    incumbent = Incumbent(problem)
    eliminator = RealEliminator(Program.of(problem), dual=False)
    assert eliminator.run(10**9)
    program, embedding = eliminator.result()
    subproblem = SimpleNamespace(
        embedding=embedding, incumbent=incumbent, parameters=DEFAULTS, lowest=0
    )
    shared = sharing.Sharing(SimpleNamespace(subproblem=subproblem), leads=False)
    # With 0 in place of the variable that has gone, its row would say 0 >= 1.
    [kept] = shared._own([PBRow([var], [2], 1) for var in (2, 3)])
    assert program.num_vars == 3 and kept.variables == [2]
