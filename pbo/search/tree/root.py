"""The root of branch and cut: its LP, its rounds of cuts, and its first solutions."""

import math
from collections import deque
from collections.abc import Generator, Iterator
from fractions import Fraction

import numpy as np

from pbo.core.decimals import Number
from pbo.core.row import PBRow
from pbo.lp.highs import Floats, LpStatus
from pbo.search.engine import Engine
from pbo.search.incumbent import Stage
from pbo.search.nodes.queue import BOUND_UNIT
from pbo.search.tree.bounding import Bounder, Verdict
from pbo.search.tree.cutting import Cutter, Rounds
from pbo.search.tree.diving import dive, offer_if_integral, round_and_propagate


class Root:
    def __init__(self, engine: Engine, bounder: Bounder, cutter: Cutter) -> None:
        self._engine, self._solver, self._subproblem = engine, engine.solver, engine.subproblem
        self._bounder, self._relaxation, self._cutter = bounder, bounder.relaxation, cutter
        state, self._parameters = engine.subproblem.state, engine.subproblem.parameters
        self._is_mixed = engine.program.is_mixed
        self._makes_cuts = cutter.has_families and state.options.cuts_at != "search"
        self._makes_cuts &= not state.role.is_given_nodes
        #: Of the last LP here: its point, the sizes of its reduced costs, and its cuts.
        self.point: Floats | None = None
        self.reduced_costs: Floats = np.empty(0)
        self.cuts: list[PBRow] = []
        #: Whether that LP was its own, and the bound of the last one that was another worker's.
        self.is_own = False
        self._borrowed_bound: Number | None = None
        #: The other's cuts, until it takes them in place of its own.
        self.borrowed_cuts: list[PBRow] = []
        self.is_cutting = True
        #: Whether its first rounds of cuts, or its turn for them, are over.
        self.has_cut = False
        self._first_bound: Number = 0
        #: By how much the tree's bound was above the root's at the last return.
        self._tree_lead = Fraction(0)
        #: What a branch has raised the LP's value by, on average. A level of them doubles a tree.
        self._branch_gain = 0.0
        #: Points of the LP, after cuts or where a dive gave up, that RENS has yet to search.
        self.fresh_points: deque[Floats] = deque(maxlen=2)
        self._suggested: Floats = np.empty(0)

    @property
    def work(self) -> int:
        return self._solver.work + self._relaxation.work + self._cutter.work

    @property
    def bound(self) -> Number | None:
        """The bound that the LP alone has proved."""
        bounds = self._bounder.root_bound, self._borrowed_bound
        return max((bound for bound in bounds if bound is not None), default=None)

    def borrow(
        self, point: Floats, reduced_costs: Floats, bound: Number, cuts: list[PBRow]
    ) -> None:
        """Takes another worker's root LP, unless its own is ahead."""
        if not self.is_own or self.bound is None or bound >= self.bound:
            self.borrowed_cuts = cuts
            self.point, self.reduced_costs, self._borrowed_bound = point, reduced_costs, bound

    def report(self, stage: Stage) -> None:
        """Tells the incumbent the bound, unless it has one for that stage."""
        subproblem = self._subproblem
        if subproblem.whole and self.bound is not None:
            subproblem.incumbent.reach_root(stage, subproblem.in_problem_units(self.bound))

    def run(self) -> Iterator[None]:
        parameters, subproblem = self._parameters, self._subproblem
        solved = yield from self._solve()
        self.report("lp")
        if solved:
            self._note()
            self._suggest()
            self._first_bound = self.bound or 0
            # A neighbourhood has the work for one dive. On some programs that does better after
            # the cuts, and on others they use up the work.
            may_wait = self._makes_cuts and self._is_mixed and not subproblem.whole
            if not may_wait or subproblem.state.random.random() < 0.5:
                yield from self._seek_solutions()
        if self._cutter.has_families and self._propagate():
            self._cutter.build_graph(self._solver)
            yield
        if self._makes_cuts:
            rounds = parameters.root_rounds if subproblem.whole else parameters.neighbourhood_rounds
            work = parameters.mixed_root_work if self._is_mixed else math.inf
            yield from self._cut(rounds, work)
            self.has_cut = True
            if self._is_mixed and (yield from self._solve()):
                yield from self._seek_solutions()
                if subproblem.whole and subproblem.has_incumbent:
                    work = min(work, self.work / 2)
                    yield from self._cut(rounds, work)
        self.report("cuts")
        self.is_cutting, self.has_cut = False, True

    def revisit(self, work: float, branch_gain: float) -> Iterator[None]:
        """What the tree has learned may tighten and shrink the LP. Cuts are allowed that work."""
        self._branch_gain = branch_gain
        solver, relaxation, parameters = self._solver, self._relaxation, self._parameters
        solver.backtrack(0)
        self._engine.read_inbox()
        cuts, self.borrowed_cuts = self.borrowed_cuts, []
        relaxation.add(cuts)
        if not (yield from self._solve()):
            return
        if (best := self._subproblem.queue.best()) is not None:
            self._tree_lead = Fraction(best.bound - self._bounder.node_bound(), BOUND_UNIT)
        if cuts:
            self._keep_tight_cuts()
        self._note()
        domain = solver.domain(0)
        if 0 < np.count_nonzero(domain.free) < 0.9 * len(relaxation.columns):
            relaxation.shrink(domain)
        if self._makes_cuts and self._subproblem.whole:
            self.is_cutting = True
            yield from self._cut(parameters.root_rounds, work, is_later=True)
            self.is_cutting = False

    def _propagate(self) -> bool:
        self._engine.follow_incumbent()
        if not self._solver.propagate():
            self._subproblem.refute()
        return not self._solver.refuted

    def _solve(self) -> Generator[None, None, bool]:
        """Returns whether the LP has a point."""
        while self._propagate():
            verdict = self._bounder.bound()
            if verdict is Verdict.UNKNOWN:
                return False
            if verdict is Verdict.SOLVED:
                offer_if_integral(self._engine, self._relaxation.point)
                if not self._engine.lacks_rows:
                    return True
            yield
        yield
        return False

    def _note(self) -> None:
        relaxation = self._relaxation
        self.point, self.is_own = relaxation.point.copy(), True
        self.reduced_costs = relaxation.certify(LpStatus.OPTIMAL).reduced_costs()
        self.cuts = [row for row in relaxation.rows if row.family]

    def _seek_solutions(self) -> Iterator[None]:
        """Rounds the point, and dives if the program is mixed or there is no solution."""
        relaxation, parameters = self._relaxation, self._parameters
        if "Diving" in parameters.off:
            return
        round_and_propagate(self._engine, relaxation.point)
        yield
        if (self._is_mixed or not self._subproblem.has_incumbent) and (yield from self._solve()):
            work = 5 * parameters.slice_work + relaxation.work // (3 if self.cuts else 1)
            to_nearest = self._is_mixed and self._subproblem.has_incumbent and bool(self.cuts)
            yield from self.dive(work, to_nearest)

    def _cut(self, rounds: int, work: float, is_later: bool = False) -> Iterator[None]:
        """Makes cuts until they stall. Once the tree has proved large, it has more patience."""
        until, is_first, parameters = self.work + work, True, self._parameters
        share = parameters.later_gap_share if is_later else parameters.first_gap_share
        window = parameters.later_stall_rounds if is_later else parameters.stall_rounds

        def solve() -> Generator[None, None, bool]:
            nonlocal is_first
            if not is_first:
                self._engine.read_inbox()
            is_first = False
            if solved := (yield from self._solve()):
                self._note()
            return solved

        def goes_on() -> bool:
            made.add(self._relaxation.value, self.work, self._relaxation.pivot_work)
            if made.cost_more_than_they_gain(self._branch_gain):
                return False
            if len(made) >= rounds or made.have_stalled(window, share * self._bounder.gap()):
                return False
            if self.work <= until:
                return True
            if len(made) < parameters.stall_rounds:  # too few to judge by
                return self._subproblem.whole
            return made.gain_of_doubling() > self._gain_of_tree()

        made = Rounds(self._engine.program, parameters)
        yield from self._cutter.root_rounds(solve, goes_on)
        self._keep_tight_cuts()
        self._suggest()

    def _gain_of_tree(self) -> float:
        """What a doubling of the work is likely to gain there, in the LP's floats."""
        parameters = self._parameters
        gained = self._relaxation.in_floats(1 + (self.bound or 0) - self._first_bound)
        # A poor solution, or none, says little of the gap to the optimum.
        gap = min(self._bounder.gap(), parameters.gap_per_gain * gained)
        lead = self._relaxation.in_floats(self._tree_lead)
        return max(parameters.doubling_share * gap, lead, self._branch_gain)

    def _suggest(self) -> None:
        point = self._relaxation.point
        if self.point is not None and not np.array_equal(point, self._suggested):
            self._suggested = point.copy()
            self.fresh_points.append(self._suggested)

    def dive(self, work: int, to_nearest: bool) -> Iterator[None]:
        """From the node whose LP was solved last, to whose basis it returns."""
        start, limit = self._relaxation.snapshot(), self._subproblem.limit
        yield from dive(self._engine, self._bounder, work, to_nearest)
        if limit == self._subproblem.limit:
            self._suggest()
        self._relaxation.restore(start)

    def _keep_tight_cuts(self) -> None:
        self._relaxation.local.clear()
        self._relaxation.purge(1)
        if self._is_mixed:
            self._relaxation.keep_cuts()
