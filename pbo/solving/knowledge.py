"""What the solves of a model have learned, and what of it holds after an edit.

Nothing is marked as out of date when a model changes. A solution is checked anew, and a bound is
kept with the model that it was proved for, which is compared with the present one.
"""

import math
import threading
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from pbo.core.decimals import Number
from pbo.core.problem import Numbers, Problem, Rows
from pbo.model.flat import FlatModel
from pbo.options import Options

if TYPE_CHECKING:
    from pbo.model.comparison import Difference
    from pbo.search.nodes.history import Observations

#: It keeps so many findings, while their models have no more non-zeros than this in all.
_FINDINGS, _NONZEROS = 8, 5_000_000


@dataclass(frozen=True, eq=False)
class Finding:
    """The outcome of one search of a model."""

    model: FlatModel
    values: Numbers | None
    #: No solution has a lower cost, which is the objective value or minus that. It is infinite if
    #: there is no solution, and None if nothing is known.
    floor: Number | float | None


class Knowledge:
    """Several threads may use it at once: each field is replaced whole."""

    def __init__(self) -> None:
        #: The most recently made or used first.
        self.findings: tuple[Finding, ...] = ()
        #: The last one with a solution.
        self.latest: Finding | None = None
        #: Pseudo-costs, by the model's columns and in the units of its objective.
        self.branchings: Observations | None = None
        #: The most that a search has taken.
        self.work = 0
        self._paused: tuple[Problem, Options, Any] | None = None
        self._lock = threading.Lock()

    def add(self, finding: Finding) -> None:
        with self._lock:
            kept, size = [finding], len(finding.model.rows.cols)
            for each in self.findings[: _FINDINGS - (finding not in self.findings)]:
                if each is not finding and (size := size + len(each.model.rows.cols)) <= _NONZEROS:
                    kept.append(each)
            self.findings = tuple(kept)

    def pause(self, problem: Problem, options: Options, search: object) -> None:
        """Keeps a search that a limit has stopped."""
        self._paused = problem, _without_limits(options), search

    def resume(self, problem: Problem, options: Options) -> Any:
        """The paused search, if it is of that very problem. Either way, it is kept no longer: its
        learned rows and cuts may rest on any row, on the cost limit or on a dual reduction."""
        with self._lock:
            paused, self._paused = self._paused, None
        if paused is None or paused[1] != _without_limits(options) or not _same(paused[0], problem):
            return None
        return paused[2]


def floor_after(finding: Finding, difference: "Difference") -> Number | float:
    """On the cost of the new model's solutions that meet the loosened rows."""
    assert finding.floor is not None
    if isinstance(finding.floor, float):
        return finding.floor
    return -math.inf if difference.shift is None else finding.floor + difference.shift


def _without_limits(options: Options) -> Options:
    return replace(options, time_limit=None, memory_limit=None, gap=0.0, absolute_gap=0.0)


def _same(first: Problem | Rows, second: Problem | Rows) -> bool:
    for name in first.__dataclass_fields__:
        ours, theirs = getattr(first, name), getattr(second, name)
        if not (_same(ours, theirs) if isinstance(ours, Rows) else np.array_equal(ours, theirs)):
            return False
    return True
