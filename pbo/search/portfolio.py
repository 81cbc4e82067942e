"""The techniques that search one presolved program: their shares of the work, and their news."""

import itertools

from pbo.core.decimals import Number
from pbo.core.domain import Domain
from pbo.core.row import PBRow
from pbo.lp.highs import Floats
from pbo.presolve.symmetry import Symmetry
from pbo.search import heuristics
from pbo.search.cdcl.alternation import ConflictDriven
from pbo.search.cdcl.scheme_choice import choose_scheme
from pbo.search.engine import Engine, News
from pbo.search.heuristics.heuristic import Heuristic, HeuristicContext
from pbo.search.lagrangian import LagrangianBound
from pbo.search.nodes.queue import TreeNode
from pbo.search.schedule import Schedule, Turn
from pbo.search.special.components import Components
from pbo.search.special.meet_in_the_middle import MeetInTheMiddle
from pbo.search.special.subset_sum import SubsetSum
from pbo.search.subproblem import Subproblem
from pbo.search.task import Task
from pbo.search.tree.branch_and_cut import BranchAndCut


class Portfolio:
    def __init__(self, subproblem: Subproblem, complete: bool = True) -> None:
        """Unless it is `complete`, it has only the heuristics and the Lagrangian bound."""
        self.subproblem, task = subproblem, subproblem.task
        self._state = state = subproblem.state
        self._parameters = subproblem.parameters
        self.schedule = Schedule(subproblem)
        self.engines: list[Engine] = []
        #: What the heuristics claimed for the last slice, before the factor of the search's role.
        self._heuristic_claims = 0.0
        #: The bound that another worker's cores have proved.
        self.borrowed_cores: Number = subproblem.lowest
        program = subproblem.program
        self._emphasis = (
            max(1, program.nonzeros / self._parameters.proof_nonzeros) if complete else 1
        )
        #: Whether branch and cut waits for the first-order method to suggest its first basis.
        self._awaits_basis = (
            complete
            and task.whole
            and subproblem.has_objective
            and state.options.lp != "off"
            and program.num_vars > self._parameters.crash_columns
            and len(program.rows) < self._parameters.crash_rows
        )
        lp = state.options.lp
        self._conflict_driven = self._add_conflict_driven() if complete and lp != "always" else None
        self.branch_and_cut = self._add_branch_and_cut(task) if complete and lp != "off" else None
        self.lagrangian = LagrangianBound(subproblem)
        self.restrict(task.restrictions)
        if task.whole:
            conflict_share = self.conflict_share if complete else None
            context = HeuristicContext(
                subproblem, self.branch_and_cut, self.lagrangian, conflict_share
            )
            for heuristic in heuristics.CLASSES:
                self._add_heuristic(heuristic(context))
            for special in (SubsetSum, MeetInTheMiddle):
                self._add_special(special(subproblem))
            if lp != "off" and subproblem.has_objective:
                self.schedule.add(self.lagrangian, self._lagrangian_share)

    def _lp_point(self) -> Floats | None:
        lp, first_order = self.branch_and_cut, self.lagrangian.lp
        if lp is not None and lp.root.point is not None:
            return lp.root.point
        return None if first_order is None else first_order.point

    def lacks_root(self) -> bool:
        """Whether the simplex method has no point, and none is to be expected soon."""
        lp = self.branch_and_cut
        return lp is None or (lp.root.point is None and lp.is_past_head_start)

    def _lagrangian_share(self, _: Turn) -> float:
        is_slow = self._awaits_basis or self.lacks_root()
        if not is_slow and (self.lagrangian.lp is not None or not self.lagrangian.work):
            return 0
        return self.lagrangian.share() * self._emphasis

    def _add_conflict_driven(self) -> ConflictDriven:
        state = self._state
        learning = state.role.learning or choose_scheme(self.subproblem.incumbent.problem)
        self.engines.append(engine := Engine(self.subproblem, learning))
        search = ConflictDriven(engine, state.random, state.role.conflicts_in_node)
        self.schedule.add(search, lambda _: self._conflict_claim())
        return search

    def _conflict_claim(self) -> float:
        state = self._state
        alone = state.options.lp != "auto"
        return self.conflict_share() * (1 if alone else state.role.conflict_driven)

    def _add_branch_and_cut(self, task: Task) -> BranchAndCut:
        state, alone = self._state, self._state.options.lp != "auto"
        # The certificates stay in the kernel whole, so a clause is enough to learn from one.
        self.engines.append(engine := Engine(self.subproblem, "clause"))
        search = BranchAndCut(engine)
        search.relaxation.add(task.cuts)
        if state.branchings is not None:
            search.history.absorb(state.branchings, self._parameters.history_weight)
        if state.role.follows:
            # It has no other random choice, and would repeat the lead's search.
            engine.solver.bump(1e-3 * state.random.random(task.program.num_vars))

        def claim(_: Turn) -> float:
            # A worker waits for more nodes. If it had them all, its next turn ends the search.
            queue = self.subproblem.queue
            if search.is_in_tree and not queue.size and not queue.is_whole:
                return 0
            return self._lp_share() * (1 if alone else state.role.branch_and_cut)

        self.schedule.add(search, claim)
        self.schedule.standard = search
        return search

    def _lp_share(self) -> float:
        if self.branch_and_cut is None or self._awaits_basis:
            return 0
        return 1.0 if self.subproblem.has_objective else 0.3

    def solo_shares(self) -> tuple[float, float, float]:
        """Of branch and cut, the conflict-driven search and the heuristics, with no role."""
        return self._lp_share(), self.conflict_share(), self._heuristic_claims

    def _add_heuristic(self, heuristic: Heuristic) -> None:
        state = self._state

        def share(turn: Turn) -> float:
            claim, patience = heuristic.share(), heuristic.patience
            if patience is None or not claim:
                return claim
            claim *= self._emphasis
            claim *= turn.fading(
                self.schedule.merit(heuristic), patience, state.work, self._parameters
            )
            self._heuristic_claims += claim
            return claim * state.role.heuristics

        self.schedule.add(heuristic, share)

    def _add_special(self, method: SubsetSum | MeetInTheMiddle) -> None:
        self.schedule.add(method, lambda _: method.share())

    def add_components(self, components: Components) -> None:
        state = self._state
        due = state.work + self._parameters.components_delay
        self.schedule.add(
            components, lambda _: self._parameters.components_share * (state.work > due)
        )

    def add_symmetry(self, symmetry: Symmetry) -> None:
        state = self._state
        due = state.work + self._parameters.symmetry_delay + 100 * self.subproblem.program.nonzeros
        self.schedule.add(symmetry, lambda _: self._parameters.symmetry_share * (state.work > due))

    def core_bound(self) -> Number:
        search = self._conflict_driven
        return self.borrowed_cores if search is None else max(search.bound, self.borrowed_cores)

    def cores(self) -> list[PBRow]:
        return [] if self._conflict_driven is None else list(self._conflict_driven.cores)

    def cores_lead(self) -> bool:
        lower = None if self.branch_and_cut is None else self.branch_and_cut.root.bound
        return lower is not None and self.core_bound() > max(lower, self.subproblem.lowest)

    def conflict_share(self) -> float:
        """Against 1 for branch and cut."""
        if (search := self._conflict_driven) is None:
            return 0.0
        if self.branch_and_cut is None or not self.subproblem.has_objective:
            return 1.0
        return self._parameters.conflict_share * self.schedule.merit(search)

    def step(self) -> list[News]:
        """Runs one slice. Returns what the engines have learned in it, and passed to each other."""
        for engine in self.engines:
            engine.solver.export(self._state.role.shared_glue, engine.program.num_vars)
        if self._conflict_driven is not None:
            self._conflict_driven.guide = self._lp_point()
        self._heuristic_claims = 0
        self._state.work += self.schedule.step()
        if self._awaits_basis:
            self._suggest_basis()
        if self.branch_and_cut is not None:
            self.branch_and_cut.count()
            if not self.branch_and_cut.root.has_cut:
                self.schedule.forget(self.branch_and_cut)
        told = []
        for engine in self.engines:
            engine.tally.add_to(self.subproblem.incumbent.statistics)
            told.append(news := engine.news())
            self.pass_on(news.learned + news.fixings, engine)
        return told

    def _suggest_basis(self) -> None:
        lagrangian, program = self.lagrangian, self.subproblem.program
        if (
            lagrangian.share() == 1
            and lagrangian.work < self._parameters.crash_work * program.nonzeros
        ):
            return
        self._awaits_basis = False
        if (lp := lagrangian.lp) is not None and self.branch_and_cut is not None:
            rows = zip(program.matrix.rows, lp.duals.tolist(), strict=True)
            tight = {row for row, dual in rows if dual or row.equal}
            is_tight = [row in tight for row in program.rows]
            self.branch_and_cut.relaxation.start_from(lp.point, lp.reduced_costs, is_tight)

    def pass_on(self, rows: list[PBRow], source: Engine | None = None) -> None:
        """Takes rows that hold for every solution within the incumbent's limit."""
        if self.branch_and_cut is not None:
            self.branch_and_cut.offer(rows)
        for engine in self.engines:
            if engine is not source:
                engine.post(rows)

    def shed(self) -> None:
        """Frees memory by dropping what has been learned."""
        for engine in self.engines:
            engine.solver.shed()

    def restrict(self, rows: list[PBRow]) -> None:
        for engine in self.engines:
            engine.restrictions += rows

    def root_domain(self) -> Domain:
        """The bounds that either engine has at its root."""
        return self.engines[-1].solver.domain(0).within(self.engines[0].solver.domain(0))

    # A worker's part of a shared tree.

    def take_bound(self, bound: Number) -> None:
        """That of all workers, in the problem's units. No one part of their tree can raise it, so
        this is where the tree earns its share of the work."""
        subproblem, lp = self.subproblem, self.branch_and_cut
        before = subproblem.bound, subproblem.limit
        subproblem.take_bound(bound)
        if subproblem.has_incumbent and lp is not None and lp.is_in_tree and not self.cores_lead():
            self.schedule.credit_standard(before)

    def can_search_nodes(self) -> bool:
        lp, role = self.branch_and_cut, self._state.role
        if self._conflict_driven is not None and role.conflicts_in_node and self._conflict_claim():
            return True
        return lp is not None and lp.is_in_tree

    def give_nodes(self, parts: int) -> list[list[TreeNode]]:
        """Closes some open nodes, for up to so many other workers to search."""
        lp, other, queue = self.branch_and_cut, self._conflict_driven, self.subproblem.queue
        in_tree = lp is not None and lp.is_in_tree
        if not self.can_search_nodes():
            shares = [queue.leaves(queue.size)]
        elif (
            other
            and self._state.role.conflicts_in_node
            and (not in_tree or self._conflict_claim() > 1)
        ):
            shares = [[node] for node in queue.leaves(parts + 1) if node is not other.node][:parts]
            shares = (
                shares
                if other.node and other.node.is_leaf and shares
                else [[node] for node in other.split(parts)]
            )
        else:
            assert lp is not None
            best = queue.leaves((parts + 1) * self._parameters.parcel_nodes)
            best = [node for node in best if node is not lp.node] if len(best) > 1 else []
            shares = [best[k :: parts + 1] for k in range(parts)]
        for node in itertools.chain(*shares):
            queue.close(node)
            queue.is_whole = False
        return [share for share in shares if share]
