"""Proofs by cases on a few Boolean variables, and the new variables that rest on them."""

from collections.abc import Sequence
from functools import cache

from pbo.core.row import PBRow, bound_row
from pbo.proof.log import (
    Derivation,
    Log,
    Step,
    Subproof,
    by_propagation,
    by_witness,
    define,
    implied,
)

#: Steps with positive multipliers.
Summands = list[tuple[Step, int]]

FALSE = PBRow((), (), 1)


def by_cases(log: Log, claim: PBRow, sums: Sequence[Summands], hints: Sequence[Step] = ()) -> Step:
    """Adds the claim's negation to each sum, and cancels the integers by their bounds. Requires
    that the results and the hints propagate to a conflict."""
    if log.is_finished:
        return log.zero
    subproof = Subproof(log)
    negation, results = subproof.deny(claim), []
    for summands in sums:
        derivation, terms = Derivation(log, subproof), [(negation, 1), *summands]
        derivation.add_all(terms)
        total = log.total(terms)
        for var, coef in zip(total.variables, total.coefficients, strict=True):
            if var in log.spellings or log.bound(var, coef > 0):
                derivation.add_bound(var, -coef)
        results.append(derivation.finish())
    by_propagation(log, FALSE, [*results, *hints], subproof)
    return subproof.close()


def less_literal(log: Log, step: Step, lit: int, weight: int, meaning: Step) -> Step:
    """The step with `weight` times a literal taken from its left side. `meaning` says that there
    is room for that where the literal is true."""
    claim = log.total([(step, 1), (bound_row(lit >> 1, lit & 1, not lit & 1), weight)])
    return by_cases(log, claim, [[(step, 1)], [(meaning, 1)]])


def spell_in_bits(log: Log, var: int, bits: Sequence[int]) -> int:
    """Makes a new variable the integer with those binary digits, lowest first, and returns it."""
    log.spell(var, PBRow(bits, _powers(len(bits)), 0))
    for value, is_upper in ((0, False), ((1 << len(bits)) - 1, True)):
        row = bound_row(var, value, is_upper)
        step = log.lazy(row, None, (), by_propagation, (log, row, []))
        log.set_bound(var, value, is_upper, step)
    return var


@cache
def _powers(count: int) -> list[int]:
    return [1 << k for k in range(count)]


def prove_bound(
    log: Log, var: int, value: int, is_upper: bool, summands: Summands, divisor: int = 1
) -> None:
    step = implied(log, summands, bound_row(var, value, is_upper), divisor, False)
    step.number()
    log.set_bound(var, value, is_upper, step)


def restated(log: Log, step: Step, row: PBRow) -> Step:
    """The same constraint, in other variables with the same spelling."""
    return log.lazy(row, None, [(step, 1)], lambda: step, ())


def add_quotient(log: Log, row: PBRow, divisor: int, most: int) -> tuple[int, Step, Step]:
    """The slack of a row over the divisor, rounded down. The bounds keep that from 0 to `most`.
    Also returns the steps that the remainder is 0 or more, and less than the divisor."""
    size, bits = most.bit_length(), []
    low = implied(log, (), row)
    high = implied(log, (), row.negated().with_rhs(1 - row.rhs - (divisor << size)))
    for power in reversed(range(size)):
        weight = divisor << power
        bit, if_true, if_false = define(log, low.row.with_rhs(low.row.rhs + weight))
        low = less_literal(log, low, 2 * bit, weight, if_true)
        high = less_literal(log, high, 2 * bit + 1, weight, if_false)
        bits.append(bit)
    var = spell_in_bits(log, log.add_variable(), bits[::-1])
    remainder = log.total([(row, 1), (bound_row(var, 0, True), divisor)])
    low = restated(log, low, remainder)
    prove_bound(log, var, most, True, [(low, 1)], divisor)
    return var, low, restated(log, high, remainder.negated().with_rhs(1 - row.rhs - divisor))


class Clamped:
    """A new integer that is another, but no more than a value, or with sign -1 no less.

    Requires one that is spelt in binary digits.
    """

    def __init__(self, log: Log, old: int, sign: int, value: int) -> None:
        digits = log.spellings[old].variables
        far = log.range_of(old)[sign < 0]
        switch, reached, short = define(log, PBRow([old], [sign], sign * value))
        bits = [log.add_variable() for _ in digits]
        self.var = new = spell_in_bits(log, log.add_variable(), bits)
        big_m = 1 << len(bits)
        copied = list(zip(bits, digits, strict=True))
        constant = [(bit, bool(value >> k & 1)) for k, bit in enumerate(bits)]
        #: Unless the old one reaches the value, the new one is as far. If it does, so is the new.
        self.follows, trails = (
            by_witness(log, PBRow([new, old, switch], [s, -s, big_m], 0), copied)
            for s in (sign, -sign)
        )
        self.stops, held = (
            by_witness(log, PBRow([new, switch], [s, -big_m], s * value - big_m), constant)
            for s in (sign, -sign)
        )
        #: It is no further than the old one.
        self.within = by_cases(
            log, PBRow([old, new], [sign, -sign], 0), [[(trails, 1)], [(held, 1), (reached, 1)]]
        )
        for bound, is_upper, sums in (
            (value, sign > 0, [[(held, 1)], [(trails, 1), (short, 1)]]),
            (far, sign < 0, [[(self.stops, 1)], [(self.follows, 1)]]),
        ):
            step = by_cases(log, bound_row(new, bound, is_upper), sums)
            log.set_bound(new, bound, is_upper, step)

    @staticmethod
    def suits(log: Log, var: int) -> bool:
        spelling = log.spellings[var]
        return not spelling.rhs and spelling.coefficients == _powers(len(spelling))
