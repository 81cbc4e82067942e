"""Who does what in the portfolio, and when it has stalled.

Only the lead drops solutions before the first split. So its solutions are among every follower's,
and a row that any of them learns holds for the lead's, among which is an optimal one.
"""

from dataclasses import replace

from pbo.options import Options
from pbo.search.search import Search
from pbo.search.task import Role

#: The lead's role once a follower has taken the rest off it.
_LEAD = Role(conflict_led=0, heuristics=0)
CUBE = Role(conflict_led=0.5, heuristics=0.3)
#: With each, whether it needs the LP.
_FOLLOWERS = (
    (Role(lp_led=0.15, heuristics=1.5), True),
    (Role(heuristics=0, learning="division"), False),
    (Role(lp_led=0.2, conflict_led=0.1, heuristics=5), True),
    (Role(heuristics=0.3, learning="clause"), False),
    (Role(heuristics=0, learning="hybrid"), False),
    (Role(conflict_led=0.1, heuristics=5), False),
)
#: The lead's work, with one follower, after which a search that is up to the LP has stalled.
_STALL_WORK = 40_000_000


def lead(search: Search) -> Role:
    return _LEAD if len(search.task.program.objective) else Role(heuristics=0, learning=None)


def follower(index: int, options: Options) -> tuple[Role, Options]:
    role, needs_lp = _FOLLOWERS[index % len(_FOLLOWERS)]
    if not needs_lp and options.lp != "always":
        options = replace(options, lp="off")
    return replace(role, drops_solutions=False), options


def followers_beside_cubes(workers: int) -> int:
    return min((workers + 1) // 4, len(_FOLLOWERS))


def has_stalled(search: Search, workers: int) -> bool:
    """Cubes serve the LP-led gait, so they wait the longer the more the other has to say."""
    if search.team is None:
        return False
    lp = search.team.lp_led
    work = search.work if lp is None or search.setting.options.lp == "root" else lp.tree_work
    return work * (workers - 1) >= _STALL_WORK * (1 + 10 * search.team.conflict_share() ** 2)
