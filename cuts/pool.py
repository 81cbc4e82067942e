"""The one pool through which every cut reaches the LP."""

from collections import Counter
from collections.abc import Callable
from pkgutil import resolve_name

from pbo.core.pace import poll
from pbo.core.row import PBRow
from pbo.cuts import FAMILIES
from pbo.cuts.separators import Node, select
from pbo.lp.numerics import LpRow

SEPARATORS: dict[str, Callable[[Node], list[PBRow]]] = {
    family: resolve_name(f"pbo.cuts.{function}") for family, function in FAMILIES.items()
}

#: Rounds that a row waits in the pool without being chosen.
_MAX_AGE = 10
_MAX_WAITING = 4000
#: The most rounds between two tries of a family whose cuts are taken.
_MAX_WAIT = 5


class CutPool:
    """Runs the separators, and keeps rows that are out of the LP for a while."""

    def __init__(self, families: tuple[str, ...], may_rest: bool) -> None:
        """Unless they `may_rest`, all families are tried in each round."""
        self._may_rest = may_rest
        self._families = families
        self._waiting: list[LpRow] = []
        #: The cuts among those that have never been in the LP.
        self._unused: set[LpRow] = set()
        self._rounds = self._lp_work = 0
        #: By family: rounds in a row in which no cut of it was chosen, and when to try it again.
        self._failures: Counter[str] = Counter()
        self._next_round: Counter[str] = Counter()

    def offer(self, rows: list[LpRow]) -> None:
        """Takes valid rows, to enter the LP once they are violated."""
        for row in rows:
            row.age = 0
        self._waiting += rows
        del self._waiting[:-_MAX_WAITING]

    def separate(self, node: Node, nonzeros: int) -> tuple[list[LpRow], list[LpRow]]:
        """One round. Returns the rows for the LP, and those of them that are new cuts."""
        chosen, fresh = self._round(node, nonzeros)
        waits = [self._next_round[each] for each in self._families if not self._failures[each]]
        if chosen or max(waits, default=0) <= self._rounds:
            return chosen, fresh
        # The rounds would end here, though a family that was resting has more to give.
        self._rounds = max(waits) - 1
        return self._round(node, nonzeros)

    def _round(self, node: Node, nonzeros: int) -> tuple[list[LpRow], list[LpRow]]:
        self.offer(node.relaxation.retired)
        node.relaxation.retired.clear()
        self._rounds += 1
        tried = [family for family in self._families if self._next_round[family] <= self._rounds]
        made, works = [], {}
        for family in tried:
            poll()
            start = node.work
            for cut in SEPARATORS[family](node):
                cut.family = family
                if node.space is not None:
                    step = node.space.step(cut)
                    step.kind = f"{family} cut {step.kind or ''}"
                if len(cut) <= node.longest:
                    made.append(cut if isinstance(cut, LpRow) else LpRow(cut))
            works[family] = node.work - start
        candidates = self._waiting + made
        chosen = select(candidates, node, nonzeros)
        node.work += sum(map(len, candidates)) * (2 + len(chosen) // 16)

        taken = set(chosen)
        unused = self._unused.union(made)
        fresh = [cut for cut in chosen if cut in unused]
        if self._may_rest:
            self._plan(works, fresh, node.relaxation.work)
        for row in self._waiting:
            row.age += 1
        self._waiting = [row for row in self._waiting if row not in taken and row.age < _MAX_AGE]
        self.offer([cut for cut in made if cut not in taken])
        self._unused = unused.intersection(self._waiting)
        return chosen, fresh

    def _plan(self, works: dict[str, int], taken: list[LpRow], lp_work: int) -> None:
        """A family's share of the rounds' work is to follow its share of the cuts taken."""
        counts, total = Counter(cut.family for cut in taken), sum(works.values())
        total += min(lp_work - self._lp_work, 3 * total)
        self._lp_work = lp_work
        for family, work in works.items():
            self._failures[family] = 0 if counts[family] else self._failures[family] + 1
            fair = 1 + total * (counts[family] + 1) // (len(taken) + 1)
            wait = max(self._failures[family], min(_MAX_WAIT, 1 + work // fair))
            self._next_round[family] = self._rounds + wait
