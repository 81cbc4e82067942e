"""A search's place among others that run at the same time."""

from dataclasses import dataclass
from enum import Enum, auto


class RoleKind(Enum):
    """Which of the workers a search is. `parallel/roles.py` says what each does."""

    ALONE = auto()
    LEAD = auto()
    FIRST_FOLLOWER = auto()
    TREE_WORKER = auto()
    SPECIALIST = auto()


@dataclass(frozen=True)
class Role:
    kind: RoleKind = RoleKind.ALONE
    #: Factors on the shares of its work. The first two count only where both techniques run.
    branch_and_cut: float = 1.0
    conflict_driven: float = 1.0
    heuristics: float = 1.0
    #: The conflict-driven search's scheme, unless the options name one.
    learning: str | None = None
    #: Learned constraints up to this glue are passed on, and offered to the LP.
    shared_glue: int = 2

    @property
    def follows(self) -> bool:
        """Whether it shares a task with a lead, which alone may drop solutions."""
        return self.kind not in (RoleKind.ALONE, RoleKind.LEAD)

    @property
    def shares_tree(self) -> bool:
        return self.kind is not RoleKind.SPECIALIST

    @property
    def is_given_nodes(self) -> bool:
        """Whether it starts with no node of its own."""
        return self.follows and self.shares_tree

    @property
    def conflicts_in_node(self) -> bool:
        """Whether the conflict-driven search keeps to an open node, as branch and cut does."""
        return self.kind is RoleKind.TREE_WORKER
