"""Sparse Gaussian elimination in fractions."""

from collections import defaultdict
from fractions import Fraction
from heapq import heapify, heappop, heappush

from pbo.core.pace import poll
from pbo.core.problem import WORD, Rows

#: A sum of multiples of unknowns. `ONE` stands for the number 1.
Form = dict[int, Fraction]
ONE = -1
_MAX_WORK = 300_000


def eliminate(rows: Rows, most_work: int = _MAX_WORK) -> dict[int, Form] | None:
    """Takes the rows for equations, and gives some unknowns in terms of the others.

    An equation that contradicts the others is ignored. None if it takes too many steps.
    """
    equations: list[Form] = []
    users = defaultdict(set)
    starts, cols, coefs = rows.starts.tolist(), rows.cols.tolist(), rows.coefs.tolist()
    for index, rhs in enumerate(rows.rhs.tolist()):
        equations.append({cols[k]: Fraction(coefs[k]) for k in range(*starts[index : index + 2])})
        for col in equations[index]:
            users[col].add(index)
        equations[index] |= {ONE: Fraction(-rhs)} if rhs else {}
    # Shortest equation first, and in it the rarest unknown, for little fill-in.
    heap = [(len(terms), index) for index, terms in enumerate(equations)]
    heapify(heap)
    solved: dict[int, Form] = {}
    while heap:
        length, index = heappop(heap)
        terms = equations[index]
        if length != len(terms) or not terms.keys() - {ONE}:
            continue
        equations[index] = {}
        for col in terms:
            users[col].discard(index)
        pivot = min(terms.keys() - {ONE}, key=lambda col: (len(users[col]), -abs(terms[col]), col))
        divisor = -terms.pop(pivot)
        solved[pivot] = form = {col: coef / divisor for col, coef in terms.items()}
        for other in users.pop(pivot):
            if (most_work := most_work - _substitute(equations[other], pivot, form)) < 0:
                return None
            for col in form:
                (users[col].add if col in equations[other] else users[col].discard)(other)
            heappush(heap, (len(equations[other]), other))
    for form in reversed(solved.values()):
        for col in form.keys() & solved.keys():
            if (most_work := most_work - _substitute(form, col, solved[col])) < 0:
                return None
    return solved


def contradict(rows: Rows) -> bool:
    """Whether the rows, taken for equations, are shown to have no solution."""
    if (solved := eliminate(rows)) is None:
        return False
    values = {col: form.get(ONE, 0) for col, form in solved.items()}
    starts, cols, coefs = rows.starts.tolist(), rows.cols.tolist(), rows.coefs.tolist()
    return any(
        sum(coefs[k] * values.get(cols[k], 0) for k in range(*starts[row : row + 2])) != rhs
        for row, rhs in enumerate(rows.rhs.tolist())
    )


def _substitute(target: Form, unknown: int, form: Form) -> int:
    """Returns the work done."""
    factor = target.pop(unknown)
    poll()
    for col, coef in form.items():
        if coef.denominator > WORD:
            poll()
        target[col] = target.get(col, 0) + factor * coef
        if not target[col]:
            del target[col]
    return len(form) + 1
