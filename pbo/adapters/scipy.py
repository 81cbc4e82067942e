"""`pbo.milp`: the interface of `scipy.optimize.milp`."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult

from pbo.adapters.arguments import translated
from pbo.adapters.running import run
from pbo.core.decimals import Number, to_float
from pbo.errors import warn_caller
from pbo.model.builder import Builder
from pbo.model.columns import StatedColumns, add_range, limit, with_columns
from pbo.model.flat import FlatModel, Objective
from pbo.model.numbers.readings import Coefficient, number
from pbo.modelling.model import wrap
from pbo.options import Options
from pbo.result import Result, relative_gap
from pbo.solving.best import within_gap

_MESSAGES = (
    "The solution is optimal.",
    "A limit was reached.",
    "The problem is infeasible.",
    "The problem is unbounded.",
)


def milp(
    c: ArrayLike,
    *,
    integrality: ArrayLike | None = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
    exact: bool = False,
) -> OptimizeResult:
    """Minimises `c @ x` as `scipy.optimize.milp` does.

    `options` takes `time_limit`, `mip_rel_gap`, `presolve`, `disp` and any field of `pbo.Options`.
    `exact` is that of `pbo.Model`.
    The result has scipy's fields, and `exact`, the `pbo.Result` with nothing rounded.
    """
    costs = np.atleast_1d(_numbers(c))
    if costs.ndim != 1 or not len(costs):
        raise ValueError("c must be a one-dimensional array with at least one entry")
    size = len(costs)
    lower, upper = _bounds(bounds)
    kinds = _spread(0 if integrality is None else integrality, size, "integrality")
    lower, upper = _spread(lower, size, "bounds"), _spread(upper, size, "bounds")
    for at, kind in enumerate(kinds):
        if kind not in (0, 1, 2, 3):
            raise ValueError(f"x[{at}] has integrality {kind}, which must be 0, 1, 2 or 3")
    objective = Objective.of(dict(enumerate(map(number, costs))), 0, maximise=False)
    builder = Builder(FlatModel(names=[f"x[{at}]" for at in range(size)], objective=objective))
    ends, semi = [list(map(limit, side)) for side in (lower, upper)], np.flatnonzero(kinds >= 2)
    columns = StatedColumns(ends[0], ends[1], (kinds % 2).tolist(), semi=semi.tolist())
    for matrix, lows, highs in _blocks(constraints):
        rows = list(_rows(matrix, size))
        lows, highs = (_spread(side, len(rows), "a constraint's bounds") for side in (lows, highs))
        for low, terms, high in zip(lows, rows, highs, strict=True):
            add_range(builder, limit(low), terms, limit(high), None)
    given = dict(options or {})
    verbose, chosen = bool(given.pop("disp", False)), _options(given)
    model = wrap(with_columns(builder.build(), columns), exact)
    return _translated(run(model, {"options": chosen}, verbose)[0], chosen)


def _bounds(bounds: Any) -> tuple[Any, Any]:
    """From a `Bounds` or its arguments, which it would round to floats."""
    if isinstance(bounds, Bounds):
        return bounds.lb, bounds.ub
    given = [0] if bounds is None else list(bounds) if np.iterable(bounds) else None
    if given is None or len(given) > 3:
        raise ValueError("bounds must be a Bounds object or its arguments, as in (lb, ub)")
    lower, upper = (given + [-math.inf, math.inf][len(given) :])[:2]
    return lower, upper


def _numbers(values: Any) -> NDArray[Any]:
    """Lists stay Python numbers, which numpy might round to a common type."""
    if hasattr(values, "toarray"):
        values = values.toarray()
    return np.asarray(values) if hasattr(values, "dtype") else np.array(values, object)


def _spread(values: Any, size: int, what: str) -> Any:
    try:
        return np.broadcast_to(_numbers(values), size)
    except ValueError:
        raise ValueError(f"{what} must be one number, or {size} of them") from None


def _blocks(constraints: Any) -> Iterator[tuple[Any, Any, Any]]:
    """(matrix, lower, upper) for one constraint or a sequence, each an object or a tuple."""
    if constraints is None:
        return
    if isinstance(constraints, LinearConstraint) or _is_triple(constraints):
        constraints = [constraints]
    for block in constraints:
        if isinstance(block, LinearConstraint):
            yield block.A, block.lb, block.ub
        elif isinstance(block, tuple | list) and 1 <= len(block) <= 3:
            matrix, lower, upper = list(block) + [-math.inf, math.inf][len(block) - 1 :]
            yield matrix, lower, upper
        else:
            raise ValueError("constraints must be LinearConstraint objects or (A, lb, ub) tuples")


def _is_triple(items: Any) -> bool:
    """Whether this is one (A, lb, ub), and not three constraints."""
    if len(items) != 3 or any(isinstance(item, LinearConstraint) for item in items):
        return False
    last = items[2]
    return not isinstance(last, tuple | list) or not any(
        isinstance(part, tuple | list) or np.ndim(part) for part in last
    )


def _rows(matrix: Any, size: int) -> Iterator[dict[int, Coefficient]]:
    is_sparse = sparse.issparse(matrix)
    matrix = matrix if is_sparse else _numbers(matrix)
    matrix = matrix.reshape(1, -1) if matrix.ndim < 2 else matrix
    if matrix.ndim != 2 or matrix.shape[1] != size:
        raise ValueError(f"a constraint's matrix must have {size} columns, one for each of c")
    if not is_sparse:
        for row in matrix:
            yield {col: number(row[col]) for col in np.flatnonzero(row != 0).tolist()}
        return
    matrix = sparse.csr_array(matrix, copy=True)
    matrix.sum_duplicates()
    for first, end in zip(matrix.indptr[:-1], matrix.indptr[1:], strict=True):
        cols, coefs = matrix.indices[first:end].tolist(), matrix.data[first:end]
        yield dict(zip(cols, map(number, coefs), strict=True))


def _options(given: Mapping[str, Any]) -> Options:
    chosen = translated(given, "pbo.milp")
    for name in chosen.keys() - vars(Options()).keys():
        if chosen.pop(name):
            warn_caller(f"pbo.milp ignores the option {name!r}")
    return Options(**chosen)


def _translated(result: Result, options: Options) -> OptimizeResult:
    gap, solved = None, False
    if result.objective is not None and result.bound is not None:
        gap = relative_gap(result.objective, result.bound)
        solved = within_gap(result.objective, result.bound, options)
    status = 0 if solved else {"infeasible": 2, "unbounded": 3}.get(result.status, 1)
    answer = OptimizeResult()
    answer.update(
        status=status,
        success=solved,
        message="The gap limit was reached." if solved and gap != 0 else _MESSAGES[status],
        x=None if result.solution is None or status == 3 else _floats(result.solution),
        fun=None if result.objective is None else to_float(result.objective),
        mip_dual_bound=None if result.bound is None else to_float(result.bound),
        mip_gap=None if gap is None else to_float(gap),
        mip_node_count=result.statistics["decisions"],
        exact=result,
    )
    return answer


def _floats(solution: Mapping[str, Number]) -> NDArray[np.float64]:
    return np.array(list(map(to_float, solution.values())))
