"""The search's entry point."""

import numpy as np

from pbo.core.pace import poll, until
from pbo.options import Options
from pbo.search.incumbent import Incumbent, Outcome
from pbo.search.monitor import Monitor
from pbo.search.search import Search
from pbo.search.task import Task


def optimise(incumbent: Incumbent, options: Options, monitor: Monitor) -> Outcome:
    """Improves the incumbent until its problem is solved or the monitor expires."""
    random = np.random.default_rng(options.seed)
    closed = False
    with until(monitor.clock_for(incumbent.problem)):
        search = Search(Task.of(incumbent.problem, incumbent.formula), incumbent, options, random)
        for _ in search.run():
            monitor.on_progress(incumbent.statistics)
            if search.portfolio is not None and monitor.take_shed_request():
                search.portfolio.shed()
            if not search.closed:
                poll()
        closed = True
    return incumbent.conclude(closed)
