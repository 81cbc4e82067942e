"""The search of one task: presolve, run a portfolio, and presolve again once much is fixed."""

from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from pbo.core.pace import Expired
from pbo.core.program import free_values
from pbo.core.row import PBRow
from pbo.options import Options
from pbo.presolve.presolver import Presolver
from pbo.presolve.symmetry import Symmetry
from pbo.search.engine import News
from pbo.search.incumbent import Incumbent
from pbo.search.opening import run_opening, wants_opening
from pbo.search.portfolio import Portfolio
from pbo.search.role import Role
from pbo.search.special.components import Components
from pbo.search.state import SearchState, parameters_of
from pbo.search.subproblem import Subproblem
from pbo.search.task import Task

#: What it takes to set a search up, however small its program.
_SETUP_WORK = 150_000


class Search:
    def __init__(
        self,
        task: Task,
        incumbent: Incumbent,
        options: Options,
        random: np.random.Generator,
        role: Role | None = None,
    ) -> None:
        self.task = task
        self._parameters = parameters_of(options)
        subsearch = partial(_subsearch, options, random)
        self.state = SearchState(incumbent, options, random, role or Role(), subsearch)
        self._incumbent = incumbent
        self.subproblem: Subproblem | None = None
        #: None during the opening or a presolve, and after the end.
        self.portfolio: Portfolio | None = None
        self._symmetry: Symmetry | None = None
        #: What the last slice has learned, in the variables of `task`.
        self.news: list[News] = []
        self._learned: deque[PBRow] = deque(maxlen=self._parameters.kept_learned)

    @property
    def work(self) -> int:
        return self.state.work

    @property
    def closed(self) -> bool:
        return self.subproblem is not None and self.subproblem.closed

    def run(self) -> Iterator[None]:
        """Yields between short slices of work, and ends when the task is done. If the clock ends a
        slice, another call goes on from the presolved program and what its roots have ruled out."""
        if self.state.is_outermost:
            self.state.branchings = self._incumbent.branchings
        while wants_opening(self.task, self.state) and (yield from self._open()):
            pass
        while not self.closed:
            yield from self._presolve(self.task.rounds)
            assert self.subproblem is not None
            if self.closed:
                break
            self.portfolio = portfolio = Portfolio(self.subproblem)
            try:
                yield from self._work(portfolio)
            except Expired:
                is_refuted = any(engine.solver.refuted for engine in portfolio.engines)
                if self.state.is_outermost and self.task.proof is None and not is_refuted:
                    self._restart()
                raise
            finally:
                self.leave_branchings()
                # The schedule refers back to both. Left to the cycle collector, which cannot see
                # their size, the LPs and kernels of ended searches would pile up.
                portfolio.schedule.clear()
                self.portfolio, self.news = None, []

    def leave_branchings(self) -> None:
        lp = self.portfolio and self.portfolio.branch_and_cut
        if self.state.is_outermost and lp:
            self._incumbent.branchings = lp.history.whole()

    def _open(self) -> Generator[None, None, bool]:
        """Returns whether it has fixed so much that the rest is worth an opening of its own."""
        task = self.task
        if task.domain is task.program.domain:
            self.subproblem = Subproblem(task, self.state)
        else:
            yield from self._presolve(0)
        assert self.subproblem is not None
        if self.closed or not wants_opening(self.task, self.state):
            return False
        portfolio = Portfolio(self.subproblem, complete=False)
        try:
            self.task = replace(self.task, domain=(yield from run_opening(portfolio)))
        finally:
            portfolio.schedule.clear()
        return not self.closed and bool(self.task.domain.free.mean() < 1 / 2)

    def _work(self, portfolio: Portfolio) -> Iterator[None]:
        portfolio.pass_on(self.task.learned)
        self._learned.clear()  # those are in the variables of the program before
        self._learned.extend(self.task.learned)
        if self._symmetry is not None:
            portfolio.add_symmetry(self._symmetry)
        may_split = self.task.proof is None and not self._incumbent.problem.is_partial
        if self.task.whole and self.state.options.presolve and may_split:
            portfolio.add_components(Components(portfolio.subproblem))
        while not self.closed and not self._has_fixed_much(portfolio):
            self._step(portfolio)
            yield
        if portfolio.branch_and_cut is not None:
            # The search may have ended among the root's rounds.
            portfolio.branch_and_cut.root.report("cuts")
        if not self.closed:
            self._restart()

    def _restart(self) -> None:
        assert self.portfolio is not None
        if (lp := self.portfolio.branch_and_cut) is not None:
            self.state.branchings = lp.history.whole()
        self._learned.extend(self.portfolio.cores())
        # Presolve may drop a real variable, and logs no steps for these rows.
        domain, is_logged = self.task.program.domain, self.task.proof is not None
        learned = [] if is_logged else [row for row in self._learned if not row.has_real(domain)]
        self.task = replace(
            self.remainder(),
            learned=learned,
            rounds=self._parameters.later_presolve_rounds if self.task.whole else 1,
        )

    def _presolve(self, rounds: int | None) -> Iterator[None]:
        task, earlier, state = self.task, self.subproblem, self.state
        # Not beside restrictions: the optimum that they keep, another reduction might drop.
        is_partial = self._incumbent.problem.is_partial
        drops = not (state.role.follows or task.restrictions or is_partial)
        drops = drops and self._incumbent.debug_solution is None
        awaits_rows = is_partial or state.role.follows
        presolver = Presolver(task.program, drops, task.cuts, task.proof, awaits_rows)
        presolver.fix(task.domain)
        yield
        if state.options.presolve:
            is_first = rounds is None
            yield from presolver.run(
                self._parameters.presolve_rounds if rounds is None else rounds, is_first
            )
        state.work += presolver.work + _SETUP_WORK
        program, step = presolver.program, presolver.embedding
        embedding = task.embedding.then(step)
        self.task = replace(
            task,
            program=program,
            embedding=embedding,
            domain=program.domain,
            cuts=presolver.cuts,
            learned=step.up.rows(task.learned),
            restrictions=step.up.rows(task.restrictions),
            proof=presolver.proof,
        )
        subproblem = Subproblem(self.task, state)
        self.subproblem, self._symmetry = subproblem, None
        if drops and presolver.unmerged and task.proof is None:
            self._symmetry = Symmetry(presolver.unmerged)
        # A proof has the earlier bound for the cost, which may be more than the new objective.
        if earlier and task.proof is None:
            subproblem.take_bound(earlier.in_problem_units(earlier.bound))
        if not program.num_vars:
            if not program.rows:
                subproblem.offer(free_values(0), is_sure=True)
            subproblem.refute()

    def _step(self, portfolio: Portfolio) -> None:
        self.news = portfolio.step()
        self._learned.extend(row for news in self.news for row in news.learned)
        if self.task.proof is not None:
            self.task.proof.log.tidy()
        if self._symmetry is not None and self._symmetry.rows:
            self.restrict(self._symmetry.rows)
            self._symmetry = None

    def _has_fixed_much(self, portfolio: Portfolio) -> bool:
        """Whether presolving again is worth more than what has been learned."""
        lp = portfolio.branch_and_cut
        if lp is None or lp.root.point is None or not self.state.options.presolve:
            return False
        share = 0 if lp.engine.solver.refuted else lp.engine.settled_share()
        return (
            share >= self._parameters.restart_share
            and lp.tree_work <= self._parameters.restart_tree_work * share**2
        )

    # The rest needs a portfolio.

    def remainder(self) -> Task:
        """The task, less what the roots have ruled out."""
        task, portfolio = self.task, self.portfolio
        assert portfolio is not None
        domain = task.domain.within(portfolio.root_domain())
        cuts = task.cuts if portfolio.branch_and_cut is None else portfolio.branch_and_cut.root.cuts
        return replace(task, domain=domain, cuts=cuts)

    def restrict(self, rows: list[PBRow]) -> None:
        """Takes rows that break symmetry."""
        assert self.portfolio is not None
        self.task = replace(self.task, restrictions=self.task.restrictions + rows)
        self.portfolio.restrict(rows)


def _subsearch(
    options: Options, random: np.random.Generator, task: Task, incumbent: Incumbent, role: Role
) -> Search:
    search = Search(task, incumbent, options, random, role)
    search.state.is_outermost = False
    return search
