"""Lists the public surface. `python surface.py` under a release prints its `surface.json`."""

import contextlib
import dataclasses
import inspect
import io
import json
from importlib import import_module
from pathlib import Path

import pbo
from pbo.cli import COMMANDS, main

MODEL = str(Path(__file__).with_name("shop.lp"))


def members(name, value):
    yield name
    if inspect.isfunction(value) or inspect.isclass(value):
        with contextlib.suppress(ValueError):
            for place, argument in enumerate(inspect.signature(value).parameters.values()):
                if not argument.name.startswith("_") and name not in ("Expression", "Variable"):
                    positional = argument.kind is argument.POSITIONAL_OR_KEYWORD
                    yield f"{name}({place if positional else ''}:{argument.name})"
    if inspect.isclass(value):
        for inner, member in vars(value).items():
            if not inner.startswith("_"):
                yield from members(f"{name}.{inner}", member)


def keys(*words):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main([*words, MODEL, "--json"])
    data = json.loads(out.getvalue())
    return [*data, *(f"statistics.{key}" for key in data.get("statistics", ()))]


def surface():
    found = [
        each for name in [*pbo.__all__, "PulpSolver"] for each in members(name, getattr(pbo, name))
    ]
    found += [f"Bounds.{field.name}" for field in dataclasses.fields(pbo.bounds(pbo.Model()))]
    for command in ("solve", *COMMANDS):
        for flag in import_module(f"pbo.cli.{command}").command.params:
            found += [f"{command} {word}" for word in (*flag.opts, *flag.secondary_opts)]
            found += [f"{command} {flag.name}={c}" for c in getattr(flag.type, "choices", ())]
    found += [f"solve JSON {key}" for key in keys("--solutions", "2", "--explain")]
    return sorted({*found, *(f"bounds JSON {key}" for key in keys("bounds"))})


if __name__ == "__main__":
    print(json.dumps(surface(), indent=0))
