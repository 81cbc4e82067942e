"""`pbo-opt convert`."""

import click

from pbo.cli import terminal
from pbo.cli.flags import option_flags
from pbo.errors import naming
from pbo.system.suffixes import SUFFIXES, WRITTEN, extension, is_read_only


@click.command(params=[*option_flags("exact")], no_args_is_help=True)
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@click.option("--to", type=click.Choice(WRITTEN), help="The format, if OUT's suffix does not tell.")
def command(source: str, target: str, to: str | None, exact: bool) -> None:
    """Writes the model in IN as linear OPB, LP or MPS with the same optimum.

    OUT is compressed if it ends in .gz, .bz2 or .xz; - is standard output.
    """
    from pbo.formats.converting import converted
    from pbo.system.saving import save

    to = to or extension(target)
    if is_read_only(target):
        written = ", ".join(each for each, module in SUFFIXES.items() if module)
        raise click.UsageError(f"OUT can be compressed only as {written}")
    if to not in WRITTEN:
        raise click.UsageError("OUT must end in .opb, .lp or .mps, or else give --to")
    terminal.refuse_overwriting(target, source)
    model = terminal.read_with_warnings(source, exact)
    with naming(source):
        lines = converted(model, to, terminal.warn)
    if target == "-":
        terminal.say(*lines)
    else:
        save(target, lines)
