"""`pbo-opt FILE`: its flags. The work is in `run`, which `--help` need not import."""

from dataclasses import fields
from typing import Any

import click

from pbo.cli import COMMANDS
from pbo.cli.flags import SectionedCommand, check_plot, option_flags, options_from
from pbo.cli.request import Request
from pbo.cli.signals import Interrupts

_SAT_EXIT_CODES = {
    "satisfiable": 10,
    "feasible": 10,
    "infeasible": 20,
    "optimal": 30,
    "unbounded": 40,
}


class _MainCommand(SectionedCommand):
    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Other commands (pbo-opt COMMAND --help)"):
            formatter.write_dl(sorted(COMMANDS.items()))


def _count(_context: click.Context, _flag: click.Parameter, text: str | None) -> int | str | None:
    if text is None or text == "optimal":
        return text
    if not text.isdecimal() or len(text) > 18 or not int(text):
        raise click.BadParameter("give a number, 1 or more, or 'optimal'")
    return int(text)


@click.command(cls=_MainCommand, params=[*option_flags()], no_args_is_help=True)
@click.argument("file")
@click.option("--start", metavar="FILE", help="Begin from this solution, whole or partial.")
@click.option(
    "--output",
    "-o",
    metavar="FILE",
    help="Keep the best solution so far in this file; as JSON if it ends in .json.",
)
@click.option(
    "--solutions",
    metavar="K|optimal",
    callback=_count,
    help="List the K best solutions, or all optimal ones.",
)
@click.option("--explain", is_flag=True, help="If infeasible, name a minimal set of rows at fault.")
@click.option("--relax", is_flag=True, help="Minimise the total by which the rows are missed.")
@click.option("--proof", metavar="FILE", help="Write a VeriPB proof of the answer.")
@click.option("--proof-formula", metavar="FILE", help="Write the OPB that the proof is about.")
@click.option(
    "--plot",
    metavar="FILE",
    callback=check_plot,
    help="Draw best and bound over time (.png, .svg, .pdf).",
)
@click.option("--scheduler", metavar="ADDRESS", help="Search on this Dask cluster too.")
@click.option("--json", is_flag=True, help="Print one JSON object and nothing else.")
@click.option("--quiet", "-q", is_flag=True, help="Print no comments and no progress.")
@click.option("--verbose", is_flag=True, help="Show what each technique cost and gained.")
@click.option(
    "--sat-exit-codes",
    is_flag=True,
    help="Exit with 10 (solution), 20 (infeasible), 30 (optimal), 40 (unbounded).",
)
@click.version_option(package_name="pbo-opt", message="pbo-opt %(version)s")
def command(**values: Any) -> None:
    """Finds the best solution of the model in FILE, and proves it the best.

    FILE is OPB, WBO, CNF, WCNF, MPS or LP, plain or compressed; - is standard input.
    At a limit, on Ctrl-C, SIGTERM or SIGHUP, it prints the best solution and the proven bound.
    """
    request = Request(**{field.name: values.pop(field.name) for field in fields(Request)})
    options = options_from(values)
    if request.solutions is not None and (options.gap or options.absolute_gap):
        raise click.UsageError("--solutions ranks by proof, so it cannot be used with a --gap")
    if request.relax and request.proof is not None:
        raise click.UsageError("--relax solves another model than FILE, so it writes no --proof")
    with Interrupts(options) as interrupts:
        from pbo.cli.run import run

        status = run(request, options, interrupts)
    if request.sat_exit_codes:
        raise SystemExit(_SAT_EXIT_CODES.get(status, 0))
