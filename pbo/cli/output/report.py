"""The text of a solve's answer."""

from collections.abc import Iterator, Mapping

from pbo.cli.request import Request
from pbo.core.decimals import Number, magnitude, show, to_json
from pbo.core.tables import markdown
from pbo.errors import printable
from pbo.formats.solutions.writer import STATUS_LINES, value_lines
from pbo.model.flat import FlatModel
from pbo.modelling.summary import grouped
from pbo.result import Result, json_fields
from pbo.search.statistics import in_words
from pbo.solving.context import SolveContext
from pbo.solving.log import brief, gap_text

LIST_CUT_SHORT = "c a limit cut the list short"


def size(model: FlatModel) -> str:
    variables = len(model.names) - model.names.count("")
    return f"variables {variables:,}  rows {len(model.rows):,}  non-zeros {len(model.rows.cols):,}"


def summary(result: Result, relaxed: str, root: Mapping[str, Number]) -> list[str]:
    """`relaxed` is the bound of the plain LP, and `root` has the search's, by stage."""
    optimal, counts = result.status == "optimal", result.statistics
    rows = {}
    if result.bound is not None:
        rows["LP-only bound"] = relaxed
        for label, stage in (("presolved LP", "lp"), ("root bound", "cuts")):
            rows[label] = show(root[stage]) if stage in root else "-"
        rows["optimum" if optimal else "proven bound"] = show(result.bound)
    if result.objective is not None and not optimal:
        rows["best found"] = show(result.objective)
    if result.status == "feasible":
        rows["gap"] = gap_text(result.objective, result.bound)
    rows["work"] = (
        f"conflicts {counts['conflicts']:,}  LP solves {counts['lp_solves']:,}  "
        f"cuts {sum(counts['cuts'].values()):,}"
    )
    rows["time"] = f"{result.seconds:.2f} s"
    return [f"{label:<14} {text}" for label, text in rows.items()]


def techniques(context: SolveContext) -> str:
    efforts, rows = context.statistics.techniques, []
    for name, effort in sorted(efforts.items(), key=lambda pair: -pair[1].work):
        gains = (
            magnitude(context.encoding.value(gain))
            for gain in (effort.cost_gain, effort.bound_gain)
        )
        share = f"{effort.work / context.statistics.work:.1%}"
        rows.append([in_words(name), share, str(effort.improvements), *map(brief, gains)])
    return markdown(["technique", "work", "solutions", "objective gained", "bound gained"], rows)


def solution_heading(rank: int, objective: Number | None) -> str:
    return f"c solution {rank}" + ("" if objective is None else f", objective {show(objective)}")


def conflict_heading(result: Result) -> str:
    return f"c these rows conflict ({'minimal' if result.complete else 'perhaps not minimal'}):"


def conflict_groups(result: Result) -> list[str]:
    """A line that counts the rows of each family, if that is shorter than their list."""
    groups = grouped(result.conflict)
    return [f"c the conflict has {printable(', '.join(groups))}"] * (
        len(groups) < len(result.conflict)
    )


def violation_lines(result: Result) -> list[str]:
    pairs = result.violations.items()
    return [f"c   {printable(name)} by {brief(amount)}" for name, amount in pairs]


def violation_heading(result: Result) -> str:
    return "c these rows are missed:" if result.violations else "c no row is missed"


def answer_lines(result: Result, model: FlatModel, request: Request) -> Iterator[str]:
    """The comments here are what was asked for, so `--quiet` keeps them."""
    yield STATUS_LINES[result.status]
    for rank, entry in enumerate(result.solutions, 1):
        yield solution_heading(rank, entry.objective)
        yield from value_lines(model, entry.solution or {})
    if result.solutions and not result.complete:
        yield LIST_CUT_SHORT
    if result.solution is not None and not result.solutions:
        yield from value_lines(model, result.solution)
    if request.explain and result.status == "infeasible":
        yield from conflict_groups(result)
        yield conflict_heading(result)
        yield from (f"c   {printable(name)}" for name in result.conflict)
    if request.relax and result.solution is not None:
        yield violation_heading(result)
        yield from violation_lines(result)


def as_json(result: Result, request: Request) -> str:
    asked = {"solutions": request.solutions is not None, "conflict": request.explain}
    asked["violations"] = request.relax
    return to_json(json_fields(result, [key for key in asked if asked[key]]))
