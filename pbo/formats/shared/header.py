"""Squares what a compiled reader met with the counts in the file's header."""

import numpy as np
from numpy.typing import NDArray

from pbo.errors import InputError
from pbo.formats.scanners import Scanner
from pbo.system.loading import last_line
from pbo.system.memory import available

#: The most variables that a header can declare without using them.
MAX_UNUSED = 10_000_000
#: Bytes for each of them, up to the printing of a solution; and how many need no look at that.
_BYTES_PER_VARIABLE, _FEW = 300, 100_000


def arrange(scanner: Scanner, prefix: str, declared: int) -> tuple[list[str], NDArray[np.int32]]:
    """The names in their final order, and the place in it of each of the scanner's columns.

    If all variables are numbered, they go by number, and a header's count adds those that no row
    uses. Otherwise they stay in the order in which they were met.
    """
    names, numbers = scanner.columns.names, scanner.columns.drain_numbers()
    used = numbers[numbers >= 0]
    if len(used) + names.count("") < len(names):
        return names, np.arange(len(names), dtype=np.int32)
    first = 0 if (used == 0).any() else 1
    if 0 < declared - len(used) <= MAX_UNUSED and used.max(initial=0) < declared + first:
        _check_memory(declared)
        unused = np.ones(declared, np.bool_)
        unused[used - first] = False
        added = np.flatnonzero(unused) + first
        names = names + [f"{prefix}{number}" for number in added.tolist()]
        numbers = np.concatenate([numbers, added])
    if len(used) == len(numbers) and (numbers[:-1] < numbers[1:]).all():
        return names, np.arange(len(names), dtype=np.int32)
    # As unsigned numbers, the helpers' -1 come last.
    order = np.argsort(numbers.view(np.uint64), kind="stable")
    places = np.empty(len(order), np.int32)
    places[order] = np.arange(len(order))
    return np.array(names, object)[order].tolist(), places


def _check_memory(declared: int) -> None:
    if declared > _FEW and (needed := declared * _BYTES_PER_VARIABLE) > (left := available()):
        raise InputError(
            f"the header declares {declared:,} variables, which need about {needed / 1e6:,.0f} MB "
            f"of memory, but this process may take only {left / 1e6:,.0f} MB more"
        )


def cut_off(text: bytes, found: int, declared: int) -> InputError:
    return InputError(
        f"the file ends after {found} of the {declared} rows that its header declares: "
        "it is cut off, or else the header needs correcting",
        last_line(text),
    )


def mismatches(variables: tuple[int | None, int], rows: tuple[int | None, int]) -> list[str]:
    """A warning for each count, given as (declared, found), that the header has wrong."""
    return [
        f"the header declares {declared} {what}, but the file has {found}"
        for what, (declared, found) in (("variables", variables), ("rows", rows))
        if declared not in (None, found)
    ]
