"""`pbo-opt check`."""

from typing import TYPE_CHECKING

import click

from pbo.cli import terminal
from pbo.cli.flags import option_flags
from pbo.errors import printable

if TYPE_CHECKING:
    from pbo.model.flat import FlatModel


@click.command(params=[*option_flags("exact")], no_args_is_help=True)
@click.argument("file")
@click.argument("solution", required=False)
@click.option("--proof", metavar="PROOF", help="Have VeriPB check this proof about FILE.")
def command(file: str, solution: str | None, proof: str | None, exact: bool) -> None:
    """Verifies SOLUTION, from any solver, against the model in FILE, in exact arithmetic.

    SOLUTION holds competition output, JSON, or a name and a value a line, as SCIP, HiGHS, Gurobi
    and CBC write. A variable that it leaves out is 0. The exit status is 1 unless it is valid.
    """
    if solution is None and proof is None:
        raise click.UsageError("give a SOLUTION, or a --proof")
    model = terminal.read_with_warnings(file, exact)
    is_valid = solution is None or _check_solution(model, solution)
    if proof is not None:
        from pbo.cli.proof_check import check_proof

        is_valid &= check_proof(model, file, proof)
    if not is_valid:
        raise SystemExit(1)


def _check_solution(model: "FlatModel", solution: str) -> bool:
    from pbo.core.decimals import show
    from pbo.formats.solution import read_solution

    given = read_solution(solution, model)
    if missing := len(model.columns) - len(given.values):
        terminal.warn(f"{solution}: {missing} of the variables have no value and are taken as 0")
    point = model.point(given.values)
    objective, broken = model.evaluate(point)
    if broken and model.continuous and (values := given.on_steps()):
        nearby = model.point(values)
        if not (outcome := model.evaluate(nearby))[1]:
            terminal.warn(f"{solution}: continuous values are taken as the exact ones next to them")
            point, (objective, broken) = nearby, outcome
    faults = [f"broken: {printable(name)}" for name in broken]
    if objective is not None and given.claimed is not None and not given.agrees(objective, point):
        faults.append(f"wrong objective: the solution claims {show(given.claimed)}")
    value = "" if objective is None else f", objective {show(objective)}"
    terminal.say(*faults, f"{'invalid' if faults else 'valid'}{value}")
    return not faults
