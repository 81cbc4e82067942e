"""The LP-led gait: branch and cut, with learning and backjumping in place of a tree."""

import math
from collections.abc import Generator, Iterator
from typing import Literal

import numpy as np

from pbo.kernel.status import Answer
from pbo.lp.highs import Floats, LpStatus
from pbo.options import Options, cut_families
from pbo.search.branching import Brancher
from pbo.search.cutting import Cutter, Stall
from pbo.search.diving import dive, round_and_propagate
from pbo.search.engine import Engine
from pbo.search.lp_bounding import Bounder, Verdict
from pbo.tune import T

_SLICE = 1_000_000
_FIRST_RESTART = T("restart", 300)


class LpLed:
    def __init__(self, engine: Engine, options: Options, light: bool) -> None:
        self.engine = engine
        self._solver = engine.solver
        self._solver.transient_limit = T("trans", 50)
        self._incumbent = engine.incumbent
        self._statistics = engine.incumbent.record.statistics
        self._options = options
        self._light = light
        self._families = cut_families(options.cuts)
        self.bounder = Bounder(engine)
        self.relaxation = self.bounder.relaxation
        self._brancher = Brancher(engine, self.bounder)
        self.cutter = Cutter(
            engine.program,
            self._solver,
            self.relaxation,
            self._families,
            options.cut_deps,
            self._statistics.cuts,
        )
        #: The LP's point at the root, once the cuts there are done, and at the latest node.
        self.root_point: Floats | None = None
        self.reduced_costs: Floats = np.empty(0)
        self.nodes = 0
        self._next_cut_node = 0
        self._cut_interval = 1
        self._root_work = 0

    @property
    def work(self) -> int:
        return self._solver.work + self.relaxation.work + self.cutter.work + 4000 * self.nodes

    @property
    def lower(self) -> int | None:
        """The bound that the LP alone has proved."""
        return self.bounder.root_bound

    def run(self) -> Iterator[None]:
        yield from self.engine.load()
        self._solver.set_phases(self.engine.program.cheapest_values())
        yield from self._root()
        self._root_work = self.cutter.work
        interval = _FIRST_RESTART
        while self._options.lp != "root":
            yield from self._descend(self._solver.conflicts + interval)
            interval += interval * T("rgrow", 50) // 100
            yield from self._restart()

    def _settle(self) -> Generator[None, None, bool]:
        """Solves the LP at the node that conflicts lead to. Returns whether there is a point."""
        while True:
            self.engine.follow_incumbent()
            if not self._solver.propagate():
                self._incumbent.refute()
                yield
                return False
            verdict = self.bounder.bound()
            if verdict is Verdict.SOLVED or verdict is Verdict.UNKNOWN:
                return verdict is Verdict.SOLVED
            yield

    def _report(self, stage: Literal["lp", "cuts"]) -> None:
        incumbent = self._incumbent
        if incumbent.whole:
            incumbent.record.reach_root(stage, incumbent.in_problem_units(incumbent.lower))

    def _root(self) -> Iterator[None]:
        solved = yield from self._settle()
        self._report("lp")
        if solved:
            self._note_root()
            round_and_propagate(self.engine, self.relaxation.point, 5)
            yield
            if T("dive", 1) and not self._light and (yield from self._settle()):
                basis, rows = self.relaxation.simplex.basis(), list(self.relaxation.rows)
                yield from dive(self.engine, self.bounder, 10, 5_000_000 + 2 * self.relaxation.work)
                if rows == self.relaxation.rows:
                    self.relaxation.simplex.restore(basis)
            yield from self._settle()
        if self._families and self._solver.propagate():
            yield from self.cutter.build_graph(self._solver)
        if self._families and self._options.cuts_at != "search":
            yield from self._cut_root()
        self._report("cuts")
        if (yield from self._settle()):
            self._note_root()

    def _note_root(self) -> None:
        self.root_point = self.relaxation.point.copy()
        self.reduced_costs = self.relaxation.certify(LpStatus.OPTIMAL).reduced_costs()

    def _cut_root(self) -> Iterator[None]:
        relaxation = self.relaxation
        stalled = Stall(T("pat", 2), T("stall", 0.2))
        nonzeros = relaxation.nonzeros
        for _ in range(T("lrounds", 3) if self._light else T("rounds", 50)):
            if not (yield from self._settle()):
                return
            self._round_point()
            limit = self.engine.limit
            gap = math.inf if limit is None else relaxation.in_float_units(limit) - relaxation.value
            if stalled(relaxation.value) and stalled.recent < T("gapshare", 0.06) * gap:
                break
            if not self.cutter.round(T("rcuts", 30) + len(relaxation.rows) // T("rcd", 8), T("rnz", 2000) + nonzeros // T("rnzd", 2)):
                break
            yield
        if (yield from self._settle()):
            relaxation.purge(1)

    def _restart(self) -> Iterator[None]:
        solver, relaxation = self._solver, self.relaxation
        solver.backtrack(0)
        self._statistics.restarts += 1
        self.engine.read_inbox()
        if (yield from self._settle()):
            self._note_root()
            root = solver.values(0)
            if 0 < np.count_nonzero(root < 0) < 0.9 * len(relaxation.columns):
                relaxation.shrink(root)

    def _round_point(self) -> None:
        point = self.relaxation.point
        rounded = point.round()
        if np.abs(point - rounded).max() < 1e-5:
            self._statistics.lp_solutions += self._incumbent.offer(rounded.astype(np.int8))

    def _descend(self, conflicts: int) -> Iterator[None]:
        solver, relaxation, brancher = self._solver, self.relaxation, self._brancher
        pause, pruned = self.work + _SLICE, False
        while solver.conflicts < conflicts:
            if self.work > pause:
                yield
                pause = self.work + _SLICE
                self.engine.follow_incumbent()
            before = solver.conflicts
            if not solver.propagate():
                self._incumbent.refute()
                yield
                return
            pruned |= solver.conflicts > before
            level = solver.level
            self.nodes += 1
            verdict = self.bounder.bound()
            if verdict is Verdict.PRUNED:
                if self.engine.limit is not None:
                    brancher.observe(level, relaxation.in_float_units(self.engine.limit))
                pruned = True
                continue
            if verdict is Verdict.UNKNOWN:
                yield from self._go_without_lp()
                continue
            brancher.observe(level, relaxation.value)
            if pruned:
                brancher.observe_flip(relaxation.value)
                pruned = False
            if verdict is Verdict.AGAIN:
                continue
            candidates = brancher.candidates()
            if not candidates:
                yield from self._take_integral_point()
            elif not self._cut_here():
                brancher.branch(candidates)

    def _cut_here(self) -> bool:
        """Makes a round of cuts below the root, now and then."""
        if not self._families or self._options.cuts_at == "root" or not self._solver.level:
            return False
        if self.nodes < self._next_cut_node:
            return False
        if self.cutter.work - self._root_work > T("cutshare", 0.03) * self.work:
            return False
        added = self.cutter.round(T("ncuts", 5), 200 + self.relaxation.nonzeros // 20)
        self._statistics.search_cuts += self.cutter.made
        self._cut_interval += 1
        self._next_cut_node = self.nodes + min(self._cut_interval, T("cutint", 100))
        return added > 0

    def _take_integral_point(self) -> Iterator[None]:
        rounded = self.relaxation.point.round().astype(np.int8)
        if self._incumbent.offer(rounded):
            self._statistics.lp_solutions += 1
            yield
            self.engine.follow_incumbent()
        else:
            # Floats cannot tell this point from a better solution.
            self._solver.set_phases(rounded)
            yield from self._go_without_lp()

    def _go_without_lp(self) -> Iterator[None]:
        self.engine.follow_incumbent()
        answer = self._solver.search(_SLICE // 20)
        if answer is Answer.SOLUTION and not self._incumbent.offer(self._solver.values()):
            raise AssertionError("the kernel's solution fails the check")
        yield
        self.engine.follow_incumbent()
