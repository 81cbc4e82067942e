"""A model as the search takes it: all its columns have whole bounds."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from pbo.core.decimals import Number
from pbo.core.pace import until
from pbo.core.problem import Numbers
from pbo.model.flat import FlatModel
from pbo.model.numbers.leeway import with_leeway_columns
from pbo.system.imports import preload

if TYPE_CHECKING:
    from pbo.model.bounds.box import Box
    from pbo.model.bounds.enclosure import Keep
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
    #: A model with no integer needs no search. It is then this, and `flat` is empty.
    lp: FlatModel | None = None
    #: How many of the last columns are leeway, and not the model's.
    extra: int = 0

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

    def values(self, counts: Numbers) -> Numbers:
        """A point of `flat`, as one of the model."""
        return self.scaling.values(counts)[: len(counts) - self.extra] if self.scaling else counts

    def counts(self, values: Mapping[int, Number]) -> dict[int, int]:
        """Those values that are whole steps of no real column, in steps, and moved to within the
        bounds of `flat`."""
        lower, upper = (side.tolist() for side in self.flat.bounds)
        return {
            col: min(max(value // step, lower[col]), upper[col])
            for col, value in values.items()
            if not value % (step := self.step(col)) and not self.flat.real[col]
        }


def standardise(
    model: FlatModel,
    keep: "Keep" = "optimum",
    expired: Callable[[], bool] = bool,
    whole: bool = False,
) -> StandardForm:
    """Only the box may lose what it is to `keep`. Once `expired()`, it solves no more LPs, and
    soon gives up.

    If it must be `whole`, it has no real column and no leeway, or raises `InputError`.
    """
    if not model.loose and all(high - low < HUGE for low, high in model.ranges.values()):
        return StandardForm(model)
    preload("pbo.model.bounds.derivation")
    due = time.monotonic() + _GRACE
    with until(lambda: time.monotonic() > due and expired()):
        return _standardised(model, keep, expired, whole)
    return StandardForm(FlatModel(), is_unfinished=True)


def _is_lp(model: FlatModel) -> bool:
    fixed = sum(low == high for low, high in model.ranges.values())
    special = model.soft, model.conditions, model.reified, model.unequal, model.spans, model.helpers
    if any(domain.lower > domain.upper for domain in model.loose.values()):  # once they are reread
        return False
    return not any(special) and len(model.continuous) + fixed == len(model.names)


def _standardised(
    source: FlatModel, keep: "Keep", expired: Callable[[], bool], whole: bool
) -> StandardForm:
    from pbo.model.bounds.derivation import derive
    from pbo.model.implied.steps import COARSE

    model = source if whole else with_leeway_columns(source)
    if not whole and keep != "solutions" and _is_lp(model):
        return StandardForm(FlatModel(), lp=model)
    wide = [col for col, (low, high) in model.ranges.items() if high - low >= HUGE]
    # A row that is yet to come may need any fraction.
    finest = None if whole else COARSE * (keep != "solutions" and model is source)
    scaling, enclosure = derive(model, sorted([*wide, *model.loose]), keep, finest, expired)
    box = None
    if enclosure.open:
        preload("pbo.model.bounds.box")
        from pbo.model.bounds.box import Box

        box = Box(enclosure, scaling)
    flat = box.model() if box else enclosure.bounded_model()
    has_ray, extra = (
        flat.objective is None and model.objective is not None,
        len(model.names) - len(source.names),
    )
    return StandardForm(flat, scaling, box, has_ray, frozenset(enclosure.arguments), extra=extra)
