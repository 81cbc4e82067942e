"""Searches the independent parts of a program apart, where one tree would multiply their sizes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pbo.core.decimals import Number
from pbo.core.problem import FREE, Problem, integers, rounded_down
from pbo.core.program import Mask
from pbo.core.row import PBRow, pack
from pbo.presolve.fixing import restricted
from pbo.presolve.reductions import component_labels
from pbo.search.incumbent import Incumbent
from pbo.search.role import Role
from pbo.search.subproblem import Subproblem
from pbo.search.task import Task

#: A program stays in one piece if a component has more than this share of its non-zeros.
_NEARLY_ALL = 0.9


class _Part:
    """A group of components, as a problem of its own in the program's units of cost."""

    def __init__(self, whole: Subproblem, variables: Mask, rows: list[PBRow]) -> None:
        program = whole.program
        self.variables = np.flatnonzero(variables)
        domain = program.domain.fixing(np.where(variables, FREE, 0))
        part, embedding = restricted(program.with_rows(rows), domain)
        costs = None
        if len(part.objective):
            coefs = integers([int(embedding.scale) * coef for coef in part.objective.coefficients])
            costs = np.zeros(part.num_vars, coefs.dtype)
            costs[part.objective.variables] = coefs
        problem = Problem(
            part.num_vars,
            pack(part.rows),
            costs,
            0,
            part.domain.upper,
            part.implied,
            real=part.domain.real,
        )
        self.incumbent = Incumbent(problem)
        self._lowest = embedding.scale * part.cost_range()[0]
        task = replace(Task.of(problem), rounds=whole.parameters.later_presolve_rounds)
        self.search = whole.state.subsearch(task, self.incumbent, Role())
        self._steps = self.search.run()
        self.is_done = False

    def step(self) -> None:
        self.is_done = bool(next(self._steps, True))

    @property
    def bound(self) -> Number:
        known = self.incumbent.cost if self.is_done else self.incumbent.bound
        return self._lowest if known is None else known


class Components:
    """The sum of the parts' bounds is a bound, and their solutions together are a solution."""

    def __init__(self, subproblem: Subproblem) -> None:
        self._subproblem, self._parameters = subproblem, subproblem.parameters
        self._parts: list[_Part] = []
        self.work = 0

    def run(self) -> Iterator[None]:
        subproblem, program, parts = self._subproblem, self._subproblem.program, self._parts
        for variables, rows in self._groups():
            parts.append(_Part(subproblem, variables, rows))
            self.work += 20 * program.num_vars
            yield
        limit, due = None, 0
        while unfinished := [part for part in parts if not part.is_done]:
            if subproblem.limit != limit and (point := subproblem.point()) is not None:
                for part in unfinished:
                    part.incumbent.offer(point[part.variables])
            part = min(
                unfinished, key=lambda p: p.search.work * (1 + 3 * (p.incumbent.cost is not None))
            )
            before = part.search.work
            part.step()
            self.work += part.search.work - before
            # A part's solutions are not the problem's.
            part.incumbent.statistics.solutions = 0
            subproblem.incumbent.statistics.absorb(part.incumbent.statistics)
            if part.is_done and part.incumbent.cost is None:
                subproblem.refute()
                return
            if (self.work > due or part.is_done) and self._combine():
                due = self.work + self._parameters.check_work * program.nonzeros
            subproblem.raise_bound(sum(part.bound for part in parts))
            limit = subproblem.limit
            yield

    def _groups(self) -> Iterator[tuple[Mask, list[PBRow]]]:
        """Of about equal size. There are none if the program is nearly all one component."""
        program = self._subproblem.program
        self.work += 2 * program.nonzeros
        if not all(map(len, program.rows)):
            return
        of_vars, of_rows = component_labels(program.num_vars, program.rows)
        sizes = np.bincount(of_rows, list(map(len, program.rows)), program.num_vars)
        if not program.rows or sizes.max() > _NEARLY_ALL * program.nonzeros:
            return
        loads, group_of = (
            np.zeros(self._parameters.component_groups),
            np.zeros(program.num_vars, np.int64),
        )
        for label in np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)].tolist():
            group_of[label] = group = int(loads.argmin())
            loads[group] += sizes[label]
        for group in np.flatnonzero(loads).tolist():
            chosen = np.flatnonzero(group_of[of_rows] == group).tolist()
            yield group_of[of_vars] == group, [program.rows[i] for i in chosen]

    def _combine(self) -> bool:
        """Returns whether the parts had a better solution."""
        subproblem = self._subproblem
        costs = [part.incumbent.cost for part in self._parts]
        if None in costs or subproblem.excludes(sum(filter(None, costs))):
            return False
        point = np.zeros(subproblem.program.num_vars, np.int64)
        for part in self._parts:
            assert part.incumbent.point is not None
            point[part.variables] = rounded_down(part.incumbent.point)
        subproblem.accept(point)
        return True
