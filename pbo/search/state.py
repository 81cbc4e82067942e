"""What lasts through one search, from presolve to presolve."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pbo.options import Options
from pbo.search.role import Role


@dataclass
class SearchState:
    options: Options
    random: np.random.Generator
    role: Role
    work: int = 0
    #: What a heuristic wants to keep, under its class.
    memory: dict[type, Any] = field(default_factory=dict)
