"""Begins a search from the `Knowledge` of earlier ones."""

import math
from functools import cached_property

from pbo.core.decimals import Number
from pbo.core.problem import Numbers, Rows
from pbo.model.comparison import Comparer, Difference, Inequality
from pbo.solving.best import Best
from pbo.solving.context import SolveContext
from pbo.solving.knowledge import Finding, Knowledge, floor_after
from pbo.solving.repair import repaired

#: A change of more costs than this gives a row that is too dense to be worth having.
_LONGEST = 50


class Recall:
    def __init__(self, context: SolveContext, knowledge: Knowledge, best: Best) -> None:
        self._context, self._knowledge, self._best = context, knowledge, best
        self._model, self._comparer = context.model, Comparer(context.model)
        self._sign = -1 if context.model.maximise else 1
        self._is_latest_broken = False

    def take_solutions(self) -> None:
        """Offers the best of the earlier solutions that the model still accepts."""
        model, found = self._model, []
        for finding in self._knowledge.findings:
            if finding.values is not None and self._comparer.shares_columns(finding.model):
                objective, faults = model.evaluate(values := model.nearest(finding.values))
                found += [] if faults else [(objective, values)]
                self._is_latest_broken |= bool(faults) and finding is self._knowledge.latest
        if found:
            objective, values = min(found, key=lambda pair: self._sign * (pair[0] or 0))
            self._best.offer(objective, values, "earlier solve")
            self._context.note_kept("solution")

    def repair(self) -> Numbers | None:
        """A point near the last solution, if that is one no more and searching takes long."""
        context, latest = self._context, self._knowledge.latest
        work = int(self._knowledge.work * context.parameters.repair_share)
        if not self._is_latest_broken or work < context.parameters.least_repair_work:
            return None
        assert latest is not None and latest.values is not None
        pairs = zip(latest.model.names, self._model.nearest(latest.values).tolist(), strict=False)
        start = {col: value for col, (name, value) in enumerate(pairs) if name}
        if (point := repaired(context, start, work)) is not None:
            context.note_kept("repair")
        return point

    @cached_property
    def _differences(self) -> list[tuple[Finding, Difference]]:
        findings = [each for each in self._knowledge.findings if each.floor is not None]
        pairs = ((each, self._comparer.compare(each.model)) for each in findings)
        return [(finding, difference) for finding, difference in pairs if difference is not None]

    def take_bound(self) -> None:
        """The best of those that were proved for a model with all of this one's solutions."""
        floors = [(floor_after(f, c), f) for f, c in self._differences if not c.loosened]
        floor, finding = max(floors, key=lambda pair: pair[0], default=(-math.inf, None))
        if finding is None or floor == -math.inf:
            return
        if isinstance(floor, float):
            self._best.is_infeasible = True
        else:
            self._best.prove(self._sign * floor)
        self._knowledge.add(finding)
        self._context.note_kept("bound")

    def rows(self, objective: Number | None) -> Rows:
        """Over the model's columns. Each solution that is better than that value meets them.

        No such solution was one of an earlier model, at its old costs. So it breaks the one row
        that has been loosened, or it gains enough from the costs that have changed.
        """
        cost, rows = math.inf if objective is None else self._sign * objective, []
        for finding, difference in self._differences:
            floor, row = finding.floor, None
            if difference.loosened:
                if floor_after(finding, difference) >= cost:
                    row = self._comparer.broken(difference.loosened[0])
            elif not (floor is None or isinstance(floor, float) or isinstance(cost, float)):
                side = (cost - floor) * difference.scale - difference.offset
                if len(difference.terms) <= _LONGEST:
                    row = self._comparer.broken(Inequality(difference.terms, side))
            if row is not None and row not in rows:
                rows.append(row)
                self._knowledge.add(finding)
                self._context.note_kept("row")
        return Rows.of(rows)
