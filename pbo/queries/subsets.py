"""Decides subsets of the rows of a model with loose columns.

Its steps and bounds come from all of its rows, so each subset is solved on its own.
"""

from collections import defaultdict
from dataclasses import replace

from pbo.model.editing import without_rows
from pbo.solving.context import SolveContext
from pbo.solving.widening import search_model


class Undecided(Exception):
    """A limit was reached."""


class SubsetSolver:
    """The rows of one name are one group. Definitions are in every subset."""

    def __init__(self, context: SolveContext) -> None:
        self._context = context
        model = context.model
        groups, self._definitions = defaultdict(list), {*model.reified, *model.defining}
        for row in range(len(model.rows)):
            if row not in self._definitions and (row not in model.soft or model.top is not None):
                groups[model.row_name(len(model.rows) if row in model.soft else row)].append(row)
        self.names, self._rows = list(groups), list(groups.values())
        #: False if the last subset, which had no core, may be infeasible all the same.
        self.is_sure = True

    def core(self, groups: list[int]) -> set[int] | None:
        """The groups if they are infeasible together, or else None."""
        model = self._context.model
        if len(groups) == len(self.names):
            return set(groups)
        kept = {row for group in groups for row in self._rows[group]} | self._definitions
        subset = replace(without_rows(model, set(range(len(model.rows))) - kept), objective=None)
        best, _ = search_model(self._context.aside(subset), None)
        if best.status == "unknown" and self._context.limits.expired():
            raise Undecided
        self.is_sure = best.status != "unknown"
        return set(groups) if best.is_infeasible else None
