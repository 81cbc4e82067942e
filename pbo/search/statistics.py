"""The counts that a search keeps."""

import re
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Any

from pbo.core.decimals import Number

_KERNEL_COUNTERS = (
    "conflicts",
    "decisions",
    "propagations",
    "restarts",
    "levels_jumped",
    "cut_backjumps",
)


def in_words(technique: str) -> str:
    """The name of a technique's class, as users see it."""
    return re.sub(r"(?<=.)(?=[A-Z])", " ", technique).lower()


@dataclass
class Effort:
    """What one technique has done, and what it has gained in the problem's units of cost."""

    work: int = 0
    #: Its turns that ended with a better solution.
    improvements: int = 0
    cost_gain: Number = 0
    bound_gain: Number = 0

    def add(
        self, work: int, before: Sequence[Number | None], after: Sequence[Number | None]
    ) -> None:
        """Takes a turn's work, and the best cost and the bound before and after it."""
        cost, bound = (
            0 if a is None or b is None else (b - a) // 1
            for a, b in zip(before, after, strict=True)
        )
        self.absorb(Effort(work, before[0] != after[0], -cost, bound))

    def absorb(self, other: "Effort") -> None:
        for name, count in vars(other).items():
            setattr(self, name, getattr(self, name) + count)


@dataclass
class Statistics:
    """Counted work. With one thread, a fixed seed and no limit reached, the counts repeat."""

    conflicts: int = 0
    decisions: int = 0
    propagations: int = 0
    restarts: int = 0
    #: Decision levels undone by conflicts, in total.
    levels_jumped: int = 0
    solutions: int = 0
    #: Of branch and cut.
    nodes: int = 0
    lp_solves: int = 0
    lp_iterations: int = 0
    #: Nodes whose LP was solved in fractions, as floats could not decide them.
    exact_solves: int = 0
    #: Nodes pruned by the LP bound, and nodes whose LP was infeasible.
    bound_conflicts: int = 0
    infeasibility_conflicts: int = 0
    reduced_cost_fixings: int = 0
    #: Solutions that were integral points of the LP.
    lp_solutions: int = 0
    #: Cuts that entered the LP, by family.
    cuts: dict[str, int] = field(default_factory=dict)
    #: Cuts made below the root.
    search_cuts: int = 0
    #: Conflicts that used such a cut and jumped back past the level where it was made.
    cut_backjumps: int = 0
    #: Open nodes that went to other workers.
    cubes: int = 0
    #: By the name of the technique's class.
    techniques: dict[str, Effort] = field(default_factory=dict)

    @property
    def work(self) -> int:
        return sum(effort.work for effort in self.techniques.values())

    def counts(self) -> dict[str, Any]:
        """As a `Result` has them."""
        return {name: copy(count) for name, count in vars(self).items() if name != "techniques"}

    def absorb(self, other: "Statistics") -> None:
        """Moves the other's counts into these."""
        for name, count in vars(other).items():
            if isinstance(count, int):
                setattr(self, name, getattr(self, name) + count)
                setattr(other, name, 0)
        for family, count in other.cuts.items():
            self.cuts[family] = self.cuts.get(family, 0) + count
        for name, effort in other.techniques.items():
            self.techniques.setdefault(name, Effort()).absorb(effort)
        other.cuts.clear()
        other.techniques.clear()


class Tally:
    """Follows the counters of a kernel solver."""

    def __init__(self, solver: object) -> None:
        self._solver = solver
        self._counted = dict.fromkeys(_KERNEL_COUNTERS, 0)

    def add_to(self, statistics: Statistics) -> None:
        """Adds what the solver has done since the last call."""
        for name, counted in self._counted.items():
            self._counted[name] = getattr(self._solver, name)
            setattr(statistics, name, getattr(statistics, name) + self._counted[name] - counted)
