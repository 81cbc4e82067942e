"""The search of one task: presolve, a team at work, and presolve again once much is fixed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pbo.options import Options
from pbo.presolve.presolver import Presolver
from pbo.presolve.substitution import substitute_rows
from pbo.presolve.symmetry import Symmetry
from pbo.problem import Values
from pbo.program import free_values
from pbo.row import Row, at_least
from pbo.search.incumbent import Incumbent, Record
from pbo.search.task import Role, Task
from pbo.search.team import Setting, Team

#: What it takes to set a search up, however small its program.
_SETUP_WORK = 150_000
_LATER_ROUNDS = 3
#: The share of fixed variables at which to presolve again, and the tree that may be given up for
#: it if all were fixed.
_NARROWING_SHARE, _NARROWING_WORK = 0.25, 100_000_000


class Search:
    def __init__(
        self,
        task: Task,
        record: Record,
        options: Options,
        random: np.random.Generator,
        role: Role | None = None,
    ) -> None:
        self.task = task
        self.setting = Setting(options, random, role or Role())
        self._record = record
        self.incumbent: Incumbent | None = None
        #: None during a presolve, and after the end.
        self.team: Team | None = None
        self._symmetry: Symmetry | None = None
        #: What the last slice has learned, in the variables of `task`.
        self.learned: list[Row] = []

    @property
    def work(self) -> int:
        return self.setting.work

    @property
    def closed(self) -> bool:
        return self.incumbent is not None and self.incumbent.closed

    def run(self) -> Iterator[None]:
        """Yields between short slices of work, and ends when the task is done."""
        while not self.closed:
            yield from self._presolve()
            assert self.incumbent is not None
            if self.closed:
                break
            self.team = team = Team(self.task, self.incumbent, self.setting, self._subsearch)
            try:
                yield from self._work(team)
            finally:
                # The schedule refers back to both. Left to the cycle collector, which cannot see
                # their size, the LPs and kernels of ended searches would pile up.
                team.schedule.clear()
                self.team, self.learned = None, []

    def _work(self, team: Team) -> Iterator[None]:
        if self._symmetry is not None:
            team.hire_symmetry(self._symmetry)
        while not self.closed and not self._has_fixed_much(team):
            self._step(team)
            yield
        if team.lp_led is not None:
            team.lp_led.report("cuts")  # the search may have ended among the root's rounds
        if not self.closed:
            self._narrow()

    def _narrow(self) -> None:
        self.task = replace(self.remainder(), rounds=1 if self.task.brief else _LATER_ROUNDS)

    def _presolve(self) -> Iterator[None]:
        task, earlier, setting = self.task, self.incumbent, self.setting
        # Not beside restrictions: the optimum that they keep, another reduction might drop.
        drops = not setting.role.follows and not task.restrictions
        drops = drops and self._record.debug_solution is None
        presolver = Presolver(task.program, dual=drops)
        presolver.fix(task.values)
        yield
        if setting.options.presolve:
            yield from presolver.run(task.rounds)
        setting.work += presolver.work + _SETUP_WORK
        program, step = presolver.program, presolver.embedding
        cuts, restrictions = (
            substitute_rows(rows, step.image, step.num_vars)
            for rows in (task.cuts, task.restrictions)
        )
        embedding, free = task.embedding.then(step), free_values(program.num_vars)
        self.task = replace(
            task,
            program=program,
            embedding=embedding,
            values=free,
            cuts=cuts,
            restrictions=restrictions,
        )
        self.incumbent = incumbent = Incumbent(self._record, program, embedding, task.whole)
        self._symmetry = Symmetry(presolver.unmerged) if drops and presolver.unmerged else None
        if earlier:
            incumbent.take_bound(earlier.in_problem_units(earlier.lower))
        if not program.num_vars:
            if not program.rows:
                incumbent.offer(free_values(0))
            incumbent.refute()

    def _step(self, team: Team) -> None:
        self.learned = team.step()
        if self._symmetry is not None and self._symmetry.rows:
            self.restrict(self._symmetry.rows)
            self._symmetry = None
        if self.task.whole and self._record.monitor.take_shed_request():
            for engine in team.engines:
                engine.solver.shed()

    def _subsearch(self, values: Values) -> "Search":
        task = Task(
            self.task.program, self.task.embedding, values, whole=False, rounds=1, brief=True
        )
        return Search(task, self._record, self.setting.options, self.setting.random)

    def _has_fixed_much(self, team: Team) -> bool:
        """Whether presolving again is worth more than what has been learned."""
        lp = team.lp_led
        if lp is None or lp.root_point is None or not self.setting.options.presolve:
            return False
        solver = lp.engine.solver
        share = 0 if solver.refuted else solver.fixed / self.task.program.num_vars
        return share >= _NARROWING_SHARE and lp.tree_work <= _NARROWING_WORK * share**2

    # The rest needs a team.

    def remainder(self) -> Task:
        """The task, less what the roots have ruled out."""
        task, team = self.task, self.team
        assert team is not None
        values = np.where(task.values < 0, team.root_values(), task.values)
        cuts = task.cuts if team.lp_led is None else team.lp_led.root_cuts
        return replace(task, values=values, cuts=cuts)

    def restrict(self, rows: list[Row]) -> None:
        """Takes rows that break symmetry."""
        assert self.team is not None
        self.task = replace(self.task, restrictions=self.task.restrictions + rows)
        self.team.restrict(rows)

    def split(self) -> Task | None:
        """Goes on with one value of a variable, and returns the task with the other."""
        team, rest = self.team, self.remainder()
        assert team is not None
        lit = team.branching_literal(rest.values)
        if lit is None:
            return None
        kept, given = rest.values.copy(), rest.values.copy()
        kept[lit >> 1], given[lit >> 1] = 1 - (lit & 1), lit & 1
        if self._symmetry is not None:
            team.schedule.dismiss(self._symmetry)
        self.task, self._symmetry = replace(self.task, values=kept), None
        team.restrict([at_least(1, [lit])])
        return replace(rest, values=given, rounds=1, brief=True)
