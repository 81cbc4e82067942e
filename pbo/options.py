"""The one table of options. It feeds the library, the command line and the option fuzzer."""

import math
import os
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, get_args

from pbo.cuts import FAMILIES
from pbo.kernel.learning import SCHEMES

if TYPE_CHECKING:
    from pbo.search.parameters import Parameters

CUT_FAMILIES = tuple(FAMILIES)
MAX_THREADS = 1024


def _option(default: Any, text: str, *choices: str, research: bool = False) -> Any:
    return field(default=default, metadata={"help": text, "choices": choices, "research": research})


def _choice(text: str, *choices: str, research: bool = False) -> Any:
    """An option with named values, of which the first is the default."""
    return _option(choices[0], text, *choices, research=research)


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to search. No option but `exact` changes the optimum, only how soon it is proved."""

    time_limit: float | None = _option(None, "Stop after this many seconds.")
    gap: float = _option(0.0, "Stop once |best - bound| is at most this fraction of |best|.")
    absolute_gap: float = _option(0.0, "Stop once |best - bound| is at most this.")
    exact: bool = _option(False, "Take every digit as written: 0.333333333333 is no third.")
    memory_limit: float | None = _option(None, "Stop when the processes hold this many MB.")
    threads: int = _option(1, "Search with this many workers, each a process. 0 is one a core.")
    cuts: str = _option("all", f"Cut families: all, none, or some of {','.join(CUT_FAMILIES)}.")
    lp: str = _choice("Where the LP relaxation is solved.", "auto", "always", "root", "off")
    seed: int = _option(0, "Seed of the search's random choices.")
    presolve: bool = _option(True, "Simplify the model before and during the search.")
    cuts_at: str = _choice("Where cuts are made.", "both", "root", "search", research=True)
    cut_deps: str = _choice(
        "What a cut made below the root depends on.", "lifted", "tight", "decisions", research=True
    )
    learning: str = _choice("What is learned from a conflict.", "auto", *SCHEMES, research=True)
    propagation: str = _choice(
        "How a general constraint is propagated.", "auto", "counter", "watched", research=True
    )
    implication_order: str = _choice(
        "Which implied literal is propagated next: oldest or newest.", "bfs", "dfs", research=True
    )
    backtrack: str = _choice(
        "Where a conflict jumps to.", "asserting", "most-frequent", "most-active", research=True
    )

    #: For tests and ablations, and no part of the interface.
    _parameters: "Parameters | None" = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for option in option_fields():
            object.__setattr__(self, option.name, _checked(option, getattr(self, option.name)))
        limit = self.time_limit
        if limit is not None and (
            not isinstance(limit, int | float) or math.isnan(limit) or limit < 0
        ):
            raise ValueError(f"time_limit must be a number of seconds, 0 or more, not {limit!r}")
        if not isinstance(self.gap, int | float) or not 0 <= self.gap < math.inf:
            raise ValueError(f"gap must be a fraction, 0 or more, such as 0.01, not {self.gap!r}")
        distance = self.absolute_gap
        if not isinstance(distance, int | float) or not 0 <= distance < math.inf:
            raise ValueError(f"absolute_gap must be a number, 0 or more, not {distance!r}")
        memory = self.memory_limit
        if memory is not None and (not isinstance(memory, int | float) or not memory > 0):
            raise ValueError(f"memory_limit must be a number of megabytes above 0, not {memory!r}")
        if not isinstance(self.seed, int) or self.seed < 0:
            raise ValueError(f"seed must be a whole number, 0 or more, not {self.seed!r}")
        if type(self.threads) is int and not self.threads:
            object.__setattr__(self, "threads", min(_cores(), MAX_THREADS))
        if not isinstance(self.threads, int) or not 1 <= self.threads <= MAX_THREADS:
            raise ValueError(
                f"threads must be a whole number from 0 to {MAX_THREADS}, not {self.threads!r}"
            )
        if self.threads > 1 and os.name != "posix":
            raise ValueError("threads above 1 need Linux or another POSIX system")
        cut_families(self.cuts)


def option_fields() -> list[Field[Any]]:
    """Those that users set."""
    return [option for option in fields(Options) if option.metadata]


def _cores() -> int:
    """That this process may use. Workers need a POSIX system."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return (os.cpu_count() or 1) if os.name == "posix" else 1


def native(value: Any) -> Any:
    """A numpy scalar as Python's own. This module starts too early to import numpy."""
    return value.item() if getattr(value, "shape", None) == () else value


def base_type(option: Field[Any]) -> Any:
    """The type of an option's values, other than None."""
    return (get_args(option.type) or (option.type,))[0]


def _checked(option: Field[Any], value: Any) -> Any:
    value, choices = native(value), option.metadata["choices"]
    if choices and value not in choices:
        raise ValueError(f"{option.name} must be one of {', '.join(choices)}, not {value!r}")
    if option.type is bool and value not in (True, False):
        raise ValueError(f"{option.name} must be True or False, not {value!r}")
    if base_type(option) in (int, float) and isinstance(value, bool):
        raise ValueError(f"{option.name} must be a number, not {value!r}")
    return value


def changed(options: Options, changes: Mapping[str, Any]) -> Options:
    known = [option.name for option in option_fields()]
    for name in changes.keys() - {*known, "_parameters"}:
        raise TypeError(f"there is no option {name!r}: the options are {', '.join(known)}")
    return replace(options, **changes)


def cut_families(cuts: str) -> tuple[str, ...]:
    """The families that a value of the `cuts` option names."""
    if cuts == "all":
        return CUT_FAMILIES
    if cuts == "none":
        return ()
    names = [name.strip() for name in cuts.split(",")] if isinstance(cuts, str) else [""]
    if not set(names) <= set(CUT_FAMILIES):
        raise ValueError(
            f"cuts must be all, none, or a comma list of {', '.join(CUT_FAMILIES)}, not {cuts!r}"
        )
    return tuple(family for family in CUT_FAMILIES if family in names)
