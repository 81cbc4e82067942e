"""A named solver with its settings, and the text that names one on the command line."""

import shutil
import subprocess
from dataclasses import dataclass
from importlib import metadata
from typing import Any

from pbo.options import Options, base_type, option_fields

OWN_LOADER = "pbo.bench.solver:load"
#: The configurations that need no settings spelt out.
PRESETS = {"default": "", "lp-only": "cuts=none", "no-lp": "lp=off"}
#: Each loader in `pbo.bench.peers`, and the distribution that provides its solver.
PEERS = {"highs": "highspy", "scip": "pyscipopt", "cpsat": "ortools", "exact": "exact"}
SCIP_EXACT = "scip-exact"
_LIMITS = ("time_limit", "gap", "absolute_gap", "memory_limit")
_TYPES = {
    option.name: base_type(option) for option in option_fields() if option.name not in _LIMITS
}
_SWITCH = {"true": True, "on": True, "yes": True, "false": False, "off": False, "no": False}


@dataclass(frozen=True)
class Configuration:
    name: str
    #: "module:function" of a `pbo.bench.solver.Loader`, which only the worker imports.
    loader: str
    options: dict[str, Any]
    #: The installed distribution that does the solving, or None for the `scip` program.
    distribution: str | None = "pbo-opt"

    def release(self) -> str:
        if self.distribution is not None:
            return metadata.version(self.distribution)
        banner = subprocess.run(["scip", "--version"], capture_output=True, text=True).stdout
        return "".join(banner.split()[2:3])

    @property
    def is_own(self) -> bool:
        return self.distribution == "pbo-opt"


def peer(name: str) -> Configuration:
    """Another solver, which must be installed."""
    if name == SCIP_EXACT:
        if shutil.which("scip") is None:
            raise ValueError(f"{name} needs the program scip on the PATH, as conda-forge has it")
        return Configuration(name, "pbo.bench.scip_exact:load", {}, None)
    if name not in PEERS:
        raise ValueError(f"{name!r} is none of {', '.join([*PEERS, SCIP_EXACT])}")
    try:
        metadata.version(PEERS[name])
    except metadata.PackageNotFoundError:
        raise ValueError(
            f"{name} needs {PEERS[name]}, from the bench extra: pip install 'pbo-opt[bench]'"
        ) from None
    return Configuration(name, f"pbo.bench.peers:{name}", {}, PEERS[name])


def parse_configuration(text: str) -> Configuration:
    """Reads a preset or a peer, `NAME: option=value ...`, or settings that are their own name."""
    name, colon, settings = (part.strip() for part in text.partition(":"))
    if not name:
        raise ValueError(f"{text!r} has no name")
    if not colon:
        if name in (*PEERS, SCIP_EXACT):
            return peer(name)
        if name not in PRESETS and "=" not in name:
            known = ", ".join([*PRESETS, *PEERS, SCIP_EXACT])
            raise ValueError(f"{name!r} is neither one of {known} nor 'NAME: option=value ...'")
        settings = PRESETS.get(name, name)
    # Defaults are spelt out, so that stored runs are not reused after a default has changed.
    given = Options(**dict(map(_parse_setting, settings.split())))
    options = {option.name: getattr(given, option.name) for option in option_fields()}
    # The first stored runs have no `exact`.
    chosen = {option: options[option] for option in _TYPES if option != "exact" or options[option]}
    return Configuration(name, OWN_LOADER, chosen)


def _parse_setting(setting: str) -> tuple[str, Any]:
    name, equals, value = setting.partition("=")
    name = name.removeprefix("--").replace("-", "_")
    if name in _LIMITS:
        raise ValueError(f"a configuration has no {name}: each runs to a proof or to --time-limit")
    if not equals or name not in _TYPES:
        raise ValueError(f"{setting!r} is not option=value for one of {', '.join(_TYPES)}")
    kind = _TYPES[name]
    try:
        return name, _SWITCH[value.lower()] if kind is bool else kind(value)
    except (KeyError, ValueError):
        wanted = {bool: "true or false", int: "a whole number"}.get(kind, "a number")
        raise ValueError(f"{name} must be {wanted}, not {value!r}") from None
