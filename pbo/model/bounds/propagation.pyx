"""Bounds from rows that say `>=`, in Python ints. A missing bound is None."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.deque cimport deque
from libcpp.vector cimport vector

import numpy as np

from pbo.model.flat import MAX_BOUND

cdef enum:
    # Bounds can creep round a cycle of rows for ever, so a column's move only this often.
    MAX_MOVES = 12
    # The work allowed: so many passes over the rows, and so many non-zeros more.
    PASSES = 30
    SPARE = 200_000


def propagate(rows, list lower, list upper, mask, most=MAX_BOUND):
    """Tightens the bounds, keeping every point of the rows that is whole outside the mask of real
    columns. False if there is none.

    No new bound is larger in size than `most`.
    """
    cdef const int64_t[::1] starts = rows.starts
    cdef const int32_t[::1] cols = rows.cols
    cdef list coefs = rows.coefs.tolist(), sides = rows.rhs.tolist()
    order = np.argsort(rows.cols, kind="stable")
    cdef const int64_t[::1] firsts = np.searchsorted(rows.cols[order], np.arange(len(lower) + 1))
    cdef const int64_t[::1] owners = np.repeat(np.arange(len(rows)), np.diff(rows.starts))[order]
    cdef const uint8_t[::1] positive = (rows.coefs > 0).view(np.uint8)
    cdef const uint8_t[::1] positive_by_col = np.asarray(positive)[order]
    cdef const uint8_t[::1] real = mask.view(np.uint8)
    cdef vector[uint8_t] queued = vector[uint8_t](len(sides), 1)
    cdef vector[int] moves = vector[int](len(lower), 0)
    cdef deque[int64_t] queue
    cdef int64_t row, k, at, first, end, col, missing, work = PASSES * len(coefs) + SPARE
    cdef list near, far
    for row in range(len(sides)):
        queue.push_back(row)
    while not queue.empty() and work > 0:
        PyErr_CheckSignals()
        row = queue.front()
        queue.pop_front()
        queued[row] = False
        first, end, missing, slack = starts[row], starts[row + 1], 0, -sides[row]
        work -= end - first
        for k in range(starts[row], starts[row + 1]):
            best = upper[cols[k]] if positive[k] else lower[cols[k]]
            if best is None:
                first, end, missing = k, k + 1, missing + 1
                if missing > 1:
                    break
            else:
                slack += coefs[k] * best
        if missing > 1:
            continue
        if not missing and slack < 0:
            return False
        for k in range(first, end):
            col = cols[k]
            near, far = (lower, upper) if positive[k] else (upper, lower)
            old, new = near[col], 0 if missing else far[col]
            size = coefs[k] if positive[k] else -coefs[k]
            steps = -(-slack // size) if real[col] else slack // size
            new = new - steps if positive[k] else new + steps
            if old is not None:
                if moves[col] >= MAX_MOVES or (new <= old if positive[k] else new >= old):
                    continue
            if abs(new) > most:
                continue
            near[col] = new
            moves[col] += 1
            for at in range(firsts[col], firsts[col + 1]):
                if positive_by_col[at] != positive[k] and not queued[owners[at]]:
                    queued[owners[at]] = True
                    queue.push_back(owners[at])
    return True


def cap(rows, list lower, list upper, list columns, bint from_above):
    """The dual argument: past the value at which a column meets each of its rows whatever the
    others are, it can come back without breaking any. Returns how many missing bounds that gives.

    Coming back, from above or else from below, must cost the `columns` nothing.
    """
    cdef const int64_t[::1] starts = rows.starts
    cdef const int32_t[::1] cols = rows.cols
    cdef list coefs = rows.coefs.tolist(), sides = rows.rhs.tolist()
    cdef const uint8_t[::1] positive = (rows.coefs > 0).view(np.uint8)
    cdef list near = lower if from_above else upper, far = upper if from_above else lower
    cdef list enough = list(near)
    cdef vector[uint8_t] stuck = vector[uint8_t](len(lower), 0)
    cdef int64_t row, k, col, missing, gained = 0
    for row in range(len(sides)):
        missing, lack = 0, sides[row]
        for k in range(starts[row], starts[row + 1]):
            worst = lower[cols[k]] if positive[k] else upper[cols[k]]
            if worst is None:
                missing += 1
            else:
                lack -= coefs[k] * worst
        for k in range(starts[row], starts[row + 1]):
            col = cols[k]
            if positive[k] != from_above or stuck[col]:
                continue
            if missing > (near[col] is None):
                stuck[col] = True
                continue
            value = (near[col] or 0) + (-(-lack // coefs[k]) if from_above else lack // coefs[k])
            if enough[col] is None or (value > enough[col] if from_above else value < enough[col]):
                enough[col] = value
    for col in columns:
        value = enough[col] or 0
        if stuck[col] or abs(value) > MAX_BOUND:
            continue
        gained += far[col] is None
        if far[col] is None or (value < far[col] if from_above else value > far[col]):
            far[col] = value
    return gained
