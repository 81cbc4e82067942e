"""One search of a model, which takes up the last one's pseudo-costs or goes on where it stopped."""

from typing import TYPE_CHECKING

import numpy as np

from pbo.core.decimals import magnitude, to_float
from pbo.core.problem import Numbers, Rows
from pbo.solving.best import Best, ModelIncumbent
from pbo.solving.context import SolveContext
from pbo.system.imports import preload

if TYPE_CHECKING:
    from pbo.search.nodes.history import Observations


def search_with_knowledge(
    context: SolveContext, best: Best, start: Numbers | None, finder: str, rows: Rows | None
) -> tuple[bool, Numbers | None]:
    """As `ModelIncumbent.search`. Also returns the incumbent's best point."""
    preload("pbo.search.optimise")
    from pbo.search.optimise import Resumable

    knowledge, problem, options = context.knowledge, context.problem, context.options
    assert knowledge is not None
    if paused := knowledge.resume(problem, options):
        incumbent, run = paused
        incumbent.attach(context, best)
        context.note_kept("search")
    else:
        incumbent, run = ModelIncumbent(context, best, rows), Resumable(context.may_pause)
        if knowledge.branchings is not None:
            incumbent.branchings = _moved(knowledge.branchings, context, is_inward=True)
            context.note_kept("pseudo-costs")
    closed = incumbent.search(start, finder, run)
    if incumbent.branchings is not None and len(incumbent.branchings.lits):
        knowledge.branchings = _moved(incumbent.branchings, context, is_inward=False)
    point, is_proved = incumbent.best_point, best.status not in ("feasible", "unknown")
    if context.may_pause and not (closed or is_proved or context.limits.out_of_memory):
        incumbent.detach()
        knowledge.pause(problem, options, (incumbent, run))
    return closed, point


def _moved(observations: "Observations", context: SolveContext, is_inward: bool) -> "Observations":
    """From the model's columns and units to the problem's, or the other way."""
    variables = context.encoding.first_digits()
    cols = np.flatnonzero(variables >= 0)
    sources, targets = (cols, variables[cols]) if is_inward else (variables[cols], cols)
    image = np.full(max(sources.max(initial=0), observations.lits.max(initial=0) // 2) + 1, -1)
    image[sources] = targets
    is_kept = (observations.lits >= 0) & (image[observations.lits.clip(0) >> 1] >= 0)
    lits, rows = observations.lits[is_kept], observations.rows[is_kept]
    unit = min(max(to_float(magnitude(context.encoding.value(1))), 1e-100), 1e100)
    rows[:, 0] *= 1 / unit if is_inward else unit
    return observations._replace(
        lits=(2 * image[lits >> 1] + (lits & 1)).astype(np.int32), rows=rows
    )
