"""Finds symmetries by individualisation and refinement, and breaks them with lex-leader rows.

The graph automorphism libraries on PyPI cannot be paused or given a budget, which this must be.
"""

from collections import Counter
from collections.abc import Generator, Iterator

import numpy as np
from numpy.typing import NDArray

from pbo.core.program import Program
from pbo.core.row import PBRow, at_least
from pbo.presolve.reductions import Graph

Colours = NDArray[np.uint64]
Literals = NDArray[np.intp]

#: Work for the path to a discrete colouring, and for the whole detection.
_PATH_WORK, _BUDGET = 15_000_000, 60_000_000
#: Attempts in a row that may fail to map a literal to another of its cell.
_PATIENCE = 5
#: Positions that one lex-leader row compares.
_LEX_LENGTH = 30


class Symmetry:
    """`rows` keep, of each orbit of solutions, the one that is greatest in one order of literals.

    So they keep an optimal solution, but are not implied by the program.
    """

    def __init__(self, program: Program) -> None:
        self._program = program
        self._graph: Graph | None = None
        self._own_work = 0
        #: Each maps the literals, and has passed the exact test.
        self.generators: list[Literals] = []
        self.rows: list[PBRow] = []

    @property
    def work(self) -> int:
        return self._own_work + (self._graph.work if self._graph else 0)

    def run(self) -> Iterator[None]:
        self._graph = graph = Graph(self._program)
        colours = graph.refined(graph.classes)
        path: list[tuple[Colours, int]] = []
        # The order: each literal of the base, and then those that setting it apart has fixed.
        ranks = np.full(len(colours), np.inf)
        # Only binary variables are compared. A symmetry moves the integer ones along.
        is_binary = np.repeat(self._program.domain.upper == 1, 2)
        while (sizes := self._cell_sizes(colours) * is_binary).max() > 1:
            ranks[(sizes == 1) & (ranks > 2 * len(path))] = 2 * len(path)
            if path and self.work > _PATH_WORK:
                break
            path.append((colours, lit := int(sizes.argmax())))
            ranks[lit] = ranks[lit ^ 1] = 2 * len(path) - 1
            colours = graph.refined(colours, lit)
            yield
        order = np.argsort(ranks, kind="stable")
        order = order[is_binary[order]]
        base = {lit for _, lit in path}
        order = np.array([lit for lit in order.tolist() if _is_chosen(lit, base)], np.intp)
        for colours, lit in reversed(path):
            yield from self._find_orbit(graph, colours, lit)
        self.rows = self._break(order, base)

    def _cell_sizes(self, colours: Colours) -> Literals:
        self._own_work += 3000 + 8 * len(colours)
        _, cells, sizes = np.unique(colours, return_inverse=True, return_counts=True)
        return sizes[cells]

    def _find_orbit(self, graph: Graph, colours: Colours, lit: int) -> Iterator[None]:
        """Adds generators that keep the colours and move `lit`, while they reach new literals."""
        orbit, failures = {lit}, 0
        left = graph.refined(colours, lit) if self.work < _BUDGET else colours
        for other in np.flatnonzero(colours == colours[lit]).tolist():
            if self.work >= _BUDGET or failures >= _PATIENCE:
                return
            if other not in orbit:
                image = yield from self._match(graph, left, graph.refined(colours, other))
                failures = 0 if image is not None else failures + 1
                if image is not None:
                    self.generators.append(image)
                    orbit = self._orbit(lit, self.generators)

    def _match(
        self, graph: Graph, left: Colours, right: Colours
    ) -> Generator[None, None, Literals | None]:
        """A symmetry that takes one colouring to the other, sought with no backtracking. It moves
        as little as it can, and swaps pairs if it can: such generators give the strongest rows."""
        while self.work < _BUDGET:
            yield
            moved = np.flatnonzero(left != right)
            sources, targets = moved[left[moved].argsort()], moved[right[moved].argsort()]
            if (left[sources] != right[targets]).any():
                return None
            image = np.arange(len(left))
            image[sources] = targets
            if graph.is_symmetry(image):
                return image
            is_open = self._cell_sizes(left) > 1
            if not is_open.any():
                return None
            settled = moved[~is_open[moved]]
            partners = image[settled]
            swaps = np.flatnonzero(is_open[partners] & (left[partners] == right[settled]))
            if len(swaps):
                source, target = int(partners[swaps[0]]), int(settled[swaps[0]])
            else:
                source = int((is_open * (1 + (left != right))).argmax())
                target = int(image[source])
            left, right = graph.refined(left, source), graph.refined(right, target)
        return None

    def _orbit(self, lit: int, generators: list[Literals]) -> set[int]:
        orbit, new = {lit}, [lit]
        while new:
            self._own_work += (200 + 5 * len(new)) * len(generators)
            new = list({other for image in generators for other in image[new].tolist()} - orbit)
            orbit.update(new)
        return orbit

    def _break(self, order: Literals, base: set[int]) -> list[PBRow]:
        rows = [_lex_leader(order, image) for image in self.generators]
        first_moved = [int((image[order] != order).argmax()) for image in self.generators]
        # Schreier-Sims cuts: a literal is at least its images under what fixes all before it.
        for position, lit in enumerate(order.tolist()):
            if lit in base:
                pairs = zip(self.generators, first_moved, strict=True)
                orbit = self._orbit(lit, [image for image, first in pairs if first >= position])
                rows += [at_least(1, {lit, other ^ 1}) for other in sorted(orbit - {lit})]
        return rows


def _is_chosen(lit: int, base: set[int]) -> bool:
    """The order has one literal of each variable."""
    return lit in base or not (lit & 1 or lit ^ 1 in base)


def _lex_leader(order: Literals, image: Literals) -> PBRow:
    """The values of the literals in order, read as a binary number, are at least their images'."""
    moved = order[image[order] != order]
    pairs: dict[int, tuple[int, int]] = {}
    for lit in moved[: 2 * _LEX_LENGTH].tolist():
        other = int(image[lit])
        # The second half of a swap is equal wherever the first is.
        if other >> 1 not in pairs or image[other] != lit:
            pairs[lit >> 1] = lit, other
    terms: Counter[int] = Counter()
    rhs = 0
    for power, pair in enumerate(reversed(list(pairs.values())[:_LEX_LENGTH])):
        for lit, weight in zip(pair, (1 << power, -1 << power), strict=True):
            terms[lit >> 1] += -weight if lit & 1 else weight
            rhs -= weight * (lit & 1)
    return PBRow(terms.keys(), terms.values(), rhs)
