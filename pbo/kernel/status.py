"""How a call into the kernel can end."""

from enum import Enum, auto


class SearchStatus(Enum):
    SOLUTION = auto()
    #: The rows have no solution.
    REFUTED = auto()
    #: They have none under the assumptions.
    CORE = auto()
    #: The work is used up.
    PAUSED = auto()


class UnsoundError(AssertionError):
    """A derived row excludes the known optimal solution that the debug mode was given."""
