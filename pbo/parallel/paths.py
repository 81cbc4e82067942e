"""From a path of the shared tree to a cube of a worker's own presolved program, and back."""

from pbo.core.program import Embedding
from pbo.core.row import PBRow, bound_row
from pbo.parallel.messages import CubeReport, Edge, NumberedCube
from pbo.search.cube import Branch, Cube
from pbo.search.portfolio import Portfolio


def _branch(edge: Edge, embedding: Embedding) -> Branch | bool:
    """The edge as a bound, or whether it may hold: one on several variables is left out, and the
    cube is then larger than its path."""
    row = embedding.up.row(PBRow(*edge))
    if len(row) != 1:
        return len(row) > 1 or row.rhs <= 0
    [var], [coefficient] = row.variables, row.coefficients
    if coefficient > 0:
        return Branch(var, -(-row.rhs // coefficient), True)
    return Branch(var, row.rhs // coefficient + 1, False)


def _edge(branch: Branch, embedding: Embedding) -> Edge:
    var, value, up = branch
    row = embedding.down.row(bound_row(var, value if up else value - 1, not up))
    return Edge(tuple(row.variables), tuple(row.coefficients), row.rhs)


class LocalCube:
    """A cube that a portfolio has been given."""

    def __init__(self, numbered: NumberedCube, portfolio: Portfolio) -> None:
        self.numbered = numbered
        self._portfolio = portfolio
        self._cube = cube = Cube([])
        #: For each number of the cube's first branches, the edges up to the last of them.
        self._depths = [0]
        for depth, edge in enumerate(numbered.path, 1):
            if (branch := _branch(edge, portfolio.subproblem.embedding)) is not True:
                cube.branches.append(branch or Branch(0, 0, False))
                self._depths.append(depth)
        portfolio.keep_to(cube)

    @property
    def is_open(self) -> bool:
        return self._cube.is_open

    def narrow(self, count: int) -> bool:
        """Gives away up to so many parts. Returns whether there were any."""
        number, path = self.numbered
        branches = self._portfolio.narrow_cube(count)
        for branch in branches:
            path += (_edge(branch, self._portfolio.subproblem.embedding),)
            self._depths.append(len(path))
        self.numbered = NumberedCube(number, path)
        return bool(branches)

    def progress(self) -> CubeReport:
        lower, refuted = self._cube.bound, self._cube.refuted
        return CubeReport(
            self.numbered,
            None if lower is None else self._portfolio.subproblem.in_problem_units(lower),
            None if refuted is None else self._depths[refuted],
        )
