"""`pbo-opt FILE`: its flags. The work is in `run`, which `--help` need not import."""

from dataclasses import dataclass, fields
from typing import Any

import click

from pbo.cli import COMMANDS
from pbo.cli.flags import SectionedCommand, option_flags, options_from
from pbo.cli.signals import Interrupts

_SAT_EXIT_CODES = {"satisfiable": 10, "feasible": 10, "infeasible": 20, "optimal": 30}


@dataclass(frozen=True)
class Request:
    """The arguments that are not `Options`."""

    file: str
    json: bool
    quiet: bool
    sat_exit_codes: bool


class _MainCommand(SectionedCommand):
    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Other commands (pbo-opt COMMAND --help)"):
            formatter.write_dl(sorted(COMMANDS.items()) or [("", "")])


@click.command(cls=_MainCommand, params=[*option_flags()], no_args_is_help=True)
@click.argument("file")
@click.option("--json", is_flag=True, help="Print one JSON object and nothing else.")
@click.option("--quiet", "-q", is_flag=True, help="Print no comments and no progress.")
@click.option(
    "--sat-exit-codes", is_flag=True, help="Exit with 10 (solution), 20 (infeasible), 30 (optimal)."
)
@click.version_option(package_name="pbo-opt", message="pbo-opt %(version)s")
def command(**values: Any) -> None:
    """Finds the best solution of the model in FILE, and proves it the best.

    FILE is OPB or WBO, plain or compressed; - is standard input.
    At a limit, on Ctrl-C and on SIGTERM, it prints the best solution and the proven bound.
    """
    request = Request(**{field.name: values.pop(field.name) for field in fields(Request)})
    options = options_from(values)
    with Interrupts(options) as interrupts:
        from pbo.cli.run import run

        status = run(request, options, interrupts)
    if request.sat_exit_codes:
        raise SystemExit(_SAT_EXIT_CODES.get(status, 0))
