"""What `pbo-opt FILE` is asked for."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Request:
    """The arguments that are not `Options`."""

    file: str
    start: str | None
    output: str | None
    solutions: int | Literal["optimal"] | None
    explain: bool
    relax: bool
    proof: str | None
    proof_formula: str | None
    plot: str | None
    scheduler: str | None
    json: bool
    quiet: bool
    verbose: bool
    sat_exit_codes: bool
