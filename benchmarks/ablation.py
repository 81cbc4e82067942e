"""Runs pbo-opt with each of its default techniques switched off in turn."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from unittest import mock

import click

from pbo.bench import report, solver
from pbo.bench.configuration import parse_configuration
from pbo.cli.bench import run_flags
from pbo.model.flat import FlatModel
from pbo.search.heuristics import CLASSES
from pbo.search.heuristics.completion import Completion
from pbo.search.heuristics.feasibility_jump import FeasibilityJump
from pbo.search.heuristics.meet_in_the_middle import MeetInTheMiddle
from pbo.search.heuristics.subset_sum import SubsetSum
from presets import run_preset


def _idle(*_: object) -> Iterator[None]:
    return iter(())


BY_OPTION = (
    "default:",
    "no LP: lp=off",
    "no conflict-driven search: lp=always",
    "no cuts: cuts=none",
    "no search cuts: cuts_at=root",
    "no cuts for integers: cuts=gomory,clique,cover,mir,zero-half",
    "no presolve: presolve=off",
)
#: Techniques that have no option: what to replace, and with what.
BY_PATCH: dict[str, tuple[str, object]] = {
    "no second presolve": ("pbo.search.search._NARROWING_SHARE", 2),
    "no cores": ("pbo.search.conflict_driven.alternation.ConflictDriven._find_cores", _idle),
    "no local search": ("pbo.search.heuristics.local_search.LocalSearch.run", _idle),
    "no neighbourhood": ("pbo.search.heuristics.neighbourhood.NeighbourhoodSearch.run", _idle),
    "no rounding or diving": ("pbo.search.branch_and_cut.tree.BranchAndCut._seek_solutions", _idle),
    "no strong branching": ("pbo.search.branch_and_cut.branching._STRONG_SHARE", 0),
    "no symmetry breaking": ("pbo.presolve.symmetry.Symmetry.run", _idle),
    "no equation solvers": (
        "pbo.search.heuristics.CLASSES",
        [each for each in CLASSES if each not in (SubsetSum, MeetInTheMiddle)],
    ),
    "no integer heuristics": (
        "pbo.search.heuristics.CLASSES",
        [each for each in CLASSES if each not in (Completion, FeasibilityJump)],
    ),
    "no substitution": ("pbo.presolve.presolver.Presolver._use_equations", lambda _: False),
    "no cancelling": ("pbo.presolve.presolver.Presolver._sparsify", lambda _: None),
    "no greedy": ("pbo.search.heuristics.greedy.Greedy.run", _idle),
    "no first-order method": ("pbo.search.lagrangian.LagrangianBound.share", lambda _: 0),
    "no interior point": ("pbo.lp.relaxation._INTERIOR_NONZEROS", 0),
    "no pump": ("pbo.search.heuristics.feasibility_pump.FeasibilityPump.run", _idle),
    "no LP phases": ("pbo.search.conflict_driven.alternation.ConflictDriven._follow", _idle),
    "no components": ("pbo.search.components.Components.run", _idle),
    "no dormant rows": ("pbo.lp.relaxation._FEW_ROWS", 10**9),
}


def load(model: FlatModel, time_limit: float, options: dict[str, Any]) -> solver.Solve:
    # Each run has a process of its own, so the patch can stay.
    mock.patch(*BY_PATCH[options["patch"]]).start()
    return solver.load(model, time_limit, {})


@click.command(params=run_flags(), help=__doc__)
@click.option("--only", multiple=True, metavar="NAME", help="Just this one, beside the default.")
def main(only: tuple[str, ...], **values: Any) -> None:
    configurations = list(map(parse_configuration, BY_OPTION))
    configurations += [
        replace(configurations[0], name=name, loader="ablation:load", options={"patch": name})
        for name in BY_PATCH
    ]
    if unknown := set(only) - {each.name for each in configurations}:
        raise click.BadParameter(f"there is no {min(unknown)!r}", param_hint="--only")
    chosen = [each for each in configurations if not only or each.name in ("default", *only)]
    run_preset(values, chosen, [report.proved, report.time_ratios, report.primal_gaps])


if __name__ == "__main__":
    main()
