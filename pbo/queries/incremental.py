"""The kernel alone, for a long series of similar questions that are mostly easy."""

import numpy as np

from pbo.core import algebra
from pbo.core.domain import Domain
from pbo.core.problem import Rows
from pbo.core.row import unpack
from pbo.kernel.status import SearchStatus
from pbo.search.engine import kernel
from pbo.search.statistics import Tally
from pbo.solving.context import SolveContext

#: The work between two looks at the limits, and the rows loaded between two.
_SLICE, _BATCH = 500_000, 5_000
#: A question that takes more slices than this is left to a complete search.
PATIENCE = 10


class Incremental:
    """No presolve and no LP, so rows and assumptions can be added, and what is learned is kept."""

    def __init__(self, context: SolveContext, domain: Domain, rows: Rows) -> None:
        self._context = context
        self.solver = kernel(domain, context.options, "division")
        self._loaded = False
        self._tally = Tally(self.solver)
        self._patience = PATIENCE * (1 + len(rows.cols) // _SLICE)
        for first in range(0, len(rows), _BATCH):
            if context.limits.expired():
                return
            batch = np.arange(first, min(first + _BATCH, len(rows)))
            self.solver.add_rows(unpack(algebra.take(rows, batch)))
        self._loaded = True

    def search(self) -> SearchStatus:
        """PAUSED if the question is hard, or a limit is reached."""
        context, answer = self._context, SearchStatus.PAUSED
        for _ in range(self._patience):
            if answer != SearchStatus.PAUSED or not self._loaded or context.limits.expired():
                break
            if context.limits.take_shed_request():
                self.solver.shed()
            answer = self.solver.search(_SLICE)
            self._tally.add_to(context.statistics)
            context.listener.on_progress(context.statistics.conflicts)
        return answer
