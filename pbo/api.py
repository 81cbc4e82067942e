"""`pbo.read` and `pbo.solve`."""

import os
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from pbo.core.decimals import Number, show
from pbo.core.problem import Numbers
from pbo.formats.reading import Source, read_as_written
from pbo.model.builder import Builder
from pbo.model.flat import FlatModel
from pbo.model.numbers.readings import meant, number, written
from pbo.modelling.expression import Row, Variable
from pbo.modelling.model import Model, StatedRow, as_meant, column_of, flatten, stated_row, wrap
from pbo.options import Options, changed, native
from pbo.queries.answer import Question, answer, found
from pbo.result import Result, Status
from pbo.solving.context import LibraryListener, SolveContext
from pbo.solving.lazy import LazyRows
from pbo.solving.limits import Limits

if TYPE_CHECKING:
    from distributed import Client

#: Values for some of the variables, each given by its name or as a `Variable`.
GivenValues = Mapping[Any, Any]
EDITED = (
    "the model was changed during the solve, which went on without the change: "
    "return True from on_solution, and solve again"
)


def read(file: Source, *, exact: bool = False) -> Model:
    """The model in a file, given as a path or as an open file. Raises `InputError` or `OSError`.

    `exact` is that of `Model`.
    """
    return wrap(read_as_written(file), exact)


def solve(
    model: Model,
    options: Options | None = None,
    *,
    start: GivenValues | None = None,
    assume: GivenValues | None = None,
    on_solution: Callable[[Result], object] | None = None,
    lazy: Callable[[Result], Iterable[Row | bool] | Row | None] | None = None,
    solutions: int | Literal["optimal"] | None = None,
    explain: bool = False,
    client: "Client | None" = None,
    proof: str | os.PathLike[str] | None = None,
    proof_formula: str | os.PathLike[str] | None = None,
    **changes: Any,
) -> Result:
    """Finds the best solution and proves it so. Any field of `Options` may be given by name.

    start: a solution to begin from, whole or partial. One that cannot be used gives a warning.
    assume: values that variables must take, in this call only.
    on_solution: called with each new solution. Returning True stops the search.
    lazy: called with each candidate. It returns rows of the model that this breaks, or none.
    solutions: also list that many of the best solutions, or all "optimal" ones.
    explain: if the model is infeasible, also find a minimal set of conflicting rows.
    client: a Dask `Client`, whose workers join the search.
    proof: a file for a VeriPB proof of the answer. proof_formula: one for the OPB that it is about.

    With a proof, a continuous variable that is not an integer in effect raises `InputError`. If
    the proof cannot be written to its end, the solve goes on, and then raises an `OSError` with the
    `result`.
    """
    options = changed(options or Options(), changes)
    solutions = native(solutions)
    if solutions not in (None, "optimal") and (type(solutions) is not int or solutions < 1):
        raise ValueError(f"solutions must be a number, 1 or more, or 'optimal', not {solutions!r}")
    if solutions is not None and (options.gap or options.absolute_gap):
        raise ValueError("solutions are ranked by proof, so they cannot be listed with a gap")
    if client is not None and (not hasattr(client, "nthreads") or client.asynchronous):
        raise TypeError(f"client must be a Dask Client that is not asynchronous, not {client!r}")
    if lazy is not None and not callable(lazy):
        raise TypeError(f"lazy must be a function that returns rows, not {lazy!r:.60}")
    if lazy is not None and (solutions is not None or proof is not None):
        raise ValueError("with lazy rows, a solve lists no solutions and writes no proof")
    if flatten(model).later_objectives and (isinstance(solutions, int) or proof is not None):
        raise ValueError(
            "with several objectives, only 'optimal' solutions are listed, and there is no proof"
        )
    limits, files = Limits(options), None
    if proof is not None or proof_formula is not None:
        from pbo.solving.proving import proof_files

        files = proof_files(proof, proof_formula, options.threads > 1 or client is not None)
    flat, notices = as_meant(model, options.exact)
    flat = _assuming(flat, _by_column(model, flat, assume or {}))
    listener = _Callback(model, flat, limits, on_solution)
    for notice in notices:
        listener.on_warning(notice)
    question = Question(_by_column(model, flat, start or {}), solutions, explain, files)
    rows = None if lazy is None else LazyRows(partial(listener.ask, lazy))
    context = SolveContext(
        flat, options, limits, listener, client, solutions is not None, rows, bool(files)
    )
    result = answer(context, question)
    listener.warn()
    if files is not None and files.error is not None:
        files.error.result = result  # type: ignore[attr-defined]
        raise files.error
    return result


def _by_column(model: Model, flat: FlatModel, given_values: GivenValues) -> dict[int, Number]:
    values: dict[int, Number] = {}
    for key, given in given_values.items():
        if not isinstance(key, str | Variable):
            raise TypeError(f"expected a variable or its name, not {key!r}")
        col = column_of(model, key)
        is_continuous = col in flat.continuous
        value = (meant if is_continuous and flat.is_reread else written)(number(given))
        if not is_continuous and not isinstance(value, int):
            raise ValueError(f"the value of {key} must be a whole number, not {given!r}")
        if values.setdefault(col, value) != value:
            raise ValueError(f"{key} is given two different values")
    return values


def _assuming(model: FlatModel, values: Mapping[int, Number]) -> FlatModel:
    """Assumptions are rows of a copy, so the check and a conflict cover them too."""
    builder = Builder(model)
    for col, value in values.items():
        builder.add_row({col: 1}, "=", value, f"{model.names[col]} = {show(value)}")
    return builder.build()


class _Callback(LibraryListener):
    def __init__(
        self,
        editable: Model,
        model: FlatModel,
        limits: Limits,
        function: Callable[[Result], object] | None,
    ) -> None:
        super().__init__()
        self._editable = editable
        self._unedited: FlatModel | None = flatten(editable)
        self._model = model
        self._limits = limits
        self._function = function
        self._bound: Number | None = None

    def _result(self, objective: Number | None, values: Numbers) -> Result:
        """The values may go on with columns that the solve has added."""
        result = found(self._model, objective, values[: len(self._model.names)], self._bound)
        if result.status == "optimal" and self._model.later_objectives:
            result = replace(result, status="feasible", complete=False)
        return replace(result, seconds=time.monotonic() - self._limits.started)

    def ask(self, lazy: Callable[[Result], object], values: Numbers) -> list[StatedRow]:
        objective = self._model.evaluate(values[: len(self._model.names)])[0]
        candidate = self._result(objective, values)
        status: Status = "satisfiable" if objective is None else "feasible"
        rows = lazy(replace(candidate, status=status, complete=False))
        if isinstance(rows, np.ndarray | Mapping):
            rows = rows.flat if isinstance(rows, np.ndarray) else rows.values()
        listed = list(rows) if isinstance(rows, Iterable) else [] if rows is None else [rows]
        # An empty sum may compare as True, but any other truth value is a comparison of values.
        truths = [row for row in listed if isinstance(row, bool | np.bool_)]
        if not all(truths) or isinstance(rows, bool | np.bool_):
            raise TypeError(
                "the lazy function must return the rows that are broken, or None: "
                "compare variables, and not their values"
            )
        stated = [stated_row(self._editable, row) for row in listed]
        if self._unedited not in (None, flatten(self._editable)):
            raise ValueError("the lazy function must return its rows, and leave the model alone")
        return stated

    def on_solution(self, objective: Number | None, values: Numbers) -> None:
        if self._function:
            if self._function(self._result(objective, values)):
                self._function = None
                self._limits.stop()
            elif self._unedited not in (None, flatten(self._editable)):
                self._unedited = None
                self.on_warning(EDITED)

    on_listed = on_solution

    def on_bound(self, bound: Number) -> None:
        self._bound = bound
