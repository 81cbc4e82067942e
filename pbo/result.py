"""What a solve returns."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from pbo.decimals import exact
from pbo.model.expression import Operand, expression
from pbo.search.monitor import Status


@dataclass(frozen=True, kw_only=True)
class Result:
    """An answer, in the model's own names, sense and scale. Numbers are exact."""

    #: optimal, feasible, satisfiable (a model with no objective), infeasible or unknown.
    status: Status
    objective: int | Fraction | None = None
    #: No solution is better than this.
    bound: int | Fraction | None = None
    #: The value of each variable by name, checked against the model.
    solution: dict[str, int] | None = field(default=None, repr=False)
    seconds: float = 0.0
    statistics: dict[str, Any] = field(default_factory=dict, repr=False)
    #: The solutions that `solutions=` asked for, best first.
    solutions: tuple["Result", ...] = field(default=(), repr=False)
    #: The names of the conflicting rows that `explain=True` asked for.
    conflict: tuple[str, ...] = field(default=(), repr=False)
    #: False if a limit cut the work short: the proof, the solutions or the conflict's minimality.
    complete: bool = False

    @overload
    def value(self, of: Operand) -> int | Fraction: ...
    @overload
    def value(self, of: NDArray[Any]) -> NDArray[Any]: ...
    def value(self, of: Any) -> Any:
        """The solution's value of a variable, an expression, or an array of them."""
        if self.solution is None:
            raise ValueError(f"there is no solution: the status is {self.status}")
        if isinstance(of, np.ndarray):
            return np.array([self.value(item) for item in of.flat]).reshape(of.shape)
        terms = expression(of)
        names = terms._owner.build().names if terms._owner else []
        products = (coef * self.solution[names[col]] for col, coef in terms._merged().items())
        return exact(sum(products, terms._constant))
