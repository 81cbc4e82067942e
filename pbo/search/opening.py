"""What a large program gets before presolve: the techniques that take about linear time."""

from collections.abc import Generator

from pbo.core.domain import Domain
from pbo.search.portfolio import Portfolio
from pbo.search.state import SearchState, parameters_of
from pbo.search.task import Task

#: The patience grows by 1 for so many rows.
_ROWS_PER_PATIENCE = 30
#: Progress is closing one part in this many of the gap.
_PROGRESS = 10


def wants_opening(task: Task, state: SearchState) -> bool:
    is_large = task.program.nonzeros >= parameters_of(state.options).opening_nonzeros
    return task.whole and not state.role.follows and is_large


def run_opening(portfolio: Portfolio) -> Generator[None, None, Domain]:
    """Runs a portfolio with no complete search until it stalls. Returns what is left to search."""
    subproblem, lagrangian = portfolio.subproblem, portfolio.lagrangian
    program, state, parameters = subproblem.program, subproblem.state, subproblem.parameters
    least = parameters.least_opening_patience
    patience = min(
        parameters.most_opening_patience, least + len(program.rows) // _ROWS_PER_PATIENCE
    )
    gap, since = subproblem.limit - subproblem.bound, state.work
    while not subproblem.closed:
        waited = (state.work - since) // program.nonzeros
        if waited > (patience if subproblem.has_incumbent else max(least, patience // 4)):
            break
        if lagrangian.fixable_share() > parameters.opening_fixed_share:
            break
        portfolio.step()
        if (subproblem.limit - subproblem.bound) * _PROGRESS < gap * (_PROGRESS - 1):
            gap, since = subproblem.limit - subproblem.bound, state.work
        yield
    return program.domain if subproblem.closed else lagrangian.tightened()
