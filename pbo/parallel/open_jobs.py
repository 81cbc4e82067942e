"""The open jobs, and what follows from their reports: the bound, and the end of the search."""

from dataclasses import dataclass

from pbo.parallel.messages import Job, Report


@dataclass(eq=False)
class OpenJob:
    job: Job
    #: A cube is a part of the lead's task, or what is left of it. A follower has all of that task.
    is_cube: bool
    #: How many splits it is from the lead's task.
    depth: int = 0
    #: None of its solutions is better than both this and the best one known.
    bound: int | None = None
    slow: bool = False


class OpenJobs:
    """An entry leaves only on a report that it is done, so a lost worker cannot make a proof."""

    def __init__(self, lead: Job) -> None:
        self.entries = {lead.number: OpenJob(lead, is_cube=True)}
        self.closed = False

    def add(self, job: Job, parent: OpenJob, is_cube: bool) -> OpenJob:
        parent.depth += is_cube
        self.entries[job.number] = entry = OpenJob(job, is_cube, parent.depth, parent.bound)
        return entry

    def note(self, entry: OpenJob, report: Report) -> None:
        """Requires that the report's cube has been added."""
        entry.slow = report.slow
        if report.bound is not None and (entry.bound is None or report.bound > entry.bound):
            entry.bound = report.bound
        if report.done:
            del self.entries[entry.job.number]
            self.closed |= not entry.is_cube or not self.cubes()

    def cubes(self) -> list[OpenJob]:
        return [entry for entry in self.entries.values() if entry.is_cube]

    def followers(self) -> list[OpenJob]:
        return [entry for entry in self.entries.values() if not entry.is_cube]

    def bound(self) -> int | None:
        bounds = [entry.bound for entry in self.followers() if entry.bound is not None]
        cubes = self.cubes()
        known = [entry.bound for entry in cubes if entry.bound is not None]
        if cubes and len(known) == len(cubes):
            bounds.append(min(known))
        return max(bounds, default=None)
