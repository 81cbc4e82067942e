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


class CutPool:
    """Runs the separators, and keeps rows that are out of the LP for a while."""

    def __init__(self, families: tuple[str, ...], rest: int) -> None:
        """A family sits out `rest` rounds for each in a row in which none of its cuts was taken."""
        self._rest = rest
        self._families = families
        self._waiting: list[LpRow] = []
        #: The cuts among those that have never been in the LP.
        self._unused: set[LpRow] = set()
        self._rounds = 0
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
        self.offer(node.relaxation.retired)
        node.relaxation.retired.clear()
        self._rounds += 1
        tried = [family for family in self._families if self._next_round[family] <= self._rounds]
        made = []
        for family in tried:
            poll()
            for cut in SEPARATORS[family](node):
                cut.family = family
                if node.space is not None:
                    step = node.space.step(cut)
                    step.kind = f"{family} cut {step.kind or ''}"
                if len(cut) <= node.longest:
                    made.append(LpRow(cut))
        candidates = self._waiting + made
        chosen = select(candidates, node, nonzeros)
        node.work += sum(map(len, candidates)) * (2 + len(chosen) // 16)

        taken = set(chosen)
        unused = self._unused.union(made)
        fresh = [cut for cut in chosen if cut in unused]
        for family in tried:
            failed = all(cut.family != family for cut in fresh)
            self._failures[family] = self._failures[family] + 1 if failed else 0
            self._next_round[family] = self._rounds + self._failures[family] * self._rest
        for row in self._waiting:
            row.age += 1
        self._waiting = [row for row in self._waiting if row not in taken and row.age < _MAX_AGE]
        self.offer([cut for cut in made if cut not in taken])
        self._unused = unused.intersection(self._waiting)
        return chosen, fresh
