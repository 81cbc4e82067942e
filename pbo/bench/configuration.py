"""A named solver with its settings, and the text that names one on the command line."""

from dataclasses import asdict, dataclass, fields
from typing import Any

from pbo.options import Options, base_type

OWN_LOADER = "pbo.bench.solver:load"
#: The configurations that need no settings spelt out.
PRESETS = {"default": "", "lp-only": "cuts=none", "no-lp": "lp=off"}
_LIMITS = ("time_limit", "gap", "absolute_gap", "memory_limit")
_TYPES = {
    option.name: base_type(option) for option in fields(Options) if option.name not in _LIMITS
}
_SWITCH = {"true": True, "on": True, "yes": True, "false": False, "off": False, "no": False}


@dataclass(frozen=True)
class Configuration:
    name: str
    #: "module:function" of a `pbo.bench.solver.Loader`, which only the worker imports.
    loader: str
    options: dict[str, Any]
    #: The installed distribution that does the solving.
    distribution: str = "pbo-opt"

    @property
    def is_own(self) -> bool:
        return self.distribution == "pbo-opt"


def parse_configuration(text: str) -> Configuration:
    """Reads a preset's name, `NAME: option=value ...`, or settings that are their own name."""
    name, colon, settings = (part.strip() for part in text.partition(":"))
    if not name:
        raise ValueError(f"{text!r} has no name")
    if not colon:
        if name not in PRESETS and "=" not in name:
            raise ValueError(
                f"{name!r} is neither one of {', '.join(PRESETS)} nor 'NAME: option=value ...'"
            )
        settings = PRESETS.get(name, name)
    # Defaults are spelt out, so that stored runs are not reused after a default has changed.
    options = asdict(Options(**dict(map(_parse_setting, settings.split()))))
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
