"""The one pool through which every cut reaches the LP."""

from collections import Counter
from collections.abc import Callable

from pbo.cuts import clique, cover, gomory, mir, zero_half
from pbo.cuts.node import Node
from pbo.cuts.selection import select
from pbo.pace import poll
from pbo.row import Row

SEPARATORS: dict[str, Callable[[Node], list[Row]]] = {
    "gomory": gomory.separate,
    "clique": clique.separate,
    "cover": cover.separate,
    "mir": mir.separate,
    "zero-half": zero_half.separate,
}

#: Rounds that a row waits in the pool without being chosen.
_MAX_AGE = 10
_MAX_WAITING = 2000


class Pool:
    """Runs the separators, and keeps rows that are out of the LP for a while."""

    def __init__(self, families: tuple[str, ...]) -> None:
        self._families = families
        self._waiting: list[Row] = []
        self._rounds = 0
        #: By family: rounds in a row in which no cut of it was chosen, and when to try it again.
        self._failures: Counter[str] = Counter()
        self._next_round: Counter[str] = Counter()

    def offer(self, rows: list[Row]) -> None:
        """Takes valid rows, to enter the LP once they are violated."""
        for row in rows:
            row.age = 0
        self._waiting += rows
        del self._waiting[:-_MAX_WAITING]

    def separate(self, node: Node, nonzeros: int) -> tuple[list[Row], list[Row]]:
        """One round. Returns the rows for the LP, and those of them that were made just now."""
        self.offer(node.relaxation.retired)
        node.relaxation.retired.clear()
        self._rounds += 1
        tried = [family for family in self._families if self._next_round[family] <= self._rounds]
        made = []
        for family in tried:
            poll()
            for cut in SEPARATORS[family](node):
                cut.family = family
                made.append(cut)
        candidates = self._waiting + made
        chosen = select(candidates, node.relaxation.point, node.limit, nonzeros)
        node.work += sum(map(len, candidates)) * (2 + len(chosen) // 16)

        taken = set(chosen)
        fresh = [cut for cut in made if cut in taken]
        for family in tried:
            failed = all(cut.family != family for cut in fresh)
            self._failures[family] = self._failures[family] + 1 if failed else 0
            self._next_round[family] = self._rounds + self._failures[family]
        for row in self._waiting:
            row.age += 1
        self._waiting = [row for row in self._waiting if row not in taken and row.age < _MAX_AGE]
        return chosen, fresh
