"""Searches a model to a proof, in wider and wider boxes if its bounds are guesses."""

from collections.abc import Mapping
from contextlib import nullcontext, suppress
from typing import TYPE_CHECKING

from pbo.core.decimals import Number
from pbo.core.pace import until
from pbo.core.problem import Numbers
from pbo.solving.best import Best, ModelIncumbent
from pbo.solving.context import SolveContext
from pbo.solving.lazy import Restart
from pbo.solving.start import complete, starting_point
from pbo.system.imports import preload

if TYPE_CHECKING:
    from pbo.solving.proving import ProofFiles


def search_model(
    context: SolveContext, start: Mapping[int, Number] | None, proof: "ProofFiles | None" = None
) -> tuple[Best, Numbers | None]:
    """Also returns a best point of the context's problem, which may by then be another."""
    best = Best(context)
    with suppress(MemoryError):
        return best, _improve(best, context, start, proof)
    context.limits.run_out_of_memory()
    return best, None


def _improve(
    best: Best,
    context: SolveContext,
    start: Mapping[int, Number] | None,
    proof: "ProofFiles | None",
) -> Numbers | None:
    point = starting_point(context, start, best) if start else None
    if context.standard.lp is not None:
        preload("pbo.solving.pure_lp")
        from pbo.solving.pure_lp import solve_lp

        solve_lp(context, context.standard.lp, best)
        return None
    while not context.standard.is_unfinished:
        incumbent, standard = ModelIncumbent(context, best), context.standard
        try:
            with proof.writing(incumbent, standard, context.encoding) if proof else nullcontext():
                closed, box = incumbent.search(point), standard.box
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
            return incumbent.best_point
        if box.lacks_rows:
            context.standardise(context.model)
        elif not widen(context):
            context.listener.on_warning(f"the answer is not proved: {lacking(context)}")
            return incumbent.best_point
        point = point_of(context, best)
    if proof:
        proof.discard()
    return None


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
