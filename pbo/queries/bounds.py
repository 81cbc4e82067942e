"""`pbo.bounds`: what each family of cuts adds to the plain LP bound."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from pbo.core.decimals import Number
from pbo.core.row import PBRow
from pbo.cuts import FOR_INTEGERS
from pbo.modelling.model import Model, as_meant
from pbo.options import Options, changed, cut_families
from pbo.queries.answer import Question, answer
from pbo.queries.plain_lp import plain_lp_bound
from pbo.result import Result, Status
from pbo.solving.context import LibraryListener, SearchMonitor, SolveContext
from pbo.solving.limits import Limits
from pbo.system.imports import preload

#: A proven LP bound falls short of the LP's value by the rounding of its duals. A gap to the
#: optimum that is below this share of it, or of one unit of cost, is taken for none.
_RELATIVE_NOISE, _ABSOLUTE_NOISE = Fraction(1, 10**9), Fraction(1, 10**6)


@dataclass(frozen=True, kw_only=True)
class Bounds:
    """Proven root bounds, in the model's sense and scale, with no presolve, branching or incumbent.

    A stage is "lp", a family of cuts, or "all" for the families together. Its bound is None if
    it proved the model infeasible, if it had no time, or if the model has no objective.
    """

    #: The bound of the plain LP relaxation of the model as written. None too if it is unbounded.
    lp: Number | None
    #: The bound after each family's rounds of cuts, and after those of "all".
    cuts: dict[str, Number | None]
    #: The share of the gap from `lp` to `objective` that each closes. None if there is no gap.
    gap_closed: dict[str, float | None]
    #: The optimum or the best found, and the status, of a solve in the time that was left.
    objective: Number | None
    status: Status
    maximise: bool
    #: The stages that proved the model infeasible.
    infeasible: tuple[str, ...]
    #: The stages that a limit cut short. Their bounds hold, but more time may improve them.
    unfinished: tuple[str, ...]
    seconds: float
    stage_seconds: dict[str, float] = field(repr=False)
    #: For each key of `cuts`, the bound before any cut and after each round.
    rounds: dict[str, list[Number]] = field(repr=False)


def bounds(model: Model, **options: Any) -> Bounds:
    """The LP-only bound, the root bound with each family of cuts and with all, and the optimum.

    Any field of `Options` may be given by name. `cuts` picks the families, and `time_limit`
    covers the whole call, bounds first.
    """
    settings, listener = changed(Options(), options), LibraryListener()
    limits = Limits(settings)
    flat, notices = as_meant(model, settings.exact)
    for notice in notices:
        listener.on_warning(notice)
    found = measure(SolveContext(flat, settings, limits, listener))
    listener.warn()
    return found


@dataclass(frozen=True)
class _Stage:
    rounds: list[Number]
    infeasible: bool = False
    unfinished: bool = True
    seconds: float = 0.0
    #: Those of the last round's LP.
    cuts: list[PBRow] = field(default_factory=list)

    @property
    def bound(self) -> Number | None:
        return self.rounds[-1] if self.rounds and not self.infeasible else None


def measure(context: SolveContext) -> Bounds:
    families = cut_families(context.options.cuts)
    if context.standard.lp is not None:
        families = ()  # no cut takes anything off an LP
    if context.options.cuts == "all" and context.problem.domain.largest <= 1:
        families = tuple(family for family in families if family not in FOR_INTEGERS)
    # The shares of the time left keep one slow stage from starving the rest, or the solve.
    stages = {"lp": _stage(context, (), 1)}
    if families:
        stages["all"] = _stage(context, families, 1 / 2)
    for done, family in enumerate(families):
        share = 1 / (len(families) - done + 2)
        stages[family] = stages["all"] if len(families) == 1 else _stage(context, (family,), share)
    if families:
        stages["all"] = _united(context, stages["all"], {name: stages[name] for name in families})
    in_box = context.standard.box is not None
    is_refuted = stages["lp"].infeasible or (
        not in_box and any(s.infeasible for s in stages.values())
    )
    result = Result(status="infeasible" if is_refuted else "unknown")
    if not is_refuted and not context.limits.expired():
        result = answer(context, Question())
    status, objective = result.status, result.objective
    if in_box:
        for name in stages.keys() - {"lp"}:
            stages[name] = _confirmed(stages[name], result, context.model.maximise)
    infeasible = tuple(name for name, stage in stages.items() if stage.infeasible)
    if status == "unknown" or any(stage.unfinished for stage in stages.values()):
        context.cut_short()
    lp, unit = stages["lp"].bound, context.encoding.value(1)
    cuts = {name: stages[name] for name in (*families, "all") if name in stages}
    return Bounds(
        lp=lp,
        cuts={name: stage.bound for name, stage in cuts.items()},
        gap_closed={name: gap_closed(lp, s.bound, objective, unit) for name, s in cuts.items()},
        objective=objective,
        status=status,
        maximise=context.model.maximise,
        infeasible=infeasible,
        unfinished=tuple(name for name, stage in stages.items() if stage.unfinished),
        seconds=time.monotonic() - context.limits.started,
        stage_seconds={name: stage.seconds for name, stage in stages.items()},
        rounds={name: stage.rounds for name, stage in cuts.items()},
    )


def _united(context: SolveContext, whole: _Stage, parts: dict[str, _Stage]) -> _Stage:
    """Rounds are greedy, so one family alone may get further than all did. Then all go on from
    the cuts of both, which prove at least that family's bound."""
    sign = -1 if context.model.maximise else 1
    if whole.infeasible or any(part.infeasible for part in parts.values()):
        return replace(whole, infeasible=True, unfinished=False)
    found = [part for part in (whole, *parts.values()) if part.rounds]
    best = max(found, key=lambda part: sign * part.rounds[-1], default=whole)
    if best is whole:
        return whole
    more = _stage(context, tuple(parts), 1 / 2, whole.cuts + best.cuts)
    further = [bound for bound in more.rounds if sign * bound > sign * best.rounds[-1]]
    rounds = [*(whole.rounds or best.rounds[:1]), best.rounds[-1], *further]
    return replace(more, rounds=rounds, seconds=whole.seconds + more.seconds)


def _stage(
    context: SolveContext, families: tuple[str, ...], share: float, start: Sequence[PBRow] = ()
) -> _Stage:
    preload("pbo.search.tree.root_bounds")
    from pbo.search.tree.root_bounds import root_bounds

    if context.limits.expired():
        return _Stage([])
    monitor = SearchMonitor(context, share * context.limits.remaining())
    cuts = list(start)
    if families:
        costs = root_bounds(context.problem, families, monitor, cuts, context.options._parameters)
        found = [None if cost is None else context.encoding.value(cost) for cost in costs]
    else:
        found = plain_lp_bound(context, monitor)
    infeasible, has_ray = None in found, context.standard.has_ray
    return _Stage(
        [b for b in found if b is not None] if context.model.has_objective and not has_ray else [],
        infeasible,
        (monitor.expired() or not (found or has_ray or context.standard.lp)) and not infeasible,
        time.monotonic() - monitor.started,
        cuts,
    )


def _confirmed(stage: _Stage, result: Result, maximise: bool) -> _Stage:
    """What a stage found in a box holds only as far as the solve has proved it of the model."""
    if result.status == "infeasible":
        return stage
    proven, sign = result.bound, -1 if maximise else 1
    rounds = [each for each in stage.rounds if proven is not None and sign * (proven - each) >= 0]
    is_cut = rounds != stage.rounds and result.status != "unbounded"
    return replace(stage, rounds=rounds, infeasible=False, unfinished=stage.unfinished or is_cut)


def gap_closed(
    lp: Number | None, bound: Number | None, objective: Number | None, unit: Number = 1
) -> float | None:
    """The share of the way from `lp` to `objective` at which `bound` lies, if there is a gap."""
    if lp is None or bound is None or objective is None:
        return None
    gap = Fraction(objective - lp)
    if abs(gap) <= max(abs(_RELATIVE_NOISE * objective), abs(_ABSOLUTE_NOISE * unit)):
        return None
    return float(max((bound - lp) / gap, Fraction(0)))
