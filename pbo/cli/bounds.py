"""`pbo-opt bounds`: its flags, and the loop over the files."""

from typing import TYPE_CHECKING, Any

import click

from pbo.cli import terminal
from pbo.cli.flags import check_plot, option_flags, options_from
from pbo.cli.signals import INTERRUPTED, Interrupts, Stopped
from pbo.core.plots import plot_rounds
from pbo.errors import InputError, naming
from pbo.options import Options, cut_families

if TYPE_CHECKING:
    from pbo.queries.bounds import Bounds


@click.command(params=[*option_flags("exact", "cuts", "seed")], no_args_is_help=True)
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option(
    "--time-limit", type=float, metavar="SECONDS", help="The limit of each file, bounds first."
)
@click.option("--json", is_flag=True, help="Print a line of JSON for each file.")
@click.option("--csv", is_flag=True, help="Print a line of CSV for each file.")
@click.option(
    "--plot",
    metavar="FILE",
    callback=check_plot,
    help="Draw the bound by round of cuts (.png, .svg or .pdf).",
)
def command(files: tuple[str, ...], json: bool, csv: bool, plot: str | None, **values: Any) -> None:
    """Shows what the cuts buy over the bare LP on each FILE.

    It gives the LP-only bound, the root bound with each family of cuts and with all, the optimum
    or the best found, and the share of the gap that is closed. The bounds are proven, and use no
    presolve, branching or incumbent. Ctrl-C prints what is known so far.
    """
    if json and csv:
        raise click.UsageError("--json and --csv exclude each other")
    options = options_from(values)
    measured: list[tuple[str, Bounds]] = []
    failed, waiting = False, list(files)
    while waiting:
        file = waiting.pop(0)
        with Interrupts(options) as interrupts:
            from pbo.cli.output import bounds as output

            try:
                found = _measure(file, options, interrupts)
            except (InputError, OSError) as error:
                terminal.tell(
                    terminal.describe(error) if isinstance(error, OSError) else str(error)
                )
                failed = True
                continue
        if json:
            terminal.say(output.json_line(file, found))
        elif csv:
            lines = output.csv_lines(file, found, cut_families(options.cuts))
            terminal.say(*lines[bool(measured) :])
        else:
            terminal.say(*[""] * bool(measured), output.table(file, found))
        measured.append((file, found))
        if interrupts.signalled:
            break
    if len(measured) > 1 and not json and not csv:
        terminal.say(*output.summary([found for _, found in measured]))
    if plot and measured:
        panels = [(file, b.rounds, b.objective, b.status == "optimal") for file, b in measured]
        plot_rounds(panels, plot)
    if waiting:
        terminal.tell(f"stopped after {len(files) - len(waiting)} of {len(files)} files")
        raise SystemExit(INTERRUPTED)
    if failed:
        raise SystemExit(1)


def _measure(file: str, options: Options, interrupts: Interrupts) -> "Bounds":
    from pbo.model.flat import FlatModel
    from pbo.queries.bounds import measure
    from pbo.solving.context import Listener, SolveContext

    class Warner(Listener):
        def on_warning(self, text: str) -> None:
            terminal.warn(f"{file}: {text}")

    limits = interrupts.limits()
    try:
        with interrupts.abortable():
            model = terminal.read_with_warnings(file, options.exact)
            with naming(file):
                context = SolveContext(model, options, limits, Warner())
    except Stopped:
        # The limits have expired, so every stage reports that it had no time.
        context = SolveContext(FlatModel(), options, limits, Listener())
    return measure(context)
