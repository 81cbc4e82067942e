"""The search's entry point."""

import numpy as np

from pbo.options import Options
from pbo.pace import poll, until
from pbo.problem import Problem, Values
from pbo.program import Embedding, Program, free_values
from pbo.search.incumbent import Record
from pbo.search.monitor import Monitor, Outcome, Status
from pbo.search.search import Search, Task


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
    embedding = Embedding.identity(problem.num_vars, problem.offset)
    random = np.random.default_rng(options.seed)
    closed = False
    with until(monitor.clock_for(problem)):
        task = Task(Program.of(problem), embedding, free_values(problem.num_vars))
        search = Search(task, record, options, random)
        for _ in search.run():
            monitor.on_progress(record.statistics)
            if not search.closed:
                poll()
        closed = True

    status: Status
    if record.cost is None:
        status = "infeasible" if closed else "unknown"
    elif problem.costs is None:
        status = "satisfiable"
    else:
        status = "optimal" if closed or record.bound == record.cost else "feasible"
    bound = None if status == "infeasible" else record.cost if status == "optimal" else record.bound
    return Outcome(status, record.point, record.cost, bound, record.statistics)
