"""Searches a model to a proof, in wider and wider boxes if its bounds are guesses."""

import math
from collections.abc import Mapping
from contextlib import nullcontext, suppress
from typing import TYPE_CHECKING

from pbo.core.decimals import Number
from pbo.core.pace import until
from pbo.core.problem import Numbers, Rows
from pbo.solving.best import Best, ModelIncumbent
from pbo.solving.context import SolveContext
from pbo.solving.knowledge import Finding, Knowledge
from pbo.solving.lazy import Restart
from pbo.solving.resuming import search_with_knowledge
from pbo.solving.start import complete, starting_point
from pbo.system.imports import preload

if TYPE_CHECKING:
    from pbo.solving.proving import ProofFiles


def search_model(
    context: SolveContext, start: Mapping[int, Number] | None, proof: "ProofFiles | None" = None
) -> tuple[Best, Numbers | None]:
    """Also returns a best point of the context's problem, which may by then be another."""
    best = Best(context)
    try:
        with suppress(MemoryError):
            return best, _improve(best, context, start, proof)
    finally:
        if context.knowledge is not None:
            _remember(context, context.knowledge, best)
    context.limits.run_out_of_memory()
    return best, None


def _improve(
    best: Best,
    context: SolveContext,
    start: Mapping[int, Number] | None,
    proof: "ProofFiles | None",
) -> Numbers | None:
    point = starting_point(context, start, best) if start else None
    finder, rows = "Start", None
    if context.knowledge is not None and context.knowledge.findings:
        point, finder, rows = _recalled(context, context.knowledge, best, point)
        # An LP is solved whatever the gap limit, so that its duals belong to its solution.
        if best.is_enough and (context.standard.lp is None or best.status != "feasible"):
            return point
    if context.standard.lp is not None:
        preload("pbo.solving.pure_lp")
        from pbo.solving.pure_lp import solve_lp

        solve_lp(context, context.standard.lp, best)
        return None
    while not context.standard.is_unfinished:
        standard, box = context.standard, context.standard.box
        try:
            if context.knowledge is not None:
                closed, found = search_with_knowledge(context, best, point, finder, rows)
                rows = None  # they rest on that start
            else:
                incumbent = ModelIncumbent(context, best)
                with (
                    proof.writing(incumbent, standard, context.encoding) if proof else nullcontext()
                ):
                    closed, found = incumbent.search(point, finder), incumbent.best_point
        except Restart:
            context.standardise(context.model)
            if best.values is not None:
                best.values = context.model.point(dict(enumerate(best.values.tolist())))
            point = point_of(context, best)
            continue
        is_conditional = context.model.reified or context.model.conditions
        if box and is_conditional and best.values is not None and not best.is_enough:
            from pbo.model.bounds.rays import has_ray

            # A ray from this solution need keep only its own side of each such row.
            with until(context.limits.expired):
                best.has_ray = has_ray(context.model, best.values)
            if best.has_ray:
                context.refuse_ray()
        if not box or not closed or best.is_enough or context.limits.expired():
            return found
        if box.lacks_rows:
            context.standardise(context.model)
        elif not widen(context):
            context.listener.on_warning(f"the answer is not proved: {lacking(context)}")
            return found
        point = point_of(context, best)
    if proof:
        proof.discard()
    return None


def _recalled(
    context: SolveContext, knowledge: Knowledge, best: Best, start: Numbers | None
) -> tuple[Numbers | None, str, Rows | None]:
    """Takes what earlier searches have found. Returns the best point to start from, what found
    it, and rows that all better solutions meet."""
    preload("pbo.solving.recall")
    from pbo.solving.recall import Recall

    recall, point = Recall(context, knowledge, best), start
    if start is not None:
        best.offer(*context.checked(start), "start")
    given = best.values
    recall.take_solutions()
    recall.take_bound()
    is_settled = best.is_infeasible or (best.is_enough and not context.lists_solutions)
    if is_settled or context.standard.lp is not None or context.standard.is_unfinished:
        return None, "Start", None
    if not best.is_enough and (repaired := recall.repair()) is not None:
        objective, values = context.checked(repaired)
        best.offer(objective, values, "repair")
        point, given = (repaired, values) if best.values is values else (point, given)
    if best.values is not given:
        point = point_of(context, best)
    value = None if point is None else context.checked(point)[0]
    return point, "EarlierSolve", None if best.is_enough else recall.rows(value)


def _remember(context: SolveContext, knowledge: Knowledge, best: Best) -> None:
    floor: Number | float | None = math.inf if best.is_infeasible else None
    if best.bound is not None:
        floor = -best.bound if context.model.maximise else best.bound
    if best.values is not None or floor is not None:
        knowledge.add(finding := Finding(context.model, best.values, floor))
        knowledge.latest = knowledge.latest if best.values is None else finding
    knowledge.work = max(knowledge.work, context.statistics.work)


def widen(context: SolveContext) -> bool:
    if wider := context.standard.widened():
        context.use(wider)
    return wider is not None


def point_of(context: SolveContext, best: Best) -> Numbers | None:
    """The best solution, as a point of the context's problem, unless that has none as good."""
    if best.values is None or context.standard.is_unfinished:
        return None
    values = best.values.tolist()
    point, _ = complete(context, {col: values[col] for col in context.model.columns.values()})
    return None if point is None or best.beats(best.objective, context.checked(point)[0]) else point


def lacking(context: SolveContext) -> str:
    box = context.standard.box
    assert box
    cols = box.outside or box.columns
    more = f" (and {len(cols) - 1:,} more)" if len(cols) > 1 else ""
    return f"no bounds could be derived for {context.model.column_name(cols[0])}{more}: state some"
