"""Chooses where a search runs."""

from typing import TYPE_CHECKING

from pbo.options import Options
from pbo.search.incumbent import Incumbent, Outcome
from pbo.search.monitor import Monitor
from pbo.search.optimise import Resumable

if TYPE_CHECKING:
    from distributed import Client


def dispatch(
    incumbent: Incumbent,
    options: Options,
    monitor: Monitor,
    client: "Client | None" = None,
    run: Resumable | None = None,
) -> Outcome:
    """Searches in this process alone, as that run, with local workers, or on a Dask cluster."""
    if client is None and options.threads == 1:
        return (run or Resumable()).optimise(incumbent, options, monitor)
    from pbo.parallel.coordinator import coordinate

    if client is None:
        from pbo.parallel.local import ProcessPool

        processes = ProcessPool(options.threads - 1, monitor.on_workers)
        return coordinate(incumbent, options, monitor, processes)
    from pbo.parallel.cluster import DaskPool

    cluster = DaskPool(client, options.threads - 1, monitor.on_warning)
    return coordinate(incumbent, options, monitor, cluster)
