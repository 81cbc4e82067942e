"""The open leaves of the tree that the workers share, and who searches which.

Together the leaves hold every solution that is still sought. One is closed only by a report that
it has none, so a worker that is lost or late cannot make a proof.
"""

import itertools
import math
import time
from dataclasses import dataclass

from pbo.core.decimals import Number
from pbo.parallel.messages import CubeReport, NumberedCube, Path, Report

#: The most parts that a worker is asked for at once. Each is deeper, and likely smaller.
_MOST_PARTS = 3
#: One leaf is kept in store for so many workers, so that an idle one need not wait for a split.
_WORKERS_PER_SPARE = 4


@dataclass(eq=False)
class _Leaf:
    path: Path
    #: None of its solutions is better than both this and the best one known.
    bound: Number | None = None
    #: The job that has it, the number under which it got it, and the parts asked of it.
    holder: int | None = None
    number: int = -1
    wanted: int = 0

    def rank(self) -> tuple[Number | float, int]:
        """The first are likely the largest."""
        return -math.inf if self.bound is None else self.bound, len(self.path)


class SharedTree:
    def __init__(self, takeover_seconds: float) -> None:
        self._takeover_seconds = takeover_seconds
        self.leaves = [_Leaf(())]
        #: The jobs that could search a cube.
        self._ready: set[int] = set()
        self._numbers = itertools.count()
        #: When there was last a cube for an idle job, or no such job.
        self._last_supplied = math.inf

    def bound(self) -> Number | None:
        known = [leaf.bound for leaf in self.leaves if leaf.bound is not None]
        return min(known) if known and len(known) == len(self.leaves) else None

    def is_ready(self, job: int) -> bool:
        return job in self._ready

    def note(self, report: Report) -> int:
        """Returns the number of new leaves."""
        if report.ready:
            self._ready.add(report.job)
        elif report.job in self._ready:
            self.dismiss(report.job)
        return 0 if report.progress is None else self._advance(report.progress)

    def dismiss(self, job: int) -> None:
        """Its leaf waits for another."""
        self._ready.discard(job)
        for leaf in self.leaves:
            if leaf.holder == job:
                leaf.holder, leaf.number, leaf.wanted = None, -1, 0

    def _advance(self, progress: CubeReport) -> int:
        (number, path), bound, refuted = progress
        count = len(self.leaves)
        for leaf in [leaf for leaf in self.leaves if leaf.number == number]:
            self._split(leaf, path)
            if bound is not None:
                leaf.bound = bound if leaf.bound is None else max(bound, leaf.bound)
        count = len(self.leaves) - count
        if refuted is not None:
            self.leaves = [leaf for leaf in self.leaves if leaf.path[:refuted] != path[:refuted]]
        return count

    def _split(self, leaf: _Leaf, path: Path) -> None:
        """Moves a leaf down to `path`, and adds the siblings on the way."""
        assert path[: len(leaf.path)] == leaf.path
        for depth in range(len(leaf.path), len(path)):
            self.leaves.append(_Leaf((*path[:depth], path[depth].negated()), leaf.bound))
            leaf.wanted = 0
        leaf.path = path

    def share_out(self) -> tuple[dict[int, NumberedCube], dict[int, int]]:
        """By job: the cubes for those that are idle, and how many parts others should give away."""
        self._guard_against_a_stuck_holder()
        ranked = sorted(self.leaves, key=_Leaf.rank)
        waiting = [leaf for leaf in ranked if leaf.holder is None]
        # The first two jobs have other work, so they get the smallest cubes.
        idle = sorted(self._ready - {leaf.holder for leaf in ranked}, reverse=True)
        cubes = {}
        for job, leaf in zip(idle, waiting, strict=False):
            leaf.holder, leaf.number = job, next(self._numbers)
            cubes[job] = NumberedCube(leaf.number, leaf.path)
        short = len(idle) - len(waiting) + len(self._ready) // _WORKERS_PER_SPARE
        short -= sum(leaf.wanted for leaf in ranked)
        unasked = [leaf for leaf in ranked if leaf.holder is not None and not leaf.wanted]
        splits = {}
        for place, leaf in enumerate(unasked):
            if short > 0 and leaf.holder is not None:
                parts = min(_MOST_PARTS, math.ceil(short / (len(unasked) - place)))
                splits[leaf.holder] = leaf.wanted = parts
                short -= parts
        return cubes, splits

    def _guard_against_a_stuck_holder(self) -> None:
        now, holders = time.monotonic(), {leaf.holder for leaf in self.leaves}
        if None in holders or self._ready <= holders:
            self._last_supplied = now
        elif now > self._last_supplied + self._takeover_seconds:
            holder = min(self.leaves, key=_Leaf.rank).holder
            assert holder is not None
            self.dismiss(holder)
            self._last_supplied = now
