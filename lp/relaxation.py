"""The LP relaxation: which rows and columns are in it, and exact certificates from its solves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from pbo.core.decimals import Number
from pbo.core.domain import Domain
from pbo.core.pace import paced
from pbo.core.row import PBRow, pack
from pbo.lp.highs import BASIC, LOWER, UPPER, Basis, Floats, LpStatus, Simplex
from pbo.lp.numerics import (
    Certificate,
    Columns,
    LpRow,
    age_rows,
    in_float_units,
    take_violated,
    to_array,
)
from pbo.proof.log import Space
from pbo.search.parameters import DEFAULTS, Parameters

if TYPE_CHECKING:
    from pbo.lp.exact import LpResult

#: However often rows come back, they leave after so many solves with no dual.
_MAX_STALE_AGE = 10_000
_MANY_PIVOTS = 200
_MANY_WAKINGS = 8
_REFINEMENTS = 2
#: In a pivot, so many non-zeros take a unit of work.
_NONZEROS_PER_WORK = 4
#: The work of each term of a certificate in Python ints.
_BIG_TERM_WORK = 40


@dataclass(slots=True)
class Snapshot:
    """A basis, with the columns and the rows that the LP had then."""

    columns: Columns
    rows: tuple[LpRow, ...]
    basis: Basis


class Relaxation:
    """Minimises `objective` over the rows, within the bounds of a domain.

    The LP is kept small, as each call costs time in its size: variables fixed at the root are no
    columns, and an inequality is in it only while it matters.
    """

    def __init__(
        self,
        rows: list[PBRow],
        objective: PBRow,
        root: Domain,
        parameters: Parameters = DEFAULTS,
        space: Space | None = None,
    ) -> None:
        self._parameters = parameters
        #: Its copies of the rows that it started with.
        self._copies = copies = [LpRow(row) for row in paced(rows)]
        self._whole_objective = objective
        #: Whether a limit on the cost is strict, as it is if the cost need not be whole.
        self._is_strict = objective.has_real(root)
        self._simplify = PBRow.simplified if space is None else space.simplified
        self.solves = 0
        #: No solve has come to its end yet, and the interior-point method has not been tried.
        self._is_first = True
        self.iterations = 0
        #: On the scale of the kernel's work.
        self.work = 0
        self.duals: Floats = np.empty(0)
        #: Of the last solve, in float units.
        self.value = -math.inf
        #: Cuts that have left the LP, for their owner to take back.
        self.retired: list[LpRow] = []
        #: Cuts that lie dormant when they leave, as the program's rows do, and wake when violated.
        self.lasting: set[LpRow] = set()
        #: The cuts in the LP that have entered it below the root.
        self.local: set[LpRow] = set()
        self._frozen_rows: tuple[LpRow, ...] | None = None
        self._run_work = self.pivot_work = 0
        dormant = sum(not row.equal for row in rows) >= max(
            self._parameters.all_rows_below, 1.5 * len(root)
        )
        # Where rows do not outnumber columns, most of them are tight anyway.
        self._rows_go_dormant = dormant = (
            dormant or sum(map(len, rows)) > self._parameters.lazy_lp_nonzeros
        )
        self._stale_age = self._parameters.stale_age
        self._build(
            root,
            [row for row in copies if row.equal or not dormant],
            [row for row in copies if dormant and not row.equal],
        )

    def _simplified(self, row: PBRow, root: Domain) -> LpRow | None:
        simple = self._simplify(row, root)
        if simple is None or isinstance(simple, LpRow):
            return simple
        copy = LpRow(simple)
        copy.age = row.age if isinstance(row, LpRow) else 0
        return copy

    def _build(self, root: Domain, rows: list[LpRow], dormant: list[LpRow]) -> None:
        """Starts a new LP, from rows that have no variable which `root` fixes."""
        self.root = root.copy()
        self._certificate = Certificate(self.root, self._is_strict)
        #: Whether the last certificate needed Python ints.
        self.is_slow_to_certify = False
        whole, free = self._whole_objective, root.free
        stated: list[PBRow] = [row for row in rows + dormant if not row.family]
        self.columns = columns = Columns(self.root, stated, whole)
        self.point: Floats = self.columns.point
        terms = [
            term for term in zip(whole.variables, whole.coefficients, strict=True) if free[term[0]]
        ]
        self._objective = LpRow(PBRow([term[0] for term in terms], [term[1] for term in terms], 0))
        self._offset = whole.activity(root.values())
        self.simplex = Simplex(columns.costs(self._objective), columns.lower, columns.upper)
        self.rows: list[LpRow] = []
        self.local.clear()
        self.nonzeros = 0
        self._stale = 0
        self._cold = True
        self._slice = self._parameters.lp_slice_work
        self._wakings = 0
        self._limit: Number | None = None
        self.cutoff = self._doubt = math.inf
        self.dormant = dormant
        self._dormant_size = sum(map(len, self.dormant))
        self._append(rows)

    def shrink(self, root: Domain) -> None:
        """Drops the columns that the root has fixed, and the rows that this satisfies."""
        places, size = self.simplex.places(), len(self.columns)
        by_variable = np.full(len(root), LOWER, np.int8)
        by_variable[self.columns.variables] = places[:size]
        rows = enumerate(paced(self.rows))
        kept = {i: row for i, old in rows if (row := self._simplified(old, root))}
        dormant = [row for old in paced(self.dormant) if (row := self._simplified(old, root))]
        self._build(root, list(kept.values()), dormant)
        self.simplex.start_from(
            np.append(by_variable[self.columns.variables], places[size:][[*kept]])
        )

    def _append(self, rows: list[LpRow]) -> None:
        if rows:
            for row in rows:
                row.age = 0
            self.simplex.add_rows(self.columns.matrix(rows))
            self.rows += rows
            self.nonzeros += sum(map(len, rows))
        self._note_edit()

    def add(self, rows: Sequence[PBRow]) -> None:
        """Adds valid rows."""
        self._append([row for old in rows if (row := self._simplified(old, self.root))])

    def add_dormant(self, rows: list[PBRow]) -> None:
        """Adds rows of the program, which are in the LP only while they matter."""
        copies = [row for old in rows if (row := self._simplified(old, self.root))]
        self._append([row for row in copies if row.equal])
        self.dormant += [row for row in copies if not row.equal]
        self._dormant_size += sum(len(row) for row in copies if not row.equal)
        self._rows_go_dormant = True

    def start_from(self, point: Floats, reduced_costs: Floats, is_tight: list[bool]) -> None:
        """Guesses a basis from a near-optimal point, and which original rows have duals."""
        tight = set(compress(self._copies, is_tight))
        self._wake(tight)
        variables, rows = self.columns.variables, [row in tight for row in self.rows]
        below, above = (point - self.root.lower)[variables], (self.root.upper - point)[variables]
        places = np.where(below > above, UPPER, LOWER)
        order = np.lexsort((np.abs(reduced_costs[variables]), -np.minimum(below, above).round(2)))
        places[order[: sum(rows)]] = BASIC
        self.simplex.start_from(np.append(places, np.where(rows, LOWER, BASIC)).astype(np.int8))

    def in_floats(self, cost: Number) -> float:
        """A difference of costs, in the units of `value`."""
        return in_float_units(cost, self._objective)

    @property
    def basis_size(self) -> int:
        """About the bytes of a snapshot."""
        return len(self.columns) + 3 * len(self.rows)

    def snapshot(self) -> Snapshot:
        self._frozen_rows = self._frozen_rows or tuple(self.rows)
        return Snapshot(self.columns, self._frozen_rows, self.simplex.basis())

    def restore(self, snapshot: Snapshot) -> None:
        """Goes back to that basis, with the rows that were tight in it. The cuts of other nodes
        leave, and so its node's cuts bind wherever the search takes it up again."""
        if snapshot.columns is not self.columns or not snapshot.basis.valid:
            return
        if snapshot.rows is not self._frozen_rows:
            tight = self.simplex.tight_rows(snapshot.basis, snapshot.rows)
            known = set(snapshot.rows)
            rows = enumerate(self.rows)
            self._remove([i for i, row in rows if row in self.local and row not in known])
            if missing := tight.keys() - self.rows:
                self._wake(missing)
                missing -= set(self.rows)
                self._append([row for row in tight if row in missing])
                self.local |= missing
            self.simplex.set_tight_rows(snapshot.basis, self.rows, tight)
            snapshot.rows = self._frozen_rows = tuple(self.rows)
            self.work += 100 * len(self.rows)
        self.simplex.restore(snapshot.basis)
        self.work += self._run_work // 2
        self._solved = False

    def keep_cuts(self) -> None:
        """Makes the cuts that are in the LP the lasting ones."""
        self.retired += [row for row in self.dormant if row.family]
        self.dormant = [row for row in self.dormant if not row.family]
        self._dormant_size = sum(map(len, self.dormant))
        self.lasting = {row for row in self.rows if row.family}

    def purge(self, age: int) -> None:
        """Takes out the slack rows that have had no dual for that many solves."""
        basic = self.simplex.basic_variables()
        slack = np.sort(-1 - basic[basic < 0]).tolist()
        self._remove(
            [i for i in slack if self.rows[i].age >= age and self._may_leave(self.rows[i])]
        )

    def _may_leave(self, row: PBRow) -> bool:
        return row.family is not None or (self._rows_go_dormant and not row.equal)

    def _remove(self, indices: list[int]) -> None:
        """Takes out the rows at those increasing indices."""
        self._stale = 0
        if not indices:
            return
        self.simplex.delete_rows(indices)
        for i in reversed(indices):
            row = self.rows.pop(i)
            self.nonzeros -= len(row)
            self.local.discard(row)
            stays = row.family is None or row in self.lasting
            (self.dormant if stays else self.retired).append(row)
            self._dormant_size += len(row) * stays
        self._note_edit()

    def _note_edit(self) -> None:
        """Estimates, in the kernel's units of work, what a call and a pivot now cost."""
        self._solved = False
        self._frozen_rows = None
        self._run_work = 12_000 + 30 * (len(self.columns) + len(self.rows)) + 3 * self.nonzeros
        self.pivot_work = (
            1500 + 150 * math.isqrt(len(self.rows)) + self.nonzeros // _NONZEROS_PER_WORK
        )

    def local_share(self) -> float:
        """The share of a pivot's work that goes to the cuts made below the root."""
        return sum(map(len, self.local)) // _NONZEROS_PER_WORK / self.pivot_work

    def fits(self, domain: Domain) -> bool:
        """Whether the last point is still optimal in that domain."""
        return self._solved and self.columns.fits(domain)

    def solve(self, domain: Domain, limit: Number | None) -> LpStatus:
        """Solves within the domain, and stops early at a cost above `limit`.

        A call does a slice of work. After UNFINISHED, the next one goes on.
        """
        if 4 * self._stale > len(self.rows) + 40 and self.solves % 16 == 0:
            self.purge(self._stale_age)
        if self._is_first and self.work > max(
            self._parameters.interior_delay, self._parameters.interior_delay_per_entry * self._size
        ):
            self._is_first = False
            self._solve_interior()
        until = self.work + self._slice
        while True:
            status = self._run(domain, limit, 20 + self._slice // self.pivot_work)
            if status is LpStatus.INFEASIBLE or status is LpStatus.FAILED:
                break
            point, duals = self.simplex.solution(True)
            self.duals = to_array(duals)
            self.columns.read(point)
            if status is not LpStatus.UNFINISHED:
                self._stale = age_rows(self.rows, self.duals, self._stale_age)
            if status is not LpStatus.OPTIMAL or not self._wake_violated():
                break
            if self.work > until:
                return LpStatus.UNFINISHED
        self._is_first &= status is LpStatus.UNFINISHED
        self._solved = status is LpStatus.OPTIMAL
        self._wakings = 0
        # Each return from HiGHS loses some of its progress, so a long solve gets longer slices.
        longest = (3 if self._is_first else 9) * self._parameters.lp_slice_work
        self._slice = (
            min(3 * self._slice, longest)
            if status is LpStatus.UNFINISHED
            else self._parameters.lp_slice_work
        )
        return status

    @property
    def _size(self) -> int:
        """With all rows in, in entries that take a pass as long as a non-zero does."""
        lines = len(self.rows) + len(self.dormant) + len(self.columns)
        return self.nonzeros + self._dormant_size + 5 * lines

    def _solve_interior(self) -> None:
        """Leaves an optimal basis of all the rows, unless that takes too long."""
        if self.nonzeros + self._dormant_size > self._parameters.interior_nonzeros or not len(
            self._objective
        ):
            return
        self._wake(set(self.dormant))
        step_work = 1 + self._size // 20
        self.work += step_work * self.simplex.run_interior(
            self._parameters.interior_work // step_work
        )

    def _wake(self, rows: set[LpRow]) -> None:
        self._append([row for row in self.dormant if row in rows])
        self.dormant = [row for row in self.dormant if row not in rows]
        self._dormant_size = sum(map(len, self.dormant))

    def estimate(self, domain: Domain, limit: Number | None, iterations: int) -> LpStatus:
        """A few pivots on the rows that are in the LP, for `value` and the certificate alone."""
        status = self._run(domain, limit, iterations)
        if status is LpStatus.CUT_OFF:
            self.duals = to_array(self.simplex.solution(False)[1])
        return status

    def _run(self, domain: Domain, limit: Number | None, iterations: int) -> LpStatus:
        columns, simplex = self.columns, self.simplex
        if count := columns.restrict(domain):
            simplex.change_bounds(count, columns.changed, columns.lower, columns.upper)
        if limit != self._limit:
            cutoff = math.inf
            if limit is not None:
                cutoff = in_float_units(limit - self._offset, self._objective)
            self._limit, self.cutoff = limit, cutoff + 1e-4 + 1e-9 * abs(cutoff)
            margin = -1e-4 if self._is_strict else min(1e-4, in_float_units(1, self._objective) / 2)
            self._doubt = cutoff if limit is None else cutoff + margin - 1e-11 * abs(cutoff)
            simplex.set("objective_bound", self.cutoff)
        self._solved = False
        status, pivots = simplex.run(iterations, self._cold)
        self._cold = pivots > _MANY_PIVOTS
        self.solves += 1
        self.iterations += pivots
        self.work += self._run_work + pivots * self.pivot_work
        if status is LpStatus.INFEASIBLE or status is LpStatus.FAILED:
            self.duals = simplex.ray() if status is LpStatus.INFEASIBLE else np.empty(0)
            return status
        self.value = simplex.value()
        return (
            LpStatus.CUT_OFF if status is LpStatus.OPTIMAL and self.value > self.cutoff else status
        )

    def _wake_violated(self) -> bool:
        """Brings in dormant rows that the point violates, if there are any."""
        if not self.dormant:
            return False
        self.work += 10 * len(self.dormant) + self._dormant_size // 2
        self._wakings += 1
        # Along a chain of implications each round wakes one link. The others are tight already.
        chained = self._wakings > _MANY_WAKINGS
        limit = len(self.dormant) if chained else max(200, len(self.rows))
        violated = take_violated(self.dormant, self.point, limit, chained)
        if not violated:
            return False
        self._dormant_size -= sum(map(len, violated))
        if chained:
            self._stale_age = min(2 * self._stale_age, _MAX_STALE_AGE)
        elif self._stale:
            # New rows cost a factorisation, so it is the time for stale ones to leave.
            self.purge(self._stale_age)
        self._append(violated)
        self._cold |= len(violated) > _MANY_PIVOTS
        return True

    @property
    def seems_cut_off(self) -> bool:
        """Whether the last value is past the limit, or too near it for floats to tell."""
        return self.value > self._doubt

    def solve_exactly(self, domain: Domain, cutoff: Number | None) -> "LpResult":
        """In fractions, from the last basis, with all rows of the program."""
        from pbo.lp.exact import ExactLp

        rows, objective = (
            self.rows + [row for row in self.dormant if not row.family],
            self._whole_objective,
        )
        costs = np.zeros(len(domain), object)
        costs[objective.variables] = objective.coefficients
        places = np.repeat(np.array([LOWER, BASIC], np.int8), [len(domain), len(rows)])
        in_lp = np.append(self.columns.variables, len(domain) + np.arange(len(self.rows)))
        places[in_lp.astype(np.intp)] = self.simplex.places()
        lp = ExactLp(pack([*rows]), domain.lower, domain.upper, costs)
        result = lp.solve(cutoff, places)
        self.work += lp.work
        return result

    def certify(self, status: LpStatus) -> Certificate:
        """The exact counterpart of the last solve: a bound, or after INFEASIBLE a refutation."""
        if status is LpStatus.INFEASIBLE:
            self._certificate.derive(self.rows, self.duals)
        else:
            self._certificate.derive(self.rows, self.duals, self._objective, self._offset)
        self.is_slow_to_certify = self._certificate.is_big
        self.work += self.is_slow_to_certify * _BIG_TERM_WORK * (self.nonzeros + len(self.columns))
        return self._certificate

    def certify_precisely(self, status: LpStatus) -> Certificate:
        """The same at more cost. A dual's last digit counts once for each step of a wide range,
        so the duals are corrected until no basic column has a reduced cost left to speak of."""
        certificate, columns = self._certificate, self.columns
        objective = None if status is LpStatus.INFEASIBLE else self._objective
        certificate.derive(self.rows, self.duals, objective, self._offset, precise=True)
        self.work += 30 * self.nonzeros
        basic = np.empty(0, np.int32) if objective is None else self.simplex.basic_variables()
        variables = np.where(basic < 0, -1, columns.variables[np.maximum(basic, 0)])
        for _ in range(_REFINEMENTS if len(basic) == len(self.rows) else 0):
            residuals, exponent = certificate.residuals(variables.astype(np.int32))
            if not residuals.any():
                break
            step = self.simplex.solve_transposed(-residuals * columns.units[variables])
            certificate.correct(self.rows, step, exponent)
            self.work += 30 * self.nonzeros
        return certificate
