"""Solutions as text: the competition's lines."""

import json
from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np

from pbo.core.decimals import Number, show
from pbo.formats.shared.header import MAX_UNUSED
from pbo.model.flat import FlatModel

STATUS_LINES = {
    "optimal": "s OPTIMUM FOUND",
    "feasible": "s SATISFIABLE",
    "satisfiable": "s SATISFIABLE",
    "infeasible": "s UNSATISFIABLE",
    "unbounded": "s UNBOUNDED",
    "unknown": "s UNKNOWN",
}
_PER_LINE = 12
#: Words that are held at a time.
_BATCH = 1000 * _PER_LINE


def value_lines(model: FlatModel, solution: Mapping[str, Number]) -> Iterator[str]:
    """As the competition of the model's format has them."""
    if model.notation == "wcnf" and (bits := _bits(solution)) is not None:
        yield f"v {bits}".rstrip()
    elif model.notation == "cnf":
        *lines, last = literal_lines(model, solution)
        yield from (*lines, f"{last} 0")
    else:
        yield from literal_lines(model, solution)


def _bits(solution: Mapping[str, Number]) -> str | None:
    """One for each number up to the largest variable's, unless nearly all would be unused."""
    numbers = np.array(list(solution), np.int64)
    if (size := int(numbers.max(initial=0))) > len(numbers) + MAX_UNUSED:
        return None
    bits = np.full(size, ord("0"), np.uint8)
    bits[numbers - 1] += np.array(list(solution.values()), np.uint8)
    return bits.tobytes().decode()


def literal_lines(model: FlatModel, solution: Mapping[str, Number]) -> Iterator[str]:
    """`x` or `-x` for a binary variable, `x=3` or `x=1/3` for another.

    An odd name is a JSON string.
    """
    general = {model.names[col] for col, (low, high) in model.ranges.items() if low < 0 or high > 1}
    general |= {model.names[col] for col in model.loose}
    if not solution:
        yield "v"
    all_names, all_values = iter(solution), iter(solution.values())
    while names := list(islice(all_names, _BATCH)):
        words = names
        if not _is_plain("".join(names)):
            words = [name if _is_plain(name) else json.dumps(name) for name in names]
        words = [
            f"{word}={show(value)}"
            if general and name in general
            else word
            if value
            else f"-{word}"
            for word, name, value in zip(words, names, all_values, strict=False)
        ]
        for first in range(0, len(words), _PER_LINE):
            yield " ".join(["v", *words[first : first + _PER_LINE]])


def _is_plain(name: str) -> bool:
    return name.isprintable() and not any(sign in name for sign in ' "=-~')
