"""The keys and bounds of many variables that are declared at once."""

import operator
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from pbo.errors import quoted


class Layout(NamedTuple):
    """Each sequence has an entry for each variable."""

    keys: Sequence[Any]
    lower: Sequence[Any]
    upper: Sequence[Any]
    shape: tuple[int, ...] = ()


def by_shape(shape: Any, lower: Any, upper: Any) -> Layout:
    lengths = _lengths(shape)
    if min(lengths, default=0) < 0:
        raise ValueError(f"a shape has no negative lengths, as {shape!r:.60} has")
    lows, highs = (np.broadcast_to(_unrounded(e), lengths).ravel().tolist() for e in (lower, upper))
    return Layout(list(np.ndindex(lengths)), lows, highs, lengths)


def _unrounded(bounds: Any) -> Any:
    """numpy would make floats of a list's integers if it had one float."""
    return np.array(bounds, object) if isinstance(bounds, list | tuple) else bounds


def by_keys(name: str, keys: Iterable[Any], lower: Any, upper: Any) -> Layout:
    if not isinstance(keys, Iterable):
        raise TypeError(f"keys must be an iterable of labels, such as range(5), not {keys!r:.60}")
    in_order = [b for b in (lower, upper) if np.iterable(b) and not hasattr(b, "items")]
    if in_order and any(isinstance(each, set | frozenset) for each in (keys, *in_order)):
        raise TypeError(f"a set has no order: give the bounds of {quoted(name)} as a mapping")
    if isinstance(keys, np.ndarray):
        keys = keys.tolist()
    listed = [tuple(key) if isinstance(key, list) else key for key in keys]
    if len(set(listed)) < len(listed):
        seen: set[Any] = set()
        twice = next(key for key in listed if key in seen or seen.add(key))  # type: ignore[func-returns-value]
        raise ValueError(f"{quoted(name)} is given the key {twice!r:.60} twice")
    return Layout(listed, _by_key(name, listed, lower), _by_key(name, listed, upper))


def _by_key(name: str, keys: list[Any], bounds: Any) -> Sequence[Any]:
    if hasattr(bounds, "items"):  # a mapping or a pandas Series
        known = dict(bounds.items())
        if missing := [key for key in keys if key not in known]:
            raise ValueError(f"the bounds of {quoted(name)} have none for {missing[0]!r:.60}")
        return [known[key] for key in keys]
    if isinstance(bounds, str) or not np.iterable(bounds):
        return [bounds] * len(keys)
    if len(listed := list(bounds)) != len(keys):
        raise ValueError(f"{quoted(name)} has {len(keys)} keys, but {len(listed)} bounds")
    return listed


def _lengths(shape: Any) -> tuple[int, ...]:
    """numpy would take `range(3)` or `[0, 1, 2]` for a shape with no entries."""
    axes = list(shape) if np.iterable(shape) and not isinstance(shape, range) else [shape]
    axes = [len(a) if isinstance(a, range) and a == range(len(a)) else a for a in axes]
    try:
        lengths = tuple(map(operator.index, axes))
        if isinstance(shape, tuple) or len(lengths) < 2 or lengths[0]:
            return lengths
    except TypeError:
        pass
    raise TypeError(
        f"a shape is a length or a tuple of lengths, and indices start at 0: {shape!r:.60} is none"
        "; labels go in keys="
    )


def indexed(name: str, index: tuple[Any, ...]) -> str:
    return f"{name}[{','.join(map(str, index))}]"
