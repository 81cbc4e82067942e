"""The text of a solve's answer."""

import re
from collections.abc import Iterator, Mapping

from pbo.cli.output.progress import brief, gap_text
from pbo.cli.request import Request
from pbo.core.decimals import Number, magnitude, show, to_json
from pbo.core.tables import markdown
from pbo.errors import printable
from pbo.formats.solutions.writer import STATUS_LINES, value_lines
from pbo.model.flat import FlatModel
from pbo.result import Result, json_fields
from pbo.solving.context import SolveContext

LIST_CUT_SHORT = "c a limit cut the list short"


def size(model: FlatModel) -> str:
    variables = len(model.names) - len(model.product_cols)
    return f"variables {variables:,}  rows {len(model.rows):,}  non-zeros {len(model.rows.cols):,}"


def summary(result: Result, relaxed: Number | None, root: Mapping[str, Number]) -> list[str]:
    """`relaxed` is the bound of the plain LP, and `root` has the search's, by stage."""
    optimal, counts = result.status == "optimal", result.statistics
    rows = {}
    if result.bound is not None:
        rows["LP-only bound"] = brief(relaxed, 9)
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
    total = sum(effort.work for effort in efforts.values())
    for name, effort in sorted(efforts.items(), key=lambda pair: -pair[1].work):
        gains = (
            magnitude(context.encoding.value(gain))
            for gain in (effort.cost_gain, effort.bound_gain)
        )
        words = re.sub(r"(?<=.)(?=[A-Z])", " ", name).lower()
        rows.append(
            [words, f"{effort.work / total:.1%}", str(effort.improvements), *map(brief, gains)]
        )
    return markdown(["technique", "work", "solutions", "objective gained", "bound gained"], rows)


def solution_heading(rank: int, objective: Number | None) -> str:
    return f"c solution {rank}" + ("" if objective is None else f", objective {show(objective)}")


def conflict_heading(result: Result) -> str:
    return f"c these rows conflict ({'minimal' if result.complete else 'perhaps not minimal'}):"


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
        yield conflict_heading(result)
        yield from (f"c   {printable(name)}" for name in result.conflict)


def as_json(result: Result, request: Request) -> str:
    asked = {"solutions": request.solutions is not None, "conflict": request.explain}
    return to_json(json_fields(result, [key for key in asked if asked[key]]))
