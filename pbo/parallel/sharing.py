"""What workers tell each other: learned rows, fixings, pseudo-costs, and the state of the root.

Each sends them in a *bundle* now and then.
"""

import pickle
from typing import NamedTuple

import numpy as np

from pbo.core.decimals import Number
from pbo.core.row import PBRow
from pbo.core.substitution import CONSTANT, Substitution
from pbo.lp.highs import Floats
from pbo.search.engine import News
from pbo.search.nodes.history import Observations
from pbo.search.portfolio import Portfolio


class _Bundle(NamedTuple):
    rows: list[PBRow]
    branchings: Observations | None = None
    #: The bound by cores, which tells the lead whether to seek cores too.
    cores: Number | None = None
    #: The work in the tree since the last bundle.
    tree_work: int = 0
    #: The root LP's point, reduced costs, bound and cuts.
    root: tuple[Floats, Floats, Number, list[PBRow]] | None = None


class Sharing:
    """Between one portfolio and the problem's variables and units."""

    def __init__(self, portfolio: Portfolio, leads: bool) -> None:
        self._portfolio, self._parameters = portfolio, portfolio.subproblem.parameters
        subproblem = portfolio.subproblem
        self._embedding = subproblem.embedding
        self._leads = leads
        #: The root point that was last told, and the LP's work then.
        self._root: Floats | None = None
        self._root_work = self._nodes = self._tree_work = 0
        #: The bound by cores at the last bundle.
        self._cores: Number = subproblem.lowest
        self._learned: list[PBRow] = []
        self._fixings: list[PBRow] = []

    def note(self, news: list[News]) -> None:
        for learned, fixings in news:
            self._learned += [row for row in learned if len(row) <= self._parameters.shared_length]
            self._fixings += fixings

    def take(self, peers: int) -> bytes | None:
        """The bundle since the last one, if there is any."""
        down = self._embedding.down
        rows = down.rows(
            sorted(self._learned, key=len)[: 1 + self._parameters.shared_rows // peers]
            + self._fixings
        )
        self._learned, self._fixings = [], []
        lp = self._portfolio.branch_and_cut
        news = lp.history.news() if lp is not None and lp.nodes > self._nodes else None
        self._nodes = 0 if lp is None else lp.nodes
        told, self._cores = self._cores, self._portfolio.core_bound()
        if not (rows or news or (self._cores != told and not self._leads)):
            return None
        cores = self._portfolio.subproblem.in_problem_units(self._cores)
        earlier, self._tree_work = self._tree_work, 0 if lp is None else lp.tree_work
        return pickle.dumps(_Bundle(rows, news, cores, self._tree_work - earlier))

    def take_root(self) -> bytes | None:
        """The lead's, ever more seldom, as it has two numbers for each variable."""
        lp, embedding = self._portfolio.branch_and_cut, self._embedding
        if lp is None or not self._leads:
            return None
        root = lp.root
        if root.point is None or root.point is self._root or root.bound is None:
            return None
        if root.is_cutting and lp.work < 2 * self._root_work:
            return None
        self._root, self._root_work = root.point, lp.work
        point, reduced_costs = _mapped_root(root.point, root.reduced_costs, embedding.up)
        bound = self._portfolio.subproblem.in_problem_units(root.bound)
        cuts = embedding.down.rows(root.cuts)
        return pickle.dumps(_Bundle([], root=(point, reduced_costs, bound, cuts)))

    def _own(self, rows: list[PBRow]) -> list[PBRow]:
        """In the program's variables. Presolve may have substituted a real variable since the rows
        were made, and keeps no record of what it stands for."""
        up, real = self._embedding.up, self._portfolio.subproblem.incumbent.problem.real
        if real is not None:
            gone = set(np.flatnonzero(real & (up.image == CONSTANT)).tolist())
            rows = [row for row in rows if gone.isdisjoint(row.variables)]
        return up.rows(rows)

    def _take_in_root(
        self, point: Floats, reduced_costs: Floats, bound: Number, cuts: list[PBRow]
    ) -> None:
        lp, subproblem = self._portfolio.branch_and_cut, self._portfolio.subproblem
        if lp is not None:
            point, reduced_costs = _mapped_root(point, reduced_costs, self._embedding.down)
            point = point.clip(0, subproblem.program.domain.upper)
            cuts = self._own(cuts)
            lp.root.borrow(point, reduced_costs, subproblem.in_own_units(bound), cuts)

    def take_in(self, bundles: list[bytes]) -> None:
        if not bundles:
            return
        rows, branchings, cores, works, roots = zip(*map(pickle.loads, bundles), strict=True)
        for root in filter(None, roots):
            self._take_in_root(*root)
        portfolio = self._portfolio
        if self._leads:
            bounds = [portfolio.subproblem.in_own_units(each) for each in cores if each is not None]
            portfolio.borrowed_cores = max([portfolio.borrowed_cores, *bounds])
        portfolio.pass_on(self._own([row for some in rows for row in some]))
        if portfolio.branch_and_cut is not None:
            portfolio.branch_and_cut.node_cuts.shared_work += sum(works)
            for each in filter(None, branchings):
                portfolio.branch_and_cut.history.absorb(each)


def _mapped_root(point: Floats, reduced_costs: Floats, to: Substitution) -> tuple[Floats, Floats]:
    """Over the variables that `to` gives. It is only a guide, so a sum of several is left at 0."""
    source = np.maximum(to.image >> 1, -1)
    moves = np.append(point, 0)[source] * (1 - 2 * (to.image & 1))
    return to.shift + moves, np.append(reduced_costs, reduced_costs.max(initial=0))[source]
