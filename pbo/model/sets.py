"""Special ordered sets and semi-continuous columns, as binary helpers and conditional rows."""

from collections.abc import Sequence
from typing import NamedTuple

from pbo.core.decimals import Number
from pbo.errors import InputError, quoted
from pbo.model.builder import Builder, bounds_name
from pbo.model.flat import BINARY, Limit
from pbo.model.helpers import Helper, LinearForm


class OrderedSet(NamedTuple):
    """At most `kind` of its columns are not 0, and those are neighbours by weight."""

    kind: int
    name: str | None
    #: (weight, column)
    members: list[tuple[Number, int]]
    line: int | None = None


def _any_nonzero(builder: Builder, cols: Sequence[int]) -> int:
    return builder.add_helper(Helper("nonzero", tuple(LinearForm(((c, 1),)) for c in cols)), BINARY)


def _switch(builder: Builder, col: int, name: str) -> int:
    """A binary column without which that one is 0."""
    if builder.domain(col) == BINARY:
        builder.pin(col, 0, 1)
        return col
    if ((switch := _any_nonzero(builder, [col])), 1) not in builder.defined:
        builder.defined.add((switch, 1))
        builder.add_row({col: 1}, "=", 0, name, only_if=~switch, bounds_helper=(switch, 1))
    return switch


def add_semi_continuous(builder: Builder, col: int, lower: Limit, upper: Limit) -> None:
    """The column is 0, or else within those bounds. Its own bounds admit both."""
    name, domain = bounds_name(builder.name(col)), builder.domain(col)
    for relation, bound, own in ((">=", lower, domain.lower), ("<=", upper, domain.upper)):
        if not isinstance(bound, float) and own == 0 and bound != 0:
            builder.add_row({col: 1}, relation, bound, name, only_if=_switch(builder, col, name))


def add_ordered_set(builder: Builder, stated: OrderedSet, number: int) -> None:
    name = stated.name or f"ordered set {number}"
    weights, cols = ([member[part] for member in sorted(stated.members)] for part in (0, 1))
    if stated.kind not in (1, 2):
        raise InputError(f"the ordered set {quoted(name)} is not of kind 1 or 2", stated.line)
    if len(set(cols)) < len(cols):
        raise InputError(f"the ordered set {quoted(name)} has a variable twice", stated.line)
    if stated.kind == 2 and len(set(weights)) < len(weights):
        raise InputError(f"the set {quoted(name)} has no order: two weights are equal", stated.line)
    if len(cols) <= stated.kind:
        return
    switches = [_switch(builder, int(col), name) for col in cols]
    if stated.kind == 1:
        builder.add_row(dict.fromkeys(switches, 1), "<=", 1, name)
        return
    # begun[k] says that one of the first k + 1 is not 0. Branching on it halves the set.
    begun = [switches[0]]
    for switch in switches[1:]:
        begun.append(_any_nonzero(builder, [begun[-1], switch]))
        for part in (begun[-2], switch):
            builder.add_row({begun[-1]: 1, part: -1}, ">=", 0, name, bounds_helper=(begun[-1], 1))
        if len(begun) > 2:
            builder.add_row({begun[-1]: 1, switch: -1, begun[-3]: -1}, ">=", 0, name)
