"""`pbo-opt FILE`: reads, solves and prints the answer."""

import os
import time
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING

import click

from pbo.cli import terminal
from pbo.cli.output import report
from pbo.cli.output.progress import Progress
from pbo.cli.output.screen import Screen, terminal_width
from pbo.cli.output.solution_file import SolutionFile
from pbo.cli.request import Request
from pbo.cli.scheduler import connection
from pbo.cli.signals import Interrupts, Stopped
from pbo.core.decimals import Number
from pbo.errors import UnsupportedOpb, naming
from pbo.model.flat import FlatModel
from pbo.options import Options
from pbo.queries.answer import Question, answer
from pbo.result import Result, Status
from pbo.search.monitor import Monitor
from pbo.search.statistics import Statistics
from pbo.solving.context import SolveContext
from pbo.solving.limits import OUT_OF_MEMORY
from pbo.system.saving import check_writable

if TYPE_CHECKING:
    from pbo.solving.proving import ProofFiles

#: A cautious guess at how many non-zeros an LP takes in per second.
_LOADING_RATE = 1_000_000


def run(request: Request, options: Options, interrupts: Interrupts) -> Status:
    with ExitStack() as resources:
        return _run(request, options, interrupts, resources)


def _run(
    request: Request, options: Options, interrupts: Interrupts, resources: ExitStack
) -> Status:
    for target in (request.output, request.plot, request.proof, request.proof_formula):
        if target is not None:
            terminal.refuse_overwriting(target, request.file)
            check_writable(target)
    proof, limits = _proof_files(request, options), interrupts.limits()
    progress = Progress(limits.started, json=request.json, quiet=request.quiet)
    relaxed = None
    try:
        with interrupts.abortable():
            model = terminal.read_with_warnings(request.file, options.exact)
            question = Question(_start(request, model), request.solutions, request.explain, proof)
            client = resources.enter_context(connection(request.scheduler))
            with naming(request.file):
                keep_all = request.solutions is not None
                context = SolveContext(
                    model, options, limits, progress, client, keep_all, whole=bool(proof)
                )
    except UnsupportedOpb:
        terminal.say(*["s UNSUPPORTED"] * (not request.json))
        raise
    except Stopped:
        model = FlatModel()
        progress.comment("stopped before the search began")
        if proof is not None:
            terminal.warn("no proof was written, as the search had not begun")
            proof.discard()
        if limits.out_of_memory:
            terminal.warn(OUT_OF_MEMORY)
        seconds = time.monotonic() - limits.started
        result = Result(status="unknown", seconds=seconds, statistics=Statistics().counts())
    else:
        progress.comment(report.size(model))
        progress.solution_file = (
            None if request.output is None else SolutionFile(request.output, model)
        )
        result = _search(context, question, progress)
        if request.verbose:
            terminal.tell(report.techniques(context))
        if progress.comments and result.bound is not None and not interrupts.signalled:
            with suppress(MemoryError):
                relaxed = _plain_lp_bound(context, result.seconds)
    if request.json:
        terminal.say(report.as_json(result, request))
    else:
        progress.comment(*report.summary(result, relaxed, progress.root))
        if width := terminal_width():
            terminal.say(*Screen(model, width).answer_lines(result, request))
        else:
            terminal.say(*report.answer_lines(result, model, request))
    if request.plot is not None:
        from pbo.cli.output.plots import plot_progress

        history = [*progress.history, (result.seconds, result.objective, result.bound)]
        plot_progress(history, request.plot, os.path.basename(request.file))
    if progress.solution_file and progress.solution_file.error:
        raise progress.solution_file.error
    if proof and proof.error:
        raise proof.error
    return result.status


def _proof_files(request: Request, options: Options) -> "ProofFiles | None":
    if request.proof is None and request.proof_formula is None:
        return None
    from pbo.solving.proving import proof_files

    ours = {os.path.realpath(path) for path in (request.proof, request.proof_formula) if path}
    others = (request.start, request.output, request.plot)
    if not ours.isdisjoint(map(os.path.realpath, filter(None, others))):
        raise click.UsageError("the files of a proof cannot also be the start, output or plot")
    has_workers = options.threads > 1 or request.scheduler is not None
    try:
        return proof_files(request.proof, request.proof_formula, has_workers, terminal.warn)
    except ValueError as error:
        raise click.UsageError(str(error)) from None


def _start(request: Request, model: FlatModel) -> dict[int, Number] | None:
    if request.start is None:
        return None
    from pbo.formats.solutions.reader import read_solutions

    return read_solutions(request.start, model)[0].values


def _search(context: SolveContext, question: Question, progress: Progress) -> Result:
    try:
        result = answer(context, question)
        if progress.solution_file:
            progress.solution_file.keep(result)
        return result
    finally:
        progress.clear()
        if progress.solution_file:
            progress.solution_file.catch_up(now=True)


def _plain_lp_bound(context: SolveContext, seconds: float) -> Number | None:
    """The relaxation of the model as read, if it takes little time beside the solve's."""
    budget = 0.1 + max(min(seconds / 20, context.limits.remaining()), 0)
    too_large = len(context.problem.rows.cols) > _LOADING_RATE * budget
    if too_large or context.options.lp == "off" or context.limits.out_of_memory:
        return None
    from pbo.queries.plain_lp import plain_lp_bound

    return next(iter(plain_lp_bound(context, Monitor(budget))), None)
