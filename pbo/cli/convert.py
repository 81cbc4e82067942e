"""`pbo-opt convert`."""

from importlib import import_module

import click

from pbo.cli import terminal
from pbo.cli.flags import option_flags
from pbo.errors import naming

_FORMATS = ("opb", "lp", "mps")


@click.command(params=[*option_flags("exact")], no_args_is_help=True)
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@click.option(
    "--to", type=click.Choice(_FORMATS), help="The format, if OUT's suffix does not tell."
)
def command(source: str, target: str, to: str | None, exact: bool) -> None:
    """Writes the model in IN as linear OPB, LP or MPS with the same optimum.

    OUT is compressed if it ends in .gz, .bz2 or .xz; - is standard output.
    """
    from pbo.core.problem import largest
    from pbo.formats import opb_writer
    from pbo.formats.compression import SUFFIXES, extension, suffix
    from pbo.formats.saving import save

    to = to or extension(target)
    if suffix(target) in SUFFIXES and not SUFFIXES[suffix(target)]:
        written = ", ".join(each for each, module in SUFFIXES.items() if module)
        raise click.UsageError(f"OUT can be compressed only as {written}")
    if to not in _FORMATS:
        raise click.UsageError("OUT must end in .opb, .lp or .mps, or else give --to")
    terminal.refuse_overwriting(target, source)
    model = terminal.read_with_warnings(source, exact)
    numbers = [model.rows.coefs, model.rows.rhs]
    numbers += [model.objective.coefs] if model.objective else []
    if to != "opb" and max(map(largest, numbers)) >= 10**15:
        terminal.warn("some numbers have over 15 digits: floating-point solvers will round them")
    if to == "opb":
        with naming(source):
            lowered = opb_writer.bounded(model)
        if (factor := opb_writer.objective_factor(lowered.flat)) > 1:
            terminal.warn(f"OPB has no fractions, so the objective is multiplied by {factor}")
        lines = opb_writer.lines_of(lowered)
    else:
        lines = import_module(f"pbo.formats.{to}_writer").lines(model)
    if target == "-":
        terminal.say(*lines)
    else:
        save(target, lines)
