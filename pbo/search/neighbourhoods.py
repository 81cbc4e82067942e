"""Large neighbourhood search: fix most variables, and search the rest with this same solver."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pbo.presolve.occurrences import Occurrences
from pbo.problem import FREE, Values
from pbo.search.incumbent import Incumbent
from pbo.search.lp_led import LpLed
from pbo.search.regions import region
from pbo.search.schedule import Subsearch

#: Work for one neighbourhood, at least.
_BUDGET = 3_000_000


class Neighbourhoods:
    """Each kind maps a size between 0 and 1 to values, with FREE for what is to be searched."""

    def __init__(self, incumbent: Incumbent, lp: LpLed | None, random: np.random.Generator) -> None:
        self._incumbent = incumbent
        self._lp = lp
        self._random = random
        self._used_rens = False

    def _best(self) -> Values:
        point = self._incumbent.point()
        assert point is not None
        return point

    def _within_root(self, values: Values) -> Values:
        if self._lp is None:
            return values
        root = self._lp.engine.solver.values(0)
        return np.where(root < 0, values, root)

    def relaxation_induced(self, size: float) -> Values:
        """Frees what is fractional (RENS, the first time) or also differs from the best solution
        (RINS), and then the variables whose reduced costs, with some noise, are least."""
        lp, random = self._lp, self._random
        assert lp is not None and lp.root_point is not None
        at_root = not self._used_rens or random.random() < 0.5
        point = lp.root_point if at_root else lp.relaxation.point
        values = point.round().astype(np.int8)
        free = np.abs(point - values) > 1e-4
        if self._incumbent.exists and self._used_rens:
            free |= values != self._best()
            values = self._best()
        core = np.flatnonzero(free)
        wanted = int(max(20, len(core)) * size / (1 - size))
        self._used_rens = True
        if wanted >= len(core):
            rank = (lp.reduced_costs + 1e-9) * random.lognormal(0, 0.7, len(point))
            rank[free] = np.inf
            free[np.argsort(rank)[: wanted - len(core)]] = True
        else:
            free[random.choice(core, len(core) - wanted, replace=False)] = False
        values[free] = FREE
        return self._within_root(values)

    def mutation(self, size: float) -> Values:
        """Keeps a random part of the best solution's rarer values: what it has chosen."""
        values = self._best()
        chosen = values == (2 * values.sum() <= len(values))
        values[~chosen | (self._random.random(len(values)) < size)] = FREE
        return self._within_root(values)

    @cached_property
    def _matrix(self) -> Occurrences:
        return Occurrences(self._incumbent.program)

    def region(self, size: float) -> Values:
        """Frees variables that are near each other, in steps along rows."""
        values = self._best()
        seed = int(self._random.integers(1 << 30))
        values[region(self._matrix, 1 + int(size * len(values)), seed)] = FREE
        return self._within_root(values)


@dataclass
class Size:
    """Moves so that about half of a kind's searches finish. It outlasts a restart."""

    odds: float
    searches: int = 0

    @property
    def share(self) -> float:
        return self.odds / (1 + self.odds)

    def adjust(self, finished: bool) -> None:
        self.searches += 1
        step = 1.15 + 0.6 / self.searches**0.5
        self.odds = min(20, self.odds * step) if finished else max(1e-3, self.odds / step)


class NeighbourhoodSearch:
    """Searches one kind of neighbourhood again and again."""

    def __init__(
        self,
        incumbent: Incumbent,
        choose: Callable[[float], Values],
        size: Size,
        subsearch: Callable[[Values], Subsearch],
    ) -> None:
        self._incumbent = incumbent
        self._choose = choose
        self._size = size
        self._subsearch = subsearch
        self.work = 0

    def run(self) -> Iterator[None]:
        incumbent, program = self._incumbent, self._incumbent.program
        while True:
            search = self._subsearch(self._choose(self._size.share))
            done, limit = self.work + 20 * program.num_vars, incumbent.limit
            budget = _BUDGET + 100 * program.nonzeros + self.work // 50
            for _ in search.run():
                self.work = done + search.work
                yield
                if search.work > budget:
                    break
            self.work = done + search.work
            if limit == incumbent.limit or not search.closed:
                self._size.adjust(search.closed)
            yield
