"""What the runner asks of a solver, and pbo-opt in that form."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from importlib import import_module
from typing import Any

from pbo.core.decimals import Number
from pbo.core.problem import Numbers
from pbo.model.flat import FlatModel
from pbo.options import Options


class Refused(Exception):
    """The solver cannot represent the model."""


@dataclass(frozen=True, eq=False)
class Claim:
    """What a solver claims, in the model's own units. The worker checks the values."""

    #: The search ended: the values are optimal or, if there are none, the model is infeasible.
    finished: bool
    #: By column: exact numbers, or floats.
    values: Numbers | None = None
    #: No solution is better.
    bound: Number | float | None = None
    statistics: dict[str, Any] = field(default_factory=dict)
    unbounded: bool = False


#: The timed part of a run.
Solve = Callable[[], Claim]
#: Given a model of hard linear rows, a time limit and options, imports a solver and hands it over.
Loader = Callable[[FlatModel, float, dict[str, Any]], Solve]


def load(model: FlatModel, time_limit: float, options: dict[str, Any]) -> Solve:
    """The time is that of a user's solve, from standardising to the check of each solution."""
    from pbo.solving.context import Listener, SolveContext
    from pbo.solving.limits import Limits
    from pbo.solving.widening import search_model

    class Strict(Listener):
        def on_warning(self, text: str) -> None:
            if settings.threads > 1:
                raise RuntimeError(text)  # with a worker lost, the run's time would mislead

    settings = Options(time_limit=time_limit, **options)
    # No solver's imports are timed.
    needed = [
        "parallel.dispatch",
        *["parallel.coordinator", "parallel.local"] * (settings.threads > 1),
    ]
    for module in [*needed, *["model.bounds.box", "search.reals"] * bool(model.loose)]:
        import_module(f"pbo.{module}")

    def solve() -> Claim:
        context = SolveContext(model, settings, Limits(settings), Strict())
        best, _ = search_model(context, None)
        finished = best.status not in ("feasible", "unknown")
        statistics = asdict(context.statistics)
        return Claim(finished, best.values, best.bound, statistics, best.status == "unbounded")

    return solve
