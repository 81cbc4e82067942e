"""A model as the search takes it: all its columns are bounded integers."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from pbo.core.decimals import Number
from pbo.core.pace import until
from pbo.core.problem import Integers
from pbo.model.flat import FlatModel, Numbers
from pbo.system.imports import preload

if TYPE_CHECKING:
    from pbo.model.bounds.box import Box
    from pbo.model.implied.scaling import Scaling

#: A range from this size on is tightened as a missing bound is.
HUGE = 1 << 32
#: This may take so many seconds whatever the limits, so that a start can still be completed.
_GRACE = 0.1


@dataclass(frozen=True, eq=False)
class StandardForm:
    """Each solution of `flat` is one of the model, and has the same columns and objective value.

    Unless there is a `box`, `flat` has an optimum of the model, or a solution if that has any.
    """

    flat: FlatModel
    scaling: "Scaling | None" = None
    #: The bounds of `flat` that are guesses.
    box: "Box | None" = None
    #: Any solution shows that the objective is unbounded, so `flat` has none.
    has_ray: bool = False
    #: What gave the missing bounds, by name.
    arguments: frozenset[str] = frozenset()
    #: A limit ended the standardising, so `flat` is empty and stands for nothing.
    is_unfinished: bool = False

    def widened(self) -> "StandardForm | None":
        """With the box made wider, if it can be."""
        return replace(self, flat=self.box.model()) if self.box and self.box.widen() else None

    def around(self, values: Numbers) -> "StandardForm":
        """With the box grown to hold that point of the model."""
        assert self.box
        self.box.take_in({c: v // self.step(c) for c, v in enumerate(values.tolist())})
        return replace(self, flat=self.box.model())

    def step(self, col: int) -> Number:
        """What 1 in a column of `flat` is in the model."""
        return self.scaling.steps.get(col, 1) if self.scaling else 1

    def values(self, counts: Integers) -> Numbers:
        """A point of `flat`, as one of the model."""
        return self.scaling.values(counts) if self.scaling else counts

    def counts(self, values: Mapping[int, Number]) -> dict[int, int]:
        """Those values that are whole steps, in steps, and moved to within the bounds of `flat`."""
        lower, upper = (side.tolist() for side in self.flat.bounds)
        return {
            col: min(max(value // step, lower[col]), upper[col])
            for col, value in values.items()
            if not value % (step := self.step(col))
        }


def standardise(
    model: FlatModel, keep_all: bool = False, expired: Callable[[], bool] = bool
) -> StandardForm:
    """Raises `InputError` for a continuous column that is not an integer in effect.

    With `keep_all`, only the box may lose an assignment of the integer columns, or its best value.
    Once `expired()`, it solves no more LPs, and soon gives up.
    """
    wide = [col for col, (low, high) in model.ranges.items() if high - low >= HUGE]
    if not wide and not model.loose:
        return StandardForm(model)
    preload("pbo.model.bounds.derivation")
    due = time.monotonic() + _GRACE
    with until(lambda: time.monotonic() > due and expired()):
        return _standardised(model, sorted([*wide, *model.loose]), keep_all, expired)
    return StandardForm(FlatModel(), is_unfinished=True)


def _standardised(
    model: FlatModel, wide: list[int], keep_all: bool, expired: Callable[[], bool]
) -> StandardForm:
    from pbo.model.bounds.derivation import derive

    scaling, enclosure = derive(model, wide, keep_all, expired)
    box = None
    if enclosure.open:
        preload("pbo.model.bounds.box")
        from pbo.model.bounds.box import Box

        box = Box(enclosure, scaling)
    flat = box.model() if box else enclosure.bounded_model()
    has_ray = flat.objective is None and model.objective is not None
    return StandardForm(flat, scaling, box, has_ray, frozenset(enclosure.arguments))
