"""The open nodes of a search, which together hold every solution that it still seeks."""

import heapq
import itertools
from typing import Any, NamedTuple

from pbo.core.decimals import Number

#: A node's bound counts in this fraction of the objective's unit.
BOUND_UNIT = 1 << 20


def node_bound(cost: Number) -> int:
    return int(cost * BOUND_UNIT // 1)


class Branch(NamedTuple):
    """`var >= value`, or if not `up`, the opposite."""

    var: int
    value: int
    up: bool

    def opposite(self) -> "Branch":
        return Branch(self.var, self.value, not self.up)


class TreeNode:
    """The part of a program that the branches from its root lead to."""

    __slots__ = ("bound", "branch", "children", "depth", "is_open", "origin", "parent", "steps")

    def __init__(self, parent: "TreeNode | None", branch: Branch | None, bound: int) -> None:
        self.parent, self.branch = parent, branch
        self.depth: int = 0 if parent is None else parent.depth + 1
        #: None of its solutions within the cost limit costs less.
        self.bound = bound
        self.is_open = True
        #: Those that are open. An open node with none is a leaf.
        self.children: list[TreeNode] = []
        #: What branch and cut knew at the parent, until it has solved this node.
        self.origin: Any = None
        #: In a proof, the steps that have closed its children.
        self.steps: tuple[Any, ...] = ()

    @property
    def is_leaf(self) -> bool:
        return self.is_open and not self.children

    def path(self) -> list[Branch]:
        branches, node = [], self
        while node.parent is not None and node.branch is not None:
            branches.append(node.branch)
            node = node.parent
        return branches[::-1]


class NodeQueue:
    """The leaves of one tree or several, least bound first.

    A leaf stays in the queue while it is searched, so the first one's bound holds for all.
    """

    def __init__(self) -> None:
        #: Whether it has all of the program, and not just a worker's part.
        self.is_whole = False
        #: Leaves, and nodes that have since been split or closed.
        self._heap: list[tuple[int, int, TreeNode]] = []
        self._order = itertools.count(0, -1)
        self.size = 0

    def _push(self, leaf: TreeNode) -> TreeNode:
        self.size += 1
        if len(self._heap) > 2 * self.size + 100:
            self._heap = [entry for entry in self._heap if _is_current(entry)]
            heapq.heapify(self._heap)
        heapq.heappush(self._heap, (leaf.bound, next(self._order), leaf))
        return leaf

    def plant(self, paths: list[tuple[list[Branch], int]]) -> TreeNode:
        """Adds a tree whose leaves have those paths and bounds, one at least. Returns its root."""
        root = TreeNode(None, None, 0)
        leaves: dict[TreeNode, int] = {}
        for path, bound in sorted(paths, key=lambda each: len(each[0])):
            node = root
            for branch in path:
                if node in leaves:
                    break  # a shorter path holds all of this one
                if not (known := [child for child in node.children if child.branch == branch]):
                    node.children += (known := [TreeNode(node, branch, bound)])
                node = known[0]
            leaves[node] = min(bound, leaves.get(node, bound))
        for leaf, bound in leaves.items():
            leaf.bound = bound
            self._push(leaf)
        return root

    def best(self) -> TreeNode | None:
        heap = self._heap
        while heap and not _is_current(heap[0]):
            heapq.heappop(heap)
        return heap[0][2] if heap else None

    def leaves(self, count: int) -> list[TreeNode]:
        """The best ones, in order."""
        entries = heapq.nsmallest(count, filter(_is_current, self._heap))
        return list(dict.fromkeys(entry[2] for entry in entries))  # a joined one is there twice

    def split(self, leaf: TreeNode, branch: Branch, bound: int) -> tuple[TreeNode, TreeNode]:
        """Returns the child by the branch, and the other."""
        self.size -= 1
        bound = max(bound, leaf.bound)
        other = self._push(TreeNode(leaf, branch.opposite(), bound))
        first = self._push(TreeNode(leaf, branch, bound))
        leaf.children, leaf.origin = [first, other], None
        return first, other

    def close(self, node: TreeNode) -> TreeNode:
        """Takes it out with all below it, and each ancestor that this leaves empty. Returns the
        highest of them."""
        self._drop([node])
        while (parent := node.parent) is not None:
            parent.children.remove(node)
            if parent.children:
                break
            parent.is_open, node = False, parent
        return node

    def join(self, node: TreeNode) -> None:
        """Makes a leaf of an open node again."""
        if node.children:
            self._drop(node.children)
            self._push(node)

    def _drop(self, nodes: list[TreeNode]) -> None:
        """Empties the list."""
        while nodes:
            each = nodes.pop()
            self.size -= each.is_leaf
            nodes += each.children
            each.is_open, each.children, each.origin = False, [], None


def _is_current(entry: tuple[int, int, TreeNode]) -> bool:
    return entry[2].is_leaf
