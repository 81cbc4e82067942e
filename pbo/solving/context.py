"""What the searches behind one answer share: the model, the limits and the counts."""

import gc
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from pbo.core import algebra
from pbo.core.decimals import Number
from pbo.core.problem import Numbers, Problem, Rows
from pbo.core.row import PBRow, unpack
from pbo.errors import InputError, warn_caller
from pbo.model.encoding import Encoding
from pbo.model.flat import FlatModel
from pbo.model.standard import StandardForm, standardise
from pbo.options import Options
from pbo.result import Status
from pbo.search.incumbent import Incumbent, Outcome, Stage
from pbo.search.monitor import Monitor
from pbo.search.parameters import DEFAULTS
from pbo.search.statistics import Statistics
from pbo.solving.knowledge import Knowledge
from pbo.solving.limits import OUT_OF_MEMORY, Limits
from pbo.system.imports import preload

if TYPE_CHECKING:
    from distributed import Client

    from pbo.model.bounds.enclosure import Keep
    from pbo.search.optimise import Resumable
    from pbo.solving.lazy import LazyRows


class Listener:
    """Follows a solve, in the model's units. Subclasses override what they need."""

    def on_solution(self, objective: Number | None, values: Numbers, finder: str) -> None:
        """A checked solution is better than all before it. `finder` says what found it."""

    def on_listed(self, objective: Number | None, values: Numbers) -> None:
        """A solution after the best has taken its place in the list."""

    def on_bound(self, bound: Number) -> None:
        """The proven bound has improved."""

    def on_root(self, stage: Stage, bound: Number) -> None:
        """The root LP has this bound, before or after its cuts."""

    def on_progress(self, conflicts: int) -> None:
        """Called many times a second."""

    def on_warning(self, text: str) -> None:
        """Something that the user gave could not be used, a worker was lost, or memory ran out."""


class LibraryListener(Listener):
    """Keeps warnings until the end, where one that is raised as an error cuts no search short."""

    def __init__(self) -> None:
        self._warnings: list[str] = []

    def on_warning(self, text: str) -> None:
        self._warnings.append(text)

    def warn(self) -> None:
        for text in self._warnings:
            warn_caller(text)


def solution_status(objective: Number | None, bound: Number | None) -> Status:
    if objective is None:
        return "satisfiable"
    return "optimal" if objective == bound else "feasible"


class SolveContext:
    def __init__(
        self,
        model: FlatModel,
        options: Options,
        limits: Limits,
        listener: Listener,
        client: "Client | None" = None,
        keep_all: bool = False,
        lazy: "LazyRows | None" = None,
        whole: bool = False,
        knowledge: Knowledge | None = None,
    ) -> None:
        """It may raise `InputError`. `keep_all` is for listing solutions, `whole` for a proof.

        Given the `knowledge` of earlier solves, it leaves a stopped search there for a later one.
        """
        self.options = options
        self.limits = limits
        self.listener = listener
        self._client = client
        self.statistics = Statistics()
        self._told_of_memory = False
        self.lazy = lazy
        self._keep: Keep = "solutions" if lazy else "assignments" if keep_all else "optimum"
        self._whole, self.lists_solutions = whole, keep_all
        self.parameters = options._parameters or DEFAULTS
        #: A proof needs every step, and lazy rows are no part of the model.
        self.knowledge = None if whole or lazy else knowledge or Knowledge()
        self.may_pause = knowledge is not None and options.threads == 1 and client is None
        #: What the exact LP solver has left, if the model is a plain LP.
        self.prices: dict[int, Any] | None = None
        #: How often each kind of knowledge has been used.
        self.kept: dict[str, int] = {}
        self.standardise(model)

    def standardise(self, model: FlatModel) -> None:
        """The searches from now on are of that model, with the lazy rows so far."""
        self.model = model if self.lazy is None else self.lazy.extended(model)
        self.use(standardise(self.model, self._keep, self.limits.expired, self._whole))
        if self.standard.has_ray:
            self.refuse_ray()

    def note_kept(self, kind: str) -> None:
        self.kept[kind] = self.kept.get(kind, 0) + 1

    def refuse_ray(self) -> None:
        if self.lazy is not None:
            raise InputError(
                "without its lazy rows the objective has no bound: give its variables bounds"
            )

    def then(self, model: FlatModel, listener: Listener) -> "SolveContext":
        """For the next model of the same solve."""
        other = copy(self)
        other.listener = listener
        other.standardise(model)
        return other

    def use(self, standard: StandardForm) -> None:
        """The searches from now on are of that form of the model."""
        self.standard = standard
        self.encoding = Encoding(standard.flat)
        self.problem = self.encoding.problem
        if self.lazy is not None:
            self.problem = replace(self.problem, is_partial=True)

    def aside(self, model: FlatModel | None = None) -> "SolveContext":
        """For work within the same limits, of whose findings the listener hears nothing."""
        other = copy(self)
        other.listener, other.knowledge = Listener(), None
        other.listener.on_progress = self.listener.on_progress  # type: ignore[method-assign]
        if model is not None:
            other.model, other.lazy = model, None
            other.use(standardise(model, "optimum", self.limits.expired))
        return other

    def search(
        self, incumbent: Incumbent, monitor: Monitor | None = None, run: "Resumable | None" = None
    ) -> Outcome:
        preload("pbo.parallel.dispatch")
        from pbo.parallel.dispatch import dispatch

        monitor, outcome = monitor or SearchMonitor(self), None
        with suppress(MemoryError):  # which lets go of all that the search holds
            outcome = dispatch(incumbent, self.options, monitor, self._client, run)
        if outcome is None:
            self.limits.run_out_of_memory()
            gc.collect()
            outcome = incumbent.conclude(closed=False)
        self.statistics.absorb(outcome.statistics)
        return outcome

    def cut_short(self) -> None:
        """The answer is incomplete. Warns if the cause is memory, which no result shows."""
        if self.limits.out_of_memory and not self._told_of_memory:
            self._told_of_memory = True
            self.listener.on_warning(OUT_OF_MEMORY)

    def restricted(self, rows: Rows) -> Problem:
        """The problem with those rows added."""
        return replace(self.problem, rows=algebra.stack([self.problem.rows, rows]))

    def expanded(self, rows: Rows) -> Rows:
        """Rows of the model, as those of the problem."""
        scaling = self.standard.scaling
        return self.encoding.expand(scaling.rows(rows) if scaling else rows)

    def checked(self, point: Numbers) -> tuple[Number | None, Numbers]:
        """The objective and the variables' values, once the model itself accepts them."""
        values = self.standard.values(self.encoding.decode(point))
        return self.objective_at(values), values

    def lazy_rows_broken(self, point: Numbers) -> list[PBRow] | None:
        """As rows of the problem. None if the point is a solution."""
        if self.lazy is None:
            return None
        rows = self.lazy.judge(self.model, self.standard, self.checked(point)[1])
        return None if rows is None else unpack(self.expanded(rows))

    def objective_at(self, values: Numbers) -> Number | None:
        """Of a solution, which it checks."""
        objective, faults = self.model.evaluate(values)
        if faults:
            raise RuntimeError(f"a bug in pbo-opt: the search's solution breaks {faults[0]}")
        return objective


class SearchMonitor(Monitor):
    """Watches one search of a solve. It can stop without stopping the rest."""

    def __init__(self, context: SolveContext, time_limit: float | None = None) -> None:
        super().__init__(time_limit)
        self.context = context

    def remaining(self) -> float:
        return min(super().remaining(), self.context.limits.remaining())

    def on_short_of_time(self, margin: float) -> None:
        limits = self.context.limits
        limits.is_short_of_time |= limits.remaining() < margin

    def on_progress(self, statistics: Statistics) -> None:
        context = self.context
        context.listener.on_progress(context.statistics.conflicts + statistics.conflicts)
        if context.limits.take_shed_request():
            self.shed()

    def on_workers(self, pids: list[int]) -> None:
        self.context.limits.on_workers(pids)

    def on_warning(self, text: str) -> None:
        self.context.listener.on_warning(text)
