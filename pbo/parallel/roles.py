"""Who does what among the workers, and when they begin to share a tree.

Only the lead drops solutions. So its solutions are among every follower's, and a row that any of
them learns holds for the lead's, among which is an optimal one.
"""

from dataclasses import replace

from pbo.options import Options
from pbo.search.portfolio import Portfolio
from pbo.search.task import Role

_SHARED_GLUE = 5
LEAD = Role(shared_glue=_SHARED_GLUE, adapts=True)
#: It makes up for what the lead gives up.
_FIRST_FOLLOWER = Role(conflict_driven=2.5, heuristics=1.5)
_TREE_WORKER = Role(adapts=True, conflicts_in_cube=True)
#: They search the whole problem. With each, whether it needs the LP.
_SPECIALISTS = (
    (Role(heuristics=0, learning="division"), False),
    (Role(branch_and_cut=0.2, conflict_driven=0.1, heuristics=5), True),
    (Role(heuristics=0.3, learning="clause"), False),
    (Role(conflict_driven=0.1, heuristics=5), False),
    (Role(heuristics=0, learning="hybrid"), False),
)
#: They seek solutions while the lead presolves.
_SCOUTS = (Role(conflict_driven=0.1, heuristics=5), Role(heuristics=0.3, learning="clause"))
MOST_SCOUTS = 4
#: The factor on the heuristics of a worker that waits for a cube.
_IDLE_HEURISTICS = 5
#: Factors on a follower's root: while its LP is slow, and once the lead's tree is to be shared.
_SLOW_ROOT, _HURRIED_ROOT = 0.25, 3
#: The work of the lead's tree, times the followers, at which it is shared.
_RACE_WORK = 30_000_000
#: Where the lead has no tree, its work counts this much less.
_WITHOUT_TREE = 10
#: Work within which a root LP that is worth all of a worker's time is solved.
_LP_HEAD_START = 15_000_000


def follower(index: int, options: Options) -> tuple[Role, Options]:
    """Most search the tree. There is one more specialist each time that the workers double."""
    workers = index + 2
    if workers == 2:
        return _following(_FIRST_FOLLOWER), options
    if workers.bit_count() > 1:
        return _following(_TREE_WORKER), options
    role, needs_lp = _SPECIALISTS[(workers.bit_length() - 3) % len(_SPECIALISTS)]
    role = replace(role, takes_cubes=False)
    return _following(role), options if needs_lp else _without_lp(options)


def scout(index: int, options: Options) -> tuple[Role, Options]:
    role = replace(_SCOUTS[index % len(_SCOUTS)], takes_cubes=False)
    return _following(role), _without_lp(options)


def _following(role: Role) -> Role:
    return replace(role, shared_glue=_SHARED_GLUE, follows=True)


def _without_lp(options: Options) -> Options:
    return options if options.lp == "always" else replace(options, lp="off")


def adapted(role: Role, portfolio: Portfolio, lead_has_tree: bool) -> Role:
    """For the next slice."""
    lp = portfolio.branch_and_cut
    is_slow = lp is None or (lp.root_point is None and lp.work > _LP_HEAD_START)
    if role.adapts:
        share = portfolio.conflict_share()
        needs_conflicts = is_slow or not portfolio.subproblem.has_objective
        needs_conflicts |= lp is not None and lp.is_in_tree and share >= 1
        heuristics = 1 if portfolio.is_nearly_closed else 0.3 * share
        role = replace(role, conflict_driven=float(needs_conflicts), heuristics=heuristics)
    if role.follows and role.takes_cubes and lp is not None and not lp.is_in_tree:
        # Its root repeats the lead's, and is worth finishing only once there are cubes to have.
        factor = _HURRIED_ROOT if lead_has_tree else _SLOW_ROOT if is_slow else 1
        role = replace(role, branch_and_cut=factor)
    return role if portfolio.cube.is_open else replace(role, heuristics=_IDLE_HEURISTICS)


def is_race_over(portfolio: Portfolio, work: int, followers: int) -> bool:
    """Until then each has its own tree, and the pseudo-costs that they share make better splits."""
    lp = portfolio.branch_and_cut
    work = lp.tree_work if lp is not None and lp.is_in_tree else work // _WITHOUT_TREE
    return work * followers >= _RACE_WORK
