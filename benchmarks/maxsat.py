"""Runs pbo-opt beside RC2, the core-guided MaxSAT solver of the package python-sat."""

from importlib import import_module
from threading import Timer
from typing import Any

import click
import numpy as np

from pbo.bench import report
from pbo.bench.configuration import Configuration, parse_configuration
from pbo.bench.peers import whole_costs
from pbo.bench.solver import Claim, Refused, Solve
from pbo.cli.bench import run_flags
from pbo.core.row import unpack
from pbo.model.flat import FlatModel
from presets import run_preset


def load(model: FlatModel, time_limit: float, options: dict[str, Any]) -> Solve:
    """With the settings of RC2-B, its stronger entry in the MaxSAT Evaluation of 2018."""
    rc2, formula = import_module("pysat.examples.rc2"), import_module("pysat.formula").WCNF()
    lower, upper = model.bounds
    if model.loose or lower.any() or (upper != 1).any():
        raise Refused("a variable is not binary")
    for row in unpack(model.rows):
        terms = list(zip(row.variables, row.coefficients, strict=True))
        degree = row.rhs - sum(coef for _, coef in terms if coef < 0)
        if row.equal or any(abs(coef) < degree for _, coef in terms):
            raise Refused("a row is no clause")
        if degree > 0:
            formula.append([var + 1 if coef > 0 else -var - 1 for var, coef in terms])
    for cost, var in whole_costs(model):
        if cost:  # with no weight it would be hard
            formula.append([-var - 1 if cost > 0 else var + 1], weight=abs(cost))
    kind = rc2.RC2Stratified if len(set(formula.wght)) > 1 else rc2.RC2

    def solve() -> Claim:
        solver = kind(formula, adapt=True, exhaust=True, minz=True)
        timer = Timer(time_limit, solver.interrupt)
        timer.start()
        literals = solver.compute(expect_interrupt=True)
        finished = not timer.finished.is_set() and not solver.interrupted
        timer.cancel()
        if literals is None:
            return Claim(finished)
        values = np.zeros(len(lower), np.int64)
        values[[lit - 1 for lit in literals if lit > 0]] = 1
        return Claim(finished, values)

    return solve


@click.command(params=run_flags(), help=__doc__)
def main(**values: Any) -> None:
    peer = Configuration("rc2", "maxsat:load", {}, "python-sat")
    run_preset(values, [parse_configuration("default"), peer], report.STANDARD)


if __name__ == "__main__":
    main()
