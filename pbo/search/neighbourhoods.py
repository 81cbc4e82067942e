"""Large neighbourhood search: fix most variables, and search the rest with this same solver."""

from collections.abc import Callable, Iterator

import numpy as np

from pbo.problem import FREE, Values
from pbo.search.incumbent import Incumbent
from pbo.search.lp_led import LpLed
from pbo.search.schedule import Subsearch
from pbo.tune import T


class Neighbourhoods:
    def __init__(
        self,
        incumbent: Incumbent,
        lp: LpLed,
        subsearch: Callable[[Values], Subsearch],
        random: np.random.Generator,
    ) -> None:
        self._incumbent = incumbent
        self._lp = lp
        self._subsearch = subsearch
        self._random = random
        self.work = 0

    def run(self) -> Iterator[None]:
        num_vars = self._incumbent.program.num_vars
        budget = T("lnsb", 10_000_000)
        extra = 1.0
        for turn in range(1 << 62):
            values = self._choose(turn, extra)
            self.work += 10_000 + 50 * num_vars
            search = self._subsearch(values)
            done = self.work
            limit = self._incumbent.limit
            allowed = budget + 300 * self._incumbent.program.nonzeros
            for _ in search.run():
                self.work = done + search.work
                yield
                if search.work > allowed:
                    break
            if T("log", 0): print("lns", turn, (values < 0).sum(), search.closed, search.work, limit, self._incumbent.limit)
            if search.closed and limit == self._incumbent.limit:
                extra *= 1.4
            elif not search.closed:
                extra /= 1.3
                budget += budget // 10
            yield

    def _choose(self, turn: int, extra: float) -> Values:
        """Frees what is fractional (RENS) or differs from the incumbent (RINS), and then the
        variables whose reduced costs, with some noise, are nearest to zero."""
        lp, random = self._lp, self._random
        assert lp.root_point is not None
        point = lp.root_point if turn < 2 or turn % 2 else lp.relaxation.point
        best = self._incumbent.point()
        values = point.round().astype(np.int8)
        free = np.abs(point - values) > 1e-4
        if best is not None and turn > 0:
            free |= values != best
        root = lp.engine.solver.values(0)
        rank = lp.reduced_costs * random.lognormal(0, 0.7, len(point)) + 1e-9 * random.random(len(point))
        rank[free | (root >= 0)] = np.inf
        core = np.flatnonzero(free & (root < 0))
        wanted = int(extra * max(20, len(core)) * 1.2)
        wanted = min(wanted, int(0.7 * np.count_nonzero(root < 0)))
        if wanted >= len(core):
            free[np.argsort(rank)[: wanted - len(core)]] = True
        else:
            if best is not None:
                values = best
            free[random.choice(core, len(core) - wanted, replace=False)] = False
        values[free] = FREE
        return np.where(root >= 0, root, values)
