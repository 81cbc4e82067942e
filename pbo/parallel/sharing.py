"""What workers tell each other: learned rows, fixings, pseudo-costs, and the state of the root.

Each sends them in a *bundle* now and then.
"""

import math
import pickle
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pbo.core.decimals import Number
from pbo.core.row import PBRow
from pbo.core.substitution import Substitution
from pbo.lp.highs import Floats
from pbo.lp.numerics import in_float_units
from pbo.search.engine import News
from pbo.search.portfolio import Portfolio

_FLOAT_BITS = 500


class _Bundle(NamedTuple):
    rows: list[PBRow]
    #: Branches, and what each has added to the LP's bound.
    lits: bytes = b""
    gains: bytes = b""
    #: The bound by cores, which tells the lead whether to seek cores too.
    cores: Number | None = None
    #: The root LP's point, reduced costs and bound.
    root: tuple[Floats, Floats, Number] | None = None


class Sharing:
    """Between one portfolio and the problem's variables and units."""

    def __init__(self, portfolio: Portfolio, leads: bool) -> None:
        self._portfolio, self._parameters = portfolio, portfolio.subproblem.parameters
        subproblem = portfolio.subproblem
        self._embedding = embedding = subproblem.embedding
        self._leads = leads
        #: The root point that was last told, and the LP's work then.
        self._root: Floats | None = None
        self._root_work = 0
        #: The bound by cores at the last bundle.
        self._cores: Number = subproblem.lowest
        self._learned: list[PBRow] = []
        self._fixings: list[PBRow] = []
        lp, self._costs = portfolio.branch_and_cut, None
        if lp is not None and math.ceil(embedding.scale).bit_length() < _FLOAT_BITS:
            #: The problem's unit of cost as the LP sees it.
            self._unit = in_float_units(1, subproblem.program.objective) / embedding.scale
            if 2.0**-_FLOAT_BITS < self._unit < math.inf:
                self._costs = lp.pseudo_costs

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
        lits = gains = b""
        if self._costs is not None and (news := self._costs.export_observations()):
            own, observed = zip(*news, strict=True)
            lits = _mapped(np.array(own, np.int32), down.image).tobytes()
            gains = (np.array(observed) / self._unit).tobytes()
        told, self._cores = self._cores, self._portfolio.core_bound()
        if not (rows or lits or (self._cores != told and not self._leads)):
            return None
        cores = self._portfolio.subproblem.in_problem_units(self._cores)
        return pickle.dumps(_Bundle(rows, lits, gains, cores))

    def take_root(self) -> bytes | None:
        """The lead's, ever more seldom, as it has two numbers for each variable."""
        lp, up = self._portfolio.branch_and_cut, self._embedding.up
        if lp is None or lp.root_point is None or lp.root_point is self._root or lp.bound is None:
            return None
        if not self._leads or lp.work < 2 * self._root_work:
            return None
        self._root, self._root_work = lp.root_point, lp.work
        bound = self._portfolio.subproblem.in_problem_units(lp.bound)
        root = *_mapped_root(lp.root_point, lp.reduced_costs, up), bound
        return pickle.dumps(_Bundle([], root=root))

    def _take_in_root(self, point: Floats, reduced_costs: Floats, bound: Number) -> None:
        lp, subproblem = self._portfolio.branch_and_cut, self._portfolio.subproblem
        if lp is not None:
            point, reduced_costs = _mapped_root(point, reduced_costs, self._embedding.down)
            point = point.clip(0, subproblem.program.domain.upper)
            lp.borrow_root(point, reduced_costs, subproblem.in_own_units(bound))

    def take_in(self, bundles: list[bytes]) -> None:
        if not bundles:
            return
        rows, lits, gains, cores, roots = zip(*map(pickle.loads, bundles), strict=True)
        for root in filter(None, roots):
            self._take_in_root(*root)
        portfolio, up = self._portfolio, self._embedding.up
        if self._leads:
            bounds = [portfolio.subproblem.in_own_units(each) for each in cores if each is not None]
            portfolio.borrowed_cores = max([portfolio.borrowed_cores, *bounds])
        portfolio.pass_on(up.rows([row for some in rows for row in some]))
        if self._costs is not None:
            own = _mapped(np.frombuffer(b"".join(lits), np.int32), up.image)
            self._costs.import_observations(own, np.frombuffer(b"".join(gains)) * self._unit)


def _mapped_root(point: Floats, reduced_costs: Floats, to: Substitution) -> tuple[Floats, Floats]:
    """Over the variables that `to` gives. It is only a guide, so a sum of several is left at 0."""
    source = np.maximum(to.image >> 1, -1)
    moves = np.append(point, 0)[source] * (1 - 2 * (to.image & 1))
    return to.shift + moves, np.append(reduced_costs, reduced_costs.max(initial=0))[source]


def _mapped(lits: NDArray[np.int32], image: NDArray[np.int32]) -> NDArray[np.int32]:
    """Roundings, in the other program. One that is none there is negative, and stays so."""
    if not len(image):
        return np.full(len(lits), -1, np.int32)
    return np.where(lits < 0, lits, image[np.maximum(lits, 0) >> 1] ^ (lits & 1))
