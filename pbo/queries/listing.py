"""`solutions=`: a ranking, which in a box holds only if no solution outside belongs in it."""

from pbo.core.decimals import Number, quotient
from pbo.core.pace import until
from pbo.core.problem import Numbers
from pbo.queries.ranking import Ranking
from pbo.solving.best import Best
from pbo.solving.context import SolveContext
from pbo.solving.widening import lacking, point_of, widen

Entries = list[tuple[Number | None, Numbers]]


def list_solutions(
    context: SolveContext, best: Best, point: Numbers | None, count: int | None
) -> tuple[Entries, bool]:
    """So many of the best solutions, or all optimal ones, and whether the list is complete."""
    assert best.values is not None
    entries: Entries = [(best.objective, best.values)]
    if context.standard.lp is not None:
        return entries, True
    if (box := context.standard.box) is None:
        return (entries, False) if point is None else _rank(context, best, point, count)
    if point is None:  # the best solution is a start that lies outside the box
        context.use(context.standard.around(best.values))
        point = point_of(context, best)
    finished = False
    while not context.limits.expired():
        # All optimal solutions may be infinitely many, so there the proof comes first.
        is_sure = count is None and _lists_all(context, best.objective, ties=True)
        if point is not None and (is_sure or count is not None):
            entries, finished = _rank(context.aside(), best, point, count)
            last = None if finished and len(entries) != count else entries[-1][0]
            only_ties = last == best.objective and (len(entries) == count or not finished)
            if is_sure or only_ties:
                break
            # A list that has run out needs the best values of its own entries too.
            has_values = (
                last is not None
                or not context.model.continuous
                or _lists_all(context, entries[-1][0], ties=True)
            )
            if has_values and _lists_all(context, last, ties=False):
                break
            entries, finished = [each for each in entries if each[0] == best.objective], False
        if context.limits.expired():
            break
        if (count is None and not box.can_be_fitted) or not widen(context):
            context.listener.on_warning(f"the list may have no end: {lacking(context)}")
            break
        point = point_of(context, best)
    for entry in entries[1:]:
        context.listener.on_listed(*entry)
    return entries, finished


def _rank(
    context: SolveContext, best: Best, point: Numbers, count: int | None
) -> tuple[Entries, bool]:
    ranking = Ranking(context, count)
    cost = None if best.objective is None else quotient(best.objective, context.encoding.value(1))
    finished = ranking.extend(point, cost)
    return ranking.found, finished


def _lists_all(context: SolveContext, value: Number | None, ties: bool) -> bool:
    with until(context.limits.expired):
        return context.standard.box is None or context.standard.box.lists_all(value, ties)
    return False
