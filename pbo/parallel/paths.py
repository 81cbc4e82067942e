"""The parcels that a worker holds, as nodes of its own presolved program."""

from fractions import Fraction

from pbo.core.decimals import Number
from pbo.core.program import Embedding
from pbo.core.row import PBRow, bound_row
from pbo.parallel.messages import WHOLE, Edge, OpenNode, Parcel, ParcelProgress
from pbo.search.nodes.queue import BOUND_UNIT, Branch, TreeNode, node_bound
from pbo.search.portfolio import Portfolio

_NEVER = Branch(0, 0, False)


def _branch(edge: Edge, embedding: Embedding) -> Branch | None:
    """None if it always holds, or is on several variables: the node is then the larger."""
    row = embedding.up.row(PBRow(*edge))
    if len(row) != 1:
        return None if len(row) or row.rhs <= 0 else _NEVER
    [var], [coefficient] = row.variables, row.coefficients
    if coefficient > 0:
        return Branch(var, -(-row.rhs // coefficient), True)
    return Branch(var, row.rhs // coefficient + 1, False)


def _edge(branch: Branch, embedding: Embedding) -> Edge:
    var, value, up = branch
    row = embedding.down.row(bound_row(var, value if up else value - 1, not up))
    return Edge(tuple(row.variables), tuple(row.coefficients), row.rhs)


class Holdings:
    """Lasts as long as one portfolio does."""

    def __init__(self, portfolio: Portfolio) -> None:
        self._portfolio, self._subproblem = portfolio, portfolio.subproblem
        root = portfolio.subproblem.root
        self._roots: dict[int, TreeNode] = {} if root is None else {WHOLE: root}
        self._branches: dict[Edge, Branch | None] = {}
        self._edges: dict[Branch, Edge] = {}

    def take(self, parcel: Parcel) -> None:
        embedding, paths = self._subproblem.embedding, []
        for path, bound in parcel.nodes:
            for edge in set(path).difference(self._branches):
                self._branches[edge] = _branch(edge, embedding)
            own = node_bound(Fraction(bound - embedding.offset) / embedding.scale)
            paths.append((list(filter(None, map(self._branches.get, path))), own))
        self.drop(parcel.number)
        self._roots[parcel.number] = self._subproblem.queue.plant(paths)

    def drop(self, number: int) -> None:
        if (root := self._roots.pop(number, None)) is not None and root.is_open:
            self._subproblem.queue.close(root)

    def _open_node(self, node: TreeNode) -> OpenNode:
        path = node.path()
        for branch in set(path).difference(self._edges):
            self._edges[branch] = _edge(branch, self._subproblem.embedding)
        bound = self._subproblem.in_problem_units(Fraction(node.bound, BOUND_UNIT))
        return OpenNode(tuple(self._edges[branch] for branch in path), bound)

    def _bound(self) -> Number | None:
        subproblem = self._subproblem
        if (best := subproblem.best_node()) is None:
            return None
        return subproblem.in_problem_units(subproblem.as_bound(best.bound, BOUND_UNIT))

    def progress(self, wanted: int) -> ParcelProgress:
        """Gives away up to so many parcels."""
        shares = self._portfolio.give_nodes(wanted) if wanted else []
        gifts, bound = [list(map(self._open_node, share)) for share in shares], self._bound()
        finished = [number for number, root in self._roots.items() if not root.is_open]
        for number in finished:
            del self._roots[number]
        return ParcelProgress(
            list(self._roots), bound, finished, gifts, self._subproblem.queue.is_whole
        )
