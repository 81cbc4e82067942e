"""Exact arithmetic on whole arrays of `Integers` and whole blocks of `Rows`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pbo.core.problem import WORD, Integers, Rows, fit, integers, largest

Indices = NDArray[np.integer[Any]]


def times(left: Integers, right: Integers) -> Integers:
    if largest(left) * largest(right) >= WORD:
        left, right = left.astype(object), right.astype(object)
    return fit(left * right)


def row_sums(rows: Rows, terms: Integers) -> Integers:
    """Adds up, row by row, an array that has an entry for each non-zero."""
    lengths = np.diff(rows.starts)
    if largest(terms) * largest(lengths) >= WORD:
        terms = terms.astype(object)
    sums = np.zeros(len(rows), terms.dtype)
    sums[lengths > 0] = np.add.reduceat(terms, rows.starts[:-1][lengths > 0])
    return fit(sums)


def holds(rows: Rows, values: Integers) -> NDArray[np.bool_]:
    sums = rows.activities(values)
    return np.where(rows.equal, sums == rows.rhs, sums >= rows.rhs)


def offsets(lengths: Indices | NDArray[np.bool_]) -> NDArray[np.int64]:
    """Where each of consecutive runs of those lengths starts, and where the last ends."""
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)


def runs(firsts: Indices, lengths: Indices) -> NDArray[np.int64]:
    """`range(first, first + length)` for each pair, end to end."""
    starts = offsets(lengths)
    return np.repeat(firsts - starts[:-1], lengths) + np.arange(starts[-1], dtype=np.int64)


def take(rows: Rows, which: Indices) -> Rows:
    lengths = np.diff(rows.starts)[which]
    terms = runs(rows.starts[which], lengths)
    coefs, rhs = fit(rows.coefs[terms]), fit(rows.rhs[which])
    return Rows(offsets(lengths), rows.cols[terms], coefs, rhs, rows.equal[which])


def owners(rows: Rows) -> NDArray[np.int64]:
    """The row of each non-zero."""
    return np.repeat(np.arange(len(rows)), np.diff(rows.starts))


def only(rows: Rows, kept: NDArray[np.bool_]) -> Rows:
    """The same rows with only those non-zeros."""
    starts = offsets(kept)[rows.starts]
    return replace(rows, starts=starts, cols=rows.cols[kept], coefs=fit(rows.coefs[kept]))


def stack(blocks: Sequence[Rows]) -> Rows:
    filled = [block for block in blocks if len(block)]
    if len(filled) <= 1:
        return filled[0] if filled else Rows.of([])
    return Rows(
        offsets(np.concatenate([np.diff(block.starts) for block in filled])),
        np.concatenate([block.cols for block in filled]),
        np.concatenate([block.coefs for block in filled]),
        np.concatenate([block.rhs for block in filled]),
        np.concatenate([block.equal for block in filled]),
    )


def extended(rows: Rows, which: Indices, cols: Indices, coefs: Integers) -> Rows:
    """With one more term for each entry of `which`, a sorted array of rows."""
    ends = rows.starts[1:][which]
    return replace(
        rows,
        starts=rows.starts + offsets(np.bincount(which, minlength=len(rows))),
        cols=np.insert(rows.cols, ends, cols),
        coefs=fit(np.insert(rows.coefs.astype(np.result_type(rows.coefs, coefs)), ends, coefs)),
    )


def raised(rows: Rows, amounts: list[int]) -> Rows:
    """With those added to the right-hand sides."""
    return replace(rows, rhs=fit(rows.rhs + integers(amounts)))


def at_least(rows: Rows, margin: int = 0) -> Rows:
    """The inequalities `left-hand side >= right-hand side + margin`."""
    return replace(rows, rhs=fit(rows.rhs + margin), equal=np.zeros(len(rows), np.bool_))


def at_most(rows: Rows, margin: int = 0) -> Rows:
    """The inequalities `left-hand side <= right-hand side - margin`."""
    return at_least(replace(rows, coefs=-rows.coefs, rhs=-rows.rhs), margin)


def only_if(rows: Rows, literals: Indices, lower: Integers, upper: Integers) -> Rows:
    """Inequalities that bind only where their literal, a column `c` or `~c`, is true.

    Each gains the smallest term that makes it hold everywhere within the columns' bounds.
    """
    own = rows.cols == np.maximum(literals, ~literals)[owners(rows)]
    if own.any():
        known = row_sums(rows, rows.coefs * (own & (literals >= 0)[owners(rows)]))
        rows = replace(only(rows, ~own), rhs=fit(rows.rhs - known))
    cheapest = np.where(rows.coefs > 0, lower[rows.cols], upper[rows.cols])
    least = row_sums(rows, times(rows.coefs, cheapest))
    slack = fit(np.maximum(rows.rhs - least, 0))
    positive, needed = literals >= 0, slack > 0
    ends = rows.starts[1:][needed]
    coefs = rows.coefs.astype(np.result_type(rows.coefs, slack))
    return Rows(
        rows.starts + offsets(needed.astype(np.int64)),
        np.insert(rows.cols, ends, np.where(positive, literals, ~literals)[needed]),
        np.insert(coefs, ends, np.where(positive, -slack, slack)[needed]),
        fit(rows.rhs - np.where(positive, slack, 0)),
        rows.equal,
    )


def units(cols: Indices, values: Integers) -> Rows:
    """The equations `x[col] = value`."""
    count = len(cols)
    starts, coefs = np.arange(count + 1, dtype=np.int64), np.ones(count, np.int64)
    return Rows(starts, cols.astype(np.int32), coefs, fit(values), np.ones(count, np.bool_))
