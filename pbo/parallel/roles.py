"""Who does what among the workers, and when they begin to share a tree.

Only the lead drops solutions. So its solutions are among every follower's, and a row that any of
them learns holds for the lead's, among which is an optimal one.
"""

from dataclasses import replace

from pbo.options import Options
from pbo.search.portfolio import Portfolio
from pbo.search.role import Role, RoleKind

_SHARED_GLUE = 5
LEADING = Role(RoleKind.LEAD, shared_glue=_SHARED_GLUE)
#: They search the whole problem. With each, whether it needs the LP.
_SPECIALISTS = (
    (Role(heuristics=0, learning="division"), False),
    (Role(branch_and_cut=0.2, conflict_driven=0.1, heuristics=5), True),
    (Role(heuristics=0.3, learning="clause"), False),
    (Role(conflict_driven=0.1, heuristics=5), False),
    (Role(heuristics=0, learning="hybrid"), False),
)
#: Among fewer workers than this, the first follower is specialist enough.
_FIRST_SPECIALIST = 8
#: They seek solutions while the lead presolves.
_HEURISTIC_WORKERS = (
    Role(conflict_driven=0.1, heuristics=5),
    Role(heuristics=0.3, learning="clause"),
)
MOST_HEURISTIC_WORKERS = 4
#: No technique's factor falls below this, so that it can show a change of fortune.
_LEAST = 0.05
#: The first follower's on its heuristics. The lead may not know that it is to take them over.
_LEAST_HEURISTICS = 0.3
#: Where the lead has no tree, its work counts this much less.
_WITHOUT_TREE = 10


def follower(index: int, options: Options) -> tuple[Role, Options]:
    """Most search the tree. There is one more specialist each time that the workers double."""
    workers = index + 2
    if workers == 2:
        return Role(RoleKind.FIRST_FOLLOWER, shared_glue=_SHARED_GLUE), options
    if workers < _FIRST_SPECIALIST or workers.bit_count() > 1:
        return Role(RoleKind.TREE_WORKER, shared_glue=_SHARED_GLUE), options
    doublings = (workers // _FIRST_SPECIALIST).bit_length() - 1
    role, needs_lp = _SPECIALISTS[doublings % len(_SPECIALISTS)]
    return _specialist(role), options if needs_lp else _without_lp(options)


def heuristic_worker(index: int, options: Options) -> tuple[Role, Options]:
    return _specialist(_HEURISTIC_WORKERS[index % len(_HEURISTIC_WORKERS)]), _without_lp(options)


def _specialist(role: Role) -> Role:
    return replace(role, kind=RoleKind.SPECIALIST, shared_glue=_SHARED_GLUE)


def _without_lp(options: Options) -> Options:
    return options if options.lp == "always" else replace(options, lp="off")


def _leads_parts(tree: float, conflicts: float, heuristics: float) -> tuple[float, float, float]:
    """Of each technique's share, the part that is the lead's; the rest is the first follower's.

    Both then have half of all shares, so each technique gets twice the work that it would alone.
    Few are divided, as a root LP and a sequence of cores gain nothing from a second worker.
    """
    left, parts = (tree + conflicts + heuristics) / 2, []
    for share in (tree, heuristics, conflicts):
        parts.append(min(1, left / share) if share else float(left > 0))
        left = max(0, left - share)
    return parts[0], parts[2], parts[1]


def adapted(role: Role, portfolio: Portfolio) -> Role:
    """For the next slice."""
    if role.kind in (RoleKind.ALONE, RoleKind.SPECIALIST):
        return role
    lp, shares = portfolio.branch_and_cut, portfolio.solo_shares()
    is_at_root = lp is not None and not lp.is_in_tree
    tree, conflicts, heuristics = _leads_parts(*shares)
    if role.kind is RoleKind.FIRST_FOLLOWER:
        tree, conflicts = max(_LEAST, 1 - tree), 1 - conflicts
        heuristics = max(_LEAST_HEURISTICS, 1 - heuristics)
        if is_at_root:
            tree = 1  # so that it is ready for the lead's nodes
    elif role.kind is RoleKind.LEAD and portfolio.cores_lead():
        # The time of a search by cores varies widely, so two of them beat one with more work.
        tree = conflicts = heuristics = 1
    else:
        heuristics = max(_LEAST, heuristics)
        if role.conflicts_in_node:
            is_main = portfolio.lacks_root() or (shares[1] >= shares[0] and not is_at_root)
            # In a node, they do not repeat the first follower's.
            conflicts = 1 if is_main else max(_LEAST, conflicts)
    if not portfolio.subproblem.queue.size and not is_at_root:
        heuristics = portfolio.subproblem.parameters.idle_heuristics
    return replace(role, branch_and_cut=tree, conflict_driven=conflicts, heuristics=heuristics)


def about_to_split(role: Role) -> Role:
    """Others wait for some of its nodes, so all else waits for the search that makes them."""
    conflicts = role.conflict_driven if role.conflicts_in_node else 0
    return replace(role, conflict_driven=conflicts, heuristics=0)


def is_sharing_due(portfolio: Portfolio, work: int, followers: int) -> bool:
    """Until then the lead branches alone, as a small tree ends before its nodes could arrive."""
    lp = portfolio.branch_and_cut
    work = lp.tree_work if lp is not None and lp.is_in_tree else work // _WITHOUT_TREE
    return work * followers >= portfolio.subproblem.parameters.sharing_work
