"""HiGHS as a warm-started simplex oracle. Nothing that it returns is trusted."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import Any, TypeVar

import highspy
import numpy as np
from highspy import HighsBasisStatus, HighsModelStatus, HighsStatus
from numpy.typing import NDArray

from pbo.lp.numerics import Runner

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
SparseRows = tuple[Floats, Floats, Indices, Indices, Floats]
#: A basis: for each column and then each row, whether it is basic or at which bound.
Places = NDArray[np.int8]
LOWER, BASIC, UPPER = range(3)
Basis = highspy.HighsBasis
Row = TypeVar("Row")
_BASIC = HighsBasisStatus.kBasic


class LpStatus(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    #: The dual simplex passed the cutoff.
    CUT_OFF = auto()
    #: Out of iterations, or interrupted. The duals are still usable.
    UNFINISHED = auto()
    UNBOUNDED = auto()
    FAILED = auto()


_STATUSES = {
    int(HighsModelStatus.kOptimal): LpStatus.OPTIMAL,
    int(HighsModelStatus.kInfeasible): LpStatus.INFEASIBLE,
    int(HighsModelStatus.kObjectiveBound): LpStatus.CUT_OFF,
    int(HighsModelStatus.kIterationLimit): LpStatus.UNFINISHED,
    int(HighsModelStatus.kInterrupt): LpStatus.UNFINISHED,
}
_UNBOUNDED = {
    int(HighsModelStatus.kUnbounded): LpStatus.UNBOUNDED,
    int(HighsModelStatus.kUnboundedOrInfeasible): LpStatus.UNBOUNDED,
}
_SETTINGS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "threads": 1,
    "simplex_callback_frequency": 20,
    # Rows arrive scaled, and HiGHS would scale and unscale the matrix in every run.
    "simplex_scale_strategy": 0,
}
_INTERRUPT = highspy.cb.HighsCallbackType.kCallbackSimplexInterrupt
_INTERIOR_INTERRUPT = highspy.cb.HighsCallbackType.kCallbackIpmInterrupt
#: Where steepest-edge weights get dear: in rows, and in rows times non-zeros.
_MANY_ROWS, _HUGE = 800, 100_000_000
#: Pivots times rows that a run may go without a look at the clock: a few tenths of a second.
_MAX_BLIND = 3_000_000


def forget_threads() -> None:
    """For a forked process, in which HiGHS would wait for threads that its parent had started."""
    highspy.Highs.resetThreadScheduler(False)


def _require(status: HighsStatus, what: str) -> None:
    if status == HighsStatus.kError:
        version = highspy.Highs().version()  # type: ignore[no-untyped-call]
        raise RuntimeError(f"HiGHS {version} refuses {what}")


class Simplex:
    def __init__(
        self, costs: Floats, lower: Floats, upper: Floats, may_be_unbounded: bool = False
    ) -> None:
        self._statuses = _STATUSES | (_UNBOUNDED if may_be_unbounded else {})
        # highspy's stubs lack the methods for rays and the basis.
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._settings: dict[str, bool | int | float | str] = {}
        self._broken = False
        self._mode = (0, False)
        self._rows = self._pivots = self._longest_run = 0
        #: Failed runs in a row, and the calls to sit out because of them.
        self._failures = self._rest = 0
        self._edited = self._devex = False
        for name, value in _SETTINGS.items():
            self.set(name, value)
        self._runner = Runner()
        # Not by `subscribe`, which would put highspy's Python code between HiGHS and the runner.
        _require(self._highs.setCallback(self._runner, None), "a callback")
        _require(self._highs.startCallback(_INTERRUPT), "the interrupt callback")
        size, none = len(costs), np.empty(0, np.int32)
        self._edit(self._highs.addCols(size, costs, lower, upper, 0, none, none, costs[:0]))

    def set(self, name: str, value: bool | int | float | str) -> None:
        if self._settings.get(name) != value:
            _require(self._highs.setOptionValue(name, value), f"the option {name}")
            self._settings[name] = value

    def _edit(self, status: HighsStatus) -> None:
        # After a refused edit, rows and columns no longer match the caller's.
        self._broken |= status == HighsStatus.kError

    def add_rows(self, matrix: SparseRows) -> None:
        lower, upper, starts, columns, entries = matrix
        self._rows += len(lower)
        self._edited = True
        self._edit(
            self._highs.addRows(len(lower), lower, upper, len(entries), starts, columns, entries)
        )

    def delete_rows(self, rows: list[int]) -> None:
        """The rows are in increasing order, and their slacks are basic."""
        self._rows -= len(rows)
        self._edited = True
        self._edit(self._highs.deleteRows(len(rows), np.array(rows, np.int32)))

    def change_bounds(self, count: int, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._edit(self._highs.changeColsBounds(count, columns, lower, upper))

    def change_costs(self, costs: Floats) -> None:
        """From then on, HiGHS takes the primal simplex wherever its basis is feasible."""
        self._edit(
            self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        )
        self.set("simplex_strategy", 0)

    def run(self, iterations: int, long: bool) -> tuple[LpStatus, int]:
        """Returns the status and the pivots made. `long` says that many are expected."""
        self._rest -= 1
        if self._broken or self._rest >= 0:
            return LpStatus.FAILED, 0
        highs = self._highs
        if (iterations, long) != self._mode:
            self._mode = (iterations, long)
            self.set("simplex_iteration_limit", min(iterations, 2**31 - 1))
            # Perturbed costs help through a long degenerate solve, but lengthen a short one.
            self.set("dual_simplex_cost_perturbation_multiplier", float(long))
        self._rearm_callback()
        self._choose_pricing()
        self._runner.call(highs, highs.run)
        status = self._statuses.get(highs.getModelStatus().value)
        if status is None:
            highs.clearSolver()
            self.set("presolve", "on")
            self._runner.call(highs, highs.run)
            self.set("presolve", "off")
            status = self._statuses.get(highs.getModelStatus().value, LpStatus.FAILED)
        self._failures = self._failures + 1 if status is LpStatus.FAILED else 0
        self._rest = self._failures**2 // 4
        pivots = max(0, int(highs.getInfoValue("simplex_iteration_count")[1]))
        self._pivots += pivots
        self._longest_run = max(self._longest_run, pivots)
        self._edited = False
        return status, pivots

    def run_to_the_end(self) -> tuple[LpStatus, int]:
        """With presolve if there is no basis yet, unless that leaves none."""
        self._rest = 0
        if self.basis().valid:
            return self.run(2**31, long=False)
        self.set("presolve", "on")
        found = self.run(2**31, long=True)
        self.set("presolve", "off")
        return found if self.basis().valid else self.run(2**31, long=True)

    def run_interior(self, steps: int) -> int:
        """Seeks an optimal basis by the interior-point method and crossover, and keeps the old
        one if that fails. Returns the steps taken, each of which is about a pass over the LP."""
        highs, runner, basis = self._highs, self._runner, self.basis()
        if self._broken:
            return 0
        runner.calls, runner.last_call = 0, steps
        self.set("solver", "ipx")
        _require(highs.startCallback(_INTERIOR_INTERRUPT), "the interrupt callback")
        try:
            runner.call(highs, highs.run)
        finally:
            runner.last_call = -1
            self.set("solver", "simplex")
        if highs.getModelStatus() == HighsModelStatus.kOptimal and self.basis().valid:
            basis = self.basis()
        highs.clearSolver()
        self.restore(basis)
        self._longest_run, self._edited = 0, True
        return runner.calls

    def _rearm_callback(self) -> None:
        """HiGHS calls back only once a run is longer than any since its solver was cleared."""
        if self._longest_run * self._rows > _MAX_BLIND:
            basis = self.basis()
            self._highs.clearSolver()
            self.restore(basis)
            self._longest_run, self._edited = 0, True

    def _choose_pricing(self) -> None:
        """HiGHS computes lost steepest-edge weights anew: a solve for each row, which nothing can
        interrupt. Where that would cost more than it saves, Devex weights do."""
        if self._rows > _MANY_ROWS or self._devex:
            huge = self._rows * self._highs.getNumNz() > _HUGE and 2 * self._pivots > self._rows
            self._devex = huge or (self._edited and self._pivots > 0 and self._rows > _MANY_ROWS)
            self.set("simplex_dual_edge_weight_strategy", 1 if self._devex else -1)

    def value(self) -> float:
        return float(self._highs.getObjectiveValue())

    def solution(self, with_point: bool) -> tuple[list[float], list[float]]:
        """The point, if asked for, and the row duals."""
        solution = self._highs.getSolution()
        return solution.col_value if with_point else [], solution.row_dual

    def ray(self) -> Floats:
        """Farkas multipliers, or none: asking for a ray that is not stored would solve again."""
        if not self._highs.getDualRayExist()[1]:
            return np.empty(0)
        # It also solves again if it has lost the factorisation.
        return np.asarray(self._runner.call(self._highs, self._highs.getDualRay)[2], np.float64)

    def basic_variables(self) -> Indices:
        """By position in the basis: a column, or -1 - i for the slack of row i."""
        if not self._highs.getNumNz():
            return np.empty(0, np.int32)  # HiGHS would crash
        status, variables = self._highs.getBasicVariables()
        return np.asarray(variables if status == HighsStatus.kOk else [], np.int32)

    def tableau_multipliers(self, position: int) -> Floats:
        """The row multipliers that give the tableau row of one basic variable."""
        status, multipliers = self._highs.getBasisInverseRow(position)
        return np.asarray(multipliers if status == HighsStatus.kOk else [], np.float64)

    def solve_transposed(self, by_position: Floats) -> Floats:
        """The row multipliers that give each basic variable that coefficient."""
        status, multipliers = self._highs.getBasisTransposeSolve(by_position)
        return np.asarray(multipliers if status == HighsStatus.kOk else [], np.float64)

    def basis(self) -> highspy.HighsBasis:
        basis: highspy.HighsBasis = self._highs.getBasis()
        return basis

    def restore(self, basis: highspy.HighsBasis) -> None:
        self._highs.setBasis(basis)

    @staticmethod
    def tight_rows(basis: Basis, rows: Sequence[Row]) -> dict[Row, HighsBasisStatus]:
        """Those whose slacks are not basic, with the side that each is at."""
        pairs = zip(rows, basis.row_status, strict=True)
        return {row: status for row, status in pairs if status != _BASIC}

    @staticmethod
    def set_tight_rows(basis: Basis, rows: list[Row], tight: dict[Row, HighsBasisStatus]) -> None:
        basis.row_status = [tight.get(row, _BASIC) for row in rows]

    def places(self) -> Places:
        """Those of the slack basis, if it has no other."""
        basis = self.basis()
        if not basis.valid or self._broken:
            return np.repeat(
                np.array([LOWER, BASIC], np.int8), [self._highs.getNumCol(), self._rows]
            )
        places = np.array([each.value for each in basis.col_status + basis.row_status], np.int8)
        return np.where(places > UPPER, LOWER, places).astype(np.int8)

    def start_from(self, places: Places) -> None:
        """They may be a guess, and no basis."""
        kind, basis, size = highspy.HighsBasisStatus, highspy.HighsBasis(), self._highs.getNumCol()
        statuses = list(map([kind.kLower, kind.kBasic, kind.kUpper].__getitem__, places.tolist()))
        basis.col_status, basis.row_status, basis.alien = statuses[:size], statuses[size:], True
        self.restore(basis)
