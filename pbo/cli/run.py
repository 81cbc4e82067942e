"""`pbo-opt FILE`: reads, solves and prints the answer."""

import os
import time
from dataclasses import asdict
from typing import TYPE_CHECKING

from pbo.cli import report, terminal
from pbo.cli.keeper import Keeper, check_writable
from pbo.cli.progress import Progress
from pbo.cli.signals import Interrupts, Stopped
from pbo.model.encoding import Encoding
from pbo.model.flat import FlatModel
from pbo.options import Options
from pbo.queries.answer import Question, answer
from pbo.queries.inquiry import Inquiry
from pbo.result import Result
from pbo.search.monitor import Statistics, Status

if TYPE_CHECKING:
    from pbo.cli.solve import Request


def run(request: "Request", options: Options, interrupts: Interrupts) -> Status:
    for target in (request.output, request.plot):
        if target is not None:
            terminal.refuse_overwriting(target, request.file)
            check_writable(target)
    limits = interrupts.limits()
    progress = Progress(limits.started, json=request.json, quiet=request.quiet)
    try:
        with interrupts.abortable():
            model = terminal.read_with_warnings(request.file)
            question = Question(_start(request, model), request.solutions, request.explain)
            encoding = Encoding(model)
    except Stopped:
        model = FlatModel()
        progress.comment("stopped while reading the model")
        seconds = time.monotonic() - limits.started
        result = Result(status="unknown", seconds=seconds, statistics=asdict(Statistics()))
    else:
        progress.comment(report.size(model))
        progress.keeper = None if request.output is None else Keeper(request.output, model)
        result = _search(Inquiry(encoding, options, limits, progress), question, progress)
    if limits.out_of_memory and not result.complete:
        terminal.warn("stopped at the memory limit")
    if request.json:
        terminal.say(report.as_json(result, request))
    else:
        progress.comment(*report.summary(result, progress.root))
        terminal.say(*report.answer_lines(result, model, request))
    if request.plot is not None:
        from pbo.cli.plots import plot_progress

        history = [*progress.history, (result.seconds, result.objective, result.bound)]
        plot_progress(history, request.plot, os.path.basename(request.file))
    if progress.keeper and progress.keeper.error:
        raise progress.keeper.error
    return result.status


def _start(request: "Request", model: FlatModel) -> dict[int, int] | None:
    if request.start is None:
        return None
    from pbo.formats.solution import read_solution

    return read_solution(request.start, model).values


def _search(inquiry: Inquiry, question: Question, progress: Progress) -> Result:
    try:
        result = answer(inquiry, question)
        if progress.keeper:
            progress.keeper.keep(result)
        return result
    finally:
        progress.clear()
        if progress.keeper:
            progress.keeper.catch_up(now=True)
