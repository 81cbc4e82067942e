"""Who does what in the portfolio, and when it has stalled.

Only the lead drops solutions before the first split. So its solutions are among every follower's,
and a row that any of them learns holds for the lead's, among which is an optimal one.
"""

from dataclasses import replace

from pbo.options import Options
from pbo.search.portfolio import Portfolio
from pbo.search.task import Role

CUBE = Role(conflict_driven=0.3, heuristics=0.3)
#: With each, whether it needs the LP.
_FOLLOWERS = (
    (Role(conflict_driven=2.5, heuristics=1.5), True),
    (Role(heuristics=0, learning="division"), False),
    (Role(branch_and_cut=0.2, conflict_driven=0.1, heuristics=5), True),
    (Role(heuristics=0.3, learning="clause"), False),
    (Role(heuristics=0, learning="hybrid"), False),
    (Role(conflict_driven=0.1, heuristics=5), False),
)
#: Each hears all the others, so more would cost the lead more than they bring.
MOST_FOLLOWERS = 2 * len(_FOLLOWERS)
#: The lead's work, with one follower, after which a search that is up to the LP has stalled.
_STALL_WORK = 300_000_000
#: How much longer to wait where a split would stop the only follower, and so most heuristics.
_LONE_FOLLOWER = 4
#: Work within which a root LP that is worth all of the lead's time is solved.
_LP_HEAD_START = 15_000_000
_SHARED_GLUE = 5


def lead(portfolio: Portfolio) -> Role:
    """Once a follower is at work, the lead keeps to the LP, unless that is slow or has no costs."""
    lp = portfolio.branch_and_cut
    slow = lp is None or (lp.root_point is None and lp.work > _LP_HEAD_START)
    weak = slow or not portfolio.subproblem.has_objective
    heuristics = 0.3 * portfolio.conflict_share()
    return Role(conflict_driven=float(weak), heuristics=heuristics, shared_glue=_SHARED_GLUE)


def follower(index: int, options: Options) -> tuple[Role, Options]:
    role, needs_lp = _FOLLOWERS[index % len(_FOLLOWERS)]
    if not needs_lp and options.lp != "always":
        options = replace(options, lp="off")
    return replace(role, shared_glue=_SHARED_GLUE, follows=True), options


def followers_beside_cubes(workers: int) -> int:
    return min((workers + 1) // 4, len(_FOLLOWERS))


def has_stalled(portfolio: Portfolio, work: int, workers: int) -> bool:
    """Cubes serve branch and cut, so they wait the longer the weaker the LP is."""
    if portfolio.branch_and_cut is not None and portfolio.branch_and_cut.branches:
        work = portfolio.branch_and_cut.tree_work
    if not followers_beside_cubes(workers):
        work //= _LONE_FOLLOWER
    return work * (workers - 1) >= _STALL_WORK * (1 + 90 * portfolio.lp_weakness() ** 2)
