"""`pbo.read`, `pbo.solve` and `pbo.relax`."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal
from weakref import WeakKeyDictionary

import numpy as np

from pbo.core.decimals import Number, show
from pbo.core.problem import Numbers
from pbo.formats.reading import Source, read_as_written
from pbo.model.builder import LOCK, Builder
from pbo.model.flat import FlatModel
from pbo.model.numbers.readings import meant, number, written
from pbo.modelling.expression import Row, Variable
from pbo.modelling.handles import RowReference
from pbo.modelling.model import (
    Model,
    StatedRow,
    as_meant,
    column_of,
    flatten,
    numbers_of,
    stated_row,
    wrap,
)
from pbo.options import Options, changed, native
from pbo.queries.answer import Question, answer, found
from pbo.result import Result, Solved, Status
from pbo.solving.context import LibraryListener, SolveContext
from pbo.solving.knowledge import Knowledge
from pbo.solving.lazy import LazyRows
from pbo.solving.limits import Limits
from pbo.solving.log import ProgressLog

if TYPE_CHECKING:
    from distributed import Client

#: Values for some of the variables, each given by its name or as a `Variable`.
GivenValues = Mapping[Any, Any]
EDITED = (
    "the model was changed during the solve, which went on without the change: "
    "return True from on_solution, and solve again"
)
#: What each model's solves have learned. It is no part of a copy, or of a pickled model.
_KNOWLEDGE: WeakKeyDictionary[Model, Knowledge] = WeakKeyDictionary()


def read(file: Source, *, exact: bool = False) -> Model:
    """The model in a file, given as a path or as an open file. Raises `InputError` or `OSError`.

    `exact` is that of `Model`.
    """
    return wrap(read_as_written(file), exact)


def solve(
    model: Model,
    options: Options | None = None,
    *,
    start: GivenValues | Result | None = None,
    assume: GivenValues | None = None,
    on_solution: Callable[[Result], object] | None = None,
    lazy: Callable[[Result], Iterable[Row | bool] | Row | None] | None = None,
    solutions: int | Literal["optimal"] | None = None,
    explain: bool = False,
    log: bool = False,
    fresh: bool = False,
    client: "Client | None" = None,
    proof: str | os.PathLike[str] | None = None,
    proof_formula: str | os.PathLike[str] | None = None,
    **changes: Any,
) -> Result:
    """Finds the best solution and proves it so. Any field of `Options` may be given by name.

    It begins from what earlier solves of the model have learned, as far as that still holds.

    start: a result, or values to begin from. They are completed or repaired, or give a warning.
    assume: values that variables must take, in this call only.
    on_solution: called with each new solution. Returning True stops the search.
    lazy: called with each candidate. It returns rows of the model that this breaks, or none.
    solutions: also list that many of the best solutions, or all "optimal" ones.
    explain: if the model is infeasible, also find a minimal set of conflicting rows.
    log: print a table of the best value and the bound as they improve.
    fresh: forget the earlier solves, so that the search repeats exactly.
    client: a Dask `Client`, whose workers join the search.
    proof: a file for a VeriPB proof of the answer. proof_formula: one for the OPB that it is about.

    With a proof, a continuous variable that is not an integer in effect raises `InputError`. If
    the proof cannot be written to its end, the solve goes on, and then raises an `OSError` with the
    `result`.
    """
    transform = changes.pop("_transform", None)  # `relax` solves another model in its place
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
    is_ranked = flatten(model).later_objectives and transform is None
    if is_ranked and (isinstance(solutions, int) or proof is not None):
        raise ValueError(
            "with several objectives, only 'optimal' solutions are listed, and there is no proof"
        )
    limits, files = Limits(options), None
    if proof is not None or proof_formula is not None:
        from pbo.solving.proving import proof_files

        files = proof_files(proof, proof_formula, options.threads > 1 or client is not None)
    with LOCK:  # so that all three are of one state of the model
        flat, notices = as_meant(model, options.exact)
        about = Solved(flat, model._builder.identity, flatten(model).last_number)
        knowledge = knowledge_of(model, fresh)
    if isinstance(start, Result):
        start = {k: v for k, v in (start.solution or {}).items() if k in flat.columns}
    flat = _assuming(flat, _by_column(model, flat, assume or {}))
    if transform is not None:
        flat, knowledge = transform(flat), Knowledge()
    listener = _Callback(model, about._replace(model=flat), limits, on_solution, log)
    for notice in notices:
        listener.on_warning(notice)
    question = Question(_by_column(model, flat, start or {}), solutions, explain, files)
    rows = None if lazy is None else LazyRows(partial(listener.ask, lazy))
    keep_all = solutions is not None
    try:
        context = SolveContext(
            flat, options, limits, listener, client, keep_all, rows, bool(files), knowledge
        )
        result = model._last_result = listener.finished(answer(context, question))
    except BaseException:
        model._last_result = listener.so_far()
        raise
    listener.warn()
    if files is not None and files.error is not None:
        files.error.result = result  # type: ignore[attr-defined]
        raise files.error
    return result


def relax(
    model: Model, rows: RowReference | Iterable[Any] | None = None, **arguments: Any
) -> Result:
    """Finds the least total by which those rows, or all, must be missed for the model to have a
    solution. That total is the result's `objective`, and `violations` has its parts.

    The rows are handles or names. Other arguments are those of `solve`.
    """
    from pbo.model.relaxing import relaxed

    if arguments.get("proof") is not None:
        raise ValueError("a relaxed model is another one, so there is no proof")
    numbers = range(1, flatten(model).last_number + 1) if rows is None else numbers_of(model, rows)

    def elastic(flat: FlatModel) -> FlatModel:
        return relaxed(flat, [row for row in map(flat.numbered, numbers) if row is not None])

    return solve(model, **arguments, _transform=elastic)


def knowledge_of(model: Model, fresh: bool = False) -> Knowledge:
    with LOCK:
        if fresh or model not in _KNOWLEDGE:
            _KNOWLEDGE[model] = Knowledge()
        return _KNOWLEDGE[model]


def succeed(earlier: Model, later: Model) -> Model:
    """Has the later model share what solves of the earlier learn, and returns it."""
    _KNOWLEDGE[later] = knowledge_of(earlier)
    return later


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
        about: Solved,
        limits: Limits,
        function: Callable[[Result], object] | None,
        log: bool,
    ) -> None:
        super().__init__()
        self._editable = editable
        self._unedited: FlatModel | None = flatten(editable)
        self._about, self._model = about, about.model
        self._limits = limits
        self._function = function
        self._log = ProgressLog(limits.started, partial(print, flush=True) if log else None)
        self._best: Numbers | None = None

    def finished(self, result: Result) -> Result:
        """With what it takes to look up rows by their handles, and to draw the search."""
        self._log.finish(result.objective, result.bound, result.status)
        owner, last_number = self._about.owner, self._about.last_number
        about = result._about._replace(
            owner=owner, last_number=last_number, history=self._log.history
        )
        listed = tuple(replace(each, _solved=about) for each in result.solutions)
        return replace(result, solutions=listed, _solved=about)

    def so_far(self) -> Result:
        """Of a solve that an exception has ended."""
        log = self._log
        result = Result(status="unknown", bound=log.bound, seconds=log.seconds)
        if self._best is not None:
            result = self._result(log.best, self._best)
        history = [*log.history, (log.seconds, log.best, log.bound)]
        return replace(result, complete=False, _solved=self._about._replace(history=history))

    def _result(self, objective: Number | None, values: Numbers) -> Result:
        """The values may go on with columns that the solve has added."""
        result = found(self._model, objective, values[: len(self._model.names)], self._log.bound)
        if result.status == "optimal" and self._model.later_objectives:
            result = replace(result, status="feasible", complete=False)
        return replace(result, seconds=self._log.seconds, _solved=self._about)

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
        if self._unedited not in (None, flatten(self._editable)):
            raise ValueError("the lazy function must return its rows, and leave the model alone")
        return [stated_row(self._editable, row) for row in listed]

    def on_solution(self, objective: Number | None, values: Numbers, finder: str) -> None:
        self._best = values
        self._log.on_solution(objective, finder)
        self.on_listed(objective, values)

    def on_listed(self, objective: Number | None, values: Numbers) -> None:
        if self._function:
            before = flatten(self._editable)
            reply = self._function(self._result(objective, values))
            # The handles that `model.add` returns are no request to stop.
            is_edited = flatten(self._editable) is not before
            if reply is True or reply is np.True_ or (not is_edited and reply):
                self._function = None
                self._limits.stop()
            elif self._unedited not in (None, flatten(self._editable)):
                self._unedited = None
                self.on_warning(EDITED)

    def on_bound(self, bound: Number) -> None:
        self._log.on_bound(bound)

    def on_progress(self, conflicts: int) -> None:
        self._log.on_progress()
