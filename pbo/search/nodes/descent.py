"""Takes a kernel from node to node, and closes the nodes that it refutes.

Branches are decisions, so all that the kernel learns in a node holds for the whole program.
"""

from bisect import bisect_left

from pbo.core.row import at_least
from pbo.kernel.solver import Solver, refutation
from pbo.proof.log import Step, by_propagation
from pbo.search.nodes.queue import Branch, TreeNode
from pbo.search.subproblem import Subproblem


class Descent:
    """Whoever else makes decisions with its solver takes them back to the root."""

    def __init__(self, solver: Solver, subproblem: Subproblem) -> None:
        self._solver, self._subproblem, self._queue = solver, subproblem, subproblem.queue
        #: By depth: the nodes whose branches hold, and the level from which each does.
        self._nodes: list[TreeNode] = []
        self._levels: list[int] = []
        self._conflicts = 0
        #: In a proof, the literals of the branches, which must keep their meaning.
        self._literals: dict[tuple[int, int], int] = {}

    def literal(self, branch: Branch) -> int:
        """Requires that the branch is open, unless a proof has met it before."""
        solver, (var, value, up) = self._solver, branch
        if (lit := self._literals.get((var, value))) is None:
            lit = solver.order_literal(var, value)
            if solver.space is not None:
                solver.pin(lit)
                self._literals[var, value] = lit
        return lit ^ (not up)

    def enter(self, node: TreeNode) -> bool:
        """Propagates to a fixed point in the node. False if that closes it."""
        solver, nodes, levels = self._solver, self._nodes, self._levels
        self._forget_undone()
        self._conflicts = solver.conflicts
        way, above = [], node
        while above.depth >= len(nodes) or nodes[above.depth] is not above:
            way.append(above)
            if above.parent is None:
                break
            above = above.parent
        kept = node.depth + 1 - len(way)
        del nodes[kept:], levels[kept:]
        solver.backtrack(levels[-1] if levels else 0)
        for each in reversed(way):
            if not self.settle():
                return False
            if (branch := each.branch) is not None:
                low, high = solver.range_of(branch.var)
                if low < branch.value <= high:
                    solver.decide(self.literal(branch))
                elif (low >= branch.value) != branch.up:
                    is_logged = solver.space is not None
                    self._close(
                        each, refutation(solver, self.literal(branch)) if is_logged else None
                    )
                    return False
            self.follow(each)
        return self.settle()

    def follow(self, child: TreeNode, level: int | None = None) -> None:
        """Notes that the branch to a child of the last node holds, or did at that level."""
        self._nodes.append(child)
        self._levels.append(self._solver.level if level is None else level)

    def settle(self) -> bool:
        """Propagates. False if a conflict, now or since the node was entered, has closed it."""
        solver = self._solver
        if not solver.propagate():
            self._subproblem.refute()
            return False
        if solver.conflicts == self._conflicts:
            return True
        self._conflicts = solver.conflicts
        self._close(self._nodes[bisect_left(self._levels, solver.conflict_level)], solver.failure)
        self._forget_undone()
        return False

    def _forget_undone(self) -> None:
        kept = bisect_left(self._levels, self._solver.level + 1)
        del self._nodes[kept:], self._levels[kept:]

    def _close(self, node: TreeNode, step: Step | None) -> None:
        """The step says that the node's branches cannot all hold."""
        if not node.is_open:
            return
        highest, space = self._queue.close(node), self._solver.space
        while space is not None and step is not None:
            step.number()
            if (parent := node.parent) is None:
                space.log.refute(step)
                break
            parent.steps += (step,)
            if node is highest:
                break
            clause = at_least(1, [self.literal(branch) ^ 1 for branch in parent.path()])
            space.log.note("closed node")
            step = by_propagation(space.log, space.lift(clause), list(parent.steps))
            node, parent.steps = parent, ()
