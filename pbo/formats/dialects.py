"""Which program wrote an MPS or LP file, where it says so. Some have conventions of their own."""

import re
from typing import Literal

Writer = Literal["gurobi", "glpk", "lp_solve", "pulp"]

#: These print floats with 13 digits or fewer.
ROUNDING = ("glpk", "lp_solve", "pulp")
_HEAD = 4096
_MARKS: dict[Writer, bytes] = {
    "gurobi": rb"\\\s*LP format\s+-\s+for model browsing",
    "glpk": rb"\*\s*Format:\s+(?:Free|Fixed) MPS",
    "lp_solve": rb"\*<meta creator='lp_solve",
    "pulp": rb"\*SENSE:|\\\*\s+\S+\s+\*\\",
}
#: A number as PuLP writes it in MPS, with a place for the exponent.
_PULP_NUMBER = rb"\s-?\d\.\d{12}[eE]%b\s"


def writer_of(text: bytes) -> Writer | None:
    for writer, mark in _MARKS.items():
        if re.search(rb"(?im)^[ \t]*(?:%b)" % mark, text[:_HEAD]):
            return writer
    return None


def has_pulp_numbers(text: bytes) -> bool:
    """For MPS with an OBJSENSE section, in which PuLP writes no comment."""
    first = max(text.find(b"\nCOLUMNS"), 0)
    return bool(re.search(_PULP_NUMBER % rb"[+-]?\d+", text[first : first + _HEAD]))


def pulp_maximises(text: bytes) -> bool | None:
    """Under `*SENSE:Maximize`, PuLP 3 keeps the costs, and PuLP 4 negates them for a minimisation.

    The one writes 1.5e+00 and 1.5e-01, and the other 1.5e0 and 1.5e-1. None if no number tells.
    """
    if re.search(_PULP_NUMBER % rb"(?:\d+|-\d)", text):
        return False
    is_told = re.search(_PULP_NUMBER % rb"(?:\+\d+|-0\d)", text)
    return True if is_told or not re.search(_PULP_NUMBER % rb"-\d+", text) else None
