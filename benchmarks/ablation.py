"""Runs pbo-opt with each of its default techniques switched off in turn."""

from dataclasses import replace
from typing import Any

import click

from pbo.bench import report, solver
from pbo.bench.configuration import parse_configuration
from pbo.cli.bench import run_flags
from pbo.model.flat import FlatModel
from pbo.search.heuristics import CLASSES
from pbo.search.parameters import DEFAULTS
from presets import run_preset

BY_OPTION = (
    "default:",
    "no LP: lp=off",
    "no conflict-driven search: lp=always",
    "no cuts: cuts=none",
    "no search cuts: cuts_at=root",
    "no cuts for integers: cuts=gomory,clique,cover,mir,zero-half",
    "no presolve: presolve=off",
)
#: Techniques that have no option, and the parameters that switch them off.
BY_PARAMETER: dict[str, dict[str, Any]] = {
    "no second presolve": {"restart_share": 2},
    "no strong branching": {"strong_share": 0},
    "no interior point": {"interior_nonzeros": 0},
    "no dormant rows": {"all_rows_below": 10**9},
    "no LP phases": {"lp_guidance": 0},
    "no core minimisation": {"minimising_factor": 0},
    "no rows kept through presolve": {"kept_learned": 0},
    "no shares by gain": {"least_factor": 1, "most_factor": 1},
    "no boost at the last step": {"last_step_factor": 1},
    "no boost for a mixed root": {"mixed_root_share": 0},
} | {
    f"no {name}": {"off": {name}}
    for name in (
        *(each.__name__ for each in CLASSES),
        *("Diving", "Symmetry", "Components", "LagrangianBound", "SubsetSum", "MeetInTheMiddle"),
    )
}


def load(model: FlatModel, time_limit: float, options: dict[str, Any]) -> solver.Solve:
    parameters = replace(DEFAULTS, **BY_PARAMETER[options["without"]])
    return solver.load(model, time_limit, {"_parameters": parameters})


@click.command(params=run_flags(), help=__doc__)
@click.option("--only", multiple=True, metavar="NAME", help="Just this one, beside the default.")
def main(only: tuple[str, ...], **values: Any) -> None:
    configurations = list(map(parse_configuration, BY_OPTION))
    configurations += [
        replace(configurations[0], name=name, loader="ablation:load", options={"without": name})
        for name in BY_PARAMETER
    ]
    if unknown := set(only) - {each.name for each in configurations}:
        raise click.BadParameter(f"there is no {min(unknown)!r}", param_hint="--only")
    chosen = [each for each in configurations if not only or each.name in ("default", *only)]
    run_preset(values, chosen, [report.proved, report.time_ratios, report.primal_gaps])


if __name__ == "__main__":
    main()
