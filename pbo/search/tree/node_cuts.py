"""Cuts below the root: at which nodes, and how much of the work they get."""

from pbo.core.row import PBRow
from pbo.kernel.solver import Solver
from pbo.search.parameters import Parameters
from pbo.search.statistics import Statistics
from pbo.search.tree.cutting import Cutter

#: What each new observation leaves of the weight of those before it.
_ROUND_MEMORY, _BRANCH_MEMORY = 0.95, 0.995


class _Yield:
    """The rise of the LP's value that something has lately brought, and its work."""

    def __init__(self, memory: float) -> None:
        self._memory, self.gain, self.work, self.count = memory, 0.0, 1.0, 1e-9

    def add(self, gain: float, work: int) -> None:
        self.gain = self._memory * self.gain + max(gain, 0)
        self.work = self._memory * self.work + work
        self.count = self._memory * self.count + 1


class NodeCuts:
    """A round and a branch both raise a node's bound. Rounds get the more of the work, the better
    they compare. The kernel gets their cuts too."""

    def __init__(
        self, cutter: Cutter, solver: Solver, statistics: Statistics, parameters: Parameters
    ) -> None:
        self._cutter, self._parameters = cutter, parameters
        self._solver = solver
        self._statistics = statistics
        self._rounds, self._branches = _Yield(_ROUND_MEMORY), _Yield(_BRANCH_MEMORY)
        #: The work that rounds may still take, and the tree's when that was last worked out.
        self._credit: float = parameters.free_node_cut_work
        self._work = 0
        #: That of other workers in the same tree.
        self.shared_work = 0
        #: While a round awaits its LP: the value before it, and the tree's work then.
        self._before: tuple[float, int] | None = None
        #: Whether the node may have another round.
        self._is_promising = True
        #: The cuts made at nodes that are still on the trail, and their levels, deepest last.
        self._levels: dict[PBRow, int] = {}
        self._counts = (0, 0)

    @property
    def branch_gain(self) -> float:
        """What a branch has lately raised the LP's value by, on average."""
        return self._branches.gain / self._branches.count

    def observe_branch(self, gain: float, work: int) -> None:
        self._branches.add(gain, work)
        # The rounds also pay for what their cuts add to each later pivot.
        burden = int(work * self._cutter.relaxation.local_share())
        self._rounds.work += burden
        self._credit -= burden
        self._is_promising = True

    def observe(self, value: float, work: int) -> None:
        """To be called after each solve of a node's LP. `work` is that of the tree so far."""
        if self._before is not None:
            gain, spent = value - self._before[0], work - self._before[1]
            self._rounds.add(gain, spent)
            self._credit -= spent
            self._is_promising = gain > self._parameters.node_round_gain * self.branch_gain
            self._before = None

    def cut(self, work: int) -> bool:
        """Returns whether the LP has new rows."""
        cutter, solver, relaxation = self._cutter, self._solver, self._cutter.relaxation
        parameters, rounds, branches = self._parameters, self._rounds, self._branches
        worth = rounds.gain * branches.work / (rounds.work * branches.gain + 1e-300)
        share = parameters.least_node_cut_share + parameters.node_cut_share * worth
        ramp = (work + self.shared_work) / parameters.node_cut_ramp
        most = min(parameters.most_node_cut_share, ramp)
        self._credit += min(share, most) * (work - self._work)
        self._work = work
        if self._credit < 0 or not self._is_promising:
            return False
        self._before, spent = (relaxation.value, work), cutter.work
        added = cutter.round(
            parameters.node_cuts, 200 + relaxation.nonzeros // parameters.node_cut_growth
        )
        if not added:
            self.observe(relaxation.value, work + cutter.work - spent)
        for cut in cutter.made:
            solver.add_lemma(cut, solver.level)
            self._levels[cut] = solver.level
        self._statistics.search_cuts += len(cutter.made)
        return added

    def arrive(self) -> None:
        """To be called at each node, before its LP is solved."""
        levels, solver = self._levels, self._solver
        while levels and next(reversed(levels.values())) > solver.level:
            levels.popitem()
        if levels:
            self._counts = (solver.conflicts, solver.cut_backjumps)

    def note_pruning(self) -> None:
        """Counts a conflict that used a cut through the LP's multipliers and jumped past it.
        The kernel counts those that use one directly."""
        levels, solver, relaxation = self._levels, self._solver, self._cutter.relaxation
        if levels and (solver.conflicts - 1, solver.cut_backjumps) == self._counts:
            used = zip(relaxation.rows, relaxation.duals.tolist(), strict=False)
            deepest = max((levels.get(row, 0) for row, dual in used if dual > 1e-9), default=0)
            self._statistics.cut_backjumps += solver.level < deepest - 1 and not solver.refuted
