"""The runs of a benchmark, judged against each other and against known answers."""

import math
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from statistics import fmean

from pbo.bench.configuration import Configuration
from pbo.bench.expected import Expected
from pbo.bench.files import folder_of
from pbo.bench.results import PROVED, Run
from pbo.core.decimals import Number, magnitude
from pbo.core.tables import number

#: The shift of mean times in seconds, which keeps the easiest files from deciding them.
SHIFT = 1.0


def shifted_mean(values: Iterable[float], shift: float) -> float:
    """The geometric mean of `value + shift`, less the shift."""
    return math.exp(fmean(math.log(value + shift) for value in values)) - shift


def gap(value: Number | None, best: Number) -> float:
    """Their distance over the larger in size, at most 1; and 1 if there is no value."""
    if value is None or value == best:
        return float(value is None)
    return float(min(abs(Fraction(value - best)) / max(value, -value, best, -best), Fraction(1)))


@dataclass(frozen=True)
class Fault:
    file: str
    #: None where the known answer is at fault.
    configuration: str | None
    cause: str

    def __str__(self) -> str:
        return f"{self.file}, {self.configuration or 'the expected answer'}: {self.cause}"


class Comparison:
    """Files by configurations. A run that a solution contradicts has the status "wrong".

    Two solvers disagree just when one has a solution that the other's bound or claim of
    infeasibility excludes. Solutions are checked, so it is the other that is wrong.
    """

    def __init__(
        self,
        configurations: Sequence[Configuration],
        runs: Mapping[str, Mapping[str, Run]],
        time_limit: float,
        expected: Mapping[str, Expected],
    ) -> None:
        self.configurations = configurations
        self.names = [each.name for each in configurations]
        self.time_limit = time_limit
        self.expected = expected
        self.faults: list[Fault] = []
        #: By file and then by configuration. A file that lacks a run is left out.
        self.runs = {
            file: self._judge(file, {name: row[name] for name in self.names})
            for file, row in runs.items()
            if len(row) == len(self.names)
        }

    def _judge(self, file: str, row: dict[str, Run]) -> dict[str, Run]:
        sign = -1 if any(run.maximise for run in row.values()) else 1
        found = [(name, run) for name, run in row.items() if _has_solution(run)]
        if known := self.expected.get(file):
            bound = known.objective if known.status == "optimal" else None
            claim = Run(known.status, known.objective, bound, tolerance=known.tolerance)
            if cause := _contradiction(claim, found, sign):
                self.faults.append(Fault(file, None, cause))
            if _has_solution(claim):
                found.append(("the table of expected answers", claim))
        for name, run in row.items():
            if cause := _contradiction(run, found, sign):
                row[name] = run = replace(run, status="wrong", note=cause)
            if run.status in ("wrong", "error", "killed"):
                self.faults.append(Fault(file, name, run.note))
        return row

    def proved(self, run: Run) -> bool:
        return run.status in PROVED and (run.seconds or 0) <= self.time_limit

    def charged(self, run: Run) -> float:
        """The seconds that a run counts for: the whole limit unless it ended in a proof."""
        return (run.seconds or 0) if self.proved(run) else self.time_limit

    def column(self, name: str) -> list[Run]:
        return [row[name] for row in self.runs.values()]

    def mean_seconds(self, name: str) -> float:
        return shifted_mean(map(self.charged, self.column(name)), SHIFT)

    def proof_times(self) -> dict[str, list[float]]:
        return {
            name: [self.charged(run) for run in self.column(name) if self.proved(run)]
            for name in self.names
        }

    def best(self, file: str) -> Number | None:
        """The objective of the best solution that any run found."""
        runs = self.runs[file].values()
        values = [run.objective for run in runs if run.objective is not None]
        return (max if any(run.maximise for run in runs) else min)(values, default=None)

    def by_folder(self) -> dict[str, "Comparison"]:
        parts = {folder_of(file): copy(self) for file in self.runs}
        for folder, part in parts.items():
            part.runs = {file: row for file, row in self.runs.items() if folder_of(file) == folder}
        return parts

    def primal_gaps(self, name: str) -> list[float]:
        """For each file with a known solution: the gap to the best, of a run or of the table."""
        gaps = []
        for file, row in self.runs.items():
            known = self.expected[file].objective if file in self.expected else None
            values = [value for value in (self.best(file), known) if value is not None]
            if values:
                best = (max if any(run.maximise for run in row.values()) else min)(values)
                gaps.append(gap(None if row[name].status == "wrong" else row[name].objective, best))
        return gaps

    def failures(self) -> list[Fault]:
        """The faults of pbo-opt, of an input or of a known answer: not those of peers."""
        peers = {each.name for each in self.configurations if not each.is_own}
        return [fault for fault in self.faults if fault.configuration not in peers]


def _has_solution(run: Run) -> bool:
    return run.status == "satisfiable" or run.objective is not None


def _contradiction(claim: Run, found: list[tuple[str, Run]], sign: int) -> str | None:
    """How one of the solutions found refutes a claim, if one does."""
    for finder, run in sorted(found, key=lambda each: sign * (each[1].objective or 0)):
        if claim.status == "infeasible":
            return f"claims infeasible, but {finder} has a solution"
        if claim.bound is None or run.objective is None:
            continue
        allowed = Fraction(max(claim.tolerance, run.tolerance)) * max(1, magnitude(run.objective))
        if sign * (claim.bound - run.objective) > allowed:
            kind = "optimum" if claim.status == "optimal" else "bound"
            theirs = number(run.objective)
            return f"claims the {kind} {number(claim.bound)}, but {finder} has {theirs}"
    return None
