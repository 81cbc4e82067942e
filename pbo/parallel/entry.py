"""Chooses where a search runs."""

from typing import TYPE_CHECKING

from pbo.options import Options
from pbo.problem import Problem, Values
from pbo.search import optimise as sequential
from pbo.search.monitor import Monitor, Outcome

if TYPE_CHECKING:
    from distributed import Client


def optimise(
    problem: Problem,
    options: Options,
    monitor: Monitor,
    start: Values | None = None,
    client: "Client | None" = None,
) -> Outcome:
    if client is None and options.threads == 1:
        return sequential.optimise(problem, options, monitor, start=start)
    from pbo.parallel import coordinator

    if client is None:
        from pbo.parallel.local import LocalCrew

        processes = LocalCrew(options.threads - 1, monitor.on_workers)
        return coordinator.optimise(problem, options, monitor, processes, start)
    from pbo.parallel.cluster import DaskCrew

    cluster = DaskCrew(client, options.threads - 1, monitor.on_warning)
    return coordinator.optimise(problem, options, monitor, cluster, start)
