"""The names and bounds that users give to variables, checked."""

import math
from fractions import Fraction

from pbo.core.decimals import Number
from pbo.errors import quoted
from pbo.model.builder import INFINITE, domain_of
from pbo.model.columns import limit
from pbo.model.flat import Limit, StatedDomain
from pbo.model.numbers.readings import Rounded, written


class _Reading(Fraction):
    """A float as a solve takes it. Assigned again, it brings its rounding error along."""

    source: Rounded


def read_back(number: Limit, is_exact: bool) -> Number | float:
    if not isinstance(number, Rounded):
        return number
    reading = _Reading(number.written if is_exact else number.meant)
    reading.source = number
    return reading


def source_of(value: object) -> Rounded | None:
    return getattr(value, "source", None) if isinstance(value, _Reading) else None


def integer_domain(name: str, lower: object, upper: object) -> StatedDomain:
    low, high = map(written, _limits(name, lower, upper))
    if any(not isinstance(side, int | float) for side in (low, high)) or low > high:
        raise ValueError(f"the bounds of {quoted(name)} must be whole numbers, the lower first")
    return domain_of(name, low, high, integer=True)


def continuous_domain(name: str, lower: object, upper: object) -> StatedDomain:
    low, high = _limits(name, lower, upper)
    if written(low) > written(high):
        raise ValueError(f"the bounds of {quoted(name)} must have the lower first")
    return domain_of(name, low, high, integer=False)


def check_name(name: str) -> None:
    if not isinstance(name, str) or not name:
        raise ValueError(f"a variable's name must be a string that is not empty, not {name!r}")


def _limits(name: str, lower: object, upper: object) -> tuple[Limit, Limit]:
    check_name(name)
    try:
        return (
            -math.inf if lower is None else limit(lower),
            math.inf if upper is None else limit(upper),
        )
    except (TypeError, ValueError):
        raise ValueError(f"each bound of {quoted(name)} must be a number, or None") from None


def assigned_bound(name: str, end: int, bound: object, integer: bool) -> Limit:
    """A new lower (0) or upper (1) bound."""
    value = source_of(bound) or _limits(name, bound, bound)[end]
    if written(value) * (1 if end else -1) >= INFINITE:
        return math.inf if end else -math.inf
    if integer and not isinstance(written(value), int | float):
        raise ValueError(f"the bounds of {quoted(name)} must be whole numbers")
    return written(value) if integer else value
