"""Writes linear OPB over x1, x2, ...

It is the competition's format unless the objective maximises or has decimals: both are kept, so
that the optimum stays the same number. Only fractions such as thirds have to be scaled away.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from pbo.core import algebra
from pbo.core.decimals import Number, magnitude, show
from pbo.core.problem import Rows, largest
from pbo.errors import InputError, printable
from pbo.model.encoding import Encoding
from pbo.model.flat import FlatModel
from pbo.model.standard import StandardForm, standardise


def objective_factor(model: FlatModel) -> int:
    """The least whole number that makes the objective's numbers decimals."""
    scale = 1 if model.objective is None else model.objective.scale
    scale = math.lcm(scale, *{penalty.denominator for penalty in model.soft.values()})
    return scale // math.gcd(scale, pow(10, scale.bit_length(), scale))


def bounded(model: FlatModel) -> StandardForm:
    """The model in integers with proven bounds, or else an `InputError`."""
    standard = standardise(model, whole=True) if model.loose else StandardForm(model)
    if standard.has_ray:
        raise InputError("OPB cannot hold an objective with no bound: convert to LP or MPS")
    if (box := standard.box) is None:
        return standard
    box.justify(None, thorough=True)
    if not box.can_be_fitted:
        raise InputError(
            f"OPB needs bounds, and none could be derived for {model.column_name(box.outside[0])}"
            ": give it bounds, or convert to LP or MPS"
        )
    return standard.widened() or standard


def lines_of(standard: StandardForm) -> Iterator[str]:
    model = standard.flat
    encoding = Encoding(model, digit_bits=1)
    problem = encoding.problem
    rows, num_vars, costs = problem.rows, problem.num_vars, []
    if problem.costs is not None:
        costs = [(col, encoding.value(c)) for col, c in enumerate(problem.costs.tolist()) if c]
    if problem.offset or not num_vars:
        # The format has no constants, so a variable that is always 1 carries the objective's.
        costs.append((num_vars, encoding.value(problem.offset)))
        rows = algebra.stack([rows, Rows.of([({num_vars: 1}, 1, False)])])
        num_vars += 1
    if (factor := objective_factor(model)) > 1:
        costs = [(col, cost * factor) for col, cost in costs]
    mass = algebra.row_sums(rows, abs(rows.coefs)) + abs(rows.rhs)
    bits = max(largest(mass), int(sum(magnitude(cost) for _, cost in costs))).bit_length()
    yield (
        f"* #variable= {num_vars} #constraint= {len(rows)} "
        f"#equal= {np.count_nonzero(rows.equal)} intsize= {bits}"
    )
    if factor > 1:
        yield f"* the objective is {factor} times the model's"
    yield from legend(standard, encoding)
    if problem.costs is not None:
        yield f"{'max' if model.maximise else 'min'}: {_sum(costs)} ;"
    for row, rhs in enumerate(rows.rhs.tolist()):
        span = slice(rows.starts[row], rows.starts[row + 1])
        left = _sum(zip(rows.cols[span].tolist(), rows.coefs[span].tolist(), strict=True))
        yield f"{left} {'=' if rows.equal[row] else '>='} {show(rhs)} ;"


def legend(standard: StandardForm, encoding: Encoding) -> Iterator[str]:
    """Comments that give the model's variables in terms of an encoding's bits."""
    for name, col in standard.flat.columns.items():
        (least, spelt), step = encoding.spelling(col), standard.step(col)
        terms = [(bit, weight * step) for bit, weight in spelt]
        if least or step != 1 or len(terms) != 1 or name != f"x{terms[0][0] + 1}":
            parts = [show(least * step)] if least or not terms else []
            parts += [_sum(terms)] if terms else []
            yield f"* {printable(name)} is {' '.join(parts)}"


def _sum(terms: Iterable[tuple[int, Number]]) -> str:
    words = (f"{'' if coef < 0 else '+'}{show(coef)} x{col + 1}" for col, coef in terms)
    return " ".join(words) or "+0 x1"
