"""`pbo-opt FILE`: reads, solves and prints the answer."""

import time
from dataclasses import asdict
from typing import TYPE_CHECKING

from pbo.cli import terminal
from pbo.cli.progress import Progress, gap_text
from pbo.cli.signals import Interrupts, Stopped
from pbo.decimals import show
from pbo.formats.reading import read_model
from pbo.formats.solution import STATUS_LINES, to_json, value_lines
from pbo.model.encoding import Encoding
from pbo.model.flat import FlatModel
from pbo.options import Options
from pbo.queries.answer import answer
from pbo.queries.inquiry import Inquiry
from pbo.result import Result
from pbo.search.monitor import Statistics, Status

if TYPE_CHECKING:
    from pbo.cli.solve import Request


def run(request: "Request", options: Options, interrupts: Interrupts) -> Status:
    limits = interrupts.limits()
    progress = Progress(limits.started, json=request.json, quiet=request.quiet)
    try:
        with interrupts.abortable():
            model = read_model(request.file)
            encoding = Encoding(model)
    except Stopped:
        model = FlatModel()
        progress.comment("stopped while reading the model")
        seconds = time.monotonic() - limits.started
        result = Result(status="unknown", seconds=seconds, statistics=asdict(Statistics()))
    else:
        for warning in model.warnings:
            terminal.warn(f"{request.file}: {warning}")
        progress.comment(_size(model))
        try:
            result = answer(Inquiry(encoding, options, limits, progress))
        finally:
            progress.clear()
    if request.json:
        keys = ("status", "objective", "bound", "solution", "seconds", "statistics")
        terminal.say(to_json({key: getattr(result, key) for key in keys}))
    else:
        progress.comment(*_summary(result, progress))
        values = () if result.solution is None else value_lines(model, result.solution)
        terminal.say(STATUS_LINES[result.status], *values)
    return result.status


def _size(model: FlatModel) -> str:
    variables = len(model.names) - len(model.product_cols)
    return f"{variables:,} variables, {len(model.rows):,} rows, {len(model.rows.cols):,} non-zeros"


def _summary(result: Result, progress: Progress) -> list[str]:
    optimal, counts = result.status == "optimal", result.statistics
    numbers = {
        "LP-only bound": progress.root.get("lp"),
        "root bound": progress.root.get("cuts", progress.root.get("lp")),
        "proven bound": None if optimal else result.bound,
        "optimum" if optimal else "best found": result.objective,
    }
    rows = {label: show(number) for label, number in numbers.items() if number is not None}
    if result.status == "feasible":
        rows["gap"] = gap_text(result.objective, result.bound)
    rows["work"] = (
        f"{counts['conflicts']:,} conflicts, {counts['lp_solves']:,} LP solves, "
        f"{sum(counts['cuts'].values()):,} cuts"
    )
    rows["time"] = f"{result.seconds:.2f} s"
    return [f"{label:<14} {text}" for label, text in rows.items()]
