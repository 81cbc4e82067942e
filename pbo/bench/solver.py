"""What the runner asks of a solver, and pbo-opt in that form."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from importlib import import_module
from typing import Any

from pbo.core.decimals import Number
from pbo.core.problem import Problem, Values
from pbo.options import Options
from pbo.search.incumbent import Incumbent
from pbo.search.monitor import Monitor


class Refused(Exception):
    """The solver cannot represent the problem."""


@dataclass(frozen=True, eq=False)
class Claim:
    """What a solver claims, in the units of its `Problem`. The worker checks the point."""

    #: The search ended: the point is optimal or, if there is none, the problem is infeasible.
    finished: bool
    point: Values | None = None
    #: No solution costs less.
    bound: Number | None = None
    statistics: dict[str, Any] = field(default_factory=dict)


#: The timed part of a run.
Solve = Callable[[], Claim]
#: Given a problem, a time limit and options, imports a solver and hands it the model.
Loader = Callable[[Problem, float, dict[str, Any]], Solve]


class _Strict(Monitor):
    def on_warning(self, text: str) -> None:
        raise RuntimeError(text)  # the run's time would mislead


def load(problem: Problem, time_limit: float, options: dict[str, Any]) -> Solve:
    from pbo.parallel.dispatch import dispatch

    settings = Options(time_limit=time_limit, **options)
    if settings.threads > 1:  # no solver's imports are timed
        import_module("pbo.parallel.coordinator")
        import_module("pbo.parallel.local")

    def solve() -> Claim:
        outcome = dispatch(Incumbent(problem), settings, _Strict(time_limit))
        finished = outcome.status not in ("feasible", "unknown")
        return Claim(finished, outcome.point, outcome.bound, asdict(outcome.statistics))

    return solve
