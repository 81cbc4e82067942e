"""`pbo-opt check`."""

from typing import TYPE_CHECKING

import click

from pbo.cli import terminal
from pbo.cli.flags import option_flags
from pbo.errors import printable

if TYPE_CHECKING:
    from pbo.core.decimals import Number
    from pbo.formats.solutions.reader import StatedSolution
    from pbo.model.flat import FlatModel


@click.command(params=[*option_flags("exact")], no_args_is_help=True)
@click.argument("file")
@click.argument("solution", required=False)
@click.option("--proof", metavar="PROOF", help="Have VeriPB check this proof about FILE.")
def command(file: str, solution: str | None, proof: str | None, exact: bool) -> None:
    """Verifies SOLUTION, from any solver, against the model in FILE, in exact arithmetic.

    SOLUTION holds competition output, JSON, or a name and a value a line, as SCIP, HiGHS, Gurobi
    and CBC write. A variable that it leaves out is 0. The exit status is 1 unless it is valid
    and, with --proof, as good as the proof's own.
    """
    if solution is None and proof is None:
        raise click.UsageError("give a SOLUTION, or a --proof")
    model = terminal.read_with_warnings(file, exact)
    is_valid, objective = (True, None) if solution is None else _check_file(model, solution)
    if proof is not None:
        from pbo.cli.proof_check import check_proof, compare

        claim = check_proof(model, file, proof)
        if claim is not None and solution is not None and is_valid:
            is_valid = compare(claim, objective, model.maximise)
        is_valid &= claim is not None
    if not is_valid:
        raise SystemExit(1)


def _check_file(model: "FlatModel", file: str) -> "tuple[bool, Number | None]":
    """Whether all its solutions are valid, and the objective value of its answer."""
    from pbo.core.decimals import show
    from pbo.formats.solutions.reader import read_solutions

    answer, *others = read_solutions(file, model)
    if missing := len(model.columns) - len(answer.values):
        terminal.warn(f"{file}: {missing} of the variables have no value and are taken as 0")
    objective, faults = _check(answer, file)
    for other in others:
        faults += [f"in another of its solutions, {fault}" for fault in _check(other, file)[1]]
    value = "" if objective is None else f", objective {show(objective)}"
    terminal.say(*dict.fromkeys(faults), f"{'invalid' if faults else 'valid'}{value}")
    return not faults, objective


def _check(given: "StatedSolution", file: str) -> "tuple[Number | None, list[str]]":
    model = given.model
    point = model.point(given.values)
    objective, broken = model.evaluate(point)
    if broken and model.continuous and (values := given.nearby()):
        nearby = model.point(values)
        if not (outcome := model.evaluate(nearby))[1]:
            terminal.warn(f"{file}: continuous values are taken as the exact ones next to them")
            return outcome[0], given.wrong_claim(objective, point, is_rounded=True)
    faults = [f"broken: {printable(name)}" for name in broken]
    return objective, faults + given.wrong_claim(objective, point)
