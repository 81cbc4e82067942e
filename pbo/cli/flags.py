"""Command-line flags made from the fields of `Options`."""

from collections.abc import Mapping
from dataclasses import Field
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from pbo.errors import printable
from pbo.options import Options, base_type, option_fields

_PLOT_FORMATS = (".png", ".svg", ".pdf")
_METAVARS = {
    "time_limit": "SECONDS",
    "gap": "FRACTION",
    "absolute_gap": "AMOUNT",
    "memory_limit": "MB",
    "cuts": "LIST",
}


def option_flags(*names: str) -> list[click.Option]:
    """A flag for each of those options, or of all. The command gets it under the field's name."""
    return [_flag(option) for option in option_fields() if option.name in names or not names]


def _flag(option: Field[Any]) -> click.Option:
    name, text = option.name.replace("_", "-"), option.metadata["help"]
    if option.type is bool:
        flag = f"--{name}/--no-{name}" if option.default else f"--{name}"
        return click.Option([flag], is_flag=True, default=option.default, help=text)
    kind = base_type(option)
    choices = option.metadata["choices"]
    return click.Option(
        [f"--{name}"],
        type=click.Choice(choices) if choices else kind,
        metavar=_METAVARS.get(option.name, "N" if kind is int else None),
        default=option.default,
        show_default=True,
        help=text,
    )


def options_from(values: Mapping[str, Any]) -> Options:
    """The options that the flags' values make. A bad value is a usage error."""
    try:
        return Options(**values)
    except ValueError as error:
        name, _, rest = str(error).partition(" ")
        message = f"--{name.replace('_', '-')} {rest}" if name in values else str(error)
        raise click.UsageError(message) from None


class SectionedCommand(click.Command):
    """Lists the research switches apart in its help."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        research = {option.name for option in option_fields() if option.metadata["research"]}
        options = [flag for flag in self.get_params(ctx) if isinstance(flag, click.Option)]
        for title, wanted in (("Options", False), ("Research switches", True)):
            flags = [flag for flag in options if (flag.name in research) == wanted]
            with formatter.section(title):
                formatter.write_dl([row for flag in flags if (row := flag.get_help_record(ctx))])


def check_plot(_context: object, _parameter: object, path: Any) -> Any:
    """A click callback that refuses, before any work is done, a plot that cannot be written."""
    if path is None:
        return None
    if Path(path).suffix.lower() not in _PLOT_FORMATS:
        raise click.BadParameter(f"the name must end in one of {', '.join(_PLOT_FORMATS)}")
    if not Path(path).parent.is_dir():
        raise click.BadParameter(f"there is no folder {printable(str(Path(path).parent))}")
    if find_spec("matplotlib") is None:
        raise click.BadParameter("plots need matplotlib: pip install matplotlib")
    return path
