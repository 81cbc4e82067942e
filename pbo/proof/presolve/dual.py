"""Dual reductions, as new variables that map each solution to one of the reduced program.

Dual fixing needs no step, as it only weakens rows. A dominated column makes the better literal an
`or` of the two, and a dual bound makes an integer a `min` or a `max`.
"""

from collections import defaultdict
from typing import NamedTuple

from pbo.core.domain import Domain
from pbo.core.row import PBRow, at_least
from pbo.proof.cases import Clamped, Summands, by_cases
from pbo.proof.log import Space, Step, added, by_propagation, define, implied


class Domination(NamedTuple):
    worse: int
    better: int
    #: A row that cannot hold with both true. None if `better` alone satisfies all rows of `worse`.
    exclusion: PBRow | None


class _Merge(NamedTuple):
    """Literals of the log: `new` is `worse` or `better`."""

    worse: int
    better: int
    new: int
    #: The variable that `better` began as.
    first: int
    at_most_sum: Step
    at_least_each: Step
    #: That `new` is at least their sum, where they exclude each other.
    at_least_sum: Step | None


class DualProof:
    def __init__(
        self, space: Space, old: Domain, new: Domain, dominations: list[Domination]
    ) -> None:
        """Takes out of the new domain any bound that it cannot prove."""
        self._space, self._log = space, space.log
        #: By variable of the log: the one that takes its place.
        self.replaced: dict[int, int] = {}
        self._merges: list[_Merge] = []
        #: By variable of the log: the merge that it went into, and the one that it came from.
        self._next: dict[int, int] = {}
        self._origin: dict[int, int] = {}
        self._clamped: dict[int, tuple[int, Clamped]] = {}
        #: By the step of an exclusion: its weights, the merges that it has had, and their result.
        self._exclusions: dict[Step, tuple[dict[int, int], set[int], Step]] = {}
        self._clauses: dict[tuple[int, int], Step] = {}
        #: The literals, or sides, of the program that a row from outside it may not rely on.
        self.lost: set[int] = set()
        for domination in dominations:
            self._merge(*domination)
        for sign, ours, theirs in ((1, new.upper, old.upper), (-1, new.lower, old.lower)):
            for var in (ours != theirs).nonzero()[0].tolist():
                self._log.note("dual fixing")
                self.lost.add(2 * var + (sign < 0))
                if new.lower[var] < new.upper[var] and not self._clamp(var, sign, int(ours[var])):
                    ours[var] = theirs[var]

    def _current(self, lit: int) -> int:
        var = self._space.variable(lit >> 1)
        return 2 * self.replaced.get(var, var) + (lit & 1)

    def _merge(self, worse: int, better: int, exclusion: PBRow | None) -> None:
        log, own = self._log, self._space.variable(better >> 1)
        log.note("dominated column")
        self.lost |= {better, better ^ 1}
        worse, better = self._current(worse), self._current(better)
        if better & 1:
            var, at_least_each, at_most_sum = define(log, at_least(2, [worse ^ 1, better ^ 1]))
        else:
            var, at_most_sum, at_least_each = define(log, at_least(1, [worse, better]))
        new, at_least_sum = 2 * var + (better & 1), None
        if exclusion is not None:
            apart = self._apart(worse, better, self._space.step(exclusion))
            claim = at_least(2, [new, worse ^ 1, better ^ 1])
            at_least_sum = log.lazy(
                claim, None, (), by_cases, (log, claim, [[(apart, 1)], []], [at_least_each])
            )
        self._next[worse >> 1] = self._next[better >> 1] = self._origin[var] = len(self._merges)
        self._merges.append(
            _Merge(worse, better, new, own, at_most_sum, at_least_each, at_least_sum)
        )
        self.replaced[own] = var

    def _apart(self, worse: int, better: int, step: Step) -> Step:
        """Their clause, from the row that excludes what they began as. Each merge that has made
        them goes into that row once, however many pairs it serves."""
        log, row = self._log, step.row
        if step not in self._exclusions:
            terms = list(zip(row.variables, row.coefficients, strict=True))
            booleans = {var: coef for var, coef in terms if var not in log.spellings}
            most = sum(a * log.range_of(var)[a > 0] for var, a in terms if var not in booleans)
            part = PBRow(booleans.keys(), booleans.values(), row.rhs - most)
            self._exclusions[step] = booleans, set(), implied(log, [(step, 1)], part, 1, False)
        coefs, done, merged = self._exclusions[step]
        summands, waiting = [(merged, 1)], [worse, better]
        while waiting:
            if (index := self._origin.get(waiting.pop() >> 1)) is not None and index not in done:
                done.add(index)
                merge = self._merges[index]
                waiting += merge[:2]
                coef = coefs.get(merge.first, 0) * (-1 if merge.better & 1 else 1)
                if coef:
                    summands.append(
                        (
                            merge.at_most_sum if coef < 0 else self._follows(merge, merge.better),
                            abs(coef),
                        )
                    )
        self._exclusions[step] = coefs, done, (merged := added(log, summands))
        return by_propagation(log, at_least(1, [worse ^ 1, better ^ 1]), [merged])

    def _clamp(self, var: int, sign: int, value: int) -> bool:
        log, logged = self._log, self._space.variable(var)
        value += self._space.shift(var)
        low, high = log.range_of(logged)
        if not Clamped.suits(log, logged) or not low < value < high:
            return False
        log.note("dual bound")
        self._clamped[logged] = sign, (clamped := Clamped(log, logged, sign, value))
        self.replaced[logged] = clamped.var
        self.lost |= {2 * var, 2 * var + 1}
        return True

    def rewritten(self, step: Step) -> Summands:
        """A sum that is the step in the new variables, but for terms that bounds cancel."""
        log, merges = self._log, set()
        for var, coef in zip(step.row.variables, step.row.coefficients, strict=True):
            if var in self._clamped:
                step = self._with_clamped(step, var, coef)
            while (index := self._next.get(var)) is not None and index not in merges:
                merges.add(index)
                var = self._merges[index].new >> 1
        return [(log.zero, 1)] if log.is_finished else self._merged(step, merges)

    def _with_clamped(self, step: Step, var: int, coef: int) -> Step:
        log, (sign, clamped), size = self._log, self._clamped[var], abs(coef)
        claim = log.total([(step, 1), (clamped.within, size if coef * sign < 0 else -size)])
        if coef * sign < 0:
            return implied(log, [(step, 1), (clamped.within, size)], claim, 1, False)
        return by_cases(log, claim, [[(step, 1), (clamped.follows, size)], [(clamped.stops, size)]])

    def _merged(self, step: Step, merges: set[int]) -> Summands:
        summands: Summands = [(step, 1)]
        if not merges:
            return summands
        coefs = defaultdict(int, zip(step.row.variables, step.row.coefficients, strict=True))
        for merge in map(self._merges.__getitem__, sorted(merges)):
            worse, better = (coefs[lit >> 1] * (-1 if lit & 1 else 1) for lit in merge[:2])
            new = better
            if better < 0:
                summands.append((merge.at_most_sum, -better))
            elif worse > 0 and merge.at_least_sum is not None:
                summands.append((merge.at_least_sum, new := max(better, worse)))
            else:
                # Saturation takes back what is too much.
                new += max(worse, 0)
                parts = ((merge.better, better), (merge.worse, worse))
                summands += [(self._follows(merge, lit), c) for lit, c in parts if c > 0]
            coefs[merge.new >> 1] = -new if merge.new & 1 else new
        return summands

    def _follows(self, merge: _Merge, lit: int) -> Step:
        if (key := (merge.new, lit)) not in self._clauses:
            clause = at_least(1, [merge.new, lit ^ 1])
            self._clauses[key] = by_propagation(self._log, clause, [merge.at_least_each])
        return self._clauses[key]
