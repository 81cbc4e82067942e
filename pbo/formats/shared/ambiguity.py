"""Refuses names that the grammar reads in one way, where the author may well have meant another."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from pbo.errors import InputError, quoted
from pbo.model.flat import FlatModel

#: With more unused names than this, the file was written by a program, and has no slips.
_FEW = 20


def occurrences(model: FlatModel) -> NDArray[np.int64]:
    """How many rows and objectives have each column."""
    parts = [model.rows.cols, model.products.cols]
    parts += [model.objective.cols] if model.objective else []
    return np.bincount(np.concatenate(parts), minlength=len(model.names))


def check_hyphens(
    model: FlatModel, hyphens: list[tuple[int, str, str]] | None, text: bytes, is_lp: bool
) -> None:
    """`a-b` may be one name if neither part ever stands alone, and other signs have spaces."""
    if not hyphens or (is_lp and not re.search(rb"\+|\s-\s", text)):
        return
    parts = [
        [
            model.columns[name]
            for name in (before, after.lstrip("0123456789."))
            if name in model.columns
        ]
        for _, before, after in hyphens
    ]
    counts, joined = occurrences(model), Counter(col for cols in parts for col in cols)
    for (line, before, after), cols in zip(hyphens, parts, strict=True):
        if not any(counts[c] > joined[c] or (is_lp and _is_declared(model, c)) for c in cols):
            raise name_or_difference(f"{before}-{after}", line, is_lp)


def name_or_difference(word: str, line: int, is_lp: bool) -> InputError:
    advice = "rename the variable" if is_lp else "put the name in quotation marks"
    cause = f"{quoted(word)} may be a name or a difference"
    return InputError(f"{cause}: put spaces around the minus, or {advice}", line)


def _is_declared(model: FlatModel, col: int) -> bool:
    """In an LP file's bounds or lists, where it stands alone."""
    return model.domain(col)[:3] != (0, np.inf, False)


def check_whole_words(model: FlatModel, lines: Sequence[int]) -> None:
    """Where only spaces end a name, `x-y` or `2x` may have been added by hand."""
    for col, name in enumerate(model.names):
        if name[0] in "0123456789." or re.search(r"[-+*]", name):
            parts = [part for part in re.split(r"(?:^|[-+*])[\d.]*", name) if part]
            is_split = all(part in model.columns for part in parts)
            if is_split and not (_is_declared(model, col) and occurrences(model)[col]):
                cause = f"{quoted(name)} may be a name, as Gurobi writes them, or terms"
                advice = "put spaces between numbers, signs and names"
                raise InputError(f"{cause}: {advice}", int(lines[col]))


def check_unused(names: Sequence[str], unused: dict[int, int], by_hand: bool) -> list[str]:
    """For the columns, each with its line, that only a bound or a list of integers names.

    In a file that may be written `by_hand`, it raises for one that is all but another's name.
    The others change nothing, and get a warning.
    """
    for col, line in unused.items() if by_hand and len(unused) <= _FEW else ():
        for other, name in enumerate(names):
            if _is_typo(_bare(names[col]), _bare(name)) and other not in unused:
                cause = f"{quoted(names[col])} is in no row and has no cost: is it {quoted(name)}?"
                raise InputError(f"{cause} If not, give it a cost of 0", line)
    for col, line in unused.items():
        others = f" (and {len(unused) - 1:,} more)" if len(unused) > 1 else ""
        return [f"line {line}: {quoted(names[col])}{others} is in no row and has no cost"]
    return []


def _bare(name: str) -> str:
    """In lower case, and with no punctuation but that between digits."""
    return re.sub(r"(?<!\d)[_,.;]|[_,.;](?!\d)", "", name.lower())


def _is_typo(first: str, second: str) -> bool:
    """Whether they are the same but for one letter that is missing or wrong, or two swapped."""
    if len(first) < len(second):
        first, second = second, first
    if len(second) < 4 or len(first) > len(second) + 1 or first[0] != second[0]:
        return first == second
    for at in range(len(first)):
        if first[at] != second[at : at + 1]:
            head, letters, tail = first[:at], first[at : at + 2], first[at + 2 :]
            is_missing = letters[0].isalpha() and second == head + letters[1:] + tail
            is_wrong = (
                tail and (letters + second[at]).isalpha() and second[at + 1 :] == first[at + 1 :]
            )
            return (
                is_missing
                or bool(is_wrong)
                or (letters.isalpha() and second == head + letters[::-1] + tail)
            )
    return True


def check_twins(model: FlatModel, fold: Callable[[str], str], declared: int | None = None) -> None:
    """Two names that `fold` makes equal are two variables, unless the header counts them as one,
    or one occurs just once and the other often."""
    folded = {name: other for name in model.names if (other := fold(name)) != name}
    pairs = [pair for pair in folded.items() if pair[1] in model.columns]
    if not pairs or declared == len(model.columns):
        return
    counts = occurrences(model)
    for odd, usual in pairs:
        is_lone = counts[model.columns[odd]] == 1 < counts[model.columns[usual]]
        if declared == len(model.columns) - len(pairs) or (is_lone and len(pairs) == 1):
            raise InputError(
                f"{quoted(odd)} may be a slip for {quoted(usual)}: "
                "spell them alike, or give them names that differ more"
            )
