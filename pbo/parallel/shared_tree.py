"""The parcels of open nodes that the workers share, and who searches which.

Together the parcels hold every solution that is still sought. One is closed only by a report that
it has none, so a worker that is lost or late cannot make a proof.
"""

import itertools
import math
import time
from dataclasses import dataclass
from fractions import Fraction

from pbo.core.decimals import Number
from pbo.parallel.messages import LEAD, WHOLE, Parcel, ParcelProgress, Report
from pbo.search.parameters import Parameters

#: The most parcels that a worker is asked for at once.
_MOST_PARTS = 3
#: One parcel is kept in store for so many workers, so that an idle one need not wait for a split.
_WORKERS_PER_SPARE = 4


@dataclass(eq=False)
class _Entry:
    parcel: Parcel
    #: None of its solutions is better than both this and the best one known.
    bound: Number | float
    holder: int | None = None


class SharedTree:
    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        self.entries = {WHOLE: _Entry(Parcel(WHOLE, []), -math.inf, LEAD)}
        #: The jobs that could search a parcel, and how many parcels each has been asked for.
        self._ready: set[int] = set()
        self._asked: dict[int, int] = {}
        self._numbers = itertools.count(WHOLE + 1)
        #: When there was last a parcel for an idle job, or no such job.
        self._last_supplied = math.inf

    def bound(self) -> Number | None:
        least = min((entry.bound for entry in self.entries.values()), default=-math.inf)
        return None if isinstance(least, float) else least

    def note(self, report: Report) -> list[int]:
        """Returns the parcels that the job holds in vain."""
        if report.ready:
            self._ready.add(report.job)
        elif report.job in self._ready:
            self.dismiss(report.job)
        if report.progress is None:
            return []
        self._advance(report.job, report.progress)
        return [number for number in report.progress.held if number not in self.entries]

    def dismiss(self, job: int) -> None:
        """Its parcels wait for another."""
        self._ready.discard(job)
        self._asked.pop(job, None)
        for number, entry in self.entries.items():
            if entry.holder == job and number != WHOLE:
                entry.holder = None

    def _advance(self, job: int, progress: ParcelProgress) -> None:
        held, bound, finished, gifts, is_whole = progress
        if is_whole:
            self.entries = {WHOLE: _Entry(Parcel(WHOLE, []), -math.inf, LEAD)}
        entries = self.entries
        if gifts or not held:
            self._asked.pop(job, None)
        for nodes in gifts if any(number in entries for number in held + finished) else ():
            parcel = Parcel(next(self._numbers), nodes)
            entries[parcel.number] = _Entry(parcel, min(node.bound for node in nodes))
        for number in finished:
            entries.pop(number, None)
        for number in held:
            if number in entries and bound is not None:
                entries[number].bound = max(bound, entries[number].bound)

    def share_out(self, cost: Number | None) -> tuple[dict[int, Parcel], dict[int, int]]:
        """By job: parcels for those that are idle or far from the least bound, and how many
        parcels others should give away. `cost` is the best solution's."""
        self._guard_against_a_stuck_holder()
        ranked = sorted(self.entries.values(), key=lambda entry: entry.bound)
        bounds: dict[int, Number | float] = {}
        for entry in ranked:
            if entry.holder is not None:
                bounds.setdefault(entry.holder, entry.bound)
        # The first two jobs have other work, so they come last.
        needy = sorted(self._ready - bounds.keys(), reverse=True)
        if cost is not None and (least := self.bound()) is not None:
            far = least + (cost - least) * Fraction(self._parameters.imbalance)
            needy += [job for job in reversed(bounds) if bounds[job] > far and job in self._ready]
        waiting, parcels = [entry for entry in ranked if entry.holder is None], {}
        for job, entry in zip(needy, waiting, strict=False):
            entry.holder, parcels[job] = job, entry.parcel
        short = len(needy) - len(waiting) + len(self._ready) // _WORKERS_PER_SPARE
        short -= sum(self._asked.values())
        donors, splits = [job for job in bounds if job not in self._asked and job not in needy], {}
        for place, job in enumerate(donors):
            if short > 0:
                parts = min(_MOST_PARTS, math.ceil(short / (len(donors) - place)))
                splits[job] = self._asked[job] = parts
                short -= parts
        return parcels, splits

    def _guard_against_a_stuck_holder(self) -> None:
        now, holders = time.monotonic(), {entry.holder for entry in self.entries.values()}
        if None in holders or self._ready <= holders:
            self._last_supplied = now
        elif now > self._last_supplied + self._parameters.takeover_seconds:
            self._last_supplied = now
            for job in holders - {LEAD}:
                if job in self._asked:
                    self.dismiss(job)
