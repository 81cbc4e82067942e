"""What a large program gets before presolve: the techniques that take about linear time."""

from collections.abc import Generator

from pbo.core.domain import Domain
from pbo.search.portfolio import Portfolio
from pbo.search.state import SearchState
from pbo.search.task import Task

_LARGE = 100_000
#: Work for each non-zero that may pass without progress: at least, and at most. Between them it
#: grows with the rows, as the work of the simplex does.
_LEAST_PATIENCE, _MOST_PATIENCE, _ROWS_PER_PATIENCE = 60, 600, 30
#: Progress is closing one part in this many of the gap.
_PROGRESS = 10
#: The share of variables that reduced costs must fix to end it at once.
_NEARLY_ALL = 0.97


def wants_opening(task: Task, state: SearchState) -> bool:
    return task.whole and not state.role.follows and task.program.nonzeros >= _LARGE


def run_opening(portfolio: Portfolio, state: SearchState) -> Generator[None, None, Domain]:
    """Runs a portfolio with no complete search until it stalls. Returns what is left to search."""
    subproblem, lagrangian = portfolio.subproblem, portfolio.lagrangian
    program = subproblem.program
    patience = min(_MOST_PATIENCE, _LEAST_PATIENCE + len(program.rows) // _ROWS_PER_PATIENCE)
    gap, since = subproblem.limit - subproblem.lower, state.work
    while not subproblem.closed:
        waited = (state.work - since) // program.nonzeros
        if waited > (patience if subproblem.has_incumbent else max(_LEAST_PATIENCE, patience // 4)):
            break
        if lagrangian.fixable_share() > _NEARLY_ALL:
            break
        portfolio.step()
        if (subproblem.limit - subproblem.lower) * _PROGRESS < gap * (_PROGRESS - 1):
            gap, since = subproblem.limit - subproblem.lower, state.work
        yield
    return program.domain if subproblem.closed else lagrangian.tightened()
