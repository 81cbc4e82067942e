"""The one pool through which every cut reaches the LP."""

from collections import Counter
from collections.abc import Callable
from importlib import import_module

from pbo.core.pace import poll
from pbo.core.row import PBRow
from pbo.cuts import FAMILIES
from pbo.cuts.node import Node
from pbo.cuts.selection import select

SEPARATORS: dict[str, Callable[[Node], list[PBRow]]] = {
    family: import_module(f"pbo.cuts.{family.replace('-', '_')}").separate for family in FAMILIES
}

#: Rounds that a row waits in the pool without being chosen.
_MAX_AGE = 10
_MAX_WAITING = 2000


class CutPool:
    """Runs the separators, and keeps rows that are out of the LP for a while."""

    def __init__(self, families: tuple[str, ...], thorough: bool = False) -> None:
        """Unless it is `thorough`, a family whose cuts are not taken sits out some rounds."""
        self._thorough = thorough
        self._families = families
        self._waiting: list[PBRow] = []
        self._rounds = 0
        #: By family: rounds in a row in which no cut of it was chosen, and when to try it again.
        self._failures: Counter[str] = Counter()
        self._next_round: Counter[str] = Counter()

    def offer(self, rows: list[PBRow]) -> None:
        """Takes valid rows, to enter the LP once they are violated."""
        for row in rows:
            row.age = 0
        self._waiting += rows
        del self._waiting[:-_MAX_WAITING]

    def separate(self, node: Node, nonzeros: int) -> tuple[list[PBRow], list[PBRow]]:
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
                if node.space is not None:
                    step = node.space.step(cut)
                    step.kind = f"{family} cut {step.kind or ''}"
                if len(cut) <= node.longest:
                    made.append(cut)
        candidates = self._waiting + made
        chosen = select(candidates, node.relaxation.point, node.limit, nonzeros)
        node.work += sum(map(len, candidates)) * (2 + len(chosen) // 16)

        taken = set(chosen)
        fresh = [cut for cut in made if cut in taken]
        for family in tried:
            failed = all(cut.family != family for cut in fresh)
            self._failures[family] = self._failures[family] + 1 if failed else 0
            self._next_round[family] = self._rounds + self._failures[family] * (not self._thorough)
        for row in self._waiting:
            row.age += 1
        self._waiting = [row for row in self._waiting if row not in taken and row.age < _MAX_AGE]
        return chosen, fresh
