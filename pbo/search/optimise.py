"""The search's entry point."""

import numpy as np

from pbo.options import Options
from pbo.pace import poll, until
from pbo.problem import Problem, Values
from pbo.search.incumbent import Record
from pbo.search.monitor import Monitor, Outcome
from pbo.search.search import Search
from pbo.search.task import Task


def optimise(
    problem: Problem,
    options: Options,
    monitor: Monitor,
    *,
    start: Values | None = None,
    debug_solution: Values | None = None,
) -> Outcome:
    """Searches until the problem is solved or the monitor expires.

    `start` is a solution to improve on. Given `debug_solution`, an optimal one, the search raises
    `UnsoundError` at the first row or bound that excludes it before one as good has been found.
    """
    record = Record(problem, monitor, debug_solution)
    if start is not None:
        record.offer(start)
    random = np.random.default_rng(options.seed)
    closed = False
    with until(monitor.clock_for(problem)):
        search = Search(Task.of(problem), record, options, random)
        for _ in search.run():
            monitor.on_progress(record.statistics)
            if not search.closed:
                poll()
        closed = True
    return record.outcome(closed)
