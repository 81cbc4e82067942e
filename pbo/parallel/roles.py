"""Who does what in the portfolio, and when it has stalled.

Only the lead drops solutions before the first split. So its solutions are among every follower's,
and a row that any of them learns holds for the lead's, among which is an optimal one.
"""

from dataclasses import replace

from pbo.options import Options
from pbo.search.task import Role
from pbo.search.team import Team

CUBE = Role(conflict_led=0.3, heuristics=0.3)
#: With each, whether it needs the LP.
_FOLLOWERS = (
    (Role(conflict_led=2.5, heuristics=1.5), True),
    (Role(heuristics=0, learning="division"), False),
    (Role(lp_led=0.2, conflict_led=0.1, heuristics=5), True),
    (Role(heuristics=0.3, learning="clause"), False),
    (Role(heuristics=0, learning="hybrid"), False),
    (Role(conflict_led=0.1, heuristics=5), False),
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


def lead(team: Team) -> Role:
    """Once a follower is at work, the lead keeps to the LP, unless that is slow or has no costs."""
    lp = team.lp_led
    weak = lp is None or not team.optimises or (lp.root_point is None and lp.work > _LP_HEAD_START)
    heuristics = 0.3 * team.conflict_share()
    return Role(conflict_led=float(weak), heuristics=heuristics, shared_glue=_SHARED_GLUE)


def follower(index: int, options: Options) -> tuple[Role, Options]:
    role, needs_lp = _FOLLOWERS[index % len(_FOLLOWERS)]
    if not needs_lp and options.lp != "always":
        options = replace(options, lp="off")
    return replace(role, shared_glue=_SHARED_GLUE, follows=True), options


def followers_beside_cubes(workers: int) -> int:
    return min((workers + 1) // 4, len(_FOLLOWERS))


def has_stalled(team: Team, work: int, workers: int) -> bool:
    """Cubes serve the LP-led gait, so they wait the longer the weaker the LP is."""
    if team.lp_led is not None and team.lp_led.branches:
        work = team.lp_led.tree_work
    if not followers_beside_cubes(workers):
        work //= _LONE_FOLLOWER
    return work * (workers - 1) >= _STALL_WORK * (1 + 90 * team.lp_weakness() ** 2)
