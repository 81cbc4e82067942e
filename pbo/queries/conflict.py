"""A minimal set of rows that no point satisfies: an irreducible infeasible subsystem."""

import time
from dataclasses import replace

import numpy as np

from pbo.core import algebra
from pbo.core.domain import Domain
from pbo.core.pace import until
from pbo.kernel.status import SearchStatus
from pbo.model.bounds.relaxed import exact_lp
from pbo.model.linear import DEFINITION, linearise
from pbo.model.numbers.leeway import with_leeway_columns
from pbo.model.standard import StandardForm
from pbo.queries.incremental import Incremental
from pbo.queries.subsets import SubsetSolver, Undecided
from pbo.search.incumbent import Incumbent
from pbo.solving.context import SolveContext

#: The LP gets this long, on top of three times what the proof of infeasibility took.
_RAY_SECONDS = 3.0


def minimal_conflict(context: SolveContext) -> tuple[list[str], bool]:
    """The names of conflicting rows of an infeasible model, and whether they are minimal.

    It starts from the rows of the LP's Farkas ray, if there is one. Then comes the deletion
    filter, on runs of rows that grow while deletions succeed. A test that fails with a core deletes
    everything outside that core as well.
    """
    tester = SubsetSolver(context) if context.model.loose else _Tester(context)
    # Invariant: these together are infeasible, and would not be without any one of `needed`.
    needed: list[int] = []
    untested = list(range(len(tester.names)))
    if (ray := _ray(context)) and ray <= set(tester.names):
        untested = [group for group in untested if tester.names[group] in ray]
    run, is_sure = int(len(untested) < len(tester.names)), True
    try:
        while untested:
            run = min(run, len(untested))
            kept = untested[: len(untested) - run]
            core = tester.core(needed + kept)
            if core is not None:
                untested, run = [group for group in kept if group in core], max(2 * run, 1)
            elif run > 1:
                run //= 2
            else:
                needed.append(untested.pop())
                is_sure &= tester.is_sure
    except Undecided:
        pass
    if not is_sure:
        context.listener.on_warning(
            "the conflict may not be minimal: without one of its rows, "
            "the model has unbounded variables that cannot be decided"
        )
    names = [tester.names[group] for group in sorted(needed + untested)]
    return names, not untested and is_sure


def _ray(context: SolveContext) -> set[str] | None:
    """The names of rows whose LP is infeasible. None if the model's is not, or is slow to solve."""
    model, limits = context.model, context.limits
    if context.options.lp == "off":
        return None
    linear = linearise(with_leeway_columns(model))
    kept = np.setdiff1d(np.arange(len(linear.origins)), list(linear.model.conditions))
    rows, size = algebra.take(linear.model.rows, kept), len(linear.model.names)
    seconds = min(limits.remaining() / 2, _RAY_SECONDS + 3 * (time.monotonic() - limits.started))
    with until(limits.within(seconds).expired):
        lp = exact_lp(rows, *linear.model.stated_bounds, np.zeros(size, np.int64))
        if not lp.estimate() and (result := lp.solve()).status.name == "INFEASIBLE":
            used = [
                var - size for var, cost in result.reduced_costs.items() if var >= size and cost
            ]
            origins = set(linear.origins[kept[used]].tolist()) - {DEFINITION}
            return set(map(model.row_name, origins))
    return None


class _Tester:
    """Decides subsets of the model's rows. The rows of one name are one group."""

    is_sure = True

    def __init__(self, context: SolveContext) -> None:
        self.context = context
        if context.standard.flat is not context.model:  # bounds from the rows hold for no subset
            context.use(StandardForm(context.model))
        origins, inverse = np.unique(context.encoding.origins, return_inverse=True)
        groups: dict[str, int] = {}
        numbers = [
            row
            if row == DEFINITION
            else groups.setdefault(context.model.row_name(row), len(groups))
            for row in origins.tolist()
        ]
        self.names = list(groups)
        self.groups = np.array(numbers, np.int64)[inverse]
        self.kernel = self._load()

    def _load(self) -> Incremental:
        """In the kernel, the rows of group g bind only if variable `num_vars + g` is true."""
        rows, first = self.context.problem.rows, self.context.problem.num_vars
        size = first + len(self.names)
        lower, upper = np.zeros(size, np.int64), np.ones(size, np.int64)
        upper[:first] = self.context.problem.domain.upper
        optional = self.groups != DEFINITION
        blocks = [algebra.take(rows, np.flatnonzero(~optional))]
        for side, mask in ((algebra.at_least, optional), (algebra.at_most, optional & rows.equal)):
            halves = side(algebra.take(rows, np.flatnonzero(mask)))
            blocks.append(algebra.only_if(halves, first + self.groups[mask], lower, upper))
        return Incremental(self.context, Domain.up_to(upper), algebra.stack(blocks))

    def core(self, groups: list[int]) -> set[int] | None:
        """Some of those groups that are infeasible together, or None if all are feasible."""
        problem, solver = self.context.problem, self.kernel.solver
        solver.assume([2 * (problem.num_vars + group) for group in groups])
        answer = self.kernel.search()
        if answer == SearchStatus.SOLUTION:
            return None
        if answer == SearchStatus.CORE and solver.core is not None:
            return {int(var) - problem.num_vars for var in solver.core.variables}
        if self.context.limits.expired():
            raise Undecided
        if len(groups) == len(self.names):
            return set(groups)
        rows = np.flatnonzero(np.isin(self.groups, [DEFINITION, *groups]))
        subset = replace(problem, rows=algebra.take(problem.rows, rows), costs=None, offset=0)
        outcome = self.context.search(Incumbent(subset))
        if outcome.status == "unknown":
            raise Undecided
        return set(groups) if outcome.status == "infeasible" else None
