"""Measures the share of the LP gap that the root cuts close, beside SCIP's.

The optimum, the LP bound to check and SCIP's root bound are the columns objective, lp and
scip_root of the table that --expected names.
"""

from fractions import Fraction
from statistics import fmean
from typing import Any

import click

from pbo.bench import report
from pbo.bench.comparison import Comparison, Fault
from pbo.bench.configuration import Configuration
from pbo.bench.expected import Expected
from pbo.bench.solver import Claim, Refused, Solve
from pbo.cli.bench import run_flags
from pbo.core.decimals import NUMBER, Number, parse
from pbo.core.pace import Expired
from pbo.core.tables import number
from pbo.model.encoding import Encoding
from pbo.model.flat import FlatModel
from pbo.options import CUT_FAMILIES, Options, cut_families
from pbo.queries.bounds import gap_closed
from pbo.search.incumbent import Stage
from pbo.search.monitor import Monitor
from pbo.solving.context import Listener, SolveContext
from pbo.solving.limits import Limits
from pbo.solving.widening import search_model
from presets import run_preset

LP_TOLERANCE = Fraction(1, 10**6)


def load(model: FlatModel, time_limit: float, options: dict[str, Any]) -> Solve:
    """The root's rounds of cuts alone, as a solver for the runner."""
    from pbo.search.tree.root_bounds import root_bounds

    if model.loose:
        raise Refused("the model has continuous or unbounded columns: use pbo-opt bounds")
    encoding = Encoding(model)

    def solve() -> Claim:
        found = root_bounds(encoding.problem, cut_families(options["cuts"]), Monitor(time_limit))
        bound = found[-1] if found else None
        return Claim(None in found, None, None if bound is None else encoding.value(bound))

    return solve


def load_solve(model: FlatModel, time_limit: float, options: dict[str, Any]) -> Solve:
    """A solve by branch and cut, until it first leaves the root or presolves again."""

    class Root(Listener):
        bound: Number | None = None

        def on_root(self, stage: Stage, bound: Number) -> None:
            if stage == "cuts":
                self.bound = bound
                raise Expired

    def solve() -> Claim:
        settings, root = Options(time_limit=time_limit, lp="always"), Root()
        best, _ = search_model(SolveContext(model, settings, Limits(settings), root), None)
        return Claim(False, None, best.bound if root.bound is None else root.bound)

    return solve


def _column(known: Expected, name: str) -> Number | None:
    text = known.columns.get(name, "")
    return parse(text) if NUMBER.fullmatch(text) else None


def lp_agreement(comparison: Comparison) -> str:
    """Counts the LP bounds that agree with the table's, and makes a fault of each other one."""
    agreed = listed = 0
    for file, row in comparison.runs.items():
        if (
            file in comparison.expected
            and (lp := _column(comparison.expected[file], "lp")) is not None
        ):
            listed += 1
            ours = row["none"].bound
            if ours is not None and abs(Fraction(ours - lp)) <= LP_TOLERANCE * max(1, lp, -lp):
                agreed += 1
            else:
                text = "missing" if ours is None else number(ours)
                comparison.faults.append(Fault(file, "none", f"LP bound {text}, not {number(lp)}"))
    return f"## LP bounds\n\n{agreed} of {listed} agree with the table to one part in a million.\n"


def gaps(comparison: Comparison) -> str:
    names = [name for name in comparison.names if name != "none"]
    rows, shares, seconds = [], [], []
    for file, row in comparison.runs.items():
        known = comparison.expected.get(file)
        if known is None or known.status != "optimal" or known.objective is None:
            continue
        lp = _column(known, "lp")
        if lp is None or gap_closed(lp, lp, known.objective) is None:
            continue
        roots = [*(row[name].bound for name in names), _column(known, "scip_root")]
        shares.append([gap_closed(lp, root, known.objective) or 0 for root in roots])
        seconds.append(row["all"].seconds or comparison.time_limit)
        cells = (f"{share:.1%}" for share in shares[-1])
        rows.append([file, number(lp), number(known.objective), *cells, f"{seconds[-1]:.2f}"])
    if rows:
        means = (f"{fmean(column):.1%}" for column in zip(*shares, strict=True))
        rows.append([f"mean of {len(rows)}", "", "", *means, f"{fmean(seconds):.2f}"])
    return report.section(
        "Root gap closed",
        "Over the files with a known optimum and an LP gap. A missing bound closes nothing.",
        ["file", "LP", "optimum", *names, "SCIP", "seconds for all"],
        rows,
    )


@click.command(params=run_flags(), help=__doc__)
@click.option("--families", is_flag=True, help="Also run each family of cuts alone.")
def main(families: bool, **values: Any) -> None:
    if values["expected"] is None:
        raise click.UsageError("Missing option '--expected'.")
    names = ["none", *(CUT_FAMILIES if families else ()), "all"]
    configurations = [Configuration(name, "root_gap:load", {"cuts": name}) for name in names]
    configurations.append(Configuration("in a solve", "root_gap:load_solve", {}))
    run_preset(values, configurations, [gaps, lp_agreement])


if __name__ == "__main__":
    main()
